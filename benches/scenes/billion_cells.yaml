# A rigid spheroid crosses a billion cells inside a refined shell. It is for `soundwake check --ranks`, not for one machine.
version: 1
medium: {speed: 1500, density: 1025}
domain: {x: [-55, 55], y: [-45, 45], z: [-45, 45], pml: {thickness: 2}}
grid:
  spacing: 0.1
  refinement: {levels: 1, sensors: [interface]}
time: {end: 0.2}
obstacles:
  - shape: {type: ellipsoid, semi_axes: [20, 5, 5]}
    position: [-20, 3, 1]
    motion: {type: linear, velocity: [150, 0, 20]}
    boundary: rigid
sources:
  - {type: point, position: [30, 10, 30], signal: {type: ricker, frequency: 400}}
outputs:
  - {type: probes, every: 0.0001, points: {sonar: [28, 10, 30]}}
