//! Preconditioned conjugate gradients over all patches as one system.

use rayon::prelude::*;
use soundwake_grid::{Edges, Exchange, Layout, total};

use crate::multigrid::Multigrid;
use crate::patch::Metric;
use crate::system::System;
use crate::{Failure, Method, Patch};

/// A patch that takes part in a solve.
pub(crate) struct Part<'a> {
    pub number: usize,
    pub metric: Metric,
    pub system: &'a mut System,
}

/// What the linear solver keeps from step to step on one layout.
#[derive(Debug)]
pub struct Solver {
    layout: Layout,
    edges: Vec<Edges>,
    multigrid: Option<Multigrid>,
}

impl Solver {
    /// A solver for the patches of a layout.
    pub fn new(layout: &Layout) -> Self {
        Self { layout: layout.clone(), edges: Vec::new(), multigrid: None }
    }

    /// Solves on the patches whose systems were started, and returns the number of iterations.
    /// Any other patch must be uncoupled from them.
    pub(crate) fn solve(
        &mut self,
        patches: &mut [&mut Patch],
        exchange: &Exchange,
        method: &Method,
        matrix_changed: bool,
    ) -> Result<usize, Failure> {
        if self.edges.is_empty() {
            self.edges = self.layout.blocks().iter().map(|block| Edges::new(&block.cells)).collect();
        }
        let mut parts: Vec<Part> = patches.iter_mut().filter_map(|patch| part(patch)).collect();
        if matrix_changed {
            self.multigrid = Multigrid::if_worthwhile(&parts, &self.layout, exchange, method);
        }
        let mut squared = self.precondition(&mut parts, None);
        let (first, mut keep) = (squared, 0.0);
        for iteration in 0.. {
            if squared <= method.tolerance.powi(2) * first {
                return Ok(iteration);
            }
            if iteration == method.max_iterations || !squared.is_finite() {
                break;
            }
            parts.par_iter_mut().for_each(|Part { number, metric, system }| {
                exchange.fill_ghosts(*number, &metric.frame, &self.edges, &mut system.scratch);
                system.turn(metric, keep);
            });
            let length = squared / product(&parts);
            let previous = std::mem::replace(&mut squared, self.precondition(&mut parts, Some(length)));
            keep = squared / previous;
        }
        Err(Failure::NotConverged { iterations: method.max_iterations, residual: (squared / first).sqrt() })
    }

    /// Descends by `length` if given, publishes the preconditioned residual, and returns its inner
    /// product with the residual.
    fn precondition(&mut self, parts: &mut [Part], length: Option<f64>) -> f64 {
        let descend =
            |part: &mut Part| length.into_iter().for_each(|length| part.system.descend(&part.metric, length));
        let mut wanted = parts.iter().map(|part| part.number).peekable();
        let edges =
            self.edges.iter_mut().enumerate().filter(|(number, _)| wanted.next_if_eq(number).is_some());
        let edges: Vec<&mut Edges> = edges.map(|(_, edges)| edges).collect();
        let Some(multigrid) = &mut self.multigrid else {
            parts.par_iter_mut().zip(edges).for_each(|(part, edges)| {
                descend(part);
                edges.publish(&part.metric.frame, &part.system.scratch);
            });
            return product(parts);
        };
        multigrid.restrict(parts, descend);
        let coarse_product = multigrid.cycle();
        parts.par_iter_mut().zip(edges).for_each(|(part, edges)| {
            multigrid.correct(part);
            edges.publish(&part.metric.frame, &part.system.scratch);
        });
        product(parts) + coarse_product
    }
}

fn part(patch: &mut Patch) -> Option<Part<'_>> {
    Some(Part { number: patch.number, metric: patch.metric, system: patch.system.as_deref_mut()? })
}

fn product(parts: &[Part]) -> f64 {
    total(parts.iter().map(|part| part.system.product))
}
