# The paper's first experiment: a pulse meets a fixed sound-soft circle.
# The paper gives no grid and no interface width; those here are our choice.
version: 1
formulation: pressure
medium: {speed: 1.0}
domain:
  x: [-10.0, 10.0]
  y: [-10.0, 10.0]
  pml: {thickness: 4.0}
grid:
  spacing: 0.1
  refinement:
    levels: 2
    sensors: [{type: interface}, {type: pml}, {type: pressure}]
time: {end: 13.0, scheme: implicit, step: 0.01}
obstacles:
  - shape: {type: circle, radius: 2.0}
    position: [0.0, 0.0]
    boundary: {type: sound_soft}
    interface_width: 0.075
initial:
  - {type: gaussian, position: [5.0, 0.0], variance: 0.1, amplitude: 1.0}
outputs:
  - {type: vtk, every: 1.0, pml: true, patches: true}
  - {type: energy, every: 0.1}
  - type: probes
    every: 0.1
    points: {a: [3.5, 0.0], b: [0.0, 3.5], c: [-4.0, 1.0], d: [8.0, 6.0], e: [9.5, -9.5]}
