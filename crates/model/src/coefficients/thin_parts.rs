//! Finds the parts of a sharp wall that lie between two cell centres.

use std::array::from_fn;

use soundwake_grid::{DIM, Point};
use soundwake_plugin::Pose;

use crate::body::obstacle::Body;
use crate::body::ray::{TOUCHING, first_hit};

/// For each axis, the distance at each cell as the cell above it and the cell below it see it. Each has a row
/// more at both ends, so that every cell has neighbours.
#[derive(Default)]
pub struct Neighbours(pub [[Vec<f64>; 2]; DIM]);

impl Neighbours {
    /// Takes the `distance` at the points of `lines`. Behind a wall, a cell gets the distance that
    /// makes a straight line pass through 0 at that wall.
    pub fn find(
        &mut self,
        distance: &[f64],
        lines: [&[f64]; DIM],
        spacing: Point,
        (body, pose): (&Body, &Pose),
    ) {
        let stride = lines[0].len();
        for seen in self.0.iter_mut().flatten().take(if body.finds_thin_parts { 2 * DIM } else { 1 }) {
            seen.resize(distance.len() + 2 * stride, 0.0);
            seen[stride..][..distance.len()].copy_from_slice(distance);
        }
        let tolerance = TOUCHING * spacing[0].max(spacing[1]);
        for (axis, step) in [1, stride].into_iter().enumerate().filter(|_| body.finds_thin_parts) {
            // A tabulated distance may be off by half a cell at a thin part.
            let near = spacing[axis] + 0.5 * spacing[0].max(spacing[1]);
            for upper in (step..distance.len()).filter(|at| axis == 1 || at % stride > 0) {
                let ends = [distance[upper - step], distance[upper]];
                if ends[0].abs() + ends[1].abs() > near && ends[0].max(ends[1]) < 0.0 {
                    continue;
                }
                let hit = |end: usize| {
                    let (at, sense) = [(upper - step, 1.0), (upper, -1.0)][end];
                    let path = from_fn(|a| if a == axis { sense * spacing[a] } else { 0.0 });
                    let from = [lines[0][at % stride], lines[1][at / stride]];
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

    /// What a cell sees of its neighbour on a side: west, east, south or north.
    pub fn seen(&self, side: usize, body: &Body) -> &[f64] {
        if body.finds_thin_parts { &self.0[side / 2][side % 2] } else { &self.0[0][0] }
    }
}
