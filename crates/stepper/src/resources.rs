//! What there is one of in a run.

use std::io;
use std::time::Instant;

use bevy_ecs::prelude::*;
use soundwake_grid::Point;
use soundwake_model::{Mesh, Setup, Tagger, TooLarge};
use soundwake_plugin::{Clock, Folder, Ledger, short};
use soundwake_scheme::Patch;

use crate::Stage;

#[derive(Resource)]
pub struct Settings(pub Setup);

#[derive(Resource)]
pub struct CurrentMesh(pub Mesh);

#[derive(Resource)]
pub struct Sensors(pub Tagger);

#[derive(Resource)]
pub struct Results(pub Folder);

#[derive(Resource)]
pub struct Time {
    pub clock: Clock,
    /// Whether the state at time 0 has been set up.
    pub started: bool,
    /// Whether the patches hold a copy of the level that the last step overwrote.
    pub has_earlier_level: bool,
}

impl Time {
    /// The clock as this pass will leave it.
    pub fn next_clock(&self) -> Clock {
        let mut clock = self.clock;
        clock.step += u64::from(self.started);
        clock
    }
}

/// Present if a user has added systems, which may read anything at any step.
#[derive(Resource)]
pub struct HasUserSystems;

/// The energy ledger.
#[derive(Resource, Default)]
pub struct Books {
    /// Whether any output ever reads it.
    pub kept: bool,
    /// Whether one reads it at this step.
    pub wanted: bool,
    pub ledger: Ledger,
}

impl Books {
    pub fn for_step(&self) -> soundwake_scheme::LedgerTerms {
        match (self.kept, self.wanted) {
            (false, _) => soundwake_scheme::LedgerTerms::None,
            (true, false) => soundwake_scheme::LedgerTerms::Work,
            (true, true) => soundwake_scheme::LedgerTerms::Energy,
        }
    }
}

/// The solution on level 0 alone, from averaging-down until its energy is measured.
#[derive(Resource, Default)]
pub struct Averaged(pub Option<(Mesh, Vec<Patch>)>);

/// Counts and timings of a run.
#[derive(Resource, Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Totals {
    /// Leaf cells, summed over the steps.
    pub cell_updates: u64,
    /// The most leaf cells at any step.
    pub peak_cells: u64,
    /// Iterations of the linear solver, summed over the steps.
    pub solver_iterations: u64,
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

/// Why a run stopped.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum Fault {
    #[error(
        "the pressure is no longer finite at t = {}, near ({}, {})\n  help: check the sources and the wall there, \
         or lower `time.step`; the results up to this time are readable",
        short(*time), short(place[0]), short(place[1])
    )]
    NonFinite { time: f64, place: Point },
    #[error(
        "the linear solver did not converge at t = {}: after {iterations} iterations its residual is {}\n  help: lower \
         `time.step`, or raise `time.solver.max_iterations` or `time.solver.tolerance`",
        short(*time), short(*residual)
    )]
    NotConverged { time: f64, iterations: usize, residual: f64 },
    #[error("at t = {}, {}\n  help: {}", short(*time), size.into_invalid().cause, size.into_invalid().cure)]
    TooLarge { time: f64, size: TooLarge },
    #[error("{0}\n  help: check the free space and the permissions of the results folder")]
    Write(#[from] io::Error),
}

/// The first fault. Once there is one, no further stage runs.
#[derive(Resource, Default)]
pub struct Halt(pub Option<Fault>);

pub fn keep_fault(In(result): In<Result<(), Fault>>, mut halt: ResMut<Halt>) {
    halt.0 = halt.0.take().or(result.err());
}

pub fn is_running(halt: Res<Halt>) -> bool {
    halt.0.is_none()
}

pub fn is_starting(time: Res<Time>) -> bool {
    !time.started
}
