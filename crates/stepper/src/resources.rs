//! What there is one of in a run.

use bevy_ecs::prelude::*;
use soundwake_grid::{Field, Layout};
use soundwake_model::{Mesh, Setup, Tagger};
use soundwake_plugin::generic::{Clock, Folder, Geometry, Ledger};
use soundwake_scheme::{LedgerTerms, Patch};

/// The grid and the scheme.
#[derive(Resource)]
pub struct Settings<const D: usize>(pub(crate) Setup<D>);

impl<const D: usize> Settings<D> {
    /// Where the cells lie.
    pub fn geometry(&self) -> &Geometry<D> {
        &self.0.geometry
    }
}

/// The PML's peak damping rate from the next step on. Checkpoints keep it.
#[derive(Resource, Clone, Copy, Debug, PartialEq)]
pub struct PmlStrength(pub f64);

/// Where the run stands.
#[derive(Resource)]
pub struct Time {
    pub(crate) clock: Clock,
    /// Whether the state at time 0 has been set up.
    pub(crate) started: bool,
    /// Whether the patches hold a copy of the level that the last step overwrote.
    pub(crate) has_earlier_level: bool,
}

impl Time {
    /// The step and the time. They advance in `Stage::Solve`.
    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// The clock as this pass will leave it.
    pub(crate) fn next_clock(&self) -> Clock {
        let mut clock = self.clock;
        clock.step += u64::from(self.started);
        clock
    }

    /// The time that this pass's step is centred on.
    pub(crate) fn centre<const D: usize>(&self, setup: &Setup<D>) -> f64 {
        setup.centre_of_step(self.clock.time())
    }
}

pub fn is_starting(time: Res<Time>) -> bool {
    !time.started
}

#[derive(Resource)]
pub struct CurrentMesh<const D: usize>(pub Mesh<D>);

#[derive(Resource)]
pub struct Sensors<const D: usize>(pub Tagger<D>);

#[derive(Resource)]
pub struct Results(pub Folder);

/// Present if a user has added systems, which may read anything at any step.
#[derive(Resource)]
pub struct HasUserSystems;

/// What the systems of one regrid hand to each other.
#[derive(Resource, Default)]
pub struct RegridPlan<const D: usize> {
    /// The next time level on the old mesh, if the formulation needs it.
    pub preview: Vec<Field>,
    /// The new layout, if it differs from the old.
    pub layout: Option<Layout<D>>,
}

/// The energies, and the work done so far.
#[derive(Resource, Default)]
pub struct EnergyLedger {
    /// Whether any output ever reads it.
    pub is_kept: bool,
    /// Whether one reads it at this step.
    pub is_wanted: bool,
    pub entries: Ledger,
}

impl EnergyLedger {
    /// What this step must compute.
    pub fn terms(&self) -> LedgerTerms {
        match (self.is_kept, self.is_wanted) {
            (false, _) => LedgerTerms::None,
            (true, false) => LedgerTerms::Work,
            (true, true) => LedgerTerms::Energy,
        }
    }
}

/// The solution on level 0 alone, from averaging-down until its energy is measured.
#[derive(Resource, Default)]
pub struct AveragedDown<const D: usize>(pub Option<(Mesh<D>, Vec<Patch<D>>)>);
