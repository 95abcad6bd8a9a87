use std::array::from_fn;

use crate::{DIM, Index};

const CELLS_IN_A_STRIP: usize = 1 << 14;

/// The cells from `low` up to, but not including, `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IndexBox {
    /// The first cell.
    pub low: Index,
    /// One past the last cell, on each axis.
    pub high: Index,
}

impl IndexBox {
    /// The box from `low` up to `high`.
    #[inline]
    pub fn new(low: Index, high: Index) -> Self {
        Self { low, high }
    }

    /// The box of one cell.
    #[inline]
    pub fn cell(index: Index) -> Self {
        Self::new(index, index.map(|i| i + 1))
    }

    /// Cells along each axis.
    #[inline]
    pub fn size(&self) -> [usize; DIM] {
        from_fn(|axis| (self.high[axis] - self.low[axis]).max(0) as usize)
    }

    /// The number of cells.
    #[inline]
    pub fn count(&self) -> usize {
        self.size().iter().product()
    }

    /// Whether there are no cells.
    #[inline]
    pub fn is_empty(&self) -> bool {
        (0..DIM).any(|axis| self.high[axis] <= self.low[axis])
    }

    /// Whether `index` is one of the cells.
    #[inline]
    pub fn contains(&self, index: Index) -> bool {
        (0..DIM).all(|axis| self.range(axis).contains(&index[axis]))
    }

    /// The indices along one axis.
    #[inline]
    pub fn range(&self, axis: usize) -> std::ops::Range<i64> {
        self.low[axis]..self.high[axis]
    }

    /// The same box with another extent along one axis.
    #[inline]
    pub fn with_range(mut self, axis: usize, range: std::ops::Range<i64>) -> Self {
        (self.low[axis], self.high[axis]) = (range.start, range.end);
        self
    }

    /// The cells in both boxes; possibly none.
    #[inline]
    pub fn intersect(&self, other: &Self) -> Self {
        Self::new(from_fn(|a| self.low[a].max(other.low[a])), from_fn(|a| self.high[a].min(other.high[a])))
    }

    /// Whether the boxes share a cell.
    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        !self.intersect(other).is_empty()
    }

    /// The box with `cells` more on every side.
    #[inline]
    pub fn grow(&self, cells: i64) -> Self {
        Self::new(self.low.map(|i| i - cells), self.high.map(|i| i + cells))
    }

    /// The same box, moved.
    #[inline]
    pub fn shift(&self, by: Index) -> Self {
        Self::new(from_fn(|a| self.low[a] + by[a]), from_fn(|a| self.high[a] + by[a]))
    }

    /// The same area in cells `factor` times smaller.
    #[inline]
    pub fn refine(&self, factor: i64) -> Self {
        Self::new(self.low.map(|i| i * factor), self.high.map(|i| i * factor))
    }

    /// The smallest box of cells `factor` times larger that covers this one.
    #[inline]
    pub fn coarsen(&self, factor: i64) -> Self {
        self.coarsen_by([factor; DIM])
    }

    /// As [`Self::coarsen`], with a factor for each axis.
    #[inline]
    pub fn coarsen_by(&self, factor: Index) -> Self {
        Self::new(
            from_fn(|a| self.low[a].div_euclid(factor[a])),
            from_fn(|a| (self.high[a] + factor[a] - 1).div_euclid(factor[a])),
        )
    }

    /// The box cut into runs of whole rows, each small enough for one thread to work on in its cache.
    pub fn strips(&self) -> impl Iterator<Item = Self> + use<> {
        let (whole, rows) = (*self, (CELLS_IN_A_STRIP / self.size()[0].max(1)).max(8));
        let strip = move |low: i64| whole.with_range(1, low..whole.high[1].min(low + rows as i64));
        self.range(1).step_by(rows).map(strip)
    }

    /// Every cell, with x running fastest.
    #[inline]
    pub fn indices(&self) -> impl Iterator<Item = Index> + use<> {
        let (columns, rows) = (self.range(0), self.range(1));
        rows.flat_map(move |j| columns.clone().map(move |i| [i, j]))
    }

    /// Where `index` comes in [`Self::indices`].
    #[inline]
    pub fn offset(&self, index: Index) -> usize {
        ((index[1] - self.low[1]) * (self.high[0] - self.low[0]) + index[0] - self.low[0]) as usize
    }
}
