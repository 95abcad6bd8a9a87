# For the memory and the speed of ranks. The first pressure fills the domain, so that no patch is skipped.
version: 1
medium: {speed: 1500, density: 1025}
domain: {x: [-14, 14], y: [-14, 14], z: [-14, 14], pml: {thickness: 1.6}}
grid: {spacing: 0.1}
time: {end: 0.004}
obstacles:
  - {shape: {type: sphere, radius: 2}, position: [3, 1, 4], motion: {type: linear, velocity: [-150, 0, 0]}, boundary: sound_soft}
initial:
  - {type: gaussian, position: [-4, 0, -3], variance: 8}
outputs:
  - {type: probes, every: 0.0001, points: {near: [-2, 3, 1], far: [9, 9, 9]}}
