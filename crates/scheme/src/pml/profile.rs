//! The PML's damping along each axis of a patch, and its values on rows of faces.

use crate::pml::face::Face;
use soundwake_grid::vector::resized;
use soundwake_grid::{Frame, Index};

/// The damping τξ/2 along one axis of a patch, with 1/(1 + τξ/2) beside it.
#[derive(Debug)]
pub(crate) struct Profile {
    pub cell: Vec<f64>,
    pub cell_inverse: Vec<f64>,
    pub face: Vec<f64>,
    pub face_inverse: Vec<f64>,
}

impl Profile {
    /// The profile of some cells, from the damping by fractional index.
    pub fn new(cells: std::ops::Range<i64>, damping: impl Fn(f64) -> f64) -> Self {
        let cell: Vec<f64> = cells.clone().map(|i| damping(i as f64 + 0.5)).collect();
        let face: Vec<f64> = (cells.start..=cells.end).map(|i| damping(i as f64)).collect();
        let invert = |values: &[f64]| values.iter().map(|value| 1.0 / (1.0 + value)).collect();

        Self { cell_inverse: invert(&cell), face_inverse: invert(&face), cell, face }
    }

    /// Its values on cells and on faces, each followed by their inverses.
    pub fn lines(&self) -> [&[f64]; 4] {
        [&self.cell, &self.cell_inverse, &self.face, &self.face_inverse]
    }
}

/// One row of faces, with the damping across (`own`) and along (`other`) each.
pub(crate) struct FaceRow<'a> {
    /// The place of the first face.
    pub start: usize,
    /// From a face's place back to the cell below it.
    pub step: usize,
    pub own: &'a [f64],
    /// 1/(1 + own).
    pub inverse: &'a [f64],
    pub other: &'a [f64],
    /// Of the two dampings along it.
    pub product: &'a [f64],
}

impl FaceRow<'_> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.own.len()
    }

    #[inline(always)]
    pub fn faces(&self) -> impl Iterator<Item = Face<f64>> {
        let terms = self.own.iter().zip(self.inverse).zip(self.other);
        terms.map(|((&own, &inverse), &other)| Face::new([true; 2], [own, inverse], other))
    }

    #[inline(always)]
    pub fn of<'f>(&self, field: &'f [f64]) -> &'f [f64] {
        &field[self.start..][..self.own.len()]
    }

    /// The cells below and above the faces.
    #[inline(always)]
    pub fn beside<'f>(&self, field: &'f [f64]) -> [&'f [f64]; 2] {
        [&field[self.start - self.step..][..self.own.len()], self.of(field)]
    }
}

/// An index, counted from a frame's first cell.
#[inline(always)]
pub fn within<const D: usize>(frame: &Frame<D>, index: Index<D>) -> [usize; 3] {
    let (index, low): (Index<3>, Index<3>) = (resized(index), resized(frame.cells.low));
    [0, 1, 2].map(|axis| (index[axis] - low[axis]) as usize)
}
