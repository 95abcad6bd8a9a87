//! A step that is taken and then taken back, to see what it would give.

use soundwake_grid::{AnyField, Field, threads};

use crate::ledger::LedgerTerms;
use crate::linear::solver::Solver;
use crate::method::Failure;
use crate::patch::ghosts::Ghosts;
use crate::patch::state::Patch;
use crate::step::advance::Step;

impl Step<'_> {
    /// The next time level of each patch, with its ghosts. The patches are left as they were.
    pub fn preview<const D: usize>(
        &self,
        patches: &mut [&mut Patch<D>],
        ghosts: &mut Ghosts<D>,
        solver: &mut Solver<D>,
    ) -> Result<Vec<Field>, Failure> {
        let kept = threads::map(patches, |patch| {
            (
                patch.before.clone(),
                patch.kind.pml_mut().map(|layer| (layer.memory.clone(), layer.integral.clone())),
            )
        });
        Step { ledger_terms: LedgerTerms::None, ..*self }.take(patches, ghosts, solver)?;
        let next = threads::map(&mut patches.iter_mut().zip(kept).collect::<Vec<_>>(), |(patch, kept)| {
            ghosts.refresh(patch);
            if let Some((layer, memory)) = patch.kind.pml_mut().zip(kept.1.take()) {
                (layer.memory, layer.integral) = memory;
            }
            patch.swap_levels();
            match std::mem::replace(&mut patch.before, std::mem::take(&mut kept.0)) {
                AnyField::Double(next) => next,
                next => next.widened().into_owned(),
            }
        });
        ghosts.restart(patches);
        solver.forget(patches);
        Ok(next)
    }
}

/// Turns a change of the next time level, one field for each patch, into the forcing profile that
/// brings it about. It needs the matrices that a preview leaves, and zeroes the ghosts.
pub fn forcing_for<const D: usize>(
    changes: &mut [Field],
    patches: &[&mut Patch<D>],
    ghosts: &Ghosts<D>,
    solver: &Solver<D>,
) {
    let mut pairs: Vec<_> = changes.iter_mut().zip(patches).collect();
    let mut edges = ghosts.exchange.silence();
    ghosts.exchange.publish(
        &mut pairs,
        |(_, patch)| patch.number,
        &mut edges,
        |(change, patch), edges| edges.publish(&patch.frame(), change),
    );
    threads::for_each(&mut pairs, |(change, patch)| {
        let (frame, system) = (patch.frame(), &solver.systems[patch.number]);
        if let Some(system) = system {
            ghosts.exchange.fill_ghosts(patch.number, &frame, &edges, change);
            **change = system.product(change);
        }
        if let Some(band) = patch.band() {
            // A band's forcing is per unit of mass. Inside a body a change means nothing, but its forcing
            // would sound once the body has moved on.
            let mass = |at: usize| if system.is_some() { band.mass[at] } else { 1.0 };
            frame.spans().flatten().for_each(|at| change[at] *= band.psi[at] / mass(at));
        }
        frame.clear_ghosts(change);
    });
}
