//! One time step of either scheme over all patches.

use soundwake_grid::{Edges, Exchange, Index, team, total};

use crate::ghosts::refresh;
use crate::lining::Stage;
use crate::patch::Outcome;
use crate::solver::Part;
use crate::stencil::{dot, is_sound};
use crate::{Ghosts, Layer, Medium, Patch, Solver, Work, band, layer_explicit, solved, water};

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

/// How much of the ledger a step keeps. The pressure does not depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Books {
    /// None.
    Closed,
    /// The work terms.
    Work,
    /// Those, and what spares [`crate::energy`] a pass over the cells. That must be called next.
    Energy,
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
    /// What to compute for the ledger.
    pub books: Books,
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
            let pairs = patches.iter_mut().zip(&mut *moments).filter(|(patch, _)| patch.correction.is_some());
            team::for_each(&mut pairs.collect::<Vec<_>>(), |(patch, edges)| {
                patch.asleep = patch.asleep && exchange.is_silent_around(patch.number, current);
                if !patch.asleep {
                    refresh(exchange, current, patch);
                    patch.publish_moments(exchange, edges);
                }
            });
        }
        let prepare = |patch: &mut Patch| self.prepare(patch, exchange, current, moments);
        let (coupled, mut free): (Vec<_>, Vec<_>) = patches
            .iter_mut()
            .map(|patch| &mut **patch)
            .zip(&mut *next)
            .partition(|(patch, _)| self.solves(patch));
        let mut advance = || {
            team::for_each(&mut free, |(patch, edges)| {
                patch.system = None;
                if prepare(patch) {
                    self.advance(patch);
                    edges.publish(&patch.metric.frame, &patch.now);
                }
            })
        };
        // A small solve is mostly waiting if all threads share it, so it runs beside the other patches.
        let iterations = if coupled.is_empty() {
            advance();
            0
        } else {
            rayon::join(|| self.solve(coupled, exchange, solver, prepare), advance).0?
        };
        std::mem::swap(current, next);
        match patches
            .iter()
            .filter(|patch| !patch.outcome.sound)
            .find_map(|patch| first_unsound(patch, &patch.now))
        {
            Some(failure) => Err(failure),
            None => Ok(Stepped { work: total(patches.iter().map(|patch| patch.outcome.work)), iterations }),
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
        Step { books: Books::Closed, ..*self }.take(patches, ghosts, solver)?;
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

    fn solves(&self, patch: &Patch) -> bool {
        self.method.scheme == Scheme::Implicit || patch.band().is_some_and(|band| band.rare.viscosity)
    }

    /// Brings a patch all that it needs from its neighbours, and says whether it is awake.
    fn prepare(&self, patch: &mut Patch, exchange: &Exchange, current: &[Edges], moments: &[Edges]) -> bool {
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
        !patch.asleep
    }

    fn drives(&self, patch: &Patch) -> bool {
        patch.forcing.loads.iter().any(|load| self.strengths[load.emitter] != 0.0)
            || patch.band().is_some_and(|band| band.rare.source)
    }

    /// A step that needs no solve.
    fn advance(&self, patch: &mut Patch) {
        let Patch { metric, now, before, medium, forcing, correction, .. } = patch;
        let extra = correction.as_ref().map(|correction| &*correction.term);
        let force = forcing.force(&metric.frame, self.strengths);
        patch.outcome = match medium {
            Medium::Water => water::advance(metric, now, before, (force, extra), self.books),
            Medium::Band(band) => {
                band.update_lining(metric, now, Stage::Explicit);
                let (lining, ledger) =
                    (band.lining.as_ref().map(|lining| &*lining.term), self.books >= Books::Work);
                let pull = |field: &[f64]| lining.filter(|_| ledger).map_or(0.0, |term| dot(term, field));
                let (kernel, pull_before) =
                    (if ledger { band::advance::<true> } else { band::advance::<false> }, pull(before));
                let (sound, work) = kernel(metric, band, now, before, force, lining.or(extra));
                let layer = (pull(before) - pull_before) / 2.0 * metric.measure;
                Outcome { sound, work: Work { layer, ..work }, bulk: None }
            }
            Medium::Layer(layer) => layer_explicit::advance(metric, layer, now, before, force, self.books),
        };
        patch.swap_levels();
    }

    /// A step of the patches that are coupled by a linear system. Returns the solver's iterations.
    fn solve(
        &self,
        coupled: Vec<(&mut Patch, &mut Edges)>,
        exchange: &Exchange,
        solver: &mut Solver,
        prepare: impl Fn(&mut Patch) -> bool + Sync,
    ) -> Result<usize, Failure> {
        let (mut parts, edges): (Vec<_>, Vec<_>) =
            coupled.into_iter().map(|(patch, edges)| (Part::new(patch), edges)).unzip();
        let assemble = |Part { patch, system, .. }: &mut Part| {
            if prepare(patch) {
                solved::assemble(self, patch, &mut system.right_side);
            }
        };
        let outcome =
            solver.solve(&mut parts.iter_mut().collect::<Vec<_>>(), exchange, self.method, assemble);
        // A solve also fails when its right-hand side is not finite, and that is the cause to report.
        let overflow = |part: &Part| first_unsound(part.patch, &part.system.right_side);
        let outcome = outcome.map_err(|failure| parts.iter().find_map(overflow).unwrap_or(failure))?;
        team::for_each(
            &mut parts.iter_mut().zip(edges).collect::<Vec<_>>(),
            |(Part { patch, system, .. }, edges)| {
                if !patch.asleep {
                    solved::finish(self, patch, system, outcome.pending);
                    edges.publish(&patch.metric.frame, &patch.now);
                }
            },
        );
        parts.into_iter().for_each(|part| part.patch.system = Some(part.system));
        Ok(outcome.iterations)
    }
}

fn start_layers(patches: &mut [&mut Patch]) {
    team::for_each(patches, |patch| {
        if let (false, Some(layer)) = (patch.asleep, patch.medium.layer_mut()) {
            layer.start(&patch.metric.frame, &patch.now);
        }
    });
}

fn first_unsound(patch: &Patch, field: &[f64]) -> Option<Failure> {
    let cell = patch.block.cells.indices().find(|&cell| !is_sound(field[patch.metric.frame.offset(cell)]))?;
    Some(Failure::NonFinite { level: patch.block.level, cell })
}
