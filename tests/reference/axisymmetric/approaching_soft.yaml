medium: {speed: 10}
domain: {x: [-3.4, 5.4], y: [0, 2.8], pml: {thickness: 1}, axisymmetric: true}
grid: {spacing: 0.04}
time: {end: 0.9}
obstacles:
  - {shape: {type: circle, radius: 0.8}, position: [3.9, 0], motion: {type: linear, velocity: [-5, 0]}, boundary: {type: sound_soft}}
sources: [{type: gaussian, position: [-2.3, 0], variance: 0.04, amplitude: 25, signal: {type: ricker, frequency: 4, delay: 0.375}}]
outputs:
  - {type: probes, every: 0.01, points: {a: [-0.6, 1.4], b: [1.3, 1.3], c: [2.6, 1.3], ahead: [-1.6, 0]}}
