//! Solves for a step's second difference on all patches as one system.
//!
//! At a short step the matrix is close to its mass wherever the field is smooth. A few relaxations then
//! solve most patches, and conjugate gradients run only on the rest. At a long step they run on all.
//!
//! A solve ends with one more line search, along the field that the energy law multiplies the scheme
//! by. That makes the residual orthogonal to it, so the law holds to rounding at any tolerance.

use std::sync::atomic::{AtomicBool, Ordering};

use soundwake_grid::{Edges, Exchange, Field, Layout, team, total};

use crate::conjugate::{Descent, misfit};
use crate::multigrid::Multigrid;
use crate::system::System;
use crate::{Failure, Medium, Method, Patch, Scheme};

/// After the first, which needs no neighbours. One fewer took half as long again on a coarse grid, and more gained nothing.
const RELAXATIONS: usize = 2;

/// The share of the allowed misfit that may stay on the patches which conjugate gradients leave out.
const LEFT_OUT: f64 = 0.5;

/// The share for the patches that they take. The rest is for what they disturb beyond their rims.
const TAKEN: f64 = 0.25;

/// A patch that takes part in a solve, with its system taken out of it. One that is asleep holds only zeros.
pub(crate) struct Part<'a> {
    pub patch: &'a mut Patch,
    pub system: Box<System>,
    /// Its shares of the latest sums. See [`System`].
    pub misfit: f64,
    pub stiffness: f64,
    defect: f64,
}

impl<'a> Part<'a> {
    pub fn new(patch: &'a mut Patch) -> Self {
        let system = patch.system.take().unwrap_or_else(|| Box::new(System::new(&patch.metric)));
        Self { patch, system, misfit: 0.0, stiffness: 0.0, defect: 0.0 }
    }

    /// Fills the ghosts of one of its fields, and says whether it is awake. It wakes if they are not all zero.
    pub fn receive(
        &mut self,
        exchange: &Exchange,
        edges: &[Edges],
        field: fn(&mut System) -> &mut Field,
    ) -> bool {
        let Self { patch, system, .. } = self;
        patch.asleep = patch.asleep && exchange.is_silent_around(patch.number, edges);
        if !patch.asleep {
            exchange.fill_ghosts(patch.number, &patch.metric.frame, edges, field(system));
        }
        !patch.asleep
    }
}

/// Runs `work` on each part, with its own edges to publish to.
pub(crate) fn publishing(
    parts: &mut [&mut Part],
    edges: &mut [Edges],
    work: impl Fn(&mut Part, &mut Edges) + Sync,
) {
    let mut edges = edges.iter_mut().enumerate();
    let mut pairs: Vec<_> = parts
        .iter_mut()
        .filter_map(|part| Some((edges.find(|(number, _)| *number == part.patch.number)?.1, part)))
        .collect();
    team::for_each(&mut pairs, |(edges, part)| work(part, edges));
}

/// What the linear solver keeps from step to step on one layout.
#[derive(Debug)]
pub struct Solver {
    layout: Layout,
    /// Of the solution.
    guesses: Vec<Edges>,
    /// Of the next guess while a relaxation reads the last, and then of the multiplier.
    spare: Vec<Edges>,
    /// Of the preconditioned residual.
    downhill: Vec<Edges>,
    multigrid: Option<Multigrid>,
}

/// What a solve leaves to its caller.
pub(crate) struct Solved {
    /// Relaxations and iterations of conjugate gradients.
    pub iterations: usize,
    /// How much of [`System::scratch`] the solution still lacks: the last line search.
    pub pending: f64,
}

impl Solver {
    /// A solver for the patches of a layout.
    pub fn new(layout: &Layout) -> Self {
        Self {
            layout: layout.clone(),
            guesses: Vec::new(),
            spare: Vec::new(),
            downhill: Vec::new(),
            multigrid: None,
        }
    }

    /// Returns to the state of a new solver.
    pub(crate) fn forget(&mut self) {
        self.guesses.clear();
    }

    /// Solves on `parts`, which are in their layout's order. Any other patch must be uncoupled from them.
    /// `assemble` writes a part's right-hand side, unless it sleeps.
    pub(crate) fn solve(
        &mut self,
        parts: &mut [&mut Part],
        exchange: &Exchange,
        method: &Method,
        assemble: impl Fn(&mut Part) + Sync,
    ) -> Result<Solved, Failure> {
        let relaxes = self.relaxation_converges(method);
        self.start(parts, exchange, method, relaxes, assemble);
        let first = if relaxes { misfit(parts) } else { self.descent(exchange).start(parts) };
        let (target, limit) = (method.tolerance.powi(2) * first, method.max_iterations);
        let is_met = |misfit: f64| misfit <= target && misfit.is_finite();
        let mut iterations = if relaxes { self.solve_locally(parts, exchange, target, limit) } else { 0 };
        if !relaxes || !is_met(misfit(parts)) {
            let squared = if relaxes { self.resume(parts) } else { first };
            let (more, squared) = self.descent(exchange).run(parts, squared, target, limit);
            if !is_met(squared) {
                return Err(Failure::NotConverged { iterations: limit, residual: (squared / first).sqrt() });
            }
            iterations += more;
            self.silence(parts);
            self.inspect(parts, None);
        }
        team::for_each(parts, |part| {
            let is_awake = part.receive(exchange, &self.spare, |system| &mut system.scratch);
            part.stiffness = if is_awake { part.system.stiffness() } else { 0.0 };
        });
        let defect: f64 = total(parts.iter().map(|part| part.defect));
        let stiffness: f64 = total(parts.iter().map(|part| part.stiffness));
        Ok(Solved { iterations, pending: if stiffness > 0.0 { defect / stiffness } else { 0.0 } })
    }

