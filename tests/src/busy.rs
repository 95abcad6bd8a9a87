//! Scenes for the tests that want the same results in two ways.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A small scene with most that a run can have.
pub const BUSY: &str = "
    medium: {speed: 10}
    domain: {x: [-3, 3], y: [-3, 3], pml: {thickness: 1}}
    grid: {spacing: 0.15, refinement: {levels: 2, interval: 9, sensors: [{type: pressure, threshold: 0.003}]}}
    time: {end: 0.5}
    media: [{type: slab, x: [-1, 1], y: [-2, -1.5], speed: 12, density: 2}]
    obstacles:
      - {shape: {type: star, radius: 0.6, depth: 0.2, lobes: 3}, position: [1, 0.5], boundary: sound_hard,
         motion: {type: orbit, centre: [0.5, 0.5], angular_velocity: 5}}
    sources: [{type: point, position: [-2, 0], motion: {type: linear, velocity: [0, 2]}, signal: {type: ricker, frequency: 6}}]
    outputs:
      - {type: probes, every: 0.003, points: {a: [-1, 1.5], b: {position: [2, 0.5], rides: 0}}, wav: true}
      - {type: energy, every: 0.01}
      - {type: vtk, every: 0.11}
      - {type: npy, every: 0.2}
      - {type: png, every: 0.2, size: 64}
      - {type: animation, size: 64}
      - {type: spectrum, frequencies: [5], level: 0}
      - {type: levels, level: 0}";

/// Every result that does not hold a wall-clock time.
pub fn results(root: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let listed = std::fs::read_to_string(root.join(".soundwake")).unwrap();
    let timeless = listed.lines().filter(|name| !["summary.json", "checkpoint.bin"].contains(name));
    timeless.map(|name| (name.into(), std::fs::read(root.join(name)).unwrap())).collect()
}

/// Checks that two runs have left the same.
#[track_caller]
pub fn assert_same(broken: &Path, whole: &Path) {
    let (broken, whole) = (results(broken), results(whole));
    assert_eq!(broken.keys().collect::<Vec<_>>(), whole.keys().collect::<Vec<_>>());
    assert_eq!(whole.iter().find(|(name, content)| broken[*name] != **content).map(|(name, _)| name), None);
}

/// Assignments that make other kinds of scene from [`BUSY`].
pub const VARIANTS: [&[&str]; 11] = [
    &[],
    &["grid.precision=single", "grid.order=4", "media=[]"],
    &[
        "domain={x: [-3, 3], y: [-2, 2], z: [-2, 2], pml: {thickness: 1.5}}",
        "grid={spacing: 0.5, refinement: {levels: 1, interval: 5, sensors: [{type: pressure, threshold: 0.3}]}}",
        "media.0.z=[0, 1]",
        "obstacles.0={shape: {type: sphere, radius: 0.6}, position: [1, 0, 0], interface_width: 0.25, boundary: rigid, motion: {type: orbit, centre: [0.8, 0, 0], axis: [0, 1, 1], angular_velocity: 5}}",
        "sources.0={type: point, position: [-2, 1, 1], signal: {type: ricker, frequency: 6}}",
        "outputs.0.points={a: [-1, 1.5, 0], b: {position: [2, 0.5, 0], rides: 0}}",
        "outputs.6.slice={x: 0.3}",
    ],
    &[
        "domain={x: [-3, 3], y: [0, 1.8], pml: {thickness: 1}, axisymmetric: true}",
        "obstacles.0={shape: {type: circle, radius: 0.6}, position: [1, 0], boundary: rigid, motion: {type: linear, velocity: [-2, 0]}}",
        "media=[]",
    ],
    &[
        "domain.sides={left: periodic, right: periodic, bottom: {type: impedance, impedance: 2}}",
        "obstacles.1={shape: {type: box, size: [2, 0.01]}, position: [-2.5, 0.5], boundary: rigid}",
        "sources.1={type: point, position: [1, 1.2], signal: {type: ricker, frequency: 6}}",
        "grid.order=4",
    ],
    &["obstacles.0.boundary=rigid", "time.scheme=implicit", "outputs.2.fields=[intensity, pressure_rate]"],
    &[
        "obstacles.0={shape: {type: box, size: [1, 0.6]}, boundary: rigid, motion: {type: rotation, angular_velocity: 5}}",
        "sources=[{type: point, position: [-1, 0], signal: {type: damped_sine, angular_frequency: 40}}]",
        "sources.1={type: plane_wave, signal: {type: ricker, frequency: 5}}",
        "media=[]",
        "grid.order=4",
        "outputs.0.quantities=[velocity, pressure]",
        "outputs.8={type: far_field, frequencies: [6.4], centre: [0, 0]}",
        "outputs.9={type: forces, every: 0.01}",
    ],
    &["time.scheme=implicit", "media.0.x=null"],
    &["time.scheme=implicit", "time.step=0.015", "grid.refinement.interval=2"],
    &["media=[]", "grid.order=4", "sources.1={type: plane_wave, signal: {type: ricker, frequency: 5}}"],
    &[
        "grid={spacing: 0.08}",
        "obstacles.0.motion=null",
        "sources.0.motion=null",
        "sources.0.position=[-1, 0]",
        "obstacles.0.position=[0.3, 0]",
        "media=[]",
        "outputs.8={type: far_field, frequencies: [4]}",
    ],
];
