# The echo of a soft circle that approaches at Mach 0.4, in the potential formulation.
version: 1
formulation: potential
medium: {speed: 10.0}
domain: {x: [-5.0, 5.0], y: [-4.0, 4.0], pml: {thickness: 2.0}}
grid: {spacing: 0.025}
time: {end: 1.1}
obstacles:
  - shape: {type: circle, radius: 1.0}
    position: [3.4, 0.0]
    angle_degrees: 0
    motion: {type: linear, velocity: [-4.0, 0.0]}
    boundary: {type: sound_soft}
sources:
  - {type: gaussian, position: [-3.2, 0.3], variance: 0.04, amplitude: 25.0, signal: {type: ricker, frequency: 4.0, delay: 0.375}}
outputs:
  - {type: probes, every: 0.01, points: {a: [-1.6, 1.7], b: [0.0, 1.6], c: [1.8, -1.6], d: [-1.0, -2.0], e: [3.8, 1.5]}}
