use soundwake_grid::{CoarseFineSide, Field, Frame};

/// The medium under a patch, relative to the ambient fluid.
#[derive(Debug)]
pub struct Background<const D: usize> {
    /// ρ₀c₀²/ρc².
    pub mass: Field,
    /// The absorption's share of d.
    pub damping: Field,
    /// ρ₀/ρ on the faces across each axis.
    pub weight: [Field; D],
    /// The factors of an axisymmetric scene.
    pub revolution: Option<Revolution<D>>,
    /// The coarse-fine boundaries that `weight` was made for. Both sides of one must have the same values.
    pub coarse_fine_sides: Vec<CoarseFineSide<D>>,
}

/// The circumference 2πr, which multiplies every coefficient of an axisymmetric scene.
#[derive(Debug)]
pub struct Revolution<const D: usize> {
    /// At the cells.
    pub cell: Field,
    /// On the faces across each axis.
    pub face: [Field; D],
}

impl<const D: usize> Background<D> {
    /// The mean of w over the faces of the cell at a place.
    pub fn mean_weight(&self, frame: &Frame<D>, at: usize) -> f64 {
        let faces =
            self.weight.iter().zip(frame.strides()).map(|(weight, step)| weight[at] + weight[at + step]);
        faces.sum::<f64>() / (2 * D) as f64
    }
}
