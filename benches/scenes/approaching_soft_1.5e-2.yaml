# tests/reference/3d/approaching_soft.yaml, tuned for the least time to an error of 1.5e-2.
version: 1
medium: {speed: 10.0}
domain:
  x: [-3.4, 5.4]
  y: [-2.4, 2.4]
  z: [-2.0, 2.0]
  pml: {thickness: 1.0}
grid: {spacing: 0.125, order: 4, precision: single}
time: {end: 0.9}
obstacles:
- shape: {type: sphere, radius: 0.8}
  position: [3.9, 0.0, 0.0]
  motion:
    type: linear
    velocity: [-5.0, 0.0, 0.0]
  boundary: {type: sound_soft_sharp}
sources:
- type: gaussian
  position: [-2.3, 0.3, -0.2]
  variance: 0.04
  amplitude: 25.0
  signal: {type: ricker, frequency: 4.0, delay: 0.375}
outputs:
- type: probes
  every: 0.01
  points:
    a: [-0.6, 1.3, 0.4]
    b: [0.3, -0.6, 1.3]
    c: [1.3, -1.2, -0.6]
    d: [2.6, 0.9, 1.0]
    e: [-0.2, -1.2, -0.8]
checkpoint: {enabled: false}
