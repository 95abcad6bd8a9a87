# The own noise of a three-lobed rotor at 9000 rpm, in air. Metres, seconds and pascals.
version: 1
medium: {speed: 343, density: 1.2}
domain:
  x: [-1.2, 1.2]
  y: [-1.2, 1.2]
  pml: {thickness: 0.3}
grid: {spacing: 0.005}
time: {end: 0.02}
obstacles:
  - name: rotor
    shape: {type: star, radius: 0.18, depth: 0.2, lobes: 3}
    motion: {type: rotation, angular_velocity: 942.478}
    boundary: rigid
outputs:
  - {type: report}
  - {type: far_field, frequencies: [450, 900, 1350], from: 0.011}   # the lobes pass 450 times a second
  - {type: forces, every: 0.00005}
  - {type: probes, every: 0.00002, quantities: [pressure, intensity], points: {microphone: [1, 0]}}
  - {type: energy, every: 0.0002}
