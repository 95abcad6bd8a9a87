//! A coarse-grid correction that is added to the diagonal preconditioner when the step is long.
//!
//! A step of Courant number σ couples cells about σ apart, and diagonal scaling alone then needs
//! iterations in proportion to σ. Here cells are merged two by two, across patches and levels, until
//! a merged cell is about that wide, and one V-cycle runs on the merged grids.

use std::collections::HashMap;

use soundwake_grid::{Exchange, Index, IndexBox, Layout, threads};

use crate::linear::solver_patch::SolverPatch;
use crate::method::{Method, Scheme};
use crate::stencil::dot;

/// Below this Courant number on the finest level, the correction costs more than it saves.
const WORTHWHILE: f64 = 3.0;

/// A grid whose cells have a smaller Courant number than this needs no coarser one.
const WELL_CONDITIONED: f64 = 1.5;

const JACOBI_WEIGHT: f64 = 0.8;

/// Merged cells as a graph: each has a mass, and conducts to its neighbours.
#[derive(Debug, Default)]
struct Graph<const D: usize> {
    /// The low corner and the side of each node, in cells of the finest level.
    places: Vec<(Index<D>, i64)>,
    mass: Vec<f64>,
    /// Conductance to cells that are held at zero.
    grounding: Vec<f64>,
    edges: Vec<(u32, u32, f64)>,
}

impl<const D: usize> Graph<D> {
    /// Sums the edges that join the same two nodes.
    fn merge_edges(&mut self) {
        self.edges.sort_by_key(|&(from, to, _)| (from, to));
        self.edges.dedup_by(|next, kept| {
            let same = (next.0, next.1) == (kept.0, kept.1);
            if same {
                kept.2 += next.2;
            }
            same
        });
    }

    /// The graph with nodes no smaller than `side`, and the node that each of this one's falls in.
    fn coarsen(&self, side: i64) -> (Graph<D>, Vec<u32>) {
        let (mut coarse, mut numbers) = (Graph::default(), HashMap::new());
        let mut parents = Vec::with_capacity(self.places.len());
        for (node, &(corner, own_side)) in self.places.iter().enumerate() {
            let corner = corner.map(|i| i.div_euclid(side) * side);
            let parent = *numbers.entry(corner).or_insert_with(|| {
                coarse.places.push((corner, side.max(own_side)));
                coarse.mass.push(0.0);
                coarse.grounding.push(0.0);
                coarse.places.len() - 1
            });
            coarse.mass[parent] += self.mass[node];
            coarse.grounding[parent] +=
                self.grounding[node] * own_side as f64 / coarse.places[parent].1 as f64;
            parents.push(parent as u32);
        }
        for &(from, to, conductance) in &self.edges {
            let (a, b) = (parents[from as usize], parents[to as usize]);
            if a != b {
                // Conductance falls as the distance between the centres grows.
                let span = |graph: &Graph<D>, a: u32, b: u32| {
                    (graph.places[a as usize].1 + graph.places[b as usize].1) as f64
                };
                coarse.edges.push((
                    a.min(b),
                    a.max(b),
                    conductance * span(self, from, to) / span(&coarse, a, b),
                ));
            }
        }
        coarse.merge_edges();
        (coarse, parents)
    }
}

/// One grid of the V-cycle.
#[derive(Debug)]
struct Level {
    edges: Vec<(u32, u32, f64)>,
    /// The Jacobi weight over the diagonal.
    smoother: Vec<f64>,
    /// Each node's node on the next grid; empty on the last.
    parents: Vec<u32>,
    right_side: Vec<f64>,
    solution: Vec<f64>,
    residual: Vec<f64>,
}

