//! One step, from top to bottom.

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::{LogLevel, ScheduleBuildSettings};
use bevy_ecs::system::ScheduleSystem;

use crate::resources::{Halt, Totals, is_running, is_starting, keep_fault};
use crate::systems::*;

/// The stages of a step, in order. The first pass through them sets up time 0 and takes no step.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Bodies and sources move to the time that the step is centred on.
    Embedding,
    /// Patches in the perfectly matched layer get their damping.
    PmlCoefficients,
    /// Sensors tag cells, and the mesh is laid out anew.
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

/// Soundwake's own systems of a stage. A user's systems run after them.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct BuiltIn(Stage);

pub(crate) fn step() -> Schedule {
    let mut schedule = Schedule::default();
    schedule.set_build_settings(ScheduleBuildSettings {
        ambiguity_detection: LogLevel::Error,
        ..Default::default()
    });
    schedule.add_systems((
        (embed_all.run_if(is_starting), move_bodies, move_sources, integrate_signals)
            .chain()
            .in_set(BuiltIn(Stage::Embedding)),
        give_layers.run_if(is_starting).in_set(BuiltIn(Stage::PmlCoefficients)),
        regrid.pipe(keep_fault).run_if(regrid_is_due).in_set(BuiltIn(Stage::Regrid)),
        (add_incident_source, poll_outputs, keep_last_pressure, solve.pipe(keep_fault))
            .chain()
            .in_set(BuiltIn(Stage::Solve)),
        average_down.in_set(BuiltIn(Stage::AverageDown)),
        (measure_energy, stop_when_quiet).chain().in_set(BuiltIn(Stage::Diagnostics)),
        record.pipe(keep_fault).in_set(BuiltIn(Stage::Output)),
    ));
    for (number, (stage, _)) in Stage::ALL.into_iter().enumerate() {
        schedule.configure_sets((BuiltIn(stage).in_set(stage), stage.run_if(is_running)));
        // The stopwatch between two stages also puts them in order.
        let lap = (move |mut totals: ResMut<Totals>, _: Res<Halt>| totals.lap(number)).after(stage);
        match Stage::ALL.get(number + 1) {
            Some(&(next, _)) => schedule.add_systems(lap.before(next)),
            None => schedule.add_systems(lap),
        };
    }
    schedule
}

/// Adds a user's systems at the end of a stage.
pub(crate) fn extend<M>(
    schedule: &mut Schedule,
    stage: Stage,
    systems: impl IntoScheduleConfigs<ScheduleSystem, M>,
) {
    schedule.add_systems(systems.in_set(stage).after(BuiltIn(stage)).ambiguous_with(stage));
}
