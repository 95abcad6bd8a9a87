# A source over a locally reacting ground
medium: {speed: 343, density: 1.2}
domain: {x: [-3, 3], y: [0, 2.5], pml: {thickness: 1}, sides: {bottom: {type: impedance, impedance: 5}}}
grid: {spacing: 0.0125}
time: {end: 0.024}
sources: [{type: point, position: [-2, 0.5], signal: {type: ricker, frequency: 300, delay: 0.005}}]
outputs:
  - {type: probes, every: 0.0001, points: {above: [-1.5, 1.5], far: [2, 0.5], on_ground: [2.9, 0]}}
