//! The distance on faces, by cubics through that at the cells. In 3D that takes a third of the look-ups in a table.

use std::array::from_fn;

use soundwake_grid::{Block, Geometry, stepped, vectorised};
use soundwake_plugin::generic::{Pose, Shape};

use crate::body::lattice;
use crate::coefficients::gradient::{CELLS, SETS};

/// Space for one body on one block.
#[derive(Default)]
pub struct FaceDistances {
    /// On the cells, with two layers of ghosts.
    wide: Vec<f64>,
}

impl FaceDistances {
    /// Writes the distance at all sets of points of a block and its ghosts.
    pub fn fill<const D: usize>(
        &mut self,
        (shape, pose): (&dyn Shape<D>, &Pose<D>),
        block: &Block<D>,
        geometry: &Geometry<D>,
        out: &mut [Vec<f64>; SETS],
    ) {
        let (padded, wide) = (block.cells.grow(1), block.cells.grow(2));
        let lines = geometry.centres(block.level, &wide);
        let (lines, width) = (from_fn(|axis| &lines[axis][..]), padded.size()[0]);
        self.wide.resize(self.wide.len().max(wide.count()), 0.0);
        lattice::fill(shape, pose, lines, &mut self.wide[..wide.count()]);
        vectorised!(for (number, first) in padded.row_starts().enumerate() {
            let row = |at: usize| &self.wide[at..][..width];
            let at = wide.offset(first);
            out[CELLS][number * width..][..width].copy_from_slice(row(at));
            for (axis, step) in lattice::strides(lines).into_iter().enumerate() {
                // The faces below the low ghosts lack a cell, and nothing reads them.
                let far =
                    if axis > 0 && !wide.contains(stepped(first, axis, -2)) { at } else { at - 2 * step };
                let ([a, b, c, d], out) =
                    ([far, at - step, at, at + step].map(row), &mut out[axis][number * width..][..width]);
                for i in 0..width {
                    out[i] = (9.0 * (b[i] + c[i]) - (a[i] + d[i])) / 16.0;
                }
            }
        })
    }
}
