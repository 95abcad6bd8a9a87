//! Preconditioned conjugate gradients over all patches as one system.
//!
//! A solve ends with one more line search, along the field that the energy law multiplies the scheme
//! by. That makes the residual orthogonal to it, so the law holds to rounding at any tolerance.

use rayon::prelude::*;
use soundwake_grid::{Edges, Exchange, Layout, total};

use crate::multigrid::Multigrid;
use crate::system::System;
use crate::{Failure, Medium, Method, Patch, layer_implicit, water};

/// A patch that takes part in a solve, with its system taken out of it.
pub(crate) struct Part<'a> {
    pub patch: &'a mut Patch,
    pub system: Box<System>,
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

    /// Returns to the state of a new solver.
    pub(crate) fn forget(&mut self) {
        self.edges.clear();
    }

    /// Solves on the patches whose systems were started, and returns the number of iterations.
    /// Any other patch must be uncoupled from them. The last line search is left in
    /// [`System::pending`], to be applied with the step's update.
    pub(crate) fn solve(
        &mut self,
        patches: &mut [&mut Patch],
        exchange: &Exchange,
        method: &Method,
        matrix_changed: bool,
    ) -> Result<usize, Failure> {
        let is_new = self.edges.is_empty();
        if is_new {
            self.edges = self.layout.blocks().iter().map(|block| Edges::new(&block.cells)).collect();
        }
        let mut parts: Vec<Part> = patches
            .iter_mut()
            .filter_map(|patch| Some(Part { system: patch.system.take()?, patch }))
            .collect();
        if matrix_changed || is_new {
            self.multigrid = Multigrid::if_worthwhile(&parts, &self.layout, exchange, method);
        }
        if self.multigrid.is_some() {
            parts.iter_mut().for_each(|part| part.patch.asleep = false);
        }
        let solved = self.iterate(&mut parts, exchange, method);
        if solved.is_ok() {
            self.balance(&mut parts, exchange);
        }
        parts.into_iter().for_each(|part| part.patch.system = Some(part.system));
        solved
    }

    fn iterate(
        &mut self,
        parts: &mut [Part],
        exchange: &Exchange,
        method: &Method,
    ) -> Result<usize, Failure> {
        let mut squared = self.precondition(parts, None);
        let (first, mut keep) = (squared, 0.0);
        for iteration in 0.. {
            if squared <= method.tolerance.powi(2) * first && squared.is_finite() {
                return Ok(iteration);
            }
            if iteration == method.max_iterations || !squared.is_finite() {
                break;
            }
            self.turn(parts, exchange, keep);
            let length = squared / product(parts);
            let previous = std::mem::replace(&mut squared, self.precondition(parts, Some(length)));
            keep = squared / previous;
        }
        Err(Failure::NotConverged { iterations: method.max_iterations, residual: (squared / first).sqrt() })
    }

    /// Turns every direction towards the published field. A sleeping patch wakes when that reaches it.
    fn turn(&self, parts: &mut [Part], exchange: &Exchange, keep: f64) {
        parts.par_iter_mut().for_each(|Part { patch, system }| {
            patch.asleep = patch.asleep && exchange.is_silent_around(patch.number, &self.edges);
            if !patch.asleep {
                exchange.fill_ghosts(patch.number, &patch.metric.frame, &self.edges, &mut system.scratch);
                system.turn(&patch.metric, keep);
            }
        });
    }

    /// Descends by `length` if given, publishes the preconditioned residual, and returns its inner
    /// product with the residual.
    fn precondition(&mut self, parts: &mut [Part], length: Option<f64>) -> f64 {
        let descend = |Part { patch, system }: &mut Part| {
            length.into_iter().for_each(|length| system.descend(&patch.metric, length))
        };
        let Some(multigrid) = &mut self.multigrid else {
            publish(&mut self.edges, parts, descend);
            return product(parts);
        };
        multigrid.restrict(parts, descend);
        let coarse_product = multigrid.cycle();
        publish(&mut self.edges, parts, |part| multigrid.correct(part));
        product(parts) + coarse_product
    }

    /// The last line search.
    fn balance(&mut self, parts: &mut [Part], exchange: &Exchange) {
        publish(&mut self.edges, parts, |Part { patch, system }| {
            water::rate(&patch.now, &patch.before, &system.solution, &mut system.scratch);
            if let Medium::Layer(layer) = &patch.medium {
                layer_implicit::add_to_multiplier(
                    &patch.metric,
                    layer,
                    &patch.now,
                    &system.solution,
                    &mut system.scratch,
                );
            }
            system.measure_residual(&patch.metric);
        });
        let defect = product(parts);
        self.turn(parts, exchange, 0.0);
        let stiffness = product(parts);
        parts
            .iter_mut()
            .for_each(|part| part.system.pending = if stiffness > 0.0 { defect / stiffness } else { 0.0 });
    }
}

/// Runs `prepare` on every part that is awake, and publishes its scratch field.
fn publish(edges: &mut [Edges], parts: &mut [Part], prepare: impl Fn(&mut Part) + Sync) {
    let mut edges = edges.iter_mut().enumerate();
    let with_edges = |part| {
        let part: &mut Part = part;
        Some((edges.find(|(number, _)| *number == part.patch.number)?.1, part))
    };
    let awake: Vec<_> = parts.iter_mut().filter(|part| !part.patch.asleep).filter_map(with_edges).collect();
    awake.into_par_iter().for_each(|(edges, part)| {
        prepare(part);
        edges.publish(&part.patch.metric.frame, &part.system.scratch);
    });
}

fn product(parts: &[Part]) -> f64 {
    total(parts.iter().map(|part| part.system.product))
}
