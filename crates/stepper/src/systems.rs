//! The systems of a step, in the order that they run.

use bevy_ecs::prelude::*;
use soundwake_grid::team;
use soundwake_model::{Driver, Mesh};
use soundwake_scheme::{Failure, Step};

use crate::entities::{Actors, Cells, Recorder, State, outputs_mut, patches, patches_mut};
use crate::quiet::Quiet;
use crate::resources::{Averaged, Books, CurrentMesh, Fault, Results, Sensors, Settings, Time, Totals};

pub fn embed_all(actors: Actors, mesh: Res<CurrentMesh>, mut cells: Query<&mut Cells>) {
    let scenery = actors.scenery();
    let (poses, sources) = (scenery.poses(0.0), scenery.place(&mesh.0.layout, 0.0, |_| true));
    team::for_each(&mut patches_mut(&mut cells), |patch| {
        scenery.give_band(patch, &poses);
        sources.load(patch, &scenery.setup.geometry);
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
        let (scenery, mut stirred) = (actors.scenery(), patches_mut(&mut cells));
        stirred.retain(|patch| scenery.setup.is_stirred(patch));
        books.ledger.motion_work +=
            scenery.move_bodies(&mut stirred, &mesh.0.ghosts, time.clock.time(), books.kept);
    }
}

pub fn move_sources(actors: Actors, time: Res<Time>, mesh: Res<CurrentMesh>, mut cells: Query<&mut Cells>) {
    let scenery = actors.scenery();
    let moving = scenery.place(&mesh.0.layout, time.clock.time(), Driver::moves);
    if !moving.is_empty() {
        team::for_each(&mut patches_mut(&mut cells), |patch| moving.load(patch, &scenery.setup.geometry));
    }
}

pub fn give_layers(actors: Actors, mut mesh: ResMut<CurrentMesh>, mut cells: Query<&mut Cells>) {
    let (scenery, mut patches) = (actors.scenery(), patches_mut(&mut cells));
    team::for_each(&mut patches, |patch| scenery.setup.give_layer(patch));
    mesh.0 = scenery.join(mesh.0.layout.clone(), &mut patches, 0.0);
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
    time: Res<Time>,
    (mut sensors, mut mesh, mut books): (ResMut<Sensors>, ResMut<CurrentMesh>, ResMut<Books>),
    (mut cells, entities): (Query<&mut Cells>, Query<Entity, With<Cells>>),
    mut commands: Commands,
) -> Result<(), Fault> {
    let (scenery, time, mesh) = (actors.scenery(), time.clock.time(), &mut mesh.0);
    let planned =
        sensors.0.plan(&scenery, time, Vec::new(), Some((&mut patches_mut(&mut cells), &mesh.ghosts)));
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
    let (fresh, change) = scenery.regrid(mesh, patches_mut(&mut cells), layout, time, books.kept);
    books.ledger.regrid_change += change;
    commands.spawn_batch(fresh.into_iter().map(Cells));
    Ok(())
}

pub fn illuminate(settings: Res<Settings>, time: Res<Time>, mut cells: Query<&mut Cells>) {
    if !settings.0.incident.is_empty() {
        let mut bands = patches_mut(&mut cells);
        bands.retain(|patch| patch.band().is_some());
        team::for_each(&mut bands, |patch| settings.0.illuminate(patch, time.clock.time()));
    }
}

/// Asks before the step, since its kernels can take the energy on their way.
pub fn poll_outputs(time: Res<Time>, outputs: Query<&Recorder>, mut books: ResMut<Books>) {
    let mut clock = time.clock;
    clock.step += u64::from(time.started);
    books.wanted = books.kept && outputs.iter().any(|output| output.1.wants_ledger(&clock));
}

pub fn solve(
    actors: Actors,
    (mut time, mut mesh): (ResMut<Time>, ResMut<CurrentMesh>),
    (mut books, mut totals): (ResMut<Books>, ResMut<Totals>),
    mut cells: Query<&mut Cells>,
) -> Result<(), Fault> {
    let (scenery, clock, Mesh { layout, ghosts, solver }) = (actors.scenery(), time.clock, &mut mesh.0);
    let step = Step {
        method: &scenery.setup.method,
        strengths: &scenery.strengths(clock.time()),
        number: clock.step,
        books: books.for_step(),
    };
    let explain = |failure| match (failure, clock.time() + clock.time_step) {
        (Failure::NonFinite { level, cell }, time) => {
            Fault::NonFinite { time, place: layout.geometry().centre(level, cell) }
        }
        (Failure::NotConverged { iterations, residual }, time) => {
            Fault::NotConverged { time, iterations, residual }
        }
    };
    if !std::mem::replace(&mut time.started, true) {
        return step.start_from_rest(&mut patches_mut(&mut cells), ghosts, solver).map_err(explain);
    }
    let stepped = step.take(&mut patches_mut(&mut cells), ghosts, solver).map_err(explain)?;
    time.clock.step += 1;
    books.ledger.dissipated += stepped.work.dissipated;
    books.ledger.source_work += stepped.work.source;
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
        let time = (time.clock.time() - time.clock.time_step).max(0.0);
        averaged.0 = Some(actors.scenery().average_down((&mesh.0.layout, &patches(&cells)), time));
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
