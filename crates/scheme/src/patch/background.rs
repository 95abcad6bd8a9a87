use soundwake_grid::{DIM, Field, Frame};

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
    /// The factors of an axisymmetric scene.
    pub revolution: Option<Revolution>,
    /// The coarse-fine boundaries that `weight` was made for. Both sides of one must have the same values.
    pub coarse_fine_sides: Vec<CoarseFineSide>,
}

/// The circumference 2πr, which multiplies every coefficient of an axisymmetric scene.
#[derive(Debug)]
pub struct Revolution {
    /// At the cells.
    pub cell: Field,
    /// On the faces across each axis.
    pub face: [Field; DIM],
}

impl Background {
    /// The mean of w over the faces of the cell at a place.
    pub fn mean_weight(&self, frame: &Frame, at: usize) -> f64 {
        let faces =
            self.weight.iter().zip(frame.strides()).map(|(weight, step)| weight[at] + weight[at + step]);
        faces.sum::<f64>() / 4.0
    }
}
