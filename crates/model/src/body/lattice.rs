//! A shape's distance at all points of a lattice.

use soundwake_grid::vector::{along, sum};
use soundwake_plugin::generic::{Pose, Shape};
use std::array::from_fn;

/// Writes the distance at the points with these coordinates along each axis, with x running fastest.
pub fn fill<const D: usize>(shape: &dyn Shape<D>, pose: &Pose<D>, lines: [&[f64]; D], out: &mut [f64]) {
    let Some(planes) = lines.get(2) else { return shape.fill(pose, lines[0], lines[1], out) };
    for (out, z) in out.chunks_mut(lines[0].len() * lines[1].len()).zip(*planes) {
        shape.fill(&pose.at(sum(pose.origin(), along(2, -z))), lines[0], lines[1], out);
    }
}

/// The distance in memory to the next of those points along each axis.
pub fn strides<const D: usize>(lines: [&[f64]; D]) -> [usize; D] {
    from_fn(|axis| lines[..axis].iter().map(|line| line.len()).product())
}
