//! The PML's damping along each axis of a patch, and walks over its faces and cells.

use soundwake_grid::{DIM, Frame};
use std::ops::Range;

use crate::pml::face::Face;
use crate::stencil::WIDTH;

/// The damping τξ/2 along one axis of a patch, with 1/(1 + τξ/2) beside it.
#[derive(Debug)]
pub(crate) struct Profile {
    pub cell: Vec<f64>,
    pub cell_inverse: Vec<f64>,
    pub face: Vec<f64>,
    pub face_inverse: Vec<f64>,
    /// `face` times `face_inverse`.
    pub face_share: Vec<f64>,
    /// `cell`, as the faces on the two rims that run along this axis see it.
    pub rim: [Vec<f64>; 2],
}

/// One row of faces, with the damping across (`own`) and along (`other`) each.
pub(crate) struct FaceRow<'a> {
    /// The place of the first face.
    pub start: usize,
    /// From a face's place back to the cell below it.
    step: usize,
    pub own: &'a [f64],
    /// 1/(1 + own).
    pub inverse: &'a [f64],
    pub other: &'a [f64],
}

impl FaceRow<'_> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.own.len()
    }

    #[inline(always)]
    pub fn faces(&self) -> impl Iterator<Item = Face<f64>> {
        let terms = self.own.iter().zip(self.inverse).zip(self.other);
        terms.map(|((&own, &inverse), &other)| Face::new([true; 2], [own, inverse, own * inverse], other))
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

/// Visits the faces across `axis`, row by row.
#[inline(always)]
pub(crate) fn face_rows(
    [x, y]: &[Profile; DIM],
    frame: &Frame,
    axis: usize,
    mut visit: impl FnMut(&FaceRow),
) {
    let ([width, height], strides, first) = (frame.cells.size(), frame.strides(), frame.span().start);
    let length = width + 1 - axis;
    let (mut damping, mut inverse) = ([0.0; WIDTH + 1], [0.0; WIDTH + 1]);
    let (damping, inverse) = (&mut damping[..length], &mut inverse[..length]);
    for row in 0..height + axis {
        let (start, step) = (first + row * strides[1], strides[axis]);
        let row = if axis == 0 {
            damping.fill(y.cell[row]);
            (damping[0], damping[width]) = (y.rim[0][row], y.rim[1][row]);
            FaceRow { start, step, own: &x.face, inverse: &x.face_inverse, other: damping }
        } else {
            let rim = [0, height].iter().position(|&end| end == row);
            damping.fill(y.face[row]);
            inverse.fill(y.face_inverse[row]);
            FaceRow { start, step, own: damping, inverse, other: rim.map_or(&x.cell, |side| &x.rim[side]) }
        };
        visit(&row);
    }
}

/// Each row of cells: its places, the damping along x, and the damping along y.
#[inline(always)]
pub(crate) fn cell_rows<'a>(
    [x, y]: &'a [Profile; DIM],
    frame: &Frame,
) -> impl Iterator<Item = (Range<usize>, &'a [f64], f64)> + use<'a> {
    frame.rows().zip(&y.cell).map(|(row, &y)| (row, &x.cell[..], y))
}

/// One face on a patch's rim.
pub struct RimFace {
    pub axis: usize,
    pub upper: bool,
    /// Its place, which is that of the cell above it.
    pub at: usize,
    /// The place of the cell below it.
    pub below: usize,
    /// As the kernels take it, with the damping of its own cell along it.
    pub plain: Face<f64>,
    /// As it is. On a coarse-fine boundary it has the coarse level's damping along it.
    pub actual: Face<f64>,
}

/// Visits the faces on a patch's rim.
pub fn for_rim(profiles: &[Profile; DIM], frame: &Frame, mut visit: impl FnMut(RimFace)) {
    let (size, strides) = (frame.cells.size(), frame.strides());
    for axis in 0..DIM {
        let (across, along) = (&profiles[axis], &profiles[1 - axis]);
        for (line, rim) in [0, size[axis]].into_iter().zip(&along.rim) {
            let own = [across.face[line], across.face_inverse[line], across.face_share[line]];
            let face = |other| Face::new([true; 2], own, other);
            for (at, (&actual, &plain)) in frame.rim_faces(axis, line > 0).zip(rim.iter().zip(&along.cell)) {
                let (upper, below) = (line > 0, at - strides[axis]);
                visit(RimFace { axis, upper, at, below, plain: face(plain), actual: face(actual) });
            }
        }
    }
}
