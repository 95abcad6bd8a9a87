//! Puts cut cells into a band.

use soundwake_grid::{Centring, Frame};
use soundwake_scheme::{Band, Scales};

use crate::cut::table::CutCell;

/// The mass of a cell without fluid. It is cut off from all others, and has next to no energy.
const SOLID_MASS: f64 = 1e-14;

/// Against that mass, this empties such a cell in one step.
const SOLID_PENALTY: f64 = 1e8 * SOLID_MASS;

/// A cell with fluid shows as this ψ near a wall, which counts it as fluid but closes the fourth-order mask.
pub(crate) const NEAR_WALL: f64 = 0.9;

impl<const D: usize> CutCell<D> {
    /// Its factor for m, which is never 0.
    pub(crate) fn least_mass(&self) -> f64 {
        self.mass.max(SOLID_MASS)
    }
}

/// Multiplies in the cut cells of a padded frame. Other bodies' terms then act only on the fluid that is left.
pub(crate) fn cut<const D: usize>(
    band: &mut Band<D>,
    cells: &[CutCell<D>],
    frame: &Frame<D>,
    scales: &Scales<D>,
    speed: f64,
) {
    let Band { psi, mass, damping, stiffness, penalty, source, weight, viscosity, .. } = band;
    let strides = frame.strides();
    for axis in 0..D {
        for field in [&mut weight[axis], &mut viscosity[axis]] {
            let rows = frame.whole_rows(Centring::Face(axis));
            field[rows.clone()]
                .iter_mut()
                .zip(&cells[rows])
                .for_each(|(value, cell)| *value *= cell.weight[axis]);
        }
    }
    let [psi, mass, damping, stiffness, penalty, source] =
        [psi, mass, damping, stiffness, penalty, source].map(|field| &mut **field);
    for at in frame.whole_rows(Centring::Cell).filter(|&at| !cells[at].is_open) {
        let (cell, is_solid) = (cells[at], cells[at].mass == 0.0);
        psi[at] *= if is_solid { 0.0 } else { NEAR_WALL };
        damping[at] = damping[at] * cell.mass + scales.cell[0] * speed * cell.admittance * mass[at];
        penalty[at] = if is_solid { SOLID_PENALTY } else { penalty[at] * cell.mass };
        // The fluid of a sliver lies at its face. Within a diffuse wall, the m of its centre may be far too little.
        let faces =
            (0..D).map(|axis| (weight[axis][at] + weight[axis][at + strides[axis]]) / scales.face[axis][0]);
        mass[at] = (mass[at] * cell.least_mass()).max(if cell.mass < 0.5 {
            faces.sum::<f64>() / (2 * D) as f64
        } else {
            0.0
        });
        stiffness[at] *= cell.mass;
        source[at] *= cell.mass;
    }
}
