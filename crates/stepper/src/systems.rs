//! The systems of a step, in the order that they run.

use bevy_ecs::prelude::*;
use soundwake_grid::threads;
use soundwake_model::{Mesh, Pressures, Setup, SourceTerm, keep_earlier_level};
use soundwake_plugin::Clock;
use soundwake_scheme::{Failure, Patch, Step};

use crate::entities::{Actors, Cells, Listed, Recorder, State, outputs_mut, patches, patches_mut};
use crate::quiet::Quiet;
use crate::resources::{
    Averaged, Books, CurrentMesh, Fault, HasUserSystems, Results, Sensors, Settings, Time, Totals,
};

pub fn embed_all(actors: Actors, mesh: Res<CurrentMesh>, mut cells: Query<&mut Cells>) {
    let model = actors.model();
    let time = model.setup.centre_of_step(0.0);
    let (poses, sources) = (model.poses(time), model.place(&mesh.0.layout, time, |_| true));
    threads::for_each(&mut patches_mut(&mut cells), |patch| {
        model.set_band(patch, &poses);
        sources.load(patch, &model.setup.geometry);
    });
}

pub fn move_bodies(
    actors: Actors,
    time: Res<Time>,
    mesh: Res<CurrentMesh>,
    mut books: ResMut<Books>,
    mut cells: Query<&mut Cells>,
) {
    if time.clock.step > 0 && actors.any_body_moves() {
        let (model, mut moving) = (actors.model(), patches_mut(&mut cells));
        moving.retain(|patch| model.setup.has_moving_wall(patch));
        books.ledger.motion_work += model.move_bodies(
            &mut moving,
            &mesh.0.ghosts,
            model.setup.centre_of_step(time.clock.time()),
            books.kept,
        );
    }
}

pub fn move_sources(actors: Actors, time: Res<Time>, mesh: Res<CurrentMesh>, mut cells: Query<&mut Cells>) {
    let model = actors.model();
    let moving =
        model.place(&mesh.0.layout, model.setup.centre_of_step(time.clock.time()), SourceTerm::moves);
    if !moving.is_empty() {
        threads::for_each(&mut patches_mut(&mut cells), |patch| moving.load(patch, &model.setup.geometry));
    }
}

pub fn integrate_signals(
    settings: Res<Settings>,
    time: Res<Time>,
    mut source_terms: Query<&mut Listed<SourceTerm>>,
) {
    if settings.0.steps_potential() {
        source_terms.iter_mut().for_each(|mut term| term.1.integrate(&settings.0.method, time.clock.step));
    }
}

pub fn give_layers(actors: Actors, mut mesh: ResMut<CurrentMesh>, mut cells: Query<&mut Cells>) {
    let (model, mut patches) = (actors.model(), patches_mut(&mut cells));
    threads::for_each(&mut patches, |patch| model.setup.set_pml(patch));
    mesh.0 = model.join(mesh.0.layout.clone(), &mut patches, model.setup.centre_of_step(0.0));
}

/// Even a uniform grid is laid out anew while bodies move, so that only cells near them pay for it.
pub fn regrid_is_due(actors: Actors, settings: Res<Settings>, time: Res<Time>) -> bool {
    let step = time.clock.step;
    step > 0
        && step.is_multiple_of(settings.0.regrid_interval)
        && (settings.0.geometry.finest() > 0 || actors.any_body_moves())
}

pub fn regrid(
    actors: Actors,
    mut time: ResMut<Time>,
    (mut sensors, mut mesh, mut books): (ResMut<Sensors>, ResMut<CurrentMesh>, ResMut<Books>),
    (mut cells, entities): (Query<&mut Cells>, Query<Entity, With<Cells>>),
    mut commands: Commands,
) -> Result<(), Fault> {
    time.has_earlier_level = false;
    let (model, clock, mesh) = (actors.model(), time.clock, &mut mesh.0);
    let (time, explain) = (model.setup.centre_of_step(clock.time()), explainer(model.setup, clock));
    let mut next = model.preview(mesh, &mut patches_mut(&mut cells), &clock).map_err(&explain)?;
    let pressures = Pressures { patches: &mut patches_mut(&mut cells), ghosts: &mesh.ghosts, next: &next };
    let planned = sensors.0.plan(&model, time, Vec::new(), Some(pressures));
    let layout = planned.map_err(|size| Fault::TooLarge { time, size })?;
    if layout == mesh.layout {
        return Ok(());
    }
    for entity in entities
        .iter()
        .filter(|&entity| cells.get(entity).is_ok_and(|cells| layout.find(&cells.0.block).is_none()))
    {
        commands.entity(entity).despawn();
    }
    let regridded = model.regrid(mesh, patches_mut(&mut cells), layout, (&clock, &mut next), books.kept);
    let (fresh, change) = regridded.map_err(explain)?;
    books.ledger.regrid_change += change;
    commands.spawn_batch(fresh.into_iter().map(Cells));
    Ok(())
}

pub fn add_incident_source(settings: Res<Settings>, time: Res<Time>, mut cells: Query<&mut Cells>) {
    if !settings.0.incident.is_empty() {
        settings
            .0
            .add_incident_source(&mut patches_mut(&mut cells), settings.0.centre_of_step(time.clock.time()));
    }
}

/// Asks before the step, since its kernels can take the energy on their way.
pub fn poll_outputs(time: Res<Time>, outputs: Query<&Recorder>, mut books: ResMut<Books>) {
    books.wanted = books.kept && outputs.iter().any(|output| output.1.wants_ledger(&time.next_clock()));
}

