//! System parameters that gather components into the views that `soundwake_model` works on.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use soundwake_model::{Model, View};
use soundwake_plugin::Snapshot;

use crate::components::body::Body;
use crate::components::patch::{self, Patch};
use crate::components::source::Source;
use crate::components::{Number, in_order};
use crate::resources::{CurrentMesh, EnergyLedger, Settings, Time};

/// The settings, bodies and emitters.
#[derive(SystemParam)]
pub struct ModelQuery<'w, 's, const D: usize> {
    settings: Res<'w, Settings<D>>,
    bodies: Query<'w, 's, (&'static Number, &'static Body<D>)>,
    sources: Query<'w, 's, (&'static Number, &'static Source<D>)>,
}

impl<const D: usize> ModelQuery<'_, '_, D> {
    pub fn get(&self) -> Model<'_, D> {
        Model {
            setup: &self.settings.0,
            bodies: in_order(self.bodies.iter().map(|(number, body)| (number, &body.0))),
            source_terms: in_order(self.sources.iter().map(|(number, source)| (number, &source.0))),
        }
    }
}

/// A system parameter that reads the state of the run. It reads every [`Patch`], so a system that has it cannot
/// also change those.
#[derive(SystemParam)]
pub struct State<'w, 's, const D: usize> {
    model: ModelQuery<'w, 's, D>,
    mesh: Res<'w, CurrentMesh<D>>,
    time: Res<'w, Time>,
    ledger: Res<'w, EnergyLedger>,
    patches: Query<'w, 's, &'static Patch<D>>,
}

impl<const D: usize> State<'_, '_, D> {
    /// The clock, the fields, the walls and the forces on them, as outputs see them.
    pub fn snapshot(&self) -> impl Snapshot<D> + '_ {
        self.view()
    }

    pub(crate) fn view(&self) -> View<'_, D> {
        let model = self.model.get();
        View {
            has_last_pressure: self.time.has_earlier_level || !model.setup.steps_potential(),
            model,
            mesh: &self.mesh.0,
            patches: patch::in_order(self.patches),
            clock: self.time.clock,
            ledger: self.ledger.is_wanted.then_some(self.ledger.entries),
            remote: None,
        }
    }
}
