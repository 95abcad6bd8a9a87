# The paper's benchmark: a source and a fixed sound-soft circle, which has an exact solution.
# The circle's radius, the grid and the step are our choice. Waves are followed on level 1; the
# finer levels serve the interface.
version: 1
formulation: pressure
medium: {speed: 10.0}
domain:
  x: [-5.0, 5.0]
  y: [-5.0, 5.0]
  pml: {thickness: 2.0}
grid:
  spacing: 0.05
  refinement:
    levels: 4
    sensors: [{type: interface}, {type: pml}, {type: pressure, level: 1}]
time: {end: 0.8, scheme: implicit, step: 0.00125}
obstacles:
  - shape: {type: circle, radius: 1.0}
    position: [0.0, 0.0]
    boundary: {type: sound_soft}
    interface_width: 0.01
sources:
  - type: gaussian
    position: [-3.0, 0.0]
    variance: 0.25
    amplitude: 1.5957691216
    signal: {type: damped_sine, angular_frequency: 31.4159265359, decay: 0.08}
outputs:
  - {type: vtk, every: 0.2, patches: true, resample: 0}
  - {type: energy, every: 0.01}
  - type: probes
    every: 0.01
    points: {a: [-2.0, 1.8], b: [0.0, 2.0], c: [2.5, 1.6], d: [4.6, 0.0], e: [1.0, -3.5], f: [-4.0, -3.0]}
