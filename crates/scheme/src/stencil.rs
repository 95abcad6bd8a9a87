//! Small pieces that the kernels share. All are inlined, so they take on the instruction set that
//! their kernel was dispatched for. None uses fused multiply-add: every processor gives the same bits.

use std::ops::{Deref, Range};

use soundwake_grid::vectorised;
use soundwake_grid::{Frame, MAX_WIDTH};

use crate::lanes::{Scalar, for_cells};
use crate::simd::{At, Number, each_axis, flush, sum_axes};

/// The most values that a kernel handles in one inner loop.
pub const WIDTH: usize = MAX_WIDTH as usize;

/// Larger values count as non-finite, since their energy would be.
const RUNAWAY: f64 = 1e150;

pub fn flush_all<T: Scalar>(values: &mut [T]) {
    vectorised!(|simd| for_cells!(simd, T, values.len(), |at| at.set(values, at.get(values).flushed())))
}

#[inline(always)]
pub fn is_bounded(value: f64) -> bool {
    value.abs() < RUNAWAY
}

/// Collects, without a branch, whether all values that a kernel wrote are finite.
pub struct FiniteCheck(u64);

impl FiniteCheck {
    #[inline(always)]
    pub fn new() -> Self {
        Self(0)
    }

    /// Checks a new pressure and flushes it.
    #[inline(always)]
    pub fn pass(&mut self, value: f64) -> f64 {
        // Magnitudes order as their bits do, so the sum reaches the top bit just when the value is too large.
        self.0 |= value.abs().to_bits() + ((1 << 63) - RUNAWAY.to_bits());
        flush(value)
    }

    #[inline(always)]
    pub fn holds(&self) -> bool {
        self.0 >> 63 == 0
    }
}

/// Cuts the spans of a frame into pieces of at most [`WIDTH`].
#[inline(always)]
pub fn pieces<const D: usize>(frame: &Frame<D>) -> impl Iterator<Item = Range<usize>> + use<D> {
    frame
        .spans()
        .flat_map(|span| span.clone().step_by(WIDTH).map(move |start| start..span.end.min(start + WIDTH)))
}

/// A sum kept column by column, which vectorises where a running total cannot. It has room for a
/// row of faces, which is one longer than a row of cells.
pub struct ColumnSums(pub [f64; WIDTH + 8]);

impl ColumnSums {
    #[inline(always)]
    pub fn new() -> Self {
        Self([0.0; WIDTH + 8])
    }

    #[inline(always)]
    pub fn sum(&self) -> f64 {
        let mut lanes = [0.0; 8];
        for chunk in self.0.chunks_exact(8) {
            (0..8).for_each(|lane| lanes[lane] += chunk[lane]);
        }
        lanes.iter().sum()
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    vectorised!({
        const LANES: usize = 16;
        let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
        let mut lanes = [0.0; LANES];
        for (a, b) in a_chunks.iter().zip(b_chunks) {
            for lane in 0..LANES {
                lanes[lane] += a[lane] * b[lane];
            }
        }
        lanes.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
    })
}

/// A run of cells with their neighbours, as slices of one length.
#[derive(Clone, Copy)]
pub struct Stencil<'a, const D: usize, T = f64> {
    pub centre: &'a [T],
    pub low: [&'a [T]; D],
    pub high: [&'a [T]; D],
}

impl<'a, const D: usize, T> Stencil<'a, D, T> {
    #[inline(always)]
    pub fn new(field: &'a [T], start: usize, length: usize, strides: [usize; D]) -> Self {
        let from = |start: usize| &field[start..][..length];
        Self {
            centre: from(start),
            low: each_axis!(D, |axis| from(start - if axis == 0 { 1 } else { strides[axis] })),
            high: each_axis!(D, |axis| from(start + if axis == 0 { 1 } else { strides[axis] })),
        }
    }

    /// The differences across the low faces and across the high faces.
    #[inline(always)]
    pub fn gradients<A: At<Real = T>>(&self, at: A) -> [[A::Values; D]; 2] {
        let centre = at.get(self.centre);
        [
            each_axis!(D, |axis| centre - at.get(self.low[axis])),
            each_axis!(D, |axis| at.get(self.high[axis]) - centre),
        ]
    }

    /// The sum over the axes of `weight` times the second difference.
    #[inline(always)]
    pub fn laplacian<A: At<Real = T>>(&self, at: A, weight: [f64; D]) -> A::Values {
        let twice = at.get(self.centre) * 2.0;
        sum_axes!(D, |axis| (at.get(self.low[axis]) + at.get(self.high[axis]) - twice) * weight[axis])
    }
}

impl<const D: usize> Stencil<'_, D> {
    /// The divergence of the gradient times a weight per face.
    #[inline(always)]
    pub fn divergence<A: At<Real = f64>>(&self, at: A, faces: &Faces<D>) -> A::Values {
        sum_axes!(D, |axis| self.divergence_along(at, faces, axis))
    }

    /// One axis's part of [`Self::divergence`].
    #[inline(always)]
    pub fn divergence_along<A: At<Real = f64>>(&self, at: A, faces: &Faces<D>, axis: usize) -> A::Values {
        let [back, ahead] = self.gradients(at);
        at.get(faces.high[axis]) * ahead[axis] - at.get(faces.low[axis]) * back[axis]
    }
}

/// The faces of each of a run of cells.
pub struct Faces<'a, const D: usize> {
    pub low: [&'a [f64]; D],
    pub high: [&'a [f64]; D],
}

impl<'a, const D: usize> Faces<'a, D> {
    #[inline(always)]
    pub fn new(
        fields: &'a [impl Deref<Target = [f64]>; D],
        start: usize,
        length: usize,
        strides: [usize; D],
    ) -> Self {
        let from = |axis: usize, start: usize| &fields[axis][start..][..length];
        Self {
            low: each_axis!(D, |axis| from(axis, start)),
            high: each_axis!(D, |axis| from(axis, start + if axis == 0 { 1 } else { strides[axis] })),
        }
    }

    #[inline(always)]
    pub fn sum<A: At<Real = f64>>(&self, at: A) -> A::Values {
        sum_axes!(D, |axis| at.get(self.low[axis]) + at.get(self.high[axis]))
    }
}

/// Whether all values are zero. It looks at a chunk at a time, which vectorises and still stops early.
pub fn is_zero<T: Scalar>(values: &[T]) -> bool {
    vectorised!(
        values.chunks(64).all(|chunk| chunk.iter().fold(true, |all, value| all & (*value == T::default())))
    )
}
