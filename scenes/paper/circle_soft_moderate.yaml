# The paper's moving circle: sound-soft, at moderate frequency.
# The radius, the starting place, the grid and the step are our choice.
# Waves are followed on level 2, with 80 cells per wavelength; level 3 serves the interface.
version: 1
formulation: pressure
medium: {speed: 10.0}
domain:
  x: [-7.0, 7.0]
  y: [-7.0, 7.0]
  pml: {thickness: 2.0}
grid:
  spacing: 0.1
  refinement:
    levels: 3
    sensors: [{type: interface}, {type: pml}, {type: pressure, level: 2}]
time: {end: 1.0, scheme: implicit}
obstacles:
  - shape: {type: circle, radius: 1.0}
    position: [4.0, 0.0]
    motion: {type: linear, velocity: [-5.0, 0.0]}
    boundary: {type: sound_soft}
    interface_width: 0.05
sources:
  - type: gaussian
    position: [-3.0, 0.0]
    variance: 0.25
    amplitude: 1.5957691216
    signal: {type: damped_sine, angular_frequency: 31.4159265359, decay: 0.08}
outputs:
  - {type: vtk, every: 0.2, fields: [motion_power], patches: true}
  - {type: energy, every: 0.02}
  - {type: probes, every: 0.005, points: {behind_source: [-5.0, 0.0], below: [0.0, -3.0]}}