impl Level {
    fn new<const D: usize>(graph: Graph<D>, parents: Vec<u32>) -> Self {
        let mut diagonal: Vec<f64> =
            graph.mass.iter().zip(&graph.grounding).map(|(mass, ground)| mass + ground).collect();
        for &(from, to, conductance) in &graph.edges {
            diagonal[from as usize] += conductance;
            diagonal[to as usize] += conductance;
        }
        let zeros = vec![0.0; diagonal.len()];
        let smoother = diagonal.iter().map(|diagonal| JACOBI_WEIGHT / diagonal).collect();
        Self {
            edges: graph.edges,
            smoother,
            parents,
            right_side: zeros.clone(),
            solution: zeros.clone(),
            residual: zeros,
        }
    }

    fn update_residual(&mut self) {
        for node in 0..self.solution.len() {
            self.residual[node] =
                self.right_side[node] - JACOBI_WEIGHT * self.solution[node] / self.smoother[node];
        }
        for &(from, to, conductance) in &self.edges {
            self.residual[from as usize] += conductance * self.solution[to as usize];
            self.residual[to as usize] += conductance * self.solution[from as usize];
        }
    }
}

fn v_cycle(levels: &mut [Level]) {
    let Some((level, coarser)) = levels.split_first_mut() else { return };
    for node in 0..level.solution.len() {
        level.solution[node] = level.smoother[node] * level.right_side[node];
    }
    if !coarser.is_empty() {
        level.update_residual();
        coarser[0].right_side.fill(0.0);
        level
            .parents
            .iter()
            .zip(&level.residual)
            .for_each(|(&parent, value)| coarser[0].right_side[parent as usize] += value);
        v_cycle(coarser);
        level
            .parents
            .iter()
            .zip(&mut level.solution)
            .for_each(|(&parent, value)| *value += coarser[0].solution[parent as usize]);
    }
    level.update_residual();
    for node in 0..level.solution.len() {
        level.solution[node] += level.smoother[node] * level.residual[node];
    }
}

/// The merged cells of one patch.
#[derive(Clone, Copy, Debug)]
struct Nodes<const D: usize> {
    first: usize,
    cells: IndexBox<D>,
}

impl<const D: usize> Nodes<D> {
    fn of(&self, cell: Index<D>) -> usize {
        self.first + self.cells.offset(cell.map(|i| i >> 1))
    }
}

#[derive(Debug)]
pub(crate) struct Multigrid<const D: usize> {
    /// By block number; `None` where the diagonal is enough.
    nodes: Vec<Option<Nodes<D>>>,
    levels: Vec<Level>,
}

impl<const D: usize> Multigrid<D> {
    pub fn if_worthwhile(
        parts: &[&mut SolverPatch<D>],
        layout: &Layout<D>,
        exchange: &Exchange<D>,
        method: &Method,
    ) -> Option<Self> {
        let courant =
            |part: &SolverPatch<D>| part.patch.metric.courant_squared.into_iter().fold(0.0, f64::max).sqrt();
        let highest = parts.iter().map(|part| courant(part)).fold(0.0, f64::max);
        if method.scheme == Scheme::Explicit || highest < WORTHWHILE {
            return None;
        }
        let finest = layout.blocks().last()?.level;
        let (mut graph, mut nodes) = (Graph::default(), vec![None; layout.blocks().len()]);
        for part in parts.iter().filter(|part| courant(part) > WELL_CONDITIONED) {
            let cells = part.patch.metric.frame.cells.coarsen(2);
            let side = 2 * layout.geometry().factor(finest - layout.blocks()[part.patch.number].level);
            nodes[part.patch.number] = Some(Nodes { first: graph.places.len(), cells });
            graph.places.extend(cells.indices().map(|node| (node.map(|i| i * side), side)));
        }
        graph.mass = vec![0.0; graph.places.len()];
        graph.grounding = graph.mass.clone();
        parts.iter().for_each(|part| connect(&mut graph, part, &nodes, exchange));
        graph.merge_edges();

        let (mut levels, mut side) = (Vec::new(), 2);
        while highest / side as f64 > WELL_CONDITIONED && graph.places.len() > 4 {
            side *= 2;
            let (coarse, parents) = graph.coarsen(side);
            levels.push(Level::new(std::mem::replace(&mut graph, coarse), parents));
        }
        levels.push(Level::new(graph, Vec::new()));
        Some(Self { nodes, levels })
    }

