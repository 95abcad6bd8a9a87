//! The PML's damping as its kernels see it. Outside the corners only one axis is damped, so they
//! are compiled with and without each axis: the flags `X` and `Y` say which can be other than zero.

use fearless_simd::Simd;
use soundwake_grid::{DIM, Frame};

use crate::pml::face::Face;
use crate::pml::profile::Profile;
use crate::pml::state::PmlPatch;
use crate::simd::{At, for_lanes};
use crate::stencil::Stencil;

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
pub struct Row<'a, const X: bool, const Y: bool> {
    x: Stretch<&'a [f64]>,
    y: Stretch<f64>,
}

/// The damping on some cells and around them.
pub struct Around<V> {
    /// Along each axis.
    pub cell: [Cell<V>; DIM],
    pub low: [Face<V>; DIM],
    pub high: [Face<V>; DIM],
    /// τa/2, the sum over the axes.
    pub sum: V,
}

impl<'a, const X: bool, const Y: bool> Row<'a, X, Y> {
    #[inline(always)]
    pub fn new(layer: &'a PmlPatch, frame: &Frame, row: usize) -> Self {
        let ([x, y], [width, height]) = (&layer.profiles, frame.cells.size());
        Self {
            x: Stretch::of(x, width),
            y: Stretch::of(y, height).map(
                #[inline(always)]
                |values| values[row],
            ),
        }
    }

    #[inline(always)]
    pub fn get<A: At>(&self, at: A) -> Around<A::Values> {
        let x = self.x.map(
            #[inline(always)]
            |run| at.get(run),
        );
        let y = self.y.map(
            #[inline(always)]
            |value| at.all(value),
        );
        let cell = [
            Cell { damping: x.cell[0], inverse: x.cell[1] },
            Cell { damping: y.cell[0], inverse: y.cell[1] },
        ];
        let sum = match (X, Y) {
            (true, false) => cell[0].damping,
            (false, true) => cell[1].damping,
            _ => cell[0].damping + cell[1].damping,
        };
        let (low, high) = (Self::faces(&x, &y, 0), Self::faces(&x, &y, 1));
        Around { cell, low, high, sum }
    }

    /// Moves on the memory that no cell has below it: that of the row's last face, and, if given, that of the
    /// faces `above` the patch's top row.
    #[inline(always)]
    pub fn update_high_faces<S: Simd, const IMPLICIT: bool>(
        &self,
        simd: S,
        p: &Stencil,
        sides: &mut [f64],
        above: Option<&mut [f64]>,
    ) {
        let (width, last) = (p.centre.len(), p.centre.len() - 1);
        sides[width] = self.get(last).high[0].update::<IMPLICIT>(sides[width], p.gradients(last)[1][0]).1;
        if let Some(above) = above {
            for_lanes!(simd, width, |at| {
                let next = self.get(at).high[1].update::<IMPLICIT>(at.get(above), p.gradients(at)[1][1]).1;
                at.set(above, next);
            });
        }
    }

    #[inline(always)]
    fn faces<V: Copy>(x: &Stretch<V>, y: &Stretch<V>, side: usize) -> [Face<V>; DIM] {
        [Face::new([X, Y], x.faces[side], y.cell[0]), Face::new([Y, X], y.faces[side], x.cell[0])]
    }
}

/// Compiles the body for the axes that a layer damps, with those two flags as constants.
macro_rules! by_axes {
    ($layer:expr, [$x:ident, $y:ident], $body:expr) => {
        match $layer.damped_axes() {
            [true, false] => by_axes!(@ $x = true, $y = false, $body),
            [false, true] => by_axes!(@ $x = false, $y = true, $body),
            _ => by_axes!(@ $x = true, $y = true, $body),
        }
    };
    (@ $x:ident = $in_x:expr, $y:ident = $in_y:expr, $body:expr) => {{
        const $x: bool = $in_x;
        const $y: bool = $in_y;
        $body
    }};
}

pub(crate) use by_axes;
