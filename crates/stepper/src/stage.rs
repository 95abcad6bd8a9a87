//! The stages of a step, and what a run has spent in them.

use std::time::Instant;

use bevy_ecs::prelude::*;

/// The stages of a step, in order. The first pass through them sets up time 0 and takes no step.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Bodies and sources move to the time that the step is centred on.
    Embedding,
    /// Patches in the perfectly matched layer get their damping, at the start and whenever its strength is changed.
    PmlCoefficients,
    /// Sensors tag cells, the mesh is laid out anew, and ranks even out their work.
    Regrid,
    /// The pressure advances.
    Solve,
    /// The solution is averaged onto level 0, if an output needs it.
    AverageDown,
    /// Energies are computed, if an output needs them.
    Diagnostics,
    /// Outputs record the new state.
    Output,
}

impl Stage {
    /// Every stage, in order, with its name in `summary.json`.
    pub(crate) const ALL: [(Self, &str); 7] = [
        (Self::Embedding, "embedding"),
        (Self::PmlCoefficients, "pml_coefficients"),
        (Self::Regrid, "regrid"),
        (Self::Solve, "solve"),
        (Self::AverageDown, "average_down"),
        (Self::Diagnostics, "diagnostics"),
        (Self::Output, "output"),
    ];
}

/// Counts and timings of a run.
#[derive(Resource, Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Totals {
    /// Leaf cells, summed over the steps.
    pub cell_updates: u64,
    /// The most leaf cells at any step.
    pub peak_cells: u64,
    /// Iterations of the linear solver, summed over the steps.
    pub solver_iterations: u64,
    /// The largest sum of the magnitudes in open fluid and the PML, at any step.
    #[serde(default)]
    pub peak_size: f64,
    /// How often a patch has moved to another rank.
    #[serde(default)]
    pub moved_patches: u64,
    seconds: [f64; Stage::ALL.len()],
    #[serde(skip, default = "Instant::now")]
    lap_start: Instant,
}

impl Totals {
    pub(crate) fn new() -> Self {
        Self {
            cell_updates: 0,
            peak_cells: 0,
            solver_iterations: 0,
            peak_size: 0.0,
            moved_patches: 0,
            seconds: Default::default(),
            lap_start: Instant::now(),
        }
    }

    pub(crate) fn restart_lap(&mut self) {
        self.lap_start = Instant::now();
    }

    pub(crate) fn lap(&mut self, stage: usize) {
        let now = Instant::now();
        self.seconds[stage] += (now - std::mem::replace(&mut self.lap_start, now)).as_secs_f64();
    }

    /// The seconds spent in each stage, by name.
    pub fn seconds(&self) -> impl Iterator<Item = (&'static str, f64)> {
        Stage::ALL.map(|(_, name)| name).into_iter().zip(self.seconds)
    }
}
