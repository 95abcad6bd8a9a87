use soundwake_grid::{AnyField, Block, Field, Frame, Geometry, Precision};
use std::array::from_fn;

/// A patch's space for the term that makes the explicit scheme fourth order.
#[derive(Debug)]
pub struct FourthOrder<const D: usize> {
    /// Q for each axis.
    pub(crate) moments: [AnyField; D],
    /// In a band, the whole term, Σ δ² Q. Elsewhere it is empty.
    pub term: Field,
    /// For each axis, whether the low and the high side meet the PML or the axis of revolution.
    pub(crate) at_edge: [[bool; 2]; D],
}

impl<const D: usize> FourthOrder<D> {
    /// Space for a block, unless it lies in the PML.
    pub fn new(block: &Block<D>, geometry: &Geometry<D>, precision: Precision) -> Option<Box<Self>> {
        let (physical, cells) = (geometry.physical(block.level), block.cells);
        let zeros = || AnyField::zeros(&Frame { cells }, precision);
        let at_edge = from_fn(|axis| {
            let is_outermost =
                [cells.low[axis] == physical.low[axis], cells.high[axis] == physical.high[axis]];
            let is_axis = |upper: bool| geometry.is_axisymmetric() && axis == 1 && !upper;
            [false, true].map(|upper| {
                is_outermost[usize::from(upper)] && (geometry.is_open(axis, upper) || is_axis(upper))
            })
        });
        physical
            .overlaps(&cells)
            .then(|| Box::new(Self { moments: from_fn(|_| zeros()), term: Field::default(), at_edge }))
    }
}