/// A pressure takes two levels of the potential, so the one before the newest takes a third.
pub fn keep_last_pressure(
    settings: Res<Settings>,
    mut time: ResMut<Time>,
    (outputs, user_systems): (Query<&Recorder>, Option<Res<HasUserSystems>>),
    mut cells: Query<&mut Cells>,
) {
    let is_read = || {
        user_systems.is_some() || outputs.iter().any(|output| output.1.reads_within_step(&time.next_clock()))
    };
    time.has_earlier_level = settings.0.steps_potential() && time.started && is_read();
    if time.has_earlier_level {
        keep_earlier_level(&mut patches_mut(&mut cells));
    }
}

/// What turns the failure of the step from `clock` into a fault with its time and place.
fn explainer(setup: &Setup, clock: Clock) -> impl Fn(Failure) -> Fault {
    move |failure| match (failure, clock.time() + clock.time_step) {
        (Failure::NonFinite { level, cell }, time) => {
            Fault::NonFinite { time, place: setup.geometry.centre(level, cell) }
        }
        (Failure::NotConverged { iterations, residual }, time) => {
            Fault::NotConverged { time, iterations, residual }
        }
    }
}

pub fn solve(
    actors: Actors,
    (mut time, mut mesh): (ResMut<Time>, ResMut<CurrentMesh>),
    (mut books, mut totals): (ResMut<Books>, ResMut<Totals>),
    mut cells: Query<&mut Cells>,
) -> Result<(), Fault> {
    let (model, clock, Mesh { layout, ghosts, solver }) = (actors.model(), time.clock, &mut mesh.0);
    let step = Step {
        method: &model.setup.method,
        strengths: &model.strengths(&clock),
        number: clock.step,
        ledger_terms: books.for_step(),
    };
    let (explain, mut patches) = (explainer(model.setup, clock), patches_mut(&mut cells));
    if !std::mem::replace(&mut time.started, true) {
        // The potential's first two levels follow from the initial pressure alone.
        return match model.setup.steps_potential() {
            true => Ok(()),
            false => step.start_from_rest(&mut patches, ghosts, solver).map_err(explain),
        };
    }
    let counts_defect = books.kept && model.has_defects();
    let defect_work = |patches: &mut [&mut Patch], level: fn(&Patch) -> &[f64]| {
        if counts_defect { model.defect_work(patches, level, &clock) } else { 0.0 }
    };
    let before = defect_work(&mut patches, |patch| &patch.before);
    let stepped = step.take(&mut patches, ghosts, solver).map_err(explain)?;
    // The kernels count the defect as a source.
    let by_defect = defect_work(&mut patches, |patch| &patch.now) - before;
    books.ledger.regrid_change += by_defect;
    time.clock.step += 1;
    books.ledger.dissipated += stepped.work.dissipated;
    books.ledger.source_work += stepped.work.source - by_defect;
    books.ledger.pml_work += stepped.work.layer;
    let cell_count = layout.cell_count() as u64;
    totals.cell_updates += cell_count;
    totals.peak_cells = totals.peak_cells.max(cell_count);
    totals.solver_iterations += stepped.iterations as u64;
    Ok(())
}

pub fn average_down(
    actors: Actors,
    time: Res<Time>,
    (mesh, books): (Res<CurrentMesh>, Res<Books>),
    cells: Query<&Cells>,
    mut averaged: ResMut<Averaged>,
) {
    if books.wanted && mesh.0.layout.geometry().finest() > 0 {
        // The coefficients still belong to the time that the last step was centred on.
        let model = actors.model();
        let time = model.setup.centre_of_step((time.clock.time() - time.clock.time_step).max(0.0));
        averaged.0 = Some(model.average_down((&mesh.0.layout, &patches(&cells)), time));
    }
}

pub fn measure_energy(
    settings: Res<Settings>,
    mesh: Res<CurrentMesh>,
    mut averaged: ResMut<Averaged>,
    mut books: ResMut<Books>,
    mut cells: Query<&mut Cells>,
) {
    if books.wanted {
        let all = mesh.0.energy(&mut patches_mut(&mut cells), &settings.0);
        let level0 = averaged.0.take().map_or(all, |(mesh, mut patches)| {
            mesh.energy(&mut patches.iter_mut().collect::<Vec<_>>(), &settings.0)
        });
        let ledger = &mut books.ledger;
        (ledger.energy, ledger.physical_energy) = (all.weighted, all.physical);
        (ledger.energy_level0, ledger.physical_energy_level0) = (level0.weighted, level0.physical);
    }
}

pub fn stop_when_quiet(
    settings: Res<Settings>,
    mesh: Res<CurrentMesh>,
    (mut time, mut quiet): (ResMut<Time>, ResMut<Quiet>),
    mut cells: Query<&mut Cells>,
) {
    if quiet.listens_at(&time.clock) {
        quiet.hear(mesh.0.energy(&mut patches_mut(&mut cells), &settings.0).physical, &mut time.clock);
    }
}

pub fn record(state: State, results: Res<Results>, mut outputs: Query<&mut Recorder>) -> Result<(), Fault> {
    let snapshot = state.snapshot();
    Ok(outputs_mut(outputs.iter_mut())
        .into_iter()
        .try_for_each(|output| output.record(&snapshot, &results.0))?)
}
