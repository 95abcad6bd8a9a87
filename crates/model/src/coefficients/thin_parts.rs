//! Finds the parts of a sharp wall that lie between two cell centres.

use crate::body::lattice::strides;
use soundwake_grid::vector::{along, largest};
use std::array::from_fn;

use soundwake_grid::Point;
use soundwake_plugin::generic::Pose;

use crate::body::obstacle::Body;
use crate::body::ray::{TOUCHING, first_hit};

/// For each axis, the distance at each cell as the cell above it and the cell below it see it. Each has a row, or in
/// 3D a plane, more at both ends, so that every cell has neighbours.
#[derive(Default)]
pub struct Neighbours(pub [[Vec<f64>; 2]; 3]);

impl Neighbours {
    /// Takes the `distance` at the points of `lines`. Behind a wall, a cell gets the distance that
    /// makes a straight line pass through 0 at that wall.
    pub fn find<const D: usize>(
        &mut self,
        distance: &[f64],
        lines: [&[f64]; D],
        spacing: Point<D>,
        (body, pose): (&Body<D>, &Pose<D>),
    ) {
        let (strides, stride) = (strides(lines), strides(lines)[D - 1]);
        let place = |at: usize, axis: usize| at / strides[axis] % lines[axis].len();
        for seen in self.0.iter_mut().flatten().take(if body.finds_thin_parts { 2 * D } else { 1 }) {
            seen.resize(distance.len() + 2 * stride, 0.0);
            seen[stride..][..distance.len()].copy_from_slice(distance);
        }
        let tolerance = TOUCHING * largest(spacing);
        for (axis, step) in strides.into_iter().enumerate().filter(|_| body.finds_thin_parts) {
            // A tabulated distance may be off by half a cell at a thin part.
            let near = spacing[axis] + 0.5 * largest(spacing);
            for upper in step..distance.len() {
                let ends = [distance[upper - step], distance[upper]];
                if ends[0].abs() + ends[1].abs() > near && ends[0].max(ends[1]) < 0.0
                    || place(upper, axis) == 0
                {
                    continue;
                }
                let hit = |end: usize| {
                    let (at, sense) = [(upper - step, 1.0), (upper, -1.0)][end];
                    let path = along(axis, sense * spacing[axis]);
                    let from = from_fn(|a| lines[a][place(at, a)]);
                    first_hit(|point| body.exact.distance(pose.to_body(point)), from, path, tolerance)
                };
                if ends[0].min(ends[1]) >= 0.0 || (ends[0].max(ends[1]) < 0.0 && hit(0).is_none()) {
                    continue;
                }
                for end in (0..2).filter(|&end| ends[end] < 0.0) {
                    let share = hit(end).unwrap_or(1.0).max(TOUCHING);
                    self.0[axis][1 - end][stride + upper - end * step] = -ends[end] * (1.0 - share) / share;
                }
            }
        }
    }

    /// What a cell sees of its neighbour on a side: west, east, south, north, front or back.
    pub fn seen(&self, side: usize, finds_thin_parts: bool) -> &[f64] {
        if finds_thin_parts { &self.0[side / 2][side % 2] } else { &self.0[0][0] }
    }
}
