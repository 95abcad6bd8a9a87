# A sonar pings a submarine that passes at 20 knots. The hull is an STL file in millimetres. Metres and seconds; y is up.
version: 1
medium: {speed: 1500, density: 1025}
domain:
  x: [-16, 16]
  y: [-6.5, 8.5]
  z: [-6.5, 13.5]
  pml: {thickness: 2.5}
grid: {spacing: 0.25, order: 4}
time: {end: 0.028}
obstacles:
  - name: submarine
    shape: {type: mesh, file: meshes/submarine.stl, scale: 0.001}
    motion: {type: linear, velocity: [10, 0, 0]}
    boundary: {type: rigid, radiates: false}   # only the echo, not the flow round the hull
sources:
  - {type: point, position: [7, 0, 11], amplitude: 1000, signal: {type: ricker, frequency: 400}}
outputs:
  - {type: report, slice: {y: 0}}
  - {type: vtk, every: 0.002}
  - {type: energy, every: 0.002}
  - {type: probes, every: 0.0001, pressure: scattered, points: {sonar: [4, 0, 11], astern: [-7, 0, 11]}}
