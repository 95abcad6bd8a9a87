use rayon::prelude::*;
use soundwake_grid::{AnyField, CoarseFineSide, Edges, Exchange, Layout, Real, in_precision, threads};

use crate::patch::state::Patch;

use crate::stencil::is_zero;

type Level<const D: usize> = fn(&Patch<D>) -> &AnyField;

/// The exchange plan with its buffers. A step reads `current` while it writes `next`, so that one
/// parallel pass over the patches is enough.
#[derive(Debug)]
pub struct Ghosts<const D: usize> {
    pub(crate) exchange: Exchange<D>,
    /// For the explicit scheme's solves, which have only marked blocks and so need fewer messages. `None` on one rank.
    pub(crate) among_marked: Option<Exchange<D>>,
    pub(crate) current: Vec<Edges>,
    pub(crate) next: Vec<Edges>,
    /// For the fourth-order term, which needs an exchange of its own. The first step makes them.
    pub(crate) moments: Vec<Edges>,
}

impl<const D: usize> Ghosts<D> {
    /// Joins patches whose values were set from outside. They must be this rank's, in the layout's order.
    #[inline(never)]
    pub fn join(layout: &Layout<D>, patches: &mut [&mut Patch<D>]) -> Self {
        let exchange = Exchange::new(layout);
        let among_marked =
            (!layout.ranks().is_alone()).then(|| Exchange::among(layout, |block| block.mark.is_some()));
        let mut ghosts = Self {
            current: exchange.silence(),
            next: exchange.silence(),
            moments: Vec::new(),
            exchange,
            among_marked,
        };
        ghosts.join_pml(layout, patches);
        ghosts.restart(patches);
        ghosts
    }

    fn join_pml(&self, layout: &Layout<D>, patches: &mut [&mut Patch<D>]) {
        patches.par_iter_mut().for_each(|patch| {
            if let Some(layer) = patch.kind.pml_mut() {
                layer.meet_coarser(
                    layout.geometry(),
                    &patch.block,
                    self.exchange.coarse_fine_sides(patch.number),
                );
                patch.matrix_stale = true;
            }
        });
    }

    /// Makes both copies of the PML's memory on each rim face agree, after interpolation. Call it
    /// between [`Self::join`] and the next step.
    pub fn match_memory(&mut self, patches: &mut [&mut Patch<D>]) {
        // These buffers are free: the next step overwrites them, and an inactive patch leaves zeros in them.
        self.exchange.publish(
            patches,
            |patch| patch.number,
            &mut self.next,
            |patch, edges| match patch.pml() {
                Some(layer) => match patch.now {
                    AnyField::Double(_) => {
                        edges.publish_faces(&patch.metric.frame, layer.memory.each_ref().map(f64::of))
                    }
                    AnyField::Single(_) => {
                        edges.publish_faces(&patch.metric.frame, layer.memory.each_ref().map(f32::of))
                    }
                },
                _ => edges.clear(),
            },
        );
        patches.par_iter_mut().for_each(|patch| {
            if let Some(layer) = patch.kind.pml_mut() {
                self.exchange.match_faces(patch.number, &patch.metric.frame, &self.next, &mut layer.memory);
                layer.forget_undamped_faces(&patch.metric.frame);
                patch.inactive = patch.inactive
                    && layer.memory.iter().all(|memory| in_precision!(memory, |memory| is_zero(memory)));
            }
        });
    }

    /// Fills the ghosts of the PML's integral afresh, after a regrid. The same holds as for [`Self::match_memory`].
    pub fn match_integrals(&mut self, patches: &mut [&mut Patch<D>]) {
        self.exchange.publish(
            patches,
            |patch| patch.number,
            &mut self.next,
            |patch, edges| match patch.integral() {
                Some(integral) => {
                    in_precision!(integral, |integral| edges.publish(&patch.metric.frame, integral))
                }
                None => edges.clear(),
            },
        );
        patches.par_iter_mut().filter(|patch| patch.integral().is_some()).for_each(|patch| {
            if let Some(layer) = patch.kind.pml_mut() {
                in_precision!(&mut layer.integral, |integral| self.exchange.fill_ghosts(
                    patch.number,
                    &patch.metric.frame,
                    &self.next,
                    integral
                ));
            }
            patch.inactive = patch.inactive && patch.is_all_zero();
        });
        patches.iter().filter(|patch| patch.inactive).for_each(|patch| self.next[patch.number].clear());
    }

    /// Fills the ghosts of both time levels afresh.
    pub(crate) fn restart(&mut self, patches: &mut [&mut Patch<D>]) {
        let levels: [(_, Level<D>); 2] =
            [(&mut self.current, |patch| &patch.now), (&mut self.next, |patch| &patch.before)];
        for (edges, level) in levels {
            self.exchange.publish(
                patches,
                |patch| patch.number,
                edges,
                |patch, edges| {
                    // An inactive patch's edges are zeros already.
                    if !patch.inactive {
                        in_precision!(level(patch), |field| edges.publish(&patch.metric.frame, field));
                    }
                },
            );
        }
        threads::for_each(patches, |patch| {
            let is_silent = |edges: &[Edges]| self.exchange.is_silent_around(patch.number, edges);
            if patch.inactive && is_silent(&self.current) && is_silent(&self.next) {
                return;
            }
            in_precision!(&mut patch.before, |before| self.exchange.fill_ghosts(
                patch.number,
                &patch.metric.frame,
                &self.next,
                before
            ));
            patch.ghosts_stale = true;
            self.refresh(patch);
            patch.inactive = patch.is_all_zero();
        });
    }

    /// Where a block meets other levels.
    pub fn coarse_fine_sides(&self, block: usize) -> Vec<CoarseFineSide<D>> {
        self.exchange.coarse_fine_sides(block).collect()
    }

    /// Fills the ghosts of a patch's newest pressure, unless that was done since the last step.
    pub fn refresh(&self, patch: &mut Patch<D>) {
        refresh(&self.exchange, &self.current, patch);
    }
}

pub(crate) fn refresh<const D: usize>(exchange: &Exchange<D>, edges: &[Edges], patch: &mut Patch<D>) {
    if std::mem::take(&mut patch.ghosts_stale) {
        in_precision!(&mut patch.now, |now| exchange.fill_ghosts(
            patch.number,
            &patch.metric.frame,
            edges,
            now
        ));
    }
}
