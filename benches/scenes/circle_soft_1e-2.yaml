# tests/reference/circle_soft.yaml with the settings that reach error 1e-2 soonest.
version: 1
medium: {speed: 10.0}
domain:
  x: [-5.0, 5.0]
  y: [-5.0, 5.0]
  pml: {thickness: 2.0}
grid: {spacing: 0.17, order: 4}
time: {end: 1.0}
obstacles:
- shape: {type: circle, radius: 1.0}
  position: [0.0, 0.0]
  boundary: {type: sound_soft_sharp}
sources:
- type: gaussian
  position: [-3.0, 0.0]
  variance: 0.25
  amplitude: 1.5957691216
  signal: {type: damped_sine, angular_frequency: 31.4159265359, decay: 0.08}
outputs:
- type: probes
  every: 0.01
  points:
    a: [-2.0, 1.8]
    b: [0.0, 2.0]
    c: [2.5, 1.6]
    d: [4.6, 0.0]
    e: [1.0, -3.5]
    f: [-4.0, -3.0]
checkpoint: {enabled: false}
