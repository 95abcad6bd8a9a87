//! Walks over the cells and faces of a PML patch, with their damping.

use std::ops::Range;

use soundwake_grid::{Frame, sides};

use crate::pml::face::{Face, combined};
use crate::pml::profile::{FaceRow, within};
use crate::pml::state::PmlPatch;
use crate::stencil::WIDTH;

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

impl<const D: usize> PmlPatch<D> {
    /// The damping along z at a place in the patch, or round the axis. That differs on faces across y.
    #[inline(always)]
    fn third(&self, [_, row, plane]: [usize; 3], axis: usize) -> f64 {
        match (self.profiles.get(2), &self.hoop) {
            (Some(z), _) => z.cell[plane],
            (None, Some(hoop)) => {
                if axis == 1 {
                    hoop.face[row]
                } else {
                    hoop.cell[row]
                }
            }
            (None, None) => 0.0,
        }
    }

    /// The two dampings along a face across `axis`. The second is the same for a whole row.
    #[inline(always)]
    pub(crate) fn along(&self, axis: usize, place: [usize; 3]) -> [f64; 2] {
        let cell = |other: usize| self.profiles[other].cell[place[other]];
        [cell(usize::from(axis == 0)), if axis == 2 { cell(1) } else { self.third(place, axis) }]
    }

    /// Each row of cells: its places, the damping along x, and that along the other two axes.
    #[inline(always)]
    pub(crate) fn cell_rows(
        &self,
        frame: &Frame<D>,
    ) -> impl Iterator<Item = (Range<usize>, &[f64], [f64; 2])> {
        let rows = frame.rows().zip(frame.cells.row_starts());
        rows.map(move |(row, first)| (row, &self.profiles[0].cell[..], self.along(0, within(frame, first))))
    }

    /// Visits the faces across `axis`, row by row.
    #[inline(always)]
    pub(crate) fn face_rows(&self, frame: &Frame<D>, axis: usize, mut visit: impl FnMut(&FaceRow)) {
        let (faces, x, step) = (frame.cells.faces(axis), &self.profiles[0], frame.strides()[axis]);
        let (length, mut buffers) = (faces.size()[0], [[0.0; WIDTH + 1]; 4]);
        let [damping, inverse, others, products] = buffers.each_mut().map(|buffer| &mut buffer[..length]);
        let mut exceptions = self.coarse_fine_faces.iter().filter(|face| face.axis == axis).peekable();
        // The dampings that `others` and `products` were last made from.
        let mut made = None;
        for first in faces.row_starts() {
            let (start, place) = (frame.offset(first), within(frame, first));
            let [along, third] = self.along(axis, place);
            if axis > 0 {
                damping.fill(self.profiles[axis].face[place[axis]]);
                inverse.fill(self.profiles[axis].face_inverse[place[axis]]);
            }
            match made.replace([along, third]) == Some([along, third]) {
                true => {}
                false if axis == 0 => {
                    let [other, product] = combined(along, third);
                    others.fill(other);
                    products.fill(product);
                }
                false => {
                    for ((other, product), &along) in others.iter_mut().zip(&mut *products).zip(&x.cell) {
                        [*other, *product] = combined(along, third);
                    }
                }
            }
            while let Some(face) = exceptions.next_if(|face| face.at < start + length) {
                [others[face.at - start], products[face.at - start]] = face.actual;
                made = None;
            }
            let (own, inverse) =
                if axis == 0 { (&x.face[..], &x.face_inverse[..]) } else { (&*damping, &*inverse) };
            visit(&FaceRow { start, step, own, inverse, other: others, product: products });
        }
    }

    /// Visits the faces on the rim.
    pub(crate) fn for_rim(&self, frame: &Frame<D>, mut visit: impl FnMut(RimFace)) {
        let mut exceptions = &self.coarse_fine_faces[..];
        for (axis, upper) in sides::<D>() {
            let (across, line) = (&self.profiles[axis], usize::from(upper) * frame.cells.size()[axis]);
            let own = [across.face[line], across.face_inverse[line]];
            exceptions = &exceptions[exceptions.partition_point(|face| face.axis < axis)..];
            for index in frame.cells.faces(axis).side(axis, upper).indices() {
                let (at, [first, second]) = (frame.offset(index), self.along(axis, within(frame, index)));
                let plain = combined(first, second)[0];
                let found = exceptions.binary_search_by_key(&(axis, at), |face| (face.axis, face.at));
                let actual = found.map_or(plain, |found| exceptions[found].actual[0]);
                let [plain, actual] = [plain, actual].map(|other| Face::new([true; 2], own, other));
                visit(RimFace { axis, upper, at, below: at - frame.strides()[axis], plain, actual });
            }
        }
    }
}
