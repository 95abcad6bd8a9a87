# A star crosses the sound of a source at half the speed of sound.
version: 1
medium: {speed: 10.0}
domain:
  x: [-5.0, 5.0]
  y: [-5.0, 5.0]
  pml: {thickness: 2.0}
grid:
  spacing: 0.025
time:
  end: 1.0
obstacles:
  - shape: {type: star, radius: 1.0, depth: 0.25, lobes: 5}
    position: [3.0, 1.0]
    motion: {type: linear, velocity: [-5.0, 0.0]}
    boundary: {type: rigid, radiates: false}   # only what it scatters, not its own flow
sources:
  - type: gaussian
    position: [-3.0, -2.0]
    variance: 0.02
    amplitude: 100.0
    signal: {type: damped_sine, angular_frequency: 62.8319, decay: 0.08}
outputs:
  - {type: report}
  - {type: vtk, every: 0.05}
  - {type: probes, every: 0.002, points: {ahead: [-4.0, 1.0], above: [0.0, 4.0], below: [2.0, -3.0]}}
  - {type: energy, every: 0.01}
