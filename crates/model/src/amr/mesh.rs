//! Joins patches into a mesh, and gives them their coefficients.

use std::mem::take;

use rayon::prelude::*;
use soundwake_grid::{Block, Layout, Precision, threads};
use soundwake_scheme::{Energy, Ghosts, Patch, PatchKind, PmlPatch, Solver, VariablePml, energy};

use crate::coefficients::embedding::Poses;
use crate::setup::{Model, Setup};

/// A layout with all that joins its patches.
pub struct Mesh<const D: usize> {
    /// The blocks.
    pub layout: Layout<D>,
    /// The exchange between them.
    pub ghosts: Ghosts<D>,
    /// The linear solver over them.
    pub solver: Solver<D>,
}

impl<const D: usize> Mesh<D> {
    /// Joins patches, which may come in any order.
    pub(crate) fn join(layout: Layout<D>, patches: &mut [&mut Patch<D>]) -> Self {
        patches.sort_unstable_by_key(|patch| patch.number);
        Self { ghosts: Ghosts::join(&layout, patches), solver: Solver::new(&layout), layout }
    }

    /// The energy of its patches.
    pub fn energy(&self, patches: &mut [&mut Patch<D>], setup: &Setup<D>) -> Energy {
        energy(patches, &self.ghosts, self.layout.geometry(), setup.method.scheme)
    }
}

impl<const D: usize> Setup<D> {
    /// Makes a patch part of the perfectly matched layer, if that is where it lies.
    pub(crate) fn set_pml(&self, patch: &mut Patch<D>) {
        if self.is_in_pml(&patch.block) {
            let precision = if self.layer_varies { Precision::Double } else { self.method.precision };
            let layer = PmlPatch::new(
                &self.geometry,
                &patch.block,
                [self.pml_strength; D],
                self.method.step,
                precision,
            );
            // The two kinds keep their ledgers differently, so a run has only one.
            if self.layer_varies {
                let frame = patch.frame();
                patch.band_mut().pml = Some(VariablePml::new(layer, &frame, self.method.scheme));
            } else {
                patch.kind = PatchKind::Pml(Box::new(layer));
            }
        }
    }
}

impl<const D: usize> Model<'_, D> {
    /// A patch of zeros, with its coefficients.
    pub(crate) fn silent_patch(&self, number: usize, block: &Block<D>, poses: &Poses<D>) -> Patch<D> {
        let mut patch = Patch::new(number, *block, &self.setup.geometry, &self.setup.method);
        self.setup.set_pml(&mut patch);
        self.set_band(&mut patch, poses);
        patch
    }

    /// Gives a patch near a body or in a medium its coefficients.
    #[inline(never)]
    pub fn set_band(&self, patch: &mut Patch<D>, poses: &Poses<D>) {
        let varies = patch.block.mark.is_some() || self.setup.geometry.is_axisymmetric();
        if patch.band().is_some() || (varies && !self.setup.is_in_pml(&patch.block)) {
            let (block, background) = (patch.block, patch.background.take());
            self.embed(patch.band_mut(), &block, poses, background.as_deref());
            patch.background = background;
        }
    }

    /// Joins patches, which may come in any order, and puts their media under them. That comes last
    /// because it depends on where the coarse-fine boundaries are.
    #[inline(never)]
    pub fn join(&self, layout: Layout<D>, patches: &mut [&mut Patch<D>], time: f64) -> Mesh<D> {
        let mesh = Mesh::join(layout, patches);
        if self.setup.has_backgrounds() {
            let poses = self.poses(time);
            patches.par_iter_mut().filter(|patch| patch.band().is_some()).for_each(|patch| {
                let coarse_fine_sides = mesh.ghosts.coarse_fine_sides(patch.number);
                if patch
                    .background
                    .as_ref()
                    .is_none_or(|background| background.coarse_fine_sides != coarse_fine_sides)
                {
                    patch.background = Some(self.setup.background(&patch.block, coarse_fine_sides));
                    self.set_band(patch, &poses);
                }
            });
        }
        mesh
    }

    /// Gives the PML the damping that the settings now have, and keeps its memory. With `ledger`, returns the
    /// energy that this adds.
    #[inline(never)]
    pub fn damp_pml(
        &self,
        mesh: &mut Mesh<D>,
        patches: &mut [&mut Patch<D>],
        time: f64,
        ledger: bool,
    ) -> f64 {
        let energy = |mesh: &Mesh<D>, patches: &mut [&mut Patch<D>]| {
            if ledger { mesh.energy(patches, self.setup).weighted } else { 0.0 }
        };
        let (before, poses) = (energy(mesh, patches), self.poses(time));
        threads::for_each(patches, |patch| {
            let memory = patch.kind.pml_mut().map(|pml| (pml.take_memory(), take(&mut pml.integral)));
            self.setup.set_pml(patch);
            if let Some((pml, memory)) = patch.kind.pml_mut().zip(memory) {
                (pml.memory, pml.integral) = memory;
            }
            if self.setup.is_in_pml(&patch.block) {
                self.set_band(patch, &poses);
            }
        });
        *mesh = self.join(mesh.layout.clone(), patches, time);
        energy(mesh, patches) - before
    }

    /// Moves the bodies to `time`. With `ledger`, returns the energy that this adds to the old state.
    #[inline(never)]
    pub fn move_bodies(
        &self,
        patches: &mut [&mut Patch<D>],
        ghosts: &Ghosts<D>,
        time: f64,
        ledger: bool,
    ) -> f64 {
        let (poses, scheme) = (self.poses(time), self.setup.method.scheme);
        let update = |patch: &mut &mut Patch<D>| {
            let energy = |patch: &mut Patch<D>| {
                if ledger && !patch.is_inactive() { patch.energy(ghosts, scheme) } else { 0.0 }
            };
            let old = energy(patch);
            self.set_band(patch, &poses);
            energy(patch) - old
        };
        let changes = threads::map(patches, update);
        if ledger {
            self.setup.ranks.total(patches.iter().map(|patch| patch.number).zip(changes))
        } else {
            0.0
        }
    }
}
