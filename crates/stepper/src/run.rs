use bevy_ecs::prelude::*;
use bevy_ecs::system::ScheduleSystem;
use soundwake_grid::threads::Helpers;
use soundwake_model::{Body, Mesh, Model, Refinement, Setup, SourceTerm, Tagger, TooLarge};
use soundwake_plugin::{Clock, Folder, Initial, Output};
use soundwake_scheme::Patch;

use crate::entities::{Cells, Listed, Recorder, outputs_mut};
use crate::resources::{
    Averaged, Books, CurrentMesh, Halt, HasUserSystems, Results, Sensors, Settings, Time,
};
use crate::{Fault, Quiet, Stage, Totals, schedule};

/// All that takes part in a run.
#[allow(missing_docs)]
pub struct RunInputs {
    pub setup: Setup,
    pub steps: u64,
    pub quiet: Quiet,
    pub bodies: Vec<Body>,
    pub source_terms: Vec<SourceTerm>,
    pub initial: Vec<Box<dyn Initial>>,
    pub refinement: Refinement,
    pub outputs: Vec<Box<dyn Output>>,
}

/// A world and the schedule that steps it.
pub struct Stepper {
    pub(crate) world: World,
    schedule: Schedule,
    helpers: Helpers,
}

fn spawn_listed<T: Send + Sync + 'static>(world: &mut World, items: Vec<T>) {
    world.spawn_batch(items.into_iter().enumerate().map(|(number, item)| Listed(number, item)));
}

impl Stepper {
    /// Makes the first mesh. Nothing is written yet.
    pub fn new(mut inputs: RunInputs) -> Result<Self, TooLarge> {
        let mut tagger = Tagger::new(std::mem::take(&mut inputs.refinement));
        let model = Model {
            setup: &inputs.setup,
            bodies: inputs.bodies.iter().collect(),
            source_terms: inputs.source_terms.iter().collect(),
        };
        let (mesh, patches) = model.first_mesh(&mut tagger, &inputs.initial)?;
        Ok(Self::assemble(inputs, tagger, mesh, patches))
    }

    pub(crate) fn assemble(inputs: RunInputs, tagger: Tagger, mesh: Mesh, patches: Vec<Patch>) -> Self {
        let (RunInputs { setup, steps, quiet, bodies, source_terms, outputs, .. }, mut world) =
            (inputs, World::new());
        let mut clock = Clock::new(steps, setup.method.step);
        clock.formulation = setup.formulation;
        world.insert_resource(Time { clock, started: false, has_earlier_level: false });
        world.insert_resource(Books {
            kept: outputs.iter().any(|output| output.uses_ledger()),
            ..Books::default()
        });
        world.insert_resource(Settings(setup));
        world.insert_resource(CurrentMesh(mesh));
        world.insert_resource(Sensors(tagger));
        world.insert_resource(quiet);
        world.insert_resource(Totals::new());
        world.init_resource::<Averaged>();
        world.init_resource::<Halt>();
        world.spawn_batch(patches.into_iter().map(Cells));
        spawn_listed(&mut world, bodies);
        spawn_listed(&mut world, source_terms);
        spawn_listed(&mut world, outputs);
        Self { world, schedule: schedule::step(), helpers: Helpers::default() }
    }

    /// Adds a user's systems at the end of a stage.
    pub fn add_systems<M>(&mut self, stage: Stage, systems: impl IntoScheduleConfigs<ScheduleSystem, M>) {
        self.world.insert_resource(HasUserSystems);
        schedule::extend(&mut self.schedule, stage, systems);
    }

    /// Says where outputs write. It must come before the first pass.
    pub fn write_to(&mut self, folder: Folder) {
        self.world.insert_resource(Results(folder));
    }

    /// Runs the schedule once. The first pass sets up time 0, and each later one takes a step.
    pub fn pass(&mut self) -> Result<Clock, Fault> {
        self.world.resource_mut::<Totals>().restart_lap();
        self.helpers.keep_awake();
        self.schedule.run(&mut self.world);
        self.world.resource_mut::<Halt>().0.take().map_or(Ok(self.clock()), Err)
    }

    /// The step and the time.
    pub fn clock(&self) -> Clock {
        self.world.resource::<Time>().clock
    }

    /// The counts and timings so far.
    pub fn totals(&self) -> &Totals {
        self.world.resource()
    }

    /// Where outputs write.
    pub fn folder(&self) -> &Folder {
        &self.world.resource::<Results>().0
    }

    /// Calls every output, even after one has failed, and returns the first fault.
    pub fn for_each_output(
        &mut self,
        call: impl Fn(&mut dyn Output, &Folder) -> std::io::Result<()>,
    ) -> Result<(), Fault> {
        self.world.resource_scope(|world, results: Mut<Results>| {
            let mut query = world.query::<&mut Recorder>();
            let outcomes: Vec<_> = outputs_mut(query.iter_mut(world))
                .into_iter()
                .map(|output| call(&mut **output, &results.0))
                .collect();
            Ok(outcomes.into_iter().collect::<Result<(), _>>()?)
        })
    }
}
