//! What lies under a patch: its media, and the radius of an axisymmetric scene.

use std::array::from_fn;

use soundwake_grid::{Block, CoarseFineSide, Field, Frame, Index, IndexBox};
use soundwake_scheme::{Background, Revolution};

use crate::setup::Setup;

impl<const D: usize> Setup<D> {
    /// Whether bands need a background.
    pub(crate) fn has_backgrounds(&self) -> bool {
        !self.media.is_empty() || self.geometry.is_axisymmetric()
    }

    pub(crate) fn background(
        &self,
        block: &Block<D>,
        coarse_fine_sides: Vec<CoarseFineSide<D>>,
    ) -> Box<Background<D>> {
        let (geometry, media, level, frame) =
            (&self.geometry, &self.media, block.level, Frame { cells: block.cells });
        let (mut mass, mut damping) = (Field::filled(&frame, 1.0), Field::zeros(&frame));
        let mut weight = from_fn(|_| Field::filled(&frame, 1.0));
        if !media.is_empty() {
            for (at, cell) in frame.padded().indices().enumerate() {
                [mass[at], damping[at]] = media.lumped(geometry, level, cell);
            }
            weight = self.on_faces(block, &coarse_fine_sides, |level, axis, face| {
                media.weight(geometry, level, axis, face)
            });
        }
        let circumference =
            |level: usize, index: f64| geometry.circumference(geometry.coordinate(level, 1, index));
        let revolution = geometry.is_axisymmetric().then(|| {
            let mut cell = Field::zeros(&frame);
            cell.iter_mut()
                .zip(frame.padded().indices())
                .for_each(|(value, cell)| *value = circumference(level, cell[1] as f64 + 0.5));
            let on_face = |level, axis, face: Index<D>| {
                circumference(level, face[1] as f64 + if axis == 0 { 0.5 } else { 0.0 })
            };
            Revolution { cell, face: self.on_faces(block, &coarse_fine_sides, on_face) }
        });
        Box::new(Background { mass, damping, weight, revolution, coarse_fine_sides })
    }

    /// A factor of w on a block's faces, from its `value` by level, axis and face. Both sides of a coarse-fine boundary take
    /// the least of its fine faces: equal for symmetry, least for stability.
    fn on_faces(
        &self,
        block: &Block<D>,
        sides: &[CoarseFineSide<D>],
        value: impl Fn(usize, usize, Index<D>) -> f64,
    ) -> [Field; D] {
        let (frame, ratio) = (Frame { cells: block.cells }, self.geometry.ratio());
        let mut fields: [Field; D] = from_fn(|axis| {
            let mut field = Field::zeros(&frame);
            field
                .iter_mut()
                .zip(frame.padded().indices())
                .for_each(|(own, face)| *own = value(block.level, axis, face));
            field
        });
        for &CoarseFineSide { axis, faces, meets_coarser } in sides {
            for face in faces.indices() {
                let (coarse, fine_level) = match meets_coarser {
                    true => (IndexBox::cell(face).coarsen(ratio), block.level),
                    false => (IndexBox::cell(face), block.level + 1),
                };
                let fine = coarse.refine(ratio);
                let faces = fine.side(axis, false).indices();
                fields[axis][frame.offset(face)] =
                    faces.map(|face| value(fine_level, axis, face)).fold(f64::INFINITY, f64::min);
            }
        }
        fields
    }
}
