//! Bodies, emitters, outputs and patches are entities. Queries come in no fixed order, so each
//! carries its number, and the system parameters here sort by it.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use soundwake_model::{Body, Model, SourceTerm, View};
use soundwake_plugin::{Output, Snapshot};
use soundwake_scheme::Patch;

use crate::resources::{Books, CurrentMesh, Settings, Time};

/// Something from a list in the scene, with its place in that list.
#[derive(Component)]
pub struct Listed<T: Send + Sync + 'static>(pub usize, pub T);

pub type Recorder = Listed<Box<dyn Output>>;

#[derive(Component)]
pub struct Cells(pub Patch);

pub fn in_order<T>(items: impl Iterator<Item = T>, number: impl Fn(&T) -> usize) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable_by_key(number);
    items
}

fn listed<'a, T: Send + Sync>(query: &'a Query<&Listed<T>>) -> Vec<&'a T> {
    in_order(query.iter(), |item| item.0).into_iter().map(|item| &item.1).collect()
}

pub fn patches<'a>(query: &'a Query<&Cells>) -> Vec<&'a Patch> {
    in_order(query.iter().map(|cells| &cells.0), |patch| patch.number)
}

pub fn patches_mut<'a>(query: &'a mut Query<&mut Cells>) -> Vec<&'a mut Patch> {
    in_order(query.iter_mut().map(|cells| &mut cells.into_inner().0), |patch| patch.number)
}

pub fn outputs_mut<'a>(recorders: impl Iterator<Item = Mut<'a, Recorder>>) -> Vec<&'a mut Box<dyn Output>> {
    in_order(recorders, |recorder| recorder.0)
        .into_iter()
        .map(|recorder| &mut recorder.into_inner().1)
        .collect()
}

/// The settings, bodies and emitters.
#[derive(SystemParam)]
pub struct Actors<'w, 's> {
    settings: Res<'w, Settings>,
    bodies: Query<'w, 's, &'static Listed<Body>>,
    source_terms: Query<'w, 's, &'static Listed<SourceTerm>>,
}

impl Actors<'_, '_> {
    pub fn model(&self) -> Model<'_> {
        Model {
            setup: &self.settings.0,
            bodies: listed(&self.bodies),
            source_terms: listed(&self.source_terms),
        }
    }

    pub fn any_body_moves(&self) -> bool {
        self.bodies.iter().any(|body| body.1.track.moves())
    }
}

/// A system parameter that reads the state of the run.
#[derive(SystemParam)]
pub struct State<'w, 's> {
    actors: Actors<'w, 's>,
    mesh: Res<'w, CurrentMesh>,
    time: Res<'w, Time>,
    books: Res<'w, Books>,
    cells: Query<'w, 's, &'static Cells>,
}

impl State<'_, '_> {
    /// The clock, the fields and the walls, as outputs see them.
    pub fn snapshot(&self) -> impl Snapshot + '_ {
        let ledger = self.books.wanted.then_some(self.books.ledger);
        View {
            model: self.actors.model(),
            mesh: &self.mesh.0,
            patches: patches(&self.cells),
            clock: self.time.clock,
            ledger,
            has_last_pressure: self.time.has_earlier_level || !self.actors.settings.0.steps_potential(),
        }
    }
}
