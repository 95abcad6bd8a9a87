//! The gradient of a body's distance along its motion, from the distances that a block has anyway.

use crate::body::lattice::strides;
use soundwake_grid::vector::{cross, resized};
use soundwake_grid::vectorised;
use soundwake_grid::{IndexBox, Point};
use std::array::from_fn;

/// A block has these sets of points: the faces across each of up to three axes, and then the cell centres.
pub const SETS: usize = 4;
pub const CELLS: usize = 3;

/// A rigid velocity or acceleration field.
#[derive(Clone, Copy)]
pub struct Flow<const D: usize> {
    pub linear: Point<D>,
    pub angular: [f64; 3],
    pub centre: Point<D>,
}

/// A centred difference: `values[at + ahead] − values[at − behind]`, times `scale`.
#[derive(Clone, Copy)]
struct Difference<'a> {
    values: &'a [f64],
    behind: usize,
    ahead: usize,
    scale: f64,
}

/// The gradient at one set of points.
pub struct Gradient<'a, const D: usize> {
    coordinates: [&'a [f64]; D],
    differences: [Difference<'a>; D],
}

impl<'a, const D: usize> Gradient<'a, D> {
    /// Differentiates along each axis between the nearest of the `samples` of all sets.
    pub fn new(
        samples: &'a [Vec<f64>],
        points: usize,
        coordinates: [&'a [f64]; D],
        spacing: Point<D>,
    ) -> Self {
        let differences = from_fn(|axis| {
            let (step, scale) = (strides(coordinates)[axis], 1.0 / spacing[axis]);
            match points {
                CELLS => Difference { values: &samples[axis], behind: 0, ahead: step, scale },
                _ if points == axis => Difference { values: &samples[CELLS], behind: step, ahead: 0, scale },
                _ => Difference { values: &samples[points], behind: step, ahead: step, scale: scale / 2.0 },
            }
        });
        Self { coordinates, differences }
    }

    /// Differentiates one set of points by itself.
    pub fn centred(values: &'a [f64], coordinates: [&'a [f64]; D], spacing: Point<D>) -> Self {
        let steps = strides(coordinates);
        let differences = from_fn(|axis| Difference {
            values,
            behind: steps[axis],
            ahead: steps[axis],
            scale: 0.5 / spacing[axis],
        });
        Self { coordinates, differences }
    }

    /// Writes flow · gradient on the block's whole rows, with zeros on their ghosts.
    pub fn write_along(&self, flow: Flow<D>, out: &mut [f64]) {
        vectorised!(write_along(self, flow, out));
    }
}

#[inline(always)]
fn write_along<const D: usize>(gradient: &Gradient<'_, D>, flow: Flow<D>, out: &mut [f64]) {
    let Gradient { coordinates, differences } = *gradient;
    let all = IndexBox::new([0; D], coordinates.map(|line| line.len() as i64));
    let inner =
        IndexBox::new([1; D], from_fn(|axis| all.high[axis] - i64::from(differences[axis].ahead > 0)));
    let (width, length, per_x): (_, _, Point<D>) =
        (all.size()[0], inner.size()[0], resized(cross(flow.angular, [1.0])));
    let xs = &coordinates[0][1..][..length];
    for first in all.with_range(D - 1, inner.range(D - 1)).row_starts() {
        let start = all.offset(first) + 1;
        if !inner.range(1).contains(&first[1]) {
            out[start - 1..][..width].fill(0.0);
            continue;
        }
        let arm: Point<D> =
            from_fn(|a| if a == 0 { 0.0 } else { coordinates[a][first[a] as usize] - flow.centre[a] });
        let base: Point<D> = from_fn(|a| flow.linear[a] + cross(flow.angular, arm)[a]);
        let [behind, ahead]: [[&[f64]; D]; 2] = [
            from_fn(|a| &differences[a].values[start - differences[a].behind..][..length]),
            from_fn(|a| &differences[a].values[start + differences[a].ahead..][..length]),
        ];
        (out[start - 1], out[start + width - 2]) = (0.0, 0.0);
        let out = &mut out[start..][..length];
        for i in 0..length {
            out[i] = base[0] * differences[0].scale * (ahead[0][i] - behind[0][i]);
        }
        for axis in 1..D {
            let (behind, ahead) = (&behind[axis][..length], &ahead[axis][..length]);
            for i in 0..length {
                out[i] += (base[axis] + per_x[axis] * (xs[i] - flow.centre[0]))
                    * differences[axis].scale
                    * (ahead[i] - behind[i]);
            }
        }
    }
}
