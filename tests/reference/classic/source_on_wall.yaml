# A source on the wall of a rigid circle
medium: {speed: 2, density: 3}
domain: {x: [-2, 2], y: [-2, 2], pml: {thickness: 0.5}}
grid: {spacing: 0.0125}
time: {end: 2}
obstacles: [{shape: {type: circle, radius: 0.5}, boundary: rigid}]
sources: [{type: point, position: [-0.4, 0.3], signal: {type: ricker, frequency: 3, delay: 0.5}}]
outputs:
  - {type: probes, every: 0.01, points: {front: [-1.6, 0], side: [0.5, 1.2], behind: [0.8, -0.6]}}
