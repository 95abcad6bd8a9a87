//! The PML's damping as its kernels see it. Most of the layer is damped along one axis only, so they are compiled
//! for that, and for all axes: `DAMPED` is that axis, or [`ALL`].

use soundwake_grid::Frame;

use crate::pml::face::{Face, combined};
use crate::pml::profile::Profile;
use crate::pml::state::PmlPatch;
use crate::simd::{At, each_axis, sum_axes};

/// The `DAMPED` of a kernel that takes all axes as damped.
pub const ALL: usize = 3;

/// The damping at cell centres along one axis.
#[derive(Clone, Copy)]
pub struct Cell<V> {
    pub damping: V,
    /// 1/(1 + damping).
    pub inverse: V,
}

/// A stretch of a [`Profile`]: its cells, and their low and high faces.
#[derive(Clone, Copy)]
struct Stretch<T> {
    cell: [T; 2],
    faces: [[T; 3]; 2],
}

impl<'a> Stretch<&'a [f64]> {
    #[inline(always)]
    fn of(profile: &'a Profile, length: usize) -> Self {
        let Profile { cell, cell_inverse, face, face_inverse, face_share, .. } = profile;
        Self {
            cell: [&cell[..length], &cell_inverse[..length]],
            faces: [
                [&face[..length], &face_inverse[..length], &face_share[..length]],
                [&face[1..][..length], &face_inverse[1..][..length], &face_share[1..][..length]],
            ],
        }
    }
}

impl<T: Copy> Stretch<T> {
    #[inline(always)]
    fn map<V>(&self, get: impl Fn(T) -> V) -> Stretch<V> {
        let (cell, [low, high]) = (self.cell, self.faces);
        Stretch {
            cell: [get(cell[0]), get(cell[1])],
            faces: [[get(low[0]), get(low[1]), get(low[2])], [get(high[0]), get(high[1]), get(high[2])]],
        }
    }
}

/// The damping over one row of a patch.
#[derive(Clone, Copy)]
pub struct Row<'a, const DAMPED: usize, const D: usize> {
    x: Stretch<&'a [f64]>,
    /// By axis, but for x.
    others: [Stretch<f64>; D],
    /// Where it lies in the patch.
    pub place: [usize; 3],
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

impl<'a, const DAMPED: usize, const D: usize> Row<'a, DAMPED, D> {
    #[inline(always)]
    pub fn new(layer: &'a PmlPatch<D>, frame: &Frame<D>, row: usize) -> Self {
        let size = frame.cells.size();
        let place = if D == 2 { [0, row, 0] } else { [0, row % size[1], row / size[1]] };
        let others = each_axis!(D, |axis| match axis > 0 && Self::damps(axis) {
            true => Stretch::of(&layer.profiles[axis], place[axis] + 1).map(
                #[inline(always)]
                |values| values[place[axis]],
            ),
            false => Stretch { cell: [0.0; 2], faces: [[0.0; 3]; 2] },
        });
        Self { x: Stretch::of(&layer.profiles[0], if Self::damps(0) { size[0] } else { 0 }), others, place }
    }

    #[inline(always)]
    fn damps(axis: usize) -> bool {
        DAMPED == ALL || DAMPED == axis
    }

    #[inline(always)]
    pub fn get<A: At>(&self, at: A) -> Around<A::Values, D> {
        let axes = each_axis!(D, |axis| match axis {
            0 if Self::damps(0) => self.x.map(
                #[inline(always)]
                |run| at.get(run),
            ),
            _ => self.others[axis].map(
                #[inline(always)]
                |value| at.all(value),
            ),
        });
        let cell = each_axis!(D, |axis| Cell { damping: axes[axis].cell[0], inverse: axes[axis].cell[1] });
        let sum =
            if DAMPED == ALL { sum_axes!(D, |axis| cell[axis].damping) } else { cell[DAMPED % D].damping };
        let along = each_axis!(D, |axis| match (DAMPED, D) {
            (ALL, 2) => [cell[(axis + 1) % D].damping, at.all(0.0)],
            (ALL, _) => combined(cell[usize::from(axis == 0)].damping, cell[D - 1 - axis / 2].damping),
            _ => [if axis == DAMPED { at.all(0.0) } else { sum }, at.all(0.0)],
        });
        let damped = each_axis!(D, |axis| [Self::damps(axis), DAMPED != axis]);
        Around {
            cell,
            low: each_axis!(D, |axis| Face::new(damped[axis], axes[axis].faces[0], along[axis][0])),
            high: each_axis!(D, |axis| Face::new(damped[axis], axes[axis].faces[1], along[axis][0])),
            product: each_axis!(D, |axis| along[axis][1]),
            sum,
        }
    }
}

impl<const D: usize> PmlPatch<D> {
    /// The `DAMPED` of the kernel that suits it.
    pub(crate) fn kernel(&self) -> usize {
        let damped = self.damped_axes();
        match (0..D).filter(|&axis| damped[axis]).count() {
            0 | 1 if self.integral.is_empty() => damped.iter().position(|&is| is).unwrap_or(0),
            _ => ALL,
        }
    }
}

/// Compiles the body for each kernel of a layer in so many dimensions, with its `DAMPED` as a constant.
macro_rules! by_axes {
    ($layer:expr, $count:expr, $damped:ident, $body:expr) => {
        match $layer.kernel() {
            0 => by_axes!(@ $damped = 0, $body),
            1 => by_axes!(@ $damped = 1, $body),
            2 if const { $count > 2 } => by_axes!(@ $damped = 2, $body),
            _ => by_axes!(@ $damped = $crate::pml::row::ALL, $body),
        }
    };
    (@ $damped:ident = $value:expr, $body:expr) => {{
        const $damped: usize = $value;
        $body
    }};
}

pub(crate) use by_axes;
