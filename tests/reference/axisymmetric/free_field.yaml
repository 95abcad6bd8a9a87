medium: {speed: 10}
domain: {x: [-3, 3], y: [0, 2.8], pml: {thickness: 1}, axisymmetric: true}
grid: {spacing: 0.04}
time: {end: 1}
sources: [{type: gaussian, position: [-1.8, 0], variance: 0.04, amplitude: 25, signal: {type: ricker, frequency: 4, delay: 0.375}}]
outputs:
  - {type: probes, every: 0.01, points: {a: [-0.7, 1], b: [0.5, 1.4], behind: [1.9, 0], far: [2.6, 2.4]}}
