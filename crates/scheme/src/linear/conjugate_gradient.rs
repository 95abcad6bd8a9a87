//! Preconditioned conjugate gradients over a set of patches as one system.

use soundwake_grid::{Edges, Exchange, threads};

use crate::linear::multigrid::Multigrid;
use crate::linear::solver_patch::{SolverPatch, publishing, residual_norm};

/// What an iteration needs besides the patches. Any patch that takes no part must have published zeros.
pub(crate) struct ConjugateGradient<'a, const D: usize> {
    pub exchange: &'a Exchange<D>,
    /// Of the preconditioned residual.
    pub edges: &'a mut [Edges],
    pub multigrid: Option<&'a mut Multigrid<D>>,
}

impl<const D: usize> ConjugateGradient<'_, D> {
    /// Completes the preconditioning of parts that have begun and published, and returns their residual norm.
    pub fn start(&mut self, parts: &mut [&mut SolverPatch<D>]) -> f64 {
        if self.multigrid.is_some() {
            self.precondition(parts, |_| {})
        } else {
            residual_norm(parts, self.exchange)
        }
    }

    /// Iterates from the residual norm `squared` until it is down to `target`, or for `limit` iterations. Returns
    /// the number of iterations and the residual norm.
    pub fn run(
        &mut self,
        parts: &mut [&mut SolverPatch<D>],
        mut squared: f64,
        target: f64,
        limit: usize,
    ) -> (usize, f64) {
        let (mut iterations, mut keep) = (0, 0.0);
        while squared > target && squared.is_finite() && iterations < limit {
            threads::for_each(parts, |part| {
                if part.receive(self.exchange, self.edges, |system| &mut system.scratch) {
                    part.stiffness = part.system.turn(keep);
                }
            });
            let stiffness = parts.iter().map(|part| (part.patch.number, part.stiffness));
            let length = squared / self.exchange.ranks().total(stiffness);
            let next = self.precondition(parts, |part| part.residual_norm = part.system.descend(length));
            (keep, squared, iterations) = (next / squared, next, iterations + 1);
        }
        (iterations, squared)
    }

    /// Runs `prepare`, publishes the preconditioned residual, and returns its inner product with the residual.
    fn precondition(
        &mut self,
        parts: &mut [&mut SolverPatch<D>],
        prepare: impl Fn(&mut SolverPatch<D>) + Sync,
    ) -> f64 {
        let Some(multigrid) = &mut self.multigrid else {
            publishing(parts, (self.exchange, self.edges), |part, edges| {
                if !part.patch.inactive {
                    prepare(part);
                    edges.publish(&part.patch.metric.frame, &part.system.scratch);
                }
            });
            return residual_norm(parts, self.exchange);
        };
        multigrid.restrict(parts, prepare);
        let coarse_product = multigrid.cycle();
        publishing(parts, (self.exchange, self.edges), |part, edges| {
            multigrid.correct(part);
            edges.publish(&part.patch.metric.frame, &part.system.scratch);
        });
        residual_norm(parts, self.exchange) + coarse_product
    }
}
