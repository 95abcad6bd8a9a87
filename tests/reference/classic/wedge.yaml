# A right-angled rigid wedge that runs through the PML, at 40 cells in the peak wavelength
medium: {speed: 2, density: 3}
domain: {x: [-2.5, 2.5], y: [-2.5, 2.5], pml: {thickness: 1}}
grid: {spacing: 0.025}
time: {end: 3.5}
obstacles: [{shape: {type: box, size: [8, 8]}, position: [4, -4], boundary: rigid}]
sources: [{type: point, position: [0.7, 0.7], signal: {type: ricker, frequency: 2, delay: 0.75}}]
outputs:
  - {type: probes, every: 0.01, points: {lit: [-1, 1.7], edge: [-1.4, -1.4], shadow: [-0.5, -2], on_wall: [0, -1.5]}}
