//! One time step of either scheme over all patches.

use rayon::prelude::*;
use soundwake_grid::{Index, total};

use crate::ghosts::refresh;
use crate::lining::Stage;
use crate::stencil::{dot, is_sound};
use crate::system::System;
use crate::{Ghosts, Layer, Medium, Patch, Solver, Work, band, layer_explicit, layer_implicit, water};

/// The layer's memory needs many steps to decay from a negligible number to a denormal one.
const STEPS_BETWEEN_FLUSHES: u64 = 64;

/// How time is discretised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// Leapfrog, with the pointwise terms implicit.
    Explicit,
    /// The paper's Crank–Nicolson scheme.
    Implicit,
}

/// The settings that hold for a whole run.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    /// The time scheme.
    pub scheme: Scheme,
    /// Whether the explicit scheme is fourth order in open water.
    pub fourth_order: bool,
    /// The speed of sound, c.
    pub speed: f64,
    /// The time step, τ.
    pub step: f64,
    /// A solve ends when its residual has fallen by this factor.
    pub tolerance: f64,
    /// A solve that needs more iterations fails.
    pub max_iterations: usize,
}

/// Why a step failed.
#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    /// The pressure overflowed or is not a number.
    NonFinite {
        /// The level of the first such cell.
        level: usize,
        /// That cell.
        cell: Index,
    },
    /// The linear solver ran out of iterations.
    NotConverged {
        /// How many it took.
        iterations: usize,
        /// The relative residual that it reached.
        residual: f64,
    },
}

/// What a step did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stepped {
    /// Its entries for the ledger; zeros unless asked for.
    pub work: Work,
    /// Iterations of the linear solver.
    pub iterations: usize,
}

/// The inputs of one step.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    /// The run's settings.
    pub method: &'a Method,
    /// For each emitter, the factor that turns its profile into τ² f.
    pub strengths: &'a [f64],
    /// How many steps came before.
    pub number: u64,
    /// Whether to compute the work terms.
    pub ledger: bool,
}

