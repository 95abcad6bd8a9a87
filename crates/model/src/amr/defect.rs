//! Keeps regrids of the potential from clicking.
//!
//! Much of a potential is silent: the flow round a moving body, or what a signal with a mean leaves. Each
//! mesh has its own truncation error for that part, so after a regrid it would spring to a new balance, and
//! that is sound. The defect is the forcing that makes the new mesh's first step agree with the old mesh's.
//! It fades out until the next regrid, so the balance shifts slowly. Patches hold it as one more emitter.

use soundwake_grid::{
    AnyField, Centring, Field, FieldView, Frame, Gather, IndexBox, Layout, Reader, threads,
};
use soundwake_plugin::Clock;
use soundwake_scheme::{Failure, Ghosts, LedgerTerms, Patch, Solver, Step, Stepped, forcing_for};

use crate::amr::mesh::Mesh;
use crate::setup::Model;

/// Turns each patch's next time level into its second difference in time.
pub(crate) fn second_differences<const D: usize>(next: &mut [Field], patches: &[&mut Patch<D>]) {
    threads::for_each(&mut next.iter_mut().zip(patches).collect::<Vec<_>>(), |(next, patch)| {
        let (now, before) = (patch.now.widened(), patch.before.widened());
        for (next, (now, before)) in next.iter_mut().zip(now.iter().zip(before.iter())) {
            *next = (*next - now) - (now - before);
        }
    });
}

/// Reads a field on a frame's cells, so that those in each parent cell have its mean. Cubics alone would
/// give the defect a net volume flow, which radiates far more than the click that it prevents.
fn fill_conservatively<const D: usize>(field: &Gather<D>, level: usize, frame: &Frame<D>, out: &mut [f64]) {
    field.fill(level, frame.cells, frame.padded(), out);
    let (Some(below), ratio) = (level.checked_sub(1), field.layout.geometry().ratio()) else { return };
    let parents = frame.cells.coarsen(ratio);
    if field.layout.overlapping(below, parents).next().is_none() {
        return;
    }
    for (parent, mean) in parents.indices().zip(field.values(below, parents)) {
        let children = IndexBox::cell(parent).refine(ratio);
        let excess = children.indices().map(|child| out[frame.offset(child)]).sum::<f64>()
            / children.count() as f64
            - mean;
        children.indices().for_each(|child| out[frame.offset(child)] -= excess);
    }
}

impl<const D: usize> Model<'_, D> {
    /// Whether regrids leave a defect.
    pub fn has_defects(&self) -> bool {
        self.setup.steps_potential() && self.setup.geometry.finest() > 0
    }

    /// The next time level without any defect, or nothing if regrids leave none.
    #[inline(never)]
    pub fn preview(
        &self,
        mesh: &mut Mesh<D>,
        patches: &mut [&mut Patch<D>],
        clock: &Clock,
    ) -> Result<Vec<Field>, Failure> {
        if !self.has_defects() {
            return Ok(Vec::new());
        }
        for number in [self.defect_number(), self.user_forcing_number()] {
            patches.iter_mut().for_each(|patch| patch.forcing.set(number, None));
        }
        self.setup.add_incident_source(patches, self.setup.centre_of_step(clock.time()));
        let strengths = &self.strengths(clock);
        let step = Step {
            method: &self.setup.method,
            strengths,
            number: clock.step,
            ledger_terms: LedgerTerms::None,
        };
        step.preview(patches, &mut mesh.ghosts, &mut mesh.solver)
    }

    /// Gives the patches of a new mesh their defect, from the second differences on the old layout.
    pub(crate) fn set_defect(
        &self,
        mesh: &mut Mesh<D>,
        patches: &mut [&mut Patch<D>],
        (old_layout, old_second): (&Layout<D>, &[Field]),
        clock: &Clock,
    ) -> Result<(), Failure> {
        let mut changes = self.preview(mesh, patches, clock)?;
        second_differences(&mut changes, patches);
        let lend = |number: usize, _, read: &mut dyn FnMut(FieldView)| {
            old_layout.own_place(number).into_iter().for_each(|place| read((&old_second[place]).into()))
        };
        let (reader, mut wanted): (_, Vec<_>) = (
            Reader { layout: old_layout, lend: &lend },
            patches.iter().map(|patch| (patch.block, Field::default())).collect(),
        );
        reader.for_each(&mut wanted, |remote, (block, wanted)| {
            let old = Gather {
                layout: old_layout,
                centring: Centring::Cell,
                field: &|place| Some((&old_second[place]).into()),
                remote: (remote, 0),
            };
            let frame = Frame { cells: block.cells };
            *wanted = Field::zeros(&frame);
            fill_conservatively(&old, block.level, &frame, wanted);
        });
        reader.leave();
        threads::for_each(&mut changes.iter_mut().zip(wanted).collect::<Vec<_>>(), |(next, (_, wanted))| {
            next.iter_mut().zip(&*std::mem::take(wanted)).for_each(|(next, wanted)| *next = wanted - *next);
        });
        forcing_for(&mut changes, patches, &mesh.ghosts, &mesh.solver);
        for (patch, profile) in patches.iter_mut().zip(changes) {
            let is_needed = profile.iter().any(|&value| value != 0.0);
            patch.forcing.set(self.defect_number(), is_needed.then_some(profile));
        }
        Ok(())
    }

    /// Takes a step. The kernels count the defect as a source, so its work is taken out and returned apart.
    #[inline(never)]
    pub fn take_step(
        &self,
        step: &Step,
        patches: &mut [&mut Patch<D>],
        (ghosts, solver): (&mut Ghosts<D>, &mut Solver<D>),
    ) -> Result<(Stepped, f64), Failure> {
        if step.ledger_terms == LedgerTerms::None || !self.has_defects() {
            return Ok((step.take(patches, ghosts, solver)?, 0.0));
        }
        let half_work = |patches: &mut [&mut Patch<D>], level: fn(&Patch<D>) -> &AnyField| {
            let parts = threads::map(patches, |patch| patch.work_of(self.defect_number(), level(patch)));
            let work = self.setup.ranks.total(patches.iter().map(|patch| patch.number).zip(parts));
            self.defect_strength(step.number) * work / 2.0
        };
        let before = half_work(patches, |patch| &patch.before);
        let mut stepped = step.take(patches, ghosts, solver)?;
        let work = half_work(patches, |patch| &patch.now) - before;
        stepped.work.source -= work;
        Ok((stepped, work))
    }
}
