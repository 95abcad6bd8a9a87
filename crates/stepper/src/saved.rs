//! A run's state between two steps, taken out of the world and put back.

use std::io;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use soundwake_grid::{Block, Index, IndexBox, Layout};
use soundwake_model::{Model, Peaks, SourceTerm, Tagger};
use soundwake_scheme::Patch;

use crate::entities::{Cells, Listed, Recorder, in_order, outputs_mut};
use crate::resources::{Books, CurrentMesh, Results, Sensors, Settings, Time, Totals};
use crate::{Quiet, RunInputs, Stepper};

/// All of the state but the fields. Checkpoints hold it as JSON, so its names are part of their format.
#[derive(Serialize, Deserialize)]
pub struct Saved {
    /// The steps taken.
    pub step: u64,
    /// The ledger's sums: dissipated, and the work of sources, motion, layer and regrids.
    sums: [f64; 5],
    totals: Totals,
    peak_pressure: f64,
    loudest_signals: Vec<f64>,
    /// Each emitter's integral of its signal, in the potential formulation.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    signal_integrals: Vec<f64>,
    /// The largest energy so far, and the step at which the run is to stop for quiet.
    quiet: (f64, Option<u64>),
    /// Each block's level, low and high corner, and mark.
    blocks: Vec<(usize, Index, Index, Option<usize>)>,
    /// The numbers of the blocks that hold a regrid's defect.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    defects: Vec<usize>,
    outputs: Vec<Value>,
}

impl Stepper {
    /// Makes the outputs write what they hold back, and returns the state.
    pub fn save(&mut self) -> io::Result<Saved> {
        let outputs = self.world.resource_scope(|world, results: bevy_ecs::world::Mut<Results>| {
            let mut query = world.query::<&mut Recorder>();
            outputs_mut(query.iter_mut(world))
                .into_iter()
                .map(|output| output.save(&results.0))
                .collect::<io::Result<_>>()
        })?;
        let is_kept = self.world.resource::<Settings>().0.steps_potential();
        let signal_integrals =
            self.source_terms().iter().filter(|_| is_kept).map(|term| term.integral).collect();
        let (ledger, peaks) =
            (self.world.resource::<Books>().ledger, self.world.resource::<Sensors>().0.peaks.clone());
        let blocks = self.world.resource::<CurrentMesh>().0.layout.blocks().iter();
        Ok(Saved {
            step: self.clock().step,
            sums: [
                ledger.dissipated,
                ledger.source_work,
                ledger.motion_work,
                ledger.pml_work,
                ledger.regrid_change,
            ],
            totals: self.totals().clone(),
            peak_pressure: peaks.pressure,
            loudest_signals: peaks.signals,
            signal_integrals,
            quiet: self.world.resource::<Quiet>().peaks,
            blocks: blocks
                .map(|block| (block.level, block.cells.low, block.cells.high, block.mark))
                .collect(),
            defects: self.defects().iter().map(|(patch, _)| patch.number).collect(),
            outputs,
        })
    }

    /// Passes the fields to `write` row by row, in the order that [`Self::resume`] asks for them.
    pub fn write_fields(&self, mut write: impl FnMut(&[f64]) -> io::Result<()>) -> io::Result<()> {
        for patch in self.patches() {
            patch.stored_rows().try_for_each(|(field, row)| write(&patch.stored(field)[row]))?;
        }
        self.defects()
            .iter()
            .try_for_each(|(patch, defect)| patch.frame().rows().try_for_each(|row| write(&defect[row])))
    }

    fn patches(&self) -> Vec<&Patch> {
        let Some(mut query) = self.world.try_query::<&Cells>() else { return Vec::new() };
        in_order(query.iter(&self.world).map(|cells| &cells.0), |patch| patch.number)
    }

    fn source_terms(&self) -> Vec<&SourceTerm> {
        let Some(mut query) = self.world.try_query::<&Listed<SourceTerm>>() else { return Vec::new() };
        in_order(query.iter(&self.world), |term| term.0).into_iter().map(|term| &term.1).collect()
    }

    /// The patches that hold a regrid's defect, each with it.
    fn defects(&self) -> Vec<(&Patch, &[f64])> {
        let model = Model {
            setup: &self.world.resource::<Settings>().0,
            bodies: Vec::new(),
            source_terms: self.source_terms(),
        };
        let number = model.defect_number();
        self.patches().into_iter().filter_map(|patch| Some((patch, patch.forcing.profile(number)?))).collect()
    }

    /// A stepper in a saved state, whose outputs go on in `folder`.
    pub fn resume(
        mut inputs: RunInputs,
        saved: Saved,
        folder: soundwake_plugin::Folder,
        read: impl FnMut(&mut [f64]) -> io::Result<()>,
    ) -> io::Result<Self> {
        let blocks = saved.blocks.into_iter().map(|(level, low, high, mark)| Block {
            level,
            cells: IndexBox::new(low, high),
            mark,
        });
        inputs
            .source_terms
            .iter_mut()
            .zip(saved.signal_integrals)
            .for_each(|(term, saved)| term.integral = saved);
        let layout = Layout::from_blocks(inputs.setup.geometry.clone(), blocks.collect());
        let model = Model {
            setup: &inputs.setup,
            bodies: inputs.bodies.iter().collect(),
            source_terms: inputs.source_terms.iter().collect(),
        };
        let (mesh, patches) = model.restore(layout, (saved.step, &saved.defects), read)?;
        for (output, state) in inputs.outputs.iter_mut().zip(saved.outputs) {
            output.restore(state, &folder)?;
        }
        let mut tagger = Tagger::new(std::mem::take(&mut inputs.refinement));
        tagger.peaks = Peaks { pressure: saved.peak_pressure, signals: saved.loudest_signals };
        inputs.quiet.peaks = saved.quiet;
        let quiet = inputs.quiet;
        let mut stepper = Self::assemble(inputs, tagger, mesh, patches);
        stepper.write_to(folder);
        stepper.world.insert_resource(saved.totals);
        let mut time = stepper.world.resource_mut::<Time>();
        (time.clock.step, time.started) = (saved.step, true);
        quiet.shorten(&mut time.clock);
        let ledger = &mut stepper.world.resource_mut::<Books>().into_inner().ledger;
        [ledger.dissipated, ledger.source_work, ledger.motion_work, ledger.pml_work, ledger.regrid_change] =
            saved.sums;
        Ok(stepper)
    }
}
