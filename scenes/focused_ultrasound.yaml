# A 1 MHz array focuses 30 mm deep through a layer of fat. Metres, seconds and pascals.
version: 1
medium: {speed: 1540, density: 1050}
domain:
  x: [-0.018, 0.018]
  y: [-0.045, 0.002]
  pml: {thickness: 0.002}
grid: {spacing: 0.00006}
time: {end: 0.00006, stop_when_quiet: 0.001}
media:
  - {type: slab, y: [-0.016, -0.006], speed: 1450, density: 950, absorption: 7}
sources:
  - type: array
    elements: {from: [-0.012, 0], to: [0.012, 0], count: 32}
    focus: [0, -0.03]
    apodisation: hamming
    amplitude: 1000000
    signal: {type: tone_burst, frequency: 1000000, cycles: 6}
outputs:
  - {type: report}
  - {type: levels}
  - {type: energy, every: 0.000001}
  - {type: probes, every: 0.00000005, points: {focus: [0, -0.03], beside: [0.004, -0.03]}}
