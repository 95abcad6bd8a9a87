# The tones of a three-bladed rotor at 3,600 rpm, in air, and where they go. It turns about y. Metres and seconds.
version: 1
medium: {speed: 343, density: 1.2}
domain:
  x: [-1, 1]
  y: [-1, 1]
  z: [-1, 1]
  pml: {thickness: 0.4}
grid:
  spacing: 0.04
  refinement: {levels: 1, sensors: [interface]}   # the blades need fine cells, and their long waves do not
time: {end: 0.028}
definitions:
  - &blade
    type: union
    parts:
      - {shape: {type: sphere, radius: 0.13}}
      - {shape: {type: ellipsoid, semi_axes: [0.24, 0.1, 0.05]}, position: [0.26, 0, 0], axis: [1, 0, 0], angle_degrees: 55}
obstacles:
  - name: rotor
    shape:
      type: union
      parts:
        - {shape: *blade}
        - {shape: *blade, axis: [0, 1, 0], angle_degrees: 120}
        - {shape: *blade, axis: [0, 1, 0], angle_degrees: 240}
    motion: {type: rotation, axis: [0, 1, 0], angular_velocity: 376.99}
    boundary: {type: rigid, onset: 0.008}
outputs:
  - {type: report, slice: {y: 0}}
  - {type: vtk, every: 0.004}
  - {type: energy, every: 0.002}
  - {type: forces, every: 0.001}
  - {type: probes, every: 0.00005, points: {in_plane: [0.95, 0, 0], above: [0.67, 0.67, 0]}}
  - {type: far_field, frequencies: [180, 360, 540], from: 0.0145}
