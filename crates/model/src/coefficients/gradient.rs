//! The gradient of a body's distance along its motion, from the distances that a block has anyway.

use soundwake_grid::vectorised;
use soundwake_grid::{DIM, Point};

/// A block has three sets of points: the faces across each axis, and then the cell centres.
pub const CELLS: usize = DIM;

/// A rigid velocity or acceleration field.
#[derive(Clone, Copy)]
pub struct Flow {
    pub linear: Point,
    pub angular: f64,
    pub centre: Point,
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
pub struct Gradient<'a> {
    coordinates: [&'a [f64]; DIM],
    differences: [Difference<'a>; DIM],
}

impl<'a> Gradient<'a> {
    /// Differentiates along each axis between the nearest of the `samples` of all three sets.
    pub fn new(
        samples: &'a [Vec<f64>],
        points: usize,
        coordinates: [&'a [f64]; DIM],
        spacing: Point,
    ) -> Self {
        let differences = [(0, 1), (1, coordinates[0].len())].map(|(axis, step)| {
            let scale = 1.0 / spacing[axis];
            match points {
                CELLS => Difference { values: &samples[axis], behind: 0, ahead: step, scale },
                _ if points == axis => Difference { values: &samples[CELLS], behind: step, ahead: 0, scale },
                _ => Difference { values: &samples[points], behind: step, ahead: step, scale: scale / 2.0 },
            }
        });
        Self { coordinates, differences }
    }

    /// Differentiates one set of points by itself.
    pub fn centred(values: &'a [f64], coordinates: [&'a [f64]; DIM], spacing: Point) -> Self {
        let steps = [(0, 1), (1, coordinates[0].len())];
        let differences = steps.map(|(axis, step)| Difference {
            values,
            behind: step,
            ahead: step,
            scale: 0.5 / spacing[axis],
        });
        Self { coordinates, differences }
    }

    /// Writes flow · gradient on the block's whole rows, with zeros on the ghosts at their ends.
    pub fn write_along(&self, flow: Flow, out: &mut [f64]) {
        vectorised!(write_along(self, flow, out));
    }
}

#[inline(always)]
fn write_along(gradient: &Gradient<'_>, flow: Flow, out: &mut [f64]) {
    let Gradient { coordinates: [xs, ys], differences: [across, up] } = *gradient;
    let (stride, length) = (xs.len(), xs.len() - 1 - across.ahead);
    let xs = &xs[1..][..length];
    for row in 1..ys.len() - up.ahead / stride {
        let start = row * stride + 1;
        let (left, right) = (
            &across.values[start - across.behind..][..length],
            &across.values[start + across.ahead..][..length],
        );
        let (below, above) =
            (&up.values[start - up.behind..][..length], &up.values[start + up.ahead..][..length]);
        let flow_x = (flow.linear[0] - flow.angular * (ys[row] - flow.centre[1])) * across.scale;
        (out[start - 1], out[start + stride - 2]) = (0.0, 0.0);
        let out = &mut out[start..][..length];
        for i in 0..length {
            let flow_y = (flow.linear[1] + flow.angular * (xs[i] - flow.centre[0])) * up.scale;
            out[i] = flow_x * (right[i] - left[i]) + flow_y * (above[i] - below[i]);
        }
    }
}
