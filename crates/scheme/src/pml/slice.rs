//! The PML's damping as its kernels see it. They go through a patch in slices across its last axis: rows in 2D, and planes in
//! 3D. Each is compiled for every set of damped axes, whose bits are `DAMPED`.

use soundwake_grid::Real;

use crate::pml::face::{Face, combined};
use crate::pml::profile::Profile;
use crate::pml::state::PmlPatch;
use crate::pml::tables::{Lines, damps};
use crate::simd::{At, each_axis};

/// The `DAMPED` of a corner in 2D.
pub const BOTH: usize = 0b11;

/// The damping at cell centres along one axis.
#[derive(Clone, Copy)]
pub struct Cell<V> {
    pub damping: V,
    /// 1/(1 + damping).
    pub inverse: V,
}

/// The damping with its inverse on some cells, on their low faces and on their high faces.
type Stretch<T> = [[T; 2]; 3];

#[inline(always)]
fn map<T: Copy, V>([cell, low, high]: Stretch<T>, get: impl Fn(T) -> V) -> Stretch<V> {
    [[get(cell[0]), get(cell[1])], [get(low[0]), get(low[1])], [get(high[0]), get(high[1])]]
}

/// The damping over one slice of a patch.
#[derive(Clone, Copy)]
pub struct Slice<'a, T, const DAMPED: usize, const D: usize> {
    /// By axis, but for the last.
    within: [Stretch<&'a [T]>; D],
    across: Stretch<f64>,
}

/// The damping on some cells and around them.
pub struct Around<V, const D: usize> {
    /// Along each axis.
    pub cell: [Cell<V>; D],
    pub low: [Face<V>; D],
    pub high: [Face<V>; D],
    /// Of the two dampings along the faces across each axis.
    pub product: [V; D],
    /// τa/2, the sum over the axes.
    pub sum: V,
}

/// Combines the values of the damped axes, and leaves out the others, which the compiler could not.
macro_rules! over_damped {
    ($damped:expr, $count:expr, $operator:tt, |$axis:ident| $value:expr) => {{
        let (values, damped) = ($crate::simd::each_axis!($count, |$axis| $value), $damped);
        let mut result = values[(damped.trailing_zeros() as usize).min($count - 1)];
        if damped & 0b011 == 0b011 {
            result = result $operator values[1];
        }
        if damped > 0b100 {
            result = result $operator values[$count - 1];
        }
        result
    }};
}

/// The damped axes that lie along the faces across an axis.
#[inline(always)]
pub const fn along(damped: usize, axis: usize) -> usize {
    damped & !(1 << axis)
}

impl<'a, T: Real, const DAMPED: usize, const D: usize> Slice<'a, T, DAMPED, D> {
    /// The slice with this number, over so many places from its first cell.
    #[inline(always)]
    pub fn new(lines: &Lines<'a, T, D>, number: usize, length: usize, strides: [usize; D]) -> Self {
        let stretch = |axis: usize, first: usize, length: usize, step: usize| {
            let ([cell, cell_inverse, face, face_inverse], cut) =
                (lines[axis], |line: &'a [T], by: usize| &line[first + by..][..length]);
            [
                [cut(cell, 0), cut(cell_inverse, 0)],
                [cut(face, 0), cut(face_inverse, 0)],
                [cut(face, step), cut(face_inverse, step)],
            ]
        };
        let within = each_axis!(D, |axis| match axis + 1 < D && damps(DAMPED, axis) {
            true => stretch(axis, 0, length, if axis == 0 { 1 } else { strides[axis] }),
            false => [[&[][..]; 2]; 3],
        });
        let across = if damps(DAMPED, D - 1) {
            map(stretch(D - 1, number, 1, 1), |line| line[0].into())
        } else {
            [[0.0; 2]; 3]
        };
        Self { within, across }
    }

    #[inline(always)]
    pub fn get<A: At<Real = T>>(&self, at: A) -> Around<A::Values, D> {
        let zero = at.all(0.0);
        let axes = each_axis!(D, |axis| match axis + 1 < D {
            _ if !damps(DAMPED, axis) => [[zero; 2]; 3],
            true => map(
                self.within[axis],
                #[inline(always)]
                |run| at.get(run)
            ),
            false => map(
                self.across,
                #[inline(always)]
                |value| at.all(value)
            ),
        });
        let cell = each_axis!(D, |axis| Cell { damping: axes[axis][0][0], inverse: axes[axis][0][1] });
        let other = each_axis!(D, |axis| match along(DAMPED, axis).count_ones() {
            0 => [zero; 2],
            1 => [cell[along(DAMPED, axis).trailing_zeros() as usize].damping, zero],
            _ => combined(cell[usize::from(axis == 0)].damping, cell[D - 1 - axis / 2].damping),
        });
        let damped = each_axis!(D, |axis| [damps(DAMPED, axis), along(DAMPED, axis) != 0]);
        Around {
            cell,
            low: each_axis!(D, |axis| Face::new(damped[axis], axes[axis][1], other[axis][0])),
            high: each_axis!(D, |axis| Face::new(damped[axis], axes[axis][2], other[axis][0])),
            product: each_axis!(D, |axis| other[axis][1]),
            sum: over_damped!(DAMPED, D, +, |axis| cell[axis].damping),
        }
    }
}

impl<const D: usize> PmlPatch<D> {
    /// The `DAMPED` of the kernel that suits it.
    pub(crate) fn kernel(&self) -> usize {
        let damped: usize =
            self.damped_axes().iter().enumerate().map(|(axis, &is)| usize::from(is) << axis).sum();
        damped.max(1)
    }

    /// Its damping along each axis.
    pub(crate) fn lines(&self) -> Lines<'_, f64, D> {
        self.profiles.each_ref().map(Profile::lines)
    }
}

/// Compiles the body for each kernel of a layer in so many dimensions, with its `DAMPED` as a constant.
macro_rules! by_axes {
    ($layer:expr, $count:expr, $damped:ident, $body:expr) => {
        match $layer.kernel() {
            1 => by_axes!(@ $damped = 1, $body),
            2 => by_axes!(@ $damped = 2, $body),
            3 => by_axes!(@ $damped = 3, $body),
            _ if const { $count == 2 } => unreachable!("a plane has two axes"),
            4 => by_axes!(@ $damped = 4, $body),
            5 => by_axes!(@ $damped = 5, $body),
            6 => by_axes!(@ $damped = 6, $body),
            _ => by_axes!(@ $damped = 7, $body),
        }
    };
    (@ $damped:ident = $value:expr, $body:expr) => {{
        const $damped: usize = $value;
        $body
    }};
}

pub(crate) use {by_axes, over_damped};
