# A sonar pings a submerged hull that closes at 10 m/s, under the sea surface. Metres and seconds.
version: 1
medium: {speed: 1500, density: 1025}
domain:
  x: [-2, 42]
  y: [-20, 0]
  pml: {thickness: 2}
  sides: {top: soft}
grid: {spacing: 0.05}
time: {end: 0.065}
obstacles:
  - name: hull
    shape: {type: capsule, length: 7, radius: 1.5}
    position: [35, -10]
    motion: {type: linear, velocity: [-10, 0]}
    boundary: {type: rigid, radiates: false}   # only the echo, not the flow round the hull
sources:
  - type: array
    elements: {from: [0, -14], to: [0, -6], count: 17}
    apodisation: hann
    amplitude: 1000
    signal: {type: tone_burst, frequency: 1500, cycles: 30, taper: 0.3}
outputs:
  - {type: report, spectrogram: receiver_8, size: 720}
  - {type: energy, every: 0.001}
  - type: probes
    every: 0.00002
    rows:
      receiver: {from: [0.5, -14], to: [0.5, -6], count: 17}
