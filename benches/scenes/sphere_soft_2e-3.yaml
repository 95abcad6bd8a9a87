# tests/reference/3d/sphere_soft.yaml, tuned for the least time to an error of 2e-3.
version: 1
medium: {speed: 10.0}
domain:
  x: [-3.0, 3.0]
  y: [-2.4, 2.4]
  z: [-2.0, 2.0]
  pml: {thickness: 1.0}
grid: {spacing: 0.1, order: 4, precision: single}
time: {end: 1.0}
obstacles:
- shape: {type: sphere, radius: 0.8}
  position: [0.5, 0.0, 0.0]
  boundary: {type: sound_soft_sharp}
sources:
- type: gaussian
  position: [-1.8, 0.3, -0.2]
  variance: 0.04
  amplitude: 25.0
  signal: {type: ricker, frequency: 4.0, delay: 0.375}
outputs:
- type: probes
  every: 0.01
  points:
    a: [-0.7, 0.9, 0.5]
    b: [0.5, 1.3, -0.4]
    c: [1.9, 0.1, 0.2]
    d: [0.4, -0.5, -1.3]
    e: [2.6, -1.9, 1.5]
checkpoint: {enabled: false}
