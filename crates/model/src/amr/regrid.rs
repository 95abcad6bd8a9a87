//! Makes patches for a layout, and carries the solution from one layout to another.

use rayon::prelude::*;
use soundwake_grid::{Block, Centring, Field, FieldView, Gather, Hierarchy, Layout, Reader, threads};
use soundwake_plugin::generic::{Clock, Initial};
use soundwake_scheme::{Failure, Patch};

use crate::amr::defect::second_differences;
use crate::amr::mesh::Mesh;
use crate::amr::tagging::{Pressures, Tagger, lay_out};
use crate::body::sweep::Sweep;
use crate::coefficients::forcing::set_initial;
use crate::limits::memory::TooLarge;
use crate::setup::{Model, Setup};
use crate::sources::term::SourceTerm;

impl<const D: usize> Model<'_, D> {
    /// The first mesh, with the initial pressure on patches that have no coefficients yet. Each
    /// pass samples that pressure exactly, and lets the sensors see one level deeper.
    #[inline(never)]
    pub fn first_mesh(
        &self,
        tagger: &mut Tagger<D>,
        initial: &[Box<dyn Initial<D>>],
    ) -> Result<(Mesh<D>, Vec<Patch<D>>), TooLarge> {
        let Setup { geometry, method, .. } = self.setup;
        let features = || initial.iter().filter_map(|profile| profile.feature()).collect();
        let mut layout = tagger.plan(self, 0.0, features(), None)?;
        let mut passes = if initial.is_empty() { 0 } else { geometry.finest() };
        loop {
            layout = self.setup.share_out(layout);
            let sample = |(number, block): (usize, &Block<D>)| {
                let mut patch = Patch::new(number, *block, geometry, method);
                set_initial(&mut patch, initial, geometry);
                patch
            };
            let mut patches: Vec<Patch<D>> =
                layout.own().collect::<Vec<_>>().into_par_iter().map(sample).collect();
            let mut borrowed: Vec<&mut Patch<D>> = patches.iter_mut().collect();
            let mesh = Mesh::join(layout, &mut borrowed);
            if passes == 0 {
                threads::for_each(&mut borrowed, |patch| self.setup.convert_initial(patch));
                return Ok((mesh, patches));
            }
            let pressures = Pressures { patches: &mut borrowed, ghosts: &mesh.ghosts, next: &[] };
            layout = tagger.plan(self, 0.0, features(), Some(pressures))?;
            passes = if layout.blocks() == mesh.layout.blocks() { 0 } else { passes - 1 };
        }
    }

    /// Moves the solution to a new layout. Patches whose blocks stay are kept as they are, and the
    /// caller drops the other old ones. `next` is the old mesh's preview. Returns the new patches and, with `ledger`, the change of energy.
    #[inline(never)]
    pub fn regrid(
        &self,
        mesh: &mut Mesh<D>,
        mut old: Vec<&mut Patch<D>>,
        layout: Layout<D>,
        (clock, next): (&Clock, &mut [Field]),
        ledger: bool,
    ) -> Result<(Vec<Patch<D>>, f64), Failure> {
        let time = self.setup.centre_of_step(clock.time());
        second_differences(next, &old);
        // On one level a new layout only regroups the same cells.
        let counts = ledger && layout.geometry().finest() > 0;
        let energy = |mesh: &Mesh<D>, patches: &mut [&mut Patch<D>]| {
            if counts { mesh.energy(patches, self.setup).weighted } else { 0.0 }
        };
        let (before, layout) =
            (energy(mesh, &mut old), self.setup.share_out_after(layout, &mesh.layout, &old));
        let read: Vec<&Patch<D>> = old.iter().map(|patch| &**patch).collect();
        let mut fresh =
            self.carry_over((&mesh.layout, &read), &layout, time, |block| mesh.layout.find(block).is_none());

        let (all, points) =
            (self.place(&layout, time, &|_| true), self.place(&layout, time, &SourceTerm::is_point));
        old.retain_mut(|patch| layout.find(&patch.block).map(|number| patch.number = number).is_some());
        old.iter_mut().for_each(|patch| points.load(patch, self.setup));
        threads::for_each(&mut fresh, |patch| all.load(patch, self.setup));
        let mut patches: Vec<&mut Patch<D>> = old.into_iter().chain(&mut fresh).collect();
        let Mesh { layout: old_layout, solver, .. } =
            std::mem::replace(mesh, self.join(layout, &mut patches, time));
        mesh.solver.inherit(solver, &patches);
        if mesh.layout.geometry().finest() > 0 {
            mesh.ghosts.match_memory(&mut patches);
        }
        if self.setup.ranks.any(patches.iter().any(|patch| patch.integral().is_some())) {
            mesh.ghosts.match_integrals(&mut patches);
        }
        let change = energy(mesh, &mut patches) - before;
        if self.has_defects() {
            self.set_defect(mesh, &mut patches, (&old_layout, next), clock)?;
        }
        Ok((fresh, change))
    }

    /// Patches for those of this rank's blocks of `layout` that `wanted` picks, with the solution of `old` and the
    /// coefficients of `time`.
    fn carry_over(
        &self,
        old: (&Layout<D>, &[&Patch<D>]),
        layout: &Layout<D>,
        time: f64,
        wanted: impl Fn(&Block<D>) -> bool,
    ) -> Vec<Patch<D>> {
        let (poses, (old_layout, old)) = (self.poses(time), old);
        let mut blocks: Vec<_> = layout.own().filter(|(_, block)| wanted(block)).collect();
        let mut patches =
            threads::map(&mut blocks, |(number, block)| (self.silent_patch(*number, block, &poses), false));
        let lend = |number: usize, field: usize, read: &mut dyn FnMut(FieldView)| {
            let held = old_layout.own_place(number).and_then(|place| old[place].fields().nth(field));
            held.filter(|held| !held.is_empty()).into_iter().for_each(|held| read(held.into()))
        };
        let reader = Reader { layout: old_layout, lend: &lend };
        reader.for_each(&mut patches, |remote, (patch, is_filled)| {
            let (Block { level, cells, .. }, shape) = (patch.block, patch.frame().padded());
            for (number, field) in patch.fields_mut().enumerate().filter(|(_, field)| !field.is_empty()) {
                let (centring, places) = match number.checked_sub(2).filter(|&axis| axis < D) {
                    Some(axis) => (Centring::Face(axis), cells.faces(axis)),
                    None => (Centring::Cell, cells),
                };
                let of_patch = |place: usize| {
                    old[place].fields().nth(number).filter(|held| !held.is_empty()).map(Into::into)
                };
                let gather =
                    Gather { layout: old_layout, centring, field: &of_patch, remote: (remote, number) };
                field.edit(|values| {
                    if *is_filled {
                        values.fill(0.0);
                    }
                    gather.fill(level, places, shape, values)
                });
            }
            *is_filled = true;
        });
        reader.leave();
        patches.into_iter().map(|(patch, _)| patch).collect()
    }

    /// The solution averaged down onto level 0 alone, with the coefficients of `time`.
    #[inline(never)]
    pub fn average_down(&self, old: (&Layout<D>, &[&Patch<D>]), time: f64) -> (Mesh<D>, Vec<Patch<D>>) {
        let geometry = self.setup.geometry.clone().with_levels(0, self.setup.geometry.ratio());
        let sweeps: Vec<Sweep<D>> =
            self.bodies.iter().map(|body| Sweep::new(body, [time].into_iter())).collect();
        let layout = lay_out(&Hierarchy::covering(&geometry, &[]), self, &sweeps);
        // Where nothing is refined, that keeps the cells on their ranks.
        let owners = layout
            .blocks()
            .iter()
            .map(|block| old.0.owner_at(geometry.bounds(0, &block.cells).centre()))
            .collect();
        let layout = layout.shared(&self.setup.ranks, owners);
        let mut patches = self.carry_over(old, &layout, time, |_| true);
        (self.join(layout, &mut patches.iter_mut().collect::<Vec<_>>(), time), patches)
    }
}
