use soundwake_grid::{Centring, DIM, Field, Frame};

use crate::patch::band::{Band, Scales};
use crate::pml::state::CoarseFineSide;

/// The medium under a patch, relative to the ambient fluid.
#[derive(Debug)]
pub struct Background {
    /// ρ₀c₀²/ρc².
    pub mass: Field,
    /// The absorption's share of d.
    pub damping: Field,
    /// ρ₀/ρ on the faces across each axis.
    pub weight: [Field; DIM],
    /// The coarse-fine boundaries that `weight` was made for. Both sides of one must have the same values.
    pub coarse_fine_sides: Vec<CoarseFineSide>,
}

impl Background {
    /// The mean of w over the faces of the cell at a place.
    pub fn mean_weight(&self, frame: &Frame, at: usize) -> f64 {
        let faces =
            self.weight.iter().zip(frame.strides()).map(|(weight, step)| weight[at] + weight[at + step]);
        faces.sum::<f64>() / 4.0
    }
}

impl Band {
    /// Puts coefficients that were made for ambient fluid into a medium. A wall's terms take the
    /// medium's scale, so that the wall acts in it as it would in the ambient fluid.
    pub fn immerse(&mut self, background: &Background, frame: &Frame, scales: &Scales) {
        for at in frame.span() {
            let (weight, mass) = (background.mean_weight(frame, at), background.mass[at]);
            self.damping[at] = self.damping[at] * (mass * weight).sqrt()
                + scales.cell[0] * background.damping[at] * self.mass[at];
            self.stiffness[at] *= weight;
            self.penalty[at] *= weight;
        }
        let multiply = |field: &mut Field, factors: &Field, centring| {
            let rows = frame.whole_rows(centring);
            field[rows.clone()].iter_mut().zip(&factors[rows]).for_each(|(value, factor)| *value *= factor)
        };
        multiply(&mut self.mass, &background.mass, Centring::Cell);
        for (axis, factors) in background.weight.iter().enumerate() {
            multiply(&mut self.weight[axis], factors, Centring::Face(axis));
            multiply(&mut self.viscosity[axis], factors, Centring::Face(axis));
        }
    }
}
