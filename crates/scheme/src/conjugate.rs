//! Preconditioned conjugate gradients over a set of patches as one system.

use soundwake_grid::{Edges, Exchange, team, total};

use crate::multigrid::Multigrid;
use crate::solver::{Part, publishing};

/// What an iteration needs besides the patches. Any patch that takes no part must have published zeros.
pub(crate) struct Descent<'a> {
    pub exchange: &'a Exchange,
    /// Of the preconditioned residual.
    pub edges: &'a mut [Edges],
    pub multigrid: Option<&'a mut Multigrid>,
}

impl Descent<'_> {
    /// Completes the preconditioning of parts that have begun and published, and returns their misfit.
    pub fn start(&mut self, parts: &mut [&mut Part]) -> f64 {
        if self.multigrid.is_some() { self.precondition(parts, |_| {}) } else { misfit(parts) }
    }

    /// Iterates from the misfit `squared` until it is down to `target`, or for `limit` iterations. Returns
    /// the number of iterations and the misfit.
    pub fn run(
        &mut self,
        parts: &mut [&mut Part],
        mut squared: f64,
        target: f64,
        limit: usize,
    ) -> (usize, f64) {
        let (mut iterations, mut keep) = (0, 0.0);
        while squared > target && squared.is_finite() && iterations < limit {
            team::for_each(parts, |part| {
                if part.receive(self.exchange, self.edges, |system| &mut system.scratch) {
                    part.stiffness = part.system.turn(keep);
                }
            });
            let length = squared / total(parts.iter().map(|part| part.stiffness));
            let next = self.precondition(parts, |part| part.misfit = part.system.descend(length));
            (keep, squared, iterations) = (next / squared, next, iterations + 1);
        }
        (iterations, squared)
    }

    /// Runs `prepare`, publishes the preconditioned residual, and returns its inner product with the residual.
    fn precondition(&mut self, parts: &mut [&mut Part], prepare: impl Fn(&mut Part) + Sync) -> f64 {
        let Some(multigrid) = &mut self.multigrid else {
            publishing(parts, self.edges, |part, edges| {
                if !part.patch.asleep {
                    prepare(part);
                    edges.publish(&part.patch.metric.frame, &part.system.scratch);
                }
            });
            return misfit(parts);
        };
        multigrid.restrict(parts, prepare);
        let coarse_product = multigrid.cycle();
        publishing(parts, self.edges, |part, edges| {
            multigrid.correct(part);
            edges.publish(&part.patch.metric.frame, &part.system.scratch);
        });
        misfit(parts) + coarse_product
    }
}

pub(crate) fn misfit(parts: &[&mut Part]) -> f64 {
    total(parts.iter().map(|part| part.misfit))
}
