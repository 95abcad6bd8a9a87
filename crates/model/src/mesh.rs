//! Makes patches for a layout, and carries the solution from one layout to another.

use rayon::prelude::*;
use soundwake_grid::{Block, Centring, DIM, Field, Gather, Hierarchy, Layout, team, total};
use soundwake_plugin::{Clock, Initial};
use soundwake_scheme::{Energy, Failure, Ghosts, Layer, Lining, Medium, Patch, Solver, energy};

use crate::defect::second_differences;
use crate::embedding::Poses;
use crate::forcing::set_initial;
use crate::tagging::{RESTING, lay_out};
use crate::wall_tiles::Sweep;
use crate::{Driver, Pressures, Scenery, Setup, Tagger, TooLarge};

/// A layout with all that joins its patches.
pub struct Mesh {
    /// The blocks.
    pub layout: Layout,
    /// The exchange between them.
    pub ghosts: Ghosts,
    /// The linear solver over them.
    pub solver: Solver,
}

impl Mesh {
    /// Joins patches, which may come in any order.
    fn join(layout: Layout, patches: &mut [&mut Patch]) -> Self {
        patches.sort_unstable_by_key(|patch| patch.number);
        Self { ghosts: Ghosts::join(&layout, patches), solver: Solver::new(&layout), layout }
    }

    /// The energy of its patches.
    pub fn energy(&self, patches: &mut [&mut Patch], setup: &Setup) -> Energy {
        energy(patches, &self.ghosts, self.layout.geometry(), setup.method.scheme)
    }
}

impl Setup {
    fn is_in_layer(&self, block: &Block) -> bool {
        !self.geometry.physical(block.level).overlaps(&block.cells)
    }

    /// Makes a patch part of the perfectly matched layer, if that is where it lies.
    pub fn give_layer(&self, patch: &mut Patch) {
        if self.is_in_layer(&patch.block) {
            let layer =
                Layer::new(&self.geometry, &patch.block, [self.layer_strength; DIM], self.method.step);
            // The two kinds keep their ledgers differently, so a run has only one.
            if self.media.reach_layer(&self.geometry) {
                let frame = patch.frame();
                patch.band_mut().lining = Some(Lining::new(layer, &frame));
            } else {
                patch.medium = Medium::Layer(Box::new(layer));
            }
        }
    }

    /// Whether a moving wall may reach a patch before the next layout.
    pub fn is_stirred(&self, patch: &Patch) -> bool {
        patch.block.mark.is_some_and(|mark| mark != RESTING) && !self.is_in_layer(&patch.block)
    }
}

