# A van passes a noise barrier at 90 km/h, seen from above. Metres and seconds.
# For the insertion loss, run it again without the barrier, and compare the levels at the probes.
version: 1
medium: {speed: 343, density: 1.2}
domain:
  x: [-25.5, 25.5]
  y: [-4.5, 14]
  pml: {thickness: 2.5}
grid: {spacing: 0.125, order: 4}
time: {end: 1.56}
obstacles:
  - name: van
    shape: {type: box, size: [5, 2], corner_radius: 0.5}
    position: [-19.5, 0]
    motion: {type: linear, velocity: [25, 0]}
    boundary: {type: rigid, radiates: false}
  - name: barrier   # 4 cm thick, a third of a cell
    shape: {type: box, size: [16, 0.04]}
    position: [0, 4]
    boundary: {type: impedance, impedance: 4, sharp: true}
sources:
  - type: point     # on the van's side
    position: [-19.5, 1]
    rides: van
    signal: {type: formula, value: (sin(2*pi*100*t) + sin(2*pi*150*t) + sin(2*pi*200*t) + sin(2*pi*250*t)) * (1 - exp(-(t/0.02)^2))}
outputs:
  - {type: report}
  - {type: probes, every: 0.0004, points: {garden: [0, 8], house: [0, 13]}}
  - {type: energy, every: 0.02}
