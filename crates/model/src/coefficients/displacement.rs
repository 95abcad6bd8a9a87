//! The fluid that a moving wall pushes aside: the potential's counterpart of the wall's acceleration.
//!
//! The source W u is −v·∇ψ. Taken from differences of ψ, it sums to zero on the grid, and has no term at
//! the rate at which the wall crosses cells. They are of fourth order, since the error of plain ones depends on
//! the wall's direction, which would spoil a rotor's weak harmonics.

use soundwake_grid::Point;
use soundwake_grid::vectorised;
use soundwake_plugin::engine::surface_delta;

use crate::body::phase;
use crate::coefficients::gradient::{CELLS, Flow, Gradient, SETS};

/// Space for one body on one block.
#[derive(Default)]
pub struct Displacement {
    /// v·∇ψ from the two neighbouring cells.
    wide: Vec<f64>,
}

impl Displacement {
    /// Writes `factor` times u at the cells `lines` to `out`. `psi` must hold ψ on the faces, and gets it on
    /// the cells, whose distances are `here`.
    pub fn write<const D: usize>(
        &mut self,
        (psi, here, width): (&mut [Vec<f64>; SETS], &[f64], f64),
        (lines, spacing): ([&[f64]; D], Point<D>),
        (velocity, factor): (Flow<D>, f64),
        out: &mut [f64],
    ) {
        self.wide.resize(self.wide.len().max(here.len()), 0.0);
        phase::fill(here, width, &mut psi[CELLS]);
        Gradient::new(psi, CELLS, lines, spacing).write_along(velocity, out);
        Gradient::centred(&psi[CELLS], lines, spacing).write_along(velocity, &mut self.wide);
        vectorised!(combine(out, &self.wide, &psi[CELLS], width, factor));
    }
}

#[inline(always)]
fn combine(narrow: &mut [f64], wide: &[f64], psi: &[f64], width: f64, factor: f64) {
    for ((value, wide), &psi) in narrow.iter_mut().zip(wide).zip(psi) {
        let delta = surface_delta(psi, width);
        *value = if delta > 0.0 { factor * (wide - 4.0 * *value) / (3.0 * delta) } else { 0.0 };
    }
}