    /// Runs `prepare` on every part, and sums its residual into the merged cells.
    pub fn restrict(
        &mut self,
        parts: &mut [&mut SolverPatch<D>],
        prepare: impl Fn(&mut SolverPatch<D>) + Sync,
    ) {
        let mut rest = &mut self.levels[0].right_side[..];
        let count =
            |part: &SolverPatch<D>| self.nodes[part.patch.number].map_or(0, |nodes| nodes.cells.count());
        let mut pairs: Vec<_> =
            parts.iter_mut().filter_map(|part| Some((rest.split_off_mut(..count(part))?, part))).collect();
        threads::for_each(&mut pairs, |(share, part)| {
            prepare(part);
            let Some(nodes) = self.nodes[part.patch.number] else { return };
            let cells = part.patch.metric.frame.cells;
            let odd = (cells.low[0] & 1) as usize;
            share.fill(0.0);
            for (row, first) in part.patch.metric.frame.rows().zip(cells.row_starts()) {
                let out = &mut share[nodes.of(first) - nodes.first..];
                part.system.residual[row]
                    .iter()
                    .enumerate()
                    .for_each(|(i, value)| out[(i + odd) / 2] += value);
            }
            share.iter_mut().for_each(|value| *value *= part.patch.metric.measure);
        });
    }

    /// Finds the correction, and returns its inner product with the residual.
    pub fn cycle(&mut self) -> f64 {
        v_cycle(&mut self.levels);
        dot(&self.levels[0].right_side, &self.levels[0].solution)
    }

    /// Adds the correction to a part's preconditioned residual.
    pub fn correct(&self, part: &mut SolverPatch<D>) {
        let Some(nodes) = self.nodes[part.patch.number] else { return };
        let cells = part.patch.metric.frame.cells;
        let odd = (cells.low[0] & 1) as usize;
        for (row, first) in part.patch.metric.frame.rows().zip(cells.row_starts()) {
            let correction = &self.levels[0].solution[nodes.of(first)..];
            part.system.scratch[row]
                .iter_mut()
                .enumerate()
                .for_each(|(i, value)| *value += correction[(i + odd) / 2]);
        }
    }
}

/// Adds one patch's masses and faces to the first merged grid, whose centres lie twice as far apart.
fn connect<const D: usize>(
    graph: &mut Graph<D>,
    part: &SolverPatch<D>,
    nodes: &[Option<Nodes<D>>],
    exchange: &Exchange<D>,
) {
    let Some(own) = nodes[part.patch.number] else { return };
    let (frame, measure) = (part.patch.metric.frame, part.patch.metric.measure);
    let matrix = &part.system.matrix;
    let conductance = |axis: usize, face: Index<D>| measure / 2.0 * matrix.coupling(&frame, axis, face);
    for cell in frame.cells.indices() {
        graph.mass[own.of(cell)] += measure * matrix.mass(&frame, cell);
        for axis in (0..cell.len()).filter(|&axis| cell[axis] > frame.cells.low[axis] && cell[axis] & 1 == 0)
        {
            let mut below = cell;
            below[axis] -= 1;
            graph.edges.push((own.of(below) as u32, own.of(cell) as u32, conductance(axis, cell)));
        }
    }
    for contact in exchange.contacts(part.patch.number) {
        let (node, conductance) =
            (own.of(contact.cell), contact.factor * conductance(contact.axis, contact.face));
        match contact.beyond.and_then(|(block, cell)| Some(nodes[block]?.of(cell))) {
            Some(other) => graph.edges.push((node.min(other) as u32, node.max(other) as u32, conductance)),
            None => graph.grounding[node] += conductance,
        }
    }
}