    /// It does in open water up to the explicit scheme's limit.
    fn relaxation_converges(&self, method: &Method) -> bool {
        let geometry = self.layout.geometry();
        let courant_squared =
            geometry.spacing(geometry.finest()).map(|h| (method.speed * method.step / h).powi(2));
        method.scheme == Scheme::Implicit && courant_squared.iter().sum::<f64>() <= 1.0
    }

    /// Sets up the system, and publishes the first guess or else the first direction.
    fn start(
        &mut self,
        parts: &mut [&mut Part],
        exchange: &Exchange,
        method: &Method,
        relaxes: bool,
        assemble: impl Fn(&mut Part) + Sync,
    ) {
        let changed = AtomicBool::new(self.guesses.is_empty());
        if self.guesses.is_empty() {
            for edges in [&mut self.guesses, &mut self.spare, &mut self.downhill] {
                *edges = self.layout.blocks().iter().map(|block| Edges::new(&block.cells)).collect();
            }
        }
        publishing(parts, if relaxes { &mut self.guesses } else { &mut self.downhill }, |part, edges| {
            assemble(part);
            let Part { patch, system, misfit, .. } = part;
            if std::mem::take(&mut system.matrix_stale) {
                system.matrix.update(&patch.metric, &patch.medium, method.scheme);
                changed.store(true, Ordering::Relaxed);
            }
            if !patch.asleep {
                *misfit = if relaxes { system.relax(true) } else { system.begin(true) };
                edges.publish(&patch.metric.frame, if relaxes { &system.solution } else { &system.scratch });
            }
        });
        if changed.into_inner() {
            self.multigrid = Multigrid::if_worthwhile(parts, &self.layout, exchange, method);
        }
        for part in parts.iter_mut().filter(|_| self.multigrid.is_some()) {
            part.patch.asleep = false;
            part.system.make_room();
        }
    }

    /// Relaxes all parts, iterates on those that still miss, and leaves all inspected. Returns the iterations.
    fn solve_locally(
        &mut self,
        parts: &mut [&mut Part],
        exchange: &Exchange,
        target: f64,
        limit: usize,
    ) -> usize {
        for _ in 0..RELAXATIONS {
            publishing(parts, &mut self.spare, |part, edges| {
                if part.receive(exchange, &self.guesses, |system| &mut system.solution) {
                    part.system.relax(false);
                    edges.publish(&part.patch.metric.frame, &part.system.solution);
                }
            });
            std::mem::swap(&mut self.guesses, &mut self.spare);
        }
        self.inspect(parts, Some(exchange));
        if misfit(parts) <= target {
            return RELAXATIONS;
        }
        let mut chosen = self.worst(parts, LEFT_OUT * target);
        let mut worst: Vec<&mut Part> = among(parts, &chosen);
        let squared = self.resume(&mut worst);
        let (iterations, _) = self.descent(exchange).run(&mut worst, squared, TAKEN * target, limit);
        self.silence(&worst);
        for Part { patch, system, .. } in worst {
            self.guesses[patch.number].publish(&patch.metric.frame, &system.solution);
        }
        let numbers: Vec<usize> = (0..chosen.len()).filter(|&number| chosen[number]).collect();
        numbers
            .into_iter()
            .flat_map(|number| exchange.neighbours(number))
            .for_each(|number| chosen[number] = true);
        self.inspect(&mut among(parts, &chosen), Some(exchange));
        RELAXATIONS + iterations
    }

    /// By block number, the fewest parts that leave no more than `allowed` of misfit on the others.
    fn worst(&self, parts: &[&mut Part], mut allowed: f64) -> Vec<bool> {
        let mut ranking: Vec<(f64, usize)> =
            parts.iter().map(|part| (part.misfit, part.patch.number)).collect();
        ranking.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut chosen = vec![false; self.layout.blocks().len()];
        for (misfit, number) in ranking {
            allowed -= misfit;
            chosen[number] = allowed < 0.0;
        }
        chosen
    }

    /// Starts conjugate gradients from the solution so far, and returns the misfit.
    fn resume(&mut self, parts: &mut [&mut Part]) -> f64 {
        publishing(parts, &mut self.downhill, |Part { patch, system, misfit, .. }, edges| {
            if !patch.asleep {
                *misfit = system.begin(false);
                edges.publish(&patch.metric.frame, &system.scratch);
            }
        });
        misfit(parts)
    }

    fn descent<'a>(&'a mut self, exchange: &'a Exchange) -> Descent<'a> {
        Descent { exchange, edges: &mut self.downhill, multigrid: self.multigrid.as_mut() }
    }

    /// Takes back what conjugate gradients published, since the next run may leave these parts out.
    fn silence(&mut self, parts: &[&mut Part]) {
        parts.iter().for_each(|part| self.downhill[part.patch.number].clear());
    }

    /// Measures the true residual, and publishes the multiplier. With `exchange`, the solution's ghosts are filled first.
    fn inspect(&mut self, parts: &mut [&mut Part], exchange: Option<&Exchange>) {
        publishing(parts, &mut self.spare, |part, edges| {
            if let Some(exchange) = exchange {
                part.receive(exchange, &self.guesses, |system| &mut system.solution);
            }
            let Part { patch, system, .. } = part;
            if !patch.asleep {
                let layer = if let Medium::Layer(layer) = &patch.medium { Some(&**layer) } else { None };
                [part.misfit, part.defect] = system.inspect([&patch.now, &patch.before], layer);
                edges.publish(&patch.metric.frame, &system.scratch);
            }
        });
    }
}

fn among<'a, 'b>(parts: &'a mut [&mut Part<'b>], chosen: &[bool]) -> Vec<&'a mut Part<'b>> {
    parts.iter_mut().filter(|part| chosen[part.patch.number]).map(|part| &mut **part).collect()
}
