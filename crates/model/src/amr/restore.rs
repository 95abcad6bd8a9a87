//! Makes the patches of a checkpoint. Each rank reads only its own.

use std::io;

use soundwake_grid::{Field, Layout, threads};
use soundwake_scheme::Patch;

use crate::amr::mesh::Mesh;
use crate::setup::Model;

/// Fills a row from a checkpoint's values, starting at a place among those.
pub type ReadAt<'a> = &'a mut dyn FnMut(usize, &mut [f64]) -> io::Result<()>;

impl<const D: usize> Model<'_, D> {
    /// The mesh as it was after `step` steps. The values are each patch's stored rows in turn, and then the rows of the
    /// defect on the patches whose numbers are in `with_defect`. Also returns the place after them.
    #[inline(never)]
    pub fn restore(
        &self,
        layout: Layout<D>,
        (step, with_defect): (u64, &[usize]),
        read: ReadAt,
    ) -> io::Result<(Mesh<D>, Vec<Patch<D>>, usize)> {
        let (layout, ranks) = (self.setup.share_out(layout), &self.setup.ranks);
        // The coefficients belong to the time that the last step was centred on.
        let time = self.setup.centre_of_step(step.saturating_sub(1) as f64 * self.setup.method.step);
        let (poses, sources) = (self.poses(time), self.place(&layout, time, &|_| true));
        let mut own: Vec<_> = layout.own().collect();
        let mut patches = threads::map(&mut own, |(number, block)| self.silent_patch(*number, block, &poses));
        patches.iter_mut().for_each(|patch| sources.load(patch, self.setup));
        let lengths =
            ranks.in_order(patches.iter().map(|patch| (patch.number, [patch.saved_length() as f64])));
        let mut read_all = || {
            let mut place = 0;
            let mut next =
                |place: &mut usize, row: &mut [f64]| read(std::mem::replace(place, *place + row.len()), row);
            for &(number, [length]) in &lengths {
                match layout.own_place(number) {
                    Some(own) => patches[own].restore(|row| next(&mut place, row))?,
                    None => place += length as usize,
                }
            }
            for &number in with_defect {
                let Some(patch) = layout.own_place(number).map(|own| &mut patches[own]) else {
                    place += layout.blocks()[number].cells.count();
                    continue;
                };
                let mut profile = Field::zeros(&patch.frame());
                patch.frame().rows().try_for_each(|row| next(&mut place, &mut profile[row]))?;
                patch.forcing.set(self.defect_number(), Some(profile));
            }
            Ok(place)
        };
        let end = ranks.finish(read_all())?;
        Ok((self.join(layout, &mut patches.iter_mut().collect::<Vec<_>>(), time), patches, end))
    }
}
