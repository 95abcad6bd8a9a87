# A 12 kHz tone meets a two-bladed propeller at 6000 rpm, in air. Metres and seconds.
version: 1
medium: {speed: 343, density: 1.2}
domain:
  x: [-0.3, 0.2]
  y: [-0.2, 0.2]
  pml: {thickness: 0.03}
grid: {spacing: 0.00125}
time: {end: 0.0115}
obstacles:
  - shape: {type: ellipse, semi_axes: [0.15, 0.02]}
    position: [0, 0]
    motion: {type: rotation, angular_velocity: 628.32}
    boundary: {type: rigid, radiates: false}   # only the echo, not the propeller's own noise
sources:
  - type: plane_wave
    signal: {type: tone_burst, frequency: 12000, cycles: 150, taper: 0.05}
outputs:
  - {type: report, scattered: true, spectrogram: echo, window: 0.0007}
  - {type: energy, every: 0.0002}
  - {type: probes, every: 0.000005, pressure: scattered, points: {echo: [-0.28, 0]}}
