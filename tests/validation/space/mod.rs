//! Three dimensions.

mod layer;
mod references;
mod sources;
mod symmetry;
mod target_strength;

/// A small scene of open fluid.
const OPEN: &str = "
    medium: {speed: 2, density: 3}
    domain: {x: [-1.2, 1.2], y: [-1.2, 1.2], z: [-1.2, 1.2], pml: {thickness: 0.4}}
    grid: {spacing: 0.05}
    time: {end: 2}
    checkpoint: {enabled: false}";
