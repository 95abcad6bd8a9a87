//! One time step of either scheme over all patches.

use soundwake_grid::vector::resized;
use soundwake_grid::{Edges, Exchange, Precision, Ranks, Real, in_precision, threads};

use crate::kernels::{uniform, variable};
use crate::ledger::{LedgerTerms, PatchOutcome, Work};
use crate::linear::solver::Solver;
use crate::linear::solver_patch::SolverPatch;
use crate::method::{Failure, Method, Scheme};
use crate::patch::ghosts::{Ghosts, refresh};
use crate::patch::state::{Patch, PatchKind};
use crate::pml::explicit;
use crate::pml::state::PmlPatch;
use crate::pml::variable::PmlStage;
use crate::stencil::{dot, is_bounded};
use crate::step::coupled;

/// The PML's memory needs many steps to decay from a negligible number to a denormal one.
const STEPS_BETWEEN_FLUSHES: u64 = 64;

/// What a step did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stepped {
    /// Its entries for the ledger; zeros unless asked for.
    pub work: Work,
    /// Iterations of the linear solver.
    pub iterations: usize,
    /// In single precision, about the sum of the magnitudes that it left in open fluid and the plain PML.
    pub size: f64,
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
    pub ledger_terms: LedgerTerms,
}

impl Step<'_> {
    /// Advances this rank's patches, which must be in their layout's order. It ends in the same way on every rank.
    #[inline(never)]
    pub fn take<const D: usize>(
        &self,
        patches: &mut [&mut Patch<D>],
        ghosts: &mut Ghosts<D>,
        solver: &mut Solver<D>,
    ) -> Result<Stepped, Failure> {
        let Ghosts { exchange, among_marked, current, next, moments } = ghosts;
        if self.method.fourth_order {
            if moments.is_empty() {
                *moments = exchange.silence();
            }
            let mut corrected: Vec<_> =
                patches.iter_mut().filter(|patch| patch.correction.is_some()).collect();
            exchange.publish(
                &mut corrected,
                |patch| patch.number,
                moments,
                |patch, edges| {
                    patch.inactive = patch.inactive && exchange.is_silent_around(patch.number, current);
                    if !patch.inactive {
                        refresh(exchange, current, patch);
                        patch.publish_moments(exchange, edges);
                    }
                },
            );
        }
        let prepare = |patch: &mut Patch<D>| self.prepare(patch, exchange, current, moments);
        let advance = |patch: &mut Patch<D>, edges: &mut Edges| {
            if prepare(patch) {
                self.advance(patch);
                patch.publish(edges);
            }
        };
        patches
            .iter()
            .filter(|patch| !self.solves(patch))
            .for_each(|patch| solver.systems[patch.number] = None);
        let needs_solve = self.method.scheme == Scheme::Implicit
            || (solver.has_bands && exchange.ranks().any(patches.iter().any(|patch| self.solves(patch))));
        let (mut first, mut later): (Vec<_>, Vec<_>) = patches
            .iter_mut()
            .map(|patch| &mut **patch)
            .partition(|patch| self.solves(patch) || exchange.goes_first(patch.number));
        let (solved, mut free): (Vec<_>, Vec<_>) = Edges::paired(&mut first, |patch| patch.number, next)
            .into_iter()
            .map(|(patch, edges)| (&mut **patch, edges))
            .partition(|(patch, _)| self.solves(patch));
        let mut advance_free = || threads::for_each(&mut free, |(patch, edges)| advance(patch, edges));
        // A small solve is mostly waiting if all threads share it, so it runs beside the other patches.
        let iterations = if needs_solve {
            let among_solved =
                among_marked.as_ref().filter(|_| self.method.scheme == Scheme::Explicit).unwrap_or(exchange);
            rayon::join(|| self.solve(solved, among_solved, solver, prepare), advance_free).0?
        } else {
            advance_free();
            0
        };
        exchange.share_during(&mut later, |patch| patch.number, next, |patch, edges| advance(patch, edges));
        std::mem::swap(current, next);
        self.sum_up(patches, exchange.ranks(), iterations)
    }

    /// Adds up the patches' outcomes. The sums go to every rank, so only those that are needed are taken.
    fn sum_up<const D: usize>(
        &self,
        patches: &[&mut Patch<D>],
        ranks: &Ranks,
        iterations: usize,
    ) -> Result<Stepped, Failure> {
        let mut suspect = patches.iter().filter(|patch| !patch.outcome.is_finite);
        if let Some(failure) =
            earliest(suspect.find_map(|patch| non_finite(patch, &patch.now.widened())), ranks)
        {
            return Err(failure);
        }
        let (outcomes, mut stepped) = (
            patches.iter().map(|patch| (patch.number, patch.outcome)),
            Stepped { iterations, ..Stepped::default() },
        );
        if self.ledger_terms > LedgerTerms::None {
            let terms = |Work { dissipated, source, layer }| [dissipated, source, layer];
            let [dissipated, source, layer] =
                ranks.totals(outcomes.clone().map(|(number, outcome)| (number, terms(outcome.work))));
            stepped.work = Work { dissipated, source, layer };
        }
        if self.method.precision == Precision::Single {
            stepped.size = ranks.total(outcomes.map(|(number, outcome)| (number, outcome.size)));
        }
        Ok(stepped)
    }

    /// Makes the earlier time level of a field at rest, whose two levels both hold the initial
    /// pressure. A step from there has second difference u, and Taylor's series asks for p + u/2.
    #[inline(never)]
    pub fn start_from_rest<const D: usize>(
        &self,
        patches: &mut [&mut Patch<D>],
        ghosts: &mut Ghosts<D>,
        solver: &mut Solver<D>,
    ) -> Result<(), Failure> {
        start_pml(patches);
        Step { ledger_terms: LedgerTerms::None, ..*self }.take(patches, ghosts, solver)?;
        threads::for_each(patches, |patch| {
            std::mem::swap(&mut patch.now, &mut patch.before);
            if !patch.inactive {
                let now = patch.now.widened();
                patch.before.edit(|before| {
                    before
                        .iter_mut()
                        .zip(now.iter())
                        .for_each(|(before, now)| *before = (*before + now) / 2.0)
                });
            }
        });
        ghosts.restart(patches);
        solver.forget(patches);
        start_pml(patches);
        Ok(())
    }

    fn solves<const D: usize>(&self, patch: &Patch<D>) -> bool {
        self.method.scheme == Scheme::Implicit || patch.band().is_some_and(|band| band.rare.viscosity)
    }

    /// Brings a patch all that it needs from its neighbours, and says whether it is active.
    fn prepare<const D: usize>(
        &self,
        patch: &mut Patch<D>,
        exchange: &Exchange<D>,
        current: &[Edges],
        moments: &[Edges],
    ) -> bool {
        patch.inactive =
            patch.inactive && !self.drives(patch) && exchange.is_silent_around(patch.number, current);
        refresh(exchange, current, patch);
        if let Some(correction) = &mut patch.correction {
            patch.inactive = patch.inactive && exchange.is_silent_around(patch.number, moments);
            if !patch.inactive {
                correction.complete(patch.number, &patch.metric, &patch.kind, exchange, moments);
            }
        }
        if self.number.is_multiple_of(STEPS_BETWEEN_FLUSHES) && !patch.inactive {
            patch.kind.pml_mut().into_iter().for_each(PmlPatch::flush);
        }
        !patch.inactive
    }

    fn drives<const D: usize>(&self, patch: &Patch<D>) -> bool {
        patch.forcing.loads.iter().any(|load| self.strengths[load.emitter] != 0.0)
            || patch.band().is_some_and(|band| band.rare.source)
    }

    /// A step that needs no solve.
    fn advance<const D: usize>(&self, patch: &mut Patch<D>) {
        let Patch { metric, now, before, kind, forcing, correction, .. } = patch;

        let force = forcing.force(&metric.frame, self.strengths);
        patch.outcome = match kind {
            PatchKind::Uniform => in_precision!(now, |now| {
                let moments =
                    correction.as_ref().map(|correction| correction.moments.each_ref().map(Real::of));
                uniform::advance(metric, now, Real::of_mut(before), (force, moments), self.ledger_terms)
            }),
            PatchKind::Band(band) => {
                let (now, before) = (now.double(), before.double_mut());
                let extra = correction.as_ref().map(|correction| &*correction.term);
                band.update_pml(metric, now, PmlStage::Explicit);
                let (pml, ledger) =
                    (band.pml.as_ref().map(|pml| &*pml.term), self.ledger_terms >= LedgerTerms::Work);
                let pull = |field: &[f64]| pml.filter(|_| ledger).map_or(0.0, |term| dot(term, field));
                let pull_before = pull(before);
                let (is_finite, work) =
                    variable::advance(metric, band, now, before, (force, pml.or(extra)), ledger);
                let layer = (pull(before) - pull_before) / 2.0 * metric.measure;
                PatchOutcome { is_finite, size: 0.0, work: Work { layer, ..work }, bulk: None }
            }
            PatchKind::Pml(layer) => explicit::advance(metric, layer, now, before, force, self.ledger_terms),
        };
        patch.swap_levels();
    }

    /// A step of the patches that are coupled by a linear system. Returns the solver's iterations.
    fn solve<const D: usize>(
        &self,
        coupled: Vec<(&mut Patch<D>, &mut Edges)>,
        exchange: &Exchange<D>,
        solver: &mut Solver<D>,
        prepare: impl Fn(&mut Patch<D>) -> bool + Sync,
    ) -> Result<usize, Failure> {
        let (mut parts, edges): (Vec<_>, Vec<_>) = coupled
            .into_iter()
            .map(|(patch, edges)| {
                let system = solver.systems[patch.number].take();
                (SolverPatch::new(patch, system), edges)
            })
            .unzip();
        let assemble = |SolverPatch { patch, system, .. }: &mut SolverPatch<D>| {
            if prepare(patch) {
                coupled::assemble(self.strengths, patch, &mut system.right_side);
            }
        };
        let outcome =
            solver.solve(&mut parts.iter_mut().collect::<Vec<_>>(), exchange, self.method, assemble);
        // A solve also fails when its right-hand side is not finite, and that is the cause to report.
        let overflow = |part: &SolverPatch<D>| non_finite(part.patch, &part.system.right_side);
        let outcome = outcome.map_err(|failure| {
            earliest(parts.iter().find_map(overflow), exchange.ranks()).unwrap_or(failure)
        })?;
        threads::for_each(
            &mut parts.iter_mut().zip(edges).collect::<Vec<_>>(),
            |(SolverPatch { patch, system, .. }, edges)| {
                if !patch.inactive {
                    coupled::finish(
                        (self.strengths, self.ledger_terms >= LedgerTerms::Work),
                        patch,
                        system,
                        outcome.pending,
                    );
                    patch.publish(edges);
                }
            },
        );
        parts.into_iter().for_each(|part| solver.systems[part.patch.number] = Some(part.system));
        Ok(outcome.iterations)
    }
}

fn start_pml<const D: usize>(patches: &mut [&mut Patch<D>]) {
    threads::for_each(patches, |patch| {
        if let (false, Some(layer)) = (patch.inactive, patch.kind.pml_mut()) {
            layer.start(&patch.metric.frame, &patch.now.widened());
        }
    });
}

/// A patch's number, with its level and the first cell where a field is not finite.
type Overflow = (usize, [f64; 4]);

fn non_finite<const D: usize>(patch: &Patch<D>, field: &[f64]) -> Option<Overflow> {
    let cell =
        patch.block.cells.indices().find(|&cell| !is_bounded(field[patch.metric.frame.offset(cell)]))?;
    let [x, y, z] = resized(cell);
    Some((patch.number, [patch.block.level as i64, x, y, z].map(|number| number as f64)))
}

/// The failure of the first patch that has one, on any rank.
fn earliest(own: Option<Overflow>, ranks: &Ranks) -> Option<Failure> {
    let all = ranks.any(own.is_some()).then(|| ranks.in_order(own))?;
    let &(_, [level, cell @ ..]) = all.first()?;
    Some(Failure::NonFinite { level: level as usize, cell: cell.map(|index| index as i64) })
}