impl Scenery<'_> {
    /// The first mesh, with the initial pressure on patches that have no coefficients yet. Each
    /// pass samples that pressure exactly, and lets the sensors see one level deeper.
    pub fn first_mesh(
        &self,
        tagger: &mut Tagger,
        initial: &[Box<dyn Initial>],
    ) -> Result<(Mesh, Vec<Patch>), TooLarge> {
        let Setup { geometry, method, .. } = self.setup;
        let features = || initial.iter().filter_map(|profile| profile.feature()).collect();
        let mut layout = tagger.plan(self, 0.0, features(), None)?;
        let mut passes = if initial.is_empty() { 0 } else { geometry.finest() };
        loop {
            let sample = |(number, block): (usize, &Block)| {
                let mut patch = Patch::new(number, *block, geometry, method);
                set_initial(&mut patch, initial, geometry);
                patch
            };
            let mut patches: Vec<Patch> = layout.blocks().par_iter().enumerate().map(sample).collect();
            let mut borrowed: Vec<&mut Patch> = patches.iter_mut().collect();
            let mesh = Mesh::join(layout, &mut borrowed);
            if passes == 0 {
                team::for_each(&mut borrowed, |patch| self.setup.convert_initial(patch));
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
        layout: Layout,
        (step, with_defect): (u64, &[usize]),
        mut read: impl FnMut(&mut [f64]) -> Result<(), E>,
    ) -> Result<(Mesh, Vec<Patch>), E> {
        // The coefficients belong to the time that the last step was centred on.
        let time = self.setup.centre_of_step(step.saturating_sub(1) as f64 * self.setup.method.step);
        let (poses, sources) = (self.poses(time), self.place(&layout, time, |_| true));
        let mut patches: Vec<Patch> = layout
            .blocks()
            .par_iter()
            .enumerate()
            .map(|(number, block)| self.silent_patch(number, block, &poses))
            .collect();
        for patch in &mut patches {
            sources.load(patch, layout.geometry());
            patch.stored_rows().try_for_each(|(field, row)| read(&mut patch.stored_mut(field)[row]))?;
        }
        for patch in patches.iter_mut().filter(|patch| with_defect.binary_search(&patch.number).is_ok()) {
            let mut profile = Field::zeros(&patch.frame());
            patch.frame().rows().try_for_each(|row| read(&mut profile[row]))?;
            patch.forcing.set(self.defect_number(), Some(profile));
        }
        Ok((self.join(layout, &mut patches.iter_mut().collect::<Vec<_>>(), time), patches))
    }

    fn silent_patch(&self, number: usize, block: &Block, poses: &Poses) -> Patch {
        let mut patch = Patch::new(number, *block, &self.setup.geometry, &self.setup.method);
        self.give_band(&mut patch, poses);
        self.setup.give_layer(&mut patch);
        patch
    }

    /// Gives a patch near a body or in a medium its coefficients.
    pub fn give_band(&self, patch: &mut Patch, poses: &Poses) {
        if patch.band().is_some() || (patch.block.mark.is_some() && !self.setup.is_in_layer(&patch.block)) {
            let (block, background) = (patch.block, patch.background.take());
            self.embed(patch.band_mut(), &block, poses, background.as_deref());
            patch.background = background;
        }
    }

    /// Joins patches, which may come in any order, and puts their media under them. That comes last
    /// because it depends on where the seams are.
    pub fn join(&self, layout: Layout, patches: &mut [&mut Patch], time: f64) -> Mesh {
        let (mesh, media) = (Mesh::join(layout, patches), &self.setup.media);
        if !media.is_empty() {
            let poses = self.poses(time);
            patches.par_iter_mut().filter(|patch| patch.band().is_some()).for_each(|patch| {
                let seams = mesh.ghosts.seams(patch.number);
                if patch.background.as_ref().is_none_or(|background| background.seams != seams) {
                    patch.background = Some(media.background(&self.setup.geometry, &patch.block, seams));
                    self.give_band(patch, &poses);
                }
            });
        }
        mesh
    }

    /// Moves the bodies to `time`. With `ledger`, returns the energy that this adds to the old state.
    pub fn move_bodies(&self, patches: &mut [&mut Patch], ghosts: &Ghosts, time: f64, ledger: bool) -> f64 {
        let (poses, scheme) = (self.poses(time), self.setup.method.scheme);
        let update = |patch: &mut &mut Patch| {
            let energy = |patch: &mut Patch| {
                if ledger && !patch.is_asleep() { patch.energy(ghosts, scheme) } else { 0.0 }
            };
            let old = energy(patch);
            self.give_band(patch, &poses);
            energy(patch) - old
        };
        total(team::map(patches, update))
    }

    /// Moves the solution to a new layout. Patches whose blocks stay are kept as they are, and the
    /// caller drops the other old ones. `next` is the old mesh's preview. Returns the new patches and, with `ledger`, the change of energy.
    pub fn regrid(
        &self,
        mesh: &mut Mesh,
        mut old: Vec<&mut Patch>,
        layout: Layout,
        (clock, next): (&Clock, &mut [Field]),
        ledger: bool,
    ) -> Result<(Vec<Patch>, f64), Failure> {
        let time = self.setup.centre_of_step(clock.time());
        second_differences(next, &old);
        // On one level a new layout only regroups the same cells.
        let counts = ledger && layout.geometry().finest() > 0;
        let energy = |mesh: &Mesh, patches: &mut [&mut Patch]| {
            if counts { mesh.energy(patches, self.setup).weighted } else { 0.0 }
        };
        let before = energy(mesh, &mut old);
        let read: Vec<&Patch> = old.iter().map(|patch| &**patch).collect();
        let mut fresh =
            self.carry_over((&mesh.layout, &read), &layout, time, |block| mesh.layout.find(block).is_none());

        let (all, points) =
            (self.place(&layout, time, |_| true), self.place(&layout, time, Driver::is_point));
        old.retain_mut(|patch| layout.find(&patch.block).map(|number| patch.number = number).is_some());
        old.iter_mut().for_each(|patch| points.load(patch, layout.geometry()));
        team::for_each(&mut fresh, |patch| all.load(patch, layout.geometry()));
        let mut patches: Vec<&mut Patch> = old.into_iter().chain(&mut fresh).collect();
        let old_layout = std::mem::replace(mesh, self.join(layout, &mut patches, time)).layout;
        if mesh.layout.geometry().finest() > 0 {
            mesh.ghosts.match_memory(&mut patches);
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
        old: (&Layout, &[&Patch]),
        layout: &Layout,
        time: f64,
        wanted: impl Fn(&Block) -> bool,
    ) -> Vec<Patch> {
        let (poses, (old_layout, old)) = (self.poses(time), old);
        let make = |&mut (number, block): &mut (usize, &Block)| {
            let mut patch = self.silent_patch(number, block, &poses);
            let (level, cells, shape) = (block.level, block.cells, patch.frame().padded());
            let centring = Centring::Cell;
            Gather { layout: old_layout, centring, field: &|n| Some(&old[n].now) }.fill(
                level,
                cells,
                shape,
                &mut patch.now,
            );
            Gather { layout: old_layout, centring, field: &|n| Some(&old[n].before) }.fill(
                level,
                cells,
                shape,
                &mut patch.before,
            );
            if let Some(layer) = patch.medium.layer_mut() {
                for (axis, memory) in layer.memory.iter_mut().enumerate() {
                    let faces = cells.with_range(axis, cells.low[axis]..cells.high[axis] + 1);
                    let field = &|number: usize| old[number].memory(axis);
                    Gather { layout: old_layout, centring: Centring::Face(axis), field }
                        .fill(level, faces, shape, memory);
                }
            }
            patch
        };
        let mut blocks: Vec<_> =
            layout.blocks().iter().enumerate().filter(|(_, block)| wanted(block)).collect();
        team::map(&mut blocks, make)
    }

    /// The solution averaged down onto level 0 alone, with the coefficients of `time`.
    pub fn average_down(&self, old: (&Layout, &[&Patch]), time: f64) -> (Mesh, Vec<Patch>) {
        let geometry = self.setup.geometry.clone().with_levels(0, self.setup.geometry.ratio());
        let sweeps: Vec<Sweep> =
            self.bodies.iter().map(|body| Sweep::new(body, [time].into_iter())).collect();
        let layout = lay_out(&Hierarchy::covering(&geometry, &[]), self, &sweeps);
        let mut patches = self.carry_over(old, &layout, time, |_| true);
        (self.join(layout, &mut patches.iter_mut().collect::<Vec<_>>(), time), patches)
    }
}
