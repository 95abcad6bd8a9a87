use soundwake_grid::{Block, Field, Frame, Geometry};
use std::array::from_fn;

/// A patch's space for the term that makes the explicit scheme fourth order.
#[derive(Debug)]
pub struct FourthOrder<const D: usize> {
    /// Q for each axis.
    pub(crate) moments: [Field; D],
    /// The whole term, Σ δ² Q.
    pub term: Field,
    /// For each axis, whether the low and the high side lie where the physical region ends.
    pub(crate) at_edge: [[bool; 2]; D],
}

impl<const D: usize> FourthOrder<D> {
    /// Space for a block, unless it lies in the PML.
    pub fn new(block: &Block<D>, geometry: &Geometry<D>) -> Option<Box<Self>> {
        let (physical, cells) = (geometry.physical(block.level), block.cells);
        let zeros = || Field::zeros(&Frame { cells });
        let at_edge = from_fn(|axis| {
            [cells.low[axis] == physical.low[axis], cells.high[axis] == physical.high[axis]]
                .map(|is_outermost| is_outermost && geometry.period(block.level, axis).is_none())
        });
        physical
            .overlaps(&cells)
            .then(|| Box::new(Self { moments: from_fn(|_| zeros()), term: zeros(), at_edge }))
    }
}
