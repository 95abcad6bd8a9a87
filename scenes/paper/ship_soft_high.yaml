# The paper's moving ship: sound-soft, at high frequency.
# The ship's size and outline, the grid and the step are our choice.
# The finest level has 25.6 cells per source wavelength. The head-on echo is three times shorter,
# with 8.5 cells, so the run warns of it; `--set grid.spacing=0.05` resolves that too.
version: 1
formulation: pressure
medium: {speed: 10.0}
domain:
  x: [-7.0, 7.0]
  y: [-7.0, 7.0]
  pml: {thickness: 2.0}
grid:
  spacing: 0.0625
  refinement:
    levels: 3
    sensors: [{type: interface}, {type: pml}, {type: pressure}]
time: {end: 1.0, scheme: implicit}
obstacles:
  - shape: {type: ship, length: 4.0, height: 2.0}
    position: [4.1, 2.0]
    motion: {type: linear, velocity: [-5.0, 0.0]}
    boundary: {type: sound_soft}
    interface_width: 0.05
sources:
  - type: gaussian
    position: [-3.0, 0.0]
    variance: 0.01
    amplitude: 39.8942280401
    signal: {type: damped_sine, angular_frequency: 314.159265359, decay: 0.001}
outputs:
  - {type: vtk, every: 0.2, fields: [motion_power], patches: true}
  - {type: energy, every: 0.02}
  - {type: probes, every: 0.001, points: {behind_source: [-5.0, 0.0], below: [0.0, -3.0]}}