impl Step<'_> {
    /// Advances the patches, which must be in their layout's order.
    pub fn take(
        &self,
        patches: &mut [&mut Patch],
        ghosts: &mut Ghosts,
        solver: &mut Solver,
    ) -> Result<Stepped, Failure> {
        let Ghosts { exchange, current, next, moments } = ghosts;
        if self.method.fourth_order {
            patches
                .par_iter_mut()
                .zip(&mut *moments)
                .filter(|(patch, _)| patch.correction.is_some())
                .for_each(|(patch, edges)| {
                    patch.asleep = patch.asleep && exchange.is_silent_around(patch.number, current);
                    if !patch.asleep {
                        refresh(exchange, current, patch);
                        patch.publish_moments(exchange, edges);
                    }
                });
        }
        let first_pass = patches.par_iter_mut().zip(&mut *next).map(|(patch, edges)| {
            let solves =
                self.method.scheme == Scheme::Implicit || patch.band().is_some_and(|band| band.viscous);
            patch.asleep =
                patch.asleep && !self.drives(patch) && exchange.is_silent_around(patch.number, current);
            refresh(exchange, current, patch);
            if let Some(correction) = &mut patch.correction {
                patch.asleep = patch.asleep && exchange.is_silent_around(patch.number, moments);
                if !patch.asleep {
                    correction.complete(patch.number, &patch.metric, exchange, moments);
                }
            }
            if self.number.is_multiple_of(STEPS_BETWEEN_FLUSHES) && !patch.asleep {
                patch.medium.layer_mut().into_iter().for_each(Layer::flush);
            }
            if solves {
                return self.assemble(patch);
            }
            patch.system = None;
            if patch.asleep {
                return false;
            }
            self.advance(patch);
            edges.publish(&patch.metric.frame, &patch.now);
            false
        });
        let matrix_changed = first_pass.reduce(|| false, |a, b| a | b);

        let mut iterations = 0;
        if patches.iter().any(|patch| patch.system.is_some()) {
            let solved = solver.solve(patches, exchange, self.method, matrix_changed);
            iterations = solved.map_err(|failure| overflowed_residual(patches).unwrap_or(failure))?;
            patches
                .par_iter_mut()
                .zip(&mut *next)
                .filter(|(patch, _)| patch.system.is_some() && !patch.asleep)
                .for_each(|(patch, edges)| {
                    self.finish(patch);
                    edges.publish(&patch.metric.frame, &patch.now);
                });
        }
        std::mem::swap(current, next);
        match patches.iter().filter(|patch| !patch.sound).find_map(|patch| first_unsound(patch, &patch.now)) {
            Some(failure) => Err(failure),
            None => Ok(Stepped { work: total(patches.iter().map(|patch| patch.work)), iterations }),
        }
    }

    /// Makes the earlier time level of a field at rest, whose two levels both hold the initial
    /// pressure. A step from there has second difference u, and Taylor's series asks for p + u/2.
    pub fn start_from_rest(
        &self,
        patches: &mut [&mut Patch],
        ghosts: &mut Ghosts,
        solver: &mut Solver,
    ) -> Result<(), Failure> {
        start_layers(patches);
        Step { ledger: false, ..*self }.take(patches, ghosts, solver)?;
        for patch in patches.iter_mut() {
            std::mem::swap(&mut patch.now, &mut patch.before);
            patch
                .before
                .iter_mut()
                .zip(&*patch.now)
                .for_each(|(before, now)| *before = (*before + now) / 2.0);
        }
        ghosts.restart(patches);
        solver.forget();
        start_layers(patches);
        Ok(())
    }

    fn drives(&self, patch: &Patch) -> bool {
        patch.forcing.loads.iter().any(|load| self.strengths[load.emitter] != 0.0)
            || patch.band().is_some_and(|band| band.driven)
    }

    /// A step that needs no solve.
    fn advance(&self, patch: &mut Patch) {
        let Patch { metric, now, before, medium, forcing, correction, .. } = patch;
        let extra = correction.as_ref().map(|correction| &*correction.term);
        let force = forcing.force(&metric.frame, self.strengths);
        // A band's kernel counts the source's work itself.
        let counted = force.filter(|_| self.ledger && !matches!(medium, Medium::Band(_)));
        let push = |field: &[f64]| counted.map_or(0.0, |force| force.strength * dot(force.profile, field));
        let push_before = push(before);
        (patch.sound, patch.work) = match medium {
            Medium::Water => (water::advance(metric, now, before, force, extra), Work::default()),
            Medium::Band(band) => {
                band.update_lining(metric, now, Stage::Explicit);
                let lining = band.lining.as_ref().map(|lining| &*lining.term);
                let pull =
                    |field: &[f64]| lining.filter(|_| self.ledger).map_or(0.0, |term| dot(term, field));
                let (kernel, pull_before) =
                    (if self.ledger { band::advance::<true> } else { band::advance::<false> }, pull(before));
                let (sound, work) = kernel(metric, band, now, before, force, lining.or(extra));
                (sound, Work { layer: (pull(before) - pull_before) / 2.0 * metric.measure, ..work })
            }
            Medium::Layer(layer) => {
                let (sound, layer) = layer_explicit::advance(metric, layer, now, before, force, self.ledger);
                (sound, Work { layer, ..Work::default() })
            }
        };
        patch.work.source += (push(before) - push_before) / 2.0 * metric.measure;
        swap_levels(patch);
    }

    /// Sets up the patch's part of the linear system, and says whether its matrix changed.
    fn assemble(&self, patch: &mut Patch) -> bool {
        let Patch { metric, now, before, medium, forcing, system, .. } = patch;
        let force = forcing.force(&metric.frame, self.strengths);
        let system = system.get_or_insert_with(|| Box::new(System::new(metric)));
        let changed = system.update_matrix(metric, medium, self.method.scheme);
        // All its vectors are zero, and stay so unless the solver wakes it.
        if patch.asleep {
            return changed;
        }
        let System { residual, scratch, .. } = &mut **system;
        match medium {
            Medium::Water => water::right_side(metric, now, force, residual),
            Medium::Band(band) => {
                band::right_side(metric, band, now, before, force, residual);
                band.update_lining(metric, now, Stage::Known);
                if let Some(lining) = &band.lining {
                    residual.iter_mut().zip(&*lining.term).for_each(|(out, term)| *out += term);
                }
            }
            Medium::Layer(layer) => {
                layer_implicit::right_side(metric, layer, [now, before], force, scratch, residual)
            }
        }
        if let Some(correction) = &patch.correction {
            residual.iter_mut().zip(&*correction.term).for_each(|(out, term)| *out += term);
        }
        system.start(metric);
        changed
    }

    /// Completes a step from the solved second difference.
    fn finish(&self, patch: &mut Patch) {
        let Patch { metric, now, before, medium, forcing, system: Some(system), .. } = patch else { return };
        // Once the solution is complete, the solver's vectors are free for other uses.
        let System { solution: scratch, direction: derived, scratch: second, pending, .. } = &mut **system;
        water::combine(scratch, *pending, derived, second);
        let force = forcing.force(&metric.frame, self.strengths);
        patch.work = Work::default();
        if self.ledger && (force.is_some() || matches!(medium, Medium::Band(_))) {
            water::rate(now, before, second, derived);
            match (&*medium, force) {
                (Medium::Band(band), _) => patch.work = band.work(metric, derived, force),
                (_, Some(force)) => {
                    patch.work.source = force.strength * dot(force.profile, derived) * metric.measure
                }
                _ => {}
            }
        }
        if let Medium::Layer(layer) = medium {
            water::combine(now, 0.25, second, derived);
            if self.ledger {
                patch.work = patch.work + layer_implicit::work(metric, layer, derived, force, scratch);
            }
            layer_implicit::remember(metric, layer, derived);
        }
        if let Medium::Band(band) = medium
            && band.lining.is_some()
        {
            water::combine(now, 0.25, second, scratch);
            band.update_lining(metric, scratch, Stage::Solved);
            patch.work.layer = band
                .lining
                .as_ref()
                .filter(|_| self.ledger)
                .map_or(0.0, |lining| dot(&lining.term, derived) * metric.measure);
        }
        let span = metric.frame.span();
        patch.sound =
            water::add_second_difference(&now[span.clone()], &second[span.clone()], &mut before[span]);
        swap_levels(patch);
    }
}

fn swap_levels(patch: &mut Patch) {
    std::mem::swap(&mut patch.now, &mut patch.before);
    patch.ghosts_stale = true;
}

fn start_layers(patches: &mut [&mut Patch]) {
    patches.par_iter_mut().filter(|patch| !patch.asleep).for_each(|patch| {
        if let Some(layer) = patch.medium.layer_mut() {
            layer.start(&patch.metric.frame, &patch.now);
        }
    });
}

fn first_unsound(patch: &Patch, field: &[f64]) -> Option<Failure> {
    let cell = patch.block.cells.indices().find(|&cell| !is_sound(field[patch.metric.frame.offset(cell)]))?;
    Some(Failure::NonFinite { level: patch.block.level, cell })
}

/// A solve also fails when its right-hand side is not finite, and that is the cause to report.
fn overflowed_residual(patches: &[&mut Patch]) -> Option<Failure> {
    patches.iter().find_map(|patch| first_unsound(patch, &patch.system.as_ref()?.residual))
}
