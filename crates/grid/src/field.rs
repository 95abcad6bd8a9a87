use std::ops::{Deref, DerefMut, Range};

use ndarray::Array2;

use crate::index_box::IndexBox;
use crate::{DIM, Index};

/// Where a field's values sit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Centring {
    /// At cell centres.
    Cell,
    /// On the faces across this axis. Such values scale with the spacing, as undivided differences do.
    Face(usize),
}

/// How a block's values lie in memory: row by row, inside one ring of ghost cells. Face values use
/// the same places, each face sharing that of the cell above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The block's own cells.
    pub cells: IndexBox,
}

impl Frame {
    /// The cells with their ghost ring.
    #[inline]
    pub fn padded(&self) -> IndexBox {
        self.cells.grow(1)
    }

    /// The distance in memory to the next cell along each axis.
    #[inline]
    pub fn strides(&self) -> [usize; DIM] {
        [1, self.cells.size()[0] + 2]
    }

    /// The place in memory of a cell or ghost.
    #[inline]
    pub fn offset(&self, index: Index) -> usize {
        self.padded().offset(index)
    }

    /// The places of each row of own cells.
    #[inline]
    pub fn rows(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let [width, height] = self.cells.size();
        (1..=height).map(move |row| row * (width + 2) + 1..(row + 1) * (width + 2) - 1)
    }

    /// The number of each row of own cells, and the place of its first.
    #[inline]
    pub fn row_starts(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        self.rows().map(|row| row.start).enumerate()
    }

    /// From the first own cell to the last, with the ghosts between the rows. One loop over this
    /// runs faster than a loop per row.
    #[inline]
    pub fn span(&self) -> Range<usize> {
        let [width, height] = self.cells.size();
        width + 3..(height + 1) * (width + 2) - 1
    }

    /// The whole rows that hold the own cells, or the own faces across an axis.
    #[inline]
    pub fn whole_rows(&self, centring: Centring) -> Range<usize> {
        let (height, stride) = (self.cells.size()[1], self.strides()[1]);
        stride..(1 + height + usize::from(centring == Centring::Face(1))) * stride
    }

    /// Zeroes the ghost ring.
    pub fn clear_ghosts(&self, values: &mut [f64]) {
        let span = self.span();
        values[..span.start].fill(0.0);
        values[span.end..].fill(0.0);
        for row in self.rows() {
            values[row.end..row.end + 2].fill(0.0);
        }
    }

    /// Sums `term(place)` over the own cells.
    #[inline(always)]
    pub fn sum_cells(&self, mut term: impl FnMut(usize) -> f64) -> f64 {
        self.rows().map(|row| row.map(&mut term).sum::<f64>()).sum()
    }

    /// Sums `term(place)` over the faces across `axis`. A face on the rim counts half, since the
    /// neighbouring block counts the other half.
    #[inline(always)]
    pub fn sum_faces(&self, axis: usize, term: impl Fn(usize) -> f64) -> f64 {
        self.sum_cells(&term) + self.sum_rim(axis, term)
    }

    /// What [`Self::sum_faces`] adds to a sum over the low face of each cell.
    #[inline(always)]
    pub fn sum_rim(&self, axis: usize, term: impl Fn(usize) -> f64) -> f64 {
        let pairs = self.rim_faces(axis, true).zip(self.rim_faces(axis, false));
        pairs.map(|(high, low)| term(high) - term(low)).sum::<f64>() / 2.0
    }

    /// The places of the faces on one side.
    #[inline]
    pub fn rim_faces(&self, axis: usize, upper: bool) -> impl Iterator<Item = usize> + use<> {
        let (strides, size) = (self.strides(), self.cells.size());
        let first = self.span().start + usize::from(upper) * size[axis] * strides[axis];
        (0..size[1 - axis]).map(move |along| first + along * strides[1 - axis])
    }
}

/// One value for each place of a [`Frame`]. It dereferences to the flat slice that kernels use.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Field(Array2<f64>);

impl Field {
    /// A field of zeros.
    pub fn zeros(frame: &Frame) -> Self {
        Self::filled(frame, 0.0)
    }

    /// A field with one value everywhere.
    pub fn filled(frame: &Frame, value: f64) -> Self {
        let [width, height] = frame.padded().size();
        Self(Array2::from_elem((height, width), value))
    }
}

impl Deref for Field {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        self.0.as_slice().expect("fields are made in standard layout")
    }
}

impl DerefMut for Field {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        self.0.as_slice_mut().expect("fields are made in standard layout")
    }
}
