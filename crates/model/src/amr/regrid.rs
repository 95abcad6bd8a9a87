//! Makes patches for a layout, and carries the solution from one layout to another.

use rayon::prelude::*;
use soundwake_grid::{AnyField, Block, Centring, Field, Gather, Hierarchy, Layout, threads};
use soundwake_plugin::generic::{Clock, Initial};
use soundwake_scheme::{Failure, Patch};

use crate::amr::defect::second_differences;
use crate::amr::mesh::Mesh;
use crate::amr::tagging::{Pressures, Tagger, lay_out};
use crate::body::sweep::Sweep;
use crate::coefficients::embedding::Poses;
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
            let sample = |(number, block): (usize, &Block<D>)| {
                let mut patch = Patch::new(number, *block, geometry, method);
                set_initial(&mut patch, initial, geometry);
                patch
            };
            let mut patches: Vec<Patch<D>> = layout.blocks().par_iter().enumerate().map(sample).collect();
            let mut borrowed: Vec<&mut Patch<D>> = patches.iter_mut().collect();
            let mesh = Mesh::join(layout, &mut borrowed);
            if passes == 0 {
                threads::for_each(&mut borrowed, |patch| self.setup.convert_initial(patch));
                return Ok((mesh, patches));
            }
            let pressures = Pressures { patches: &mut borrowed, ghosts: &mesh.ghosts, next: &[] };
            layout = tagger.plan(self, 0.0, features(), Some(pressures))?;
            passes = if layout == mesh.layout { 0 } else { passes - 1 };
        }
    }

    /// The mesh as it was after `step` steps. `read` fills each of the patches' stored rows in turn, and
    /// then the rows of the defect on the patches whose numbers are in `with_defect`.
    pub fn restore<E>(
        &self,
        layout: Layout<D>,
        (step, with_defect): (u64, &[usize]),
        mut read: impl FnMut(&mut [f64]) -> Result<(), E>,
    ) -> Result<(Mesh<D>, Vec<Patch<D>>), E> {
        // The coefficients belong to the time that the last step was centred on.
        let time = self.setup.centre_of_step(step.saturating_sub(1) as f64 * self.setup.method.step);
        let (poses, sources) = (self.poses(time), self.place(&layout, time, &|_| true));
        let mut patches: Vec<Patch<D>> = layout
            .blocks()
            .par_iter()
            .enumerate()
            .map(|(number, block)| self.silent_patch(number, block, &poses))
            .collect();
        for patch in &mut patches {
            sources.load(patch, self.setup);
            patch.restore(&mut read)?;
        }
        for patch in patches.iter_mut().filter(|patch| with_defect.binary_search(&patch.number).is_ok()) {
            let mut profile = Field::zeros(&patch.frame());
            patch.frame().rows().try_for_each(|row| read(&mut profile[row]))?;
            patch.forcing.set(self.defect_number(), Some(profile));
        }
        Ok((self.join(layout, &mut patches.iter_mut().collect::<Vec<_>>(), time), patches))
    }

    fn silent_patch(&self, number: usize, block: &Block<D>, poses: &Poses<D>) -> Patch<D> {
        let mut patch = Patch::new(number, *block, &self.setup.geometry, &self.setup.method);
        self.setup.set_pml(&mut patch);
        self.set_band(&mut patch, poses);
        patch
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
        let before = energy(mesh, &mut old);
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
        if patches.iter().any(|patch| patch.integral().is_some()) {
            mesh.ghosts.match_integrals(&mut patches);
        }
        let change = energy(mesh, &mut patches) - before;
        if self.has_defects() {
            self.set_defect(mesh, &mut patches, (&old_layout, next), clock)?;
        }
        Ok((fresh, change))
    }

    /// Patches for those blocks of `layout` that `wanted` picks, with the solution of `old` and the
    /// coefficients of `time`.
    fn carry_over(
        &self,
        old: (&Layout<D>, &[&Patch<D>]),
        layout: &Layout<D>,
        time: f64,
        wanted: impl Fn(&Block<D>) -> bool,
    ) -> Vec<Patch<D>> {
        let (poses, (old_layout, old)) = (self.poses(time), old);
        let make = |&mut (number, block): &mut (usize, &Block<D>)| {
            let mut patch = self.silent_patch(number, block, &poses);
            let (level, cells, shape) = (block.level, block.cells, patch.frame().padded());
            let fill =
                |field: &mut AnyField, centring, read: &(dyn Fn(&Patch<D>) -> Option<&AnyField> + Sync)| {
                    let places = if let Centring::Face(axis) = centring { cells.faces(axis) } else { cells };
                    let gather = Gather {
                        layout: old_layout,
                        centring,
                        field: &|number| read(old[number]).map(Into::into),
                    };
                    field.edit(|values| gather.fill(level, places, shape, values));
                };
            fill(&mut patch.now, Centring::Cell, &|old| Some(&old.now));
            fill(&mut patch.before, Centring::Cell, &|old| Some(&old.before));
            if let Some(layer) = patch.kind.pml_mut() {
                for (axis, memory) in layer.memory.iter_mut().enumerate() {
                    fill(memory, Centring::Face(axis), &|old| old.memory(axis));
                }
                if !layer.integral.is_empty() {
                    fill(&mut layer.integral, Centring::Cell, &|old| old.integral());
                }
            }
            patch
        };
        let mut blocks: Vec<_> =
            layout.blocks().iter().enumerate().filter(|(_, block)| wanted(block)).collect();
        threads::map(&mut blocks, make)
    }

    /// The solution averaged down onto level 0 alone, with the coefficients of `time`.
    #[inline(never)]
    pub fn average_down(&self, old: (&Layout<D>, &[&Patch<D>]), time: f64) -> (Mesh<D>, Vec<Patch<D>>) {
        let geometry = self.setup.geometry.clone().with_levels(0, self.setup.geometry.ratio());
        let sweeps: Vec<Sweep<D>> =
            self.bodies.iter().map(|body| Sweep::new(body, [time].into_iter())).collect();
        let layout = lay_out(&Hierarchy::covering(&geometry, &[]), self, &sweeps);
        let mut patches = self.carry_over(old, &layout, time, |_| true);
        (self.join(layout, &mut patches.iter_mut().collect::<Vec<_>>(), time), patches)
    }
}
