//! The Rust interface.

use std::ops::ControlFlow;
use std::sync::mpsc;

use soundwake::plugin::Snapshot;
use soundwake::{Error, Scene, Simulation, Stage, State};
use soundwake_tests::{Columns, Run};
use tempfile::TempDir;

use crate::SMALL;

#[test]
fn a_users_systems_run_in_any_stage() {
    let (sender, heard) = mpsc::channel();
    let mut simulation = Simulation::new(Scene::from_yaml(SMALL, ["time.step=0.005"]).unwrap());
    for stage in [Stage::Embedding, Stage::Regrid, Stage::Solve, Stage::Solve, Stage::Output] {
        let sender = sender.clone();
        simulation = simulation.add_systems(stage, move |state: State| {
            let snapshot = state.snapshot();
            sender.send((stage, snapshot.clock().step, snapshot.pressure_at([-1.0, 1.5]))).unwrap();
        });
    }
    let folder = TempDir::new().unwrap();
    simulation.run(&folder).unwrap();
    let heard: Vec<_> = heard.try_iter().collect();
    assert_eq!(heard.len(), 5 * 61);
    let last = Columns::read(&folder.path().join("probes.csv")).get("a")[30];
    assert_eq!(heard[heard.len() - 1].0, Stage::Output);
    assert!((heard[heard.len() - 1].2 / last - 1.0).abs() < 1e-12);
}

#[test]
fn a_watcher_can_stop_the_run() {
    let (scene, folder) = (Scene::from_yaml(SMALL, ["time.step=0.005"]).unwrap(), TempDir::new().unwrap());
    let stop = |clock: &soundwake::plugin::Clock| {
        if clock.step < 20 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let outcome = Simulation::new(scene).on_step(stop).run(&folder);
    assert!(matches!(outcome, Err(Error::Interrupted { time, .. }) if time == 0.1));
}

#[test]
fn a_rider_goes_where_its_body_goes() {
    let points = "outputs.0.points={rider: {position: [1, 1.5], rides: hull}, alone: {position: [1, 1.5], motion: {type: rotation, centre: [0.5, 0], angular_velocity: 4}}}";
    let probes = Run::new(
        SMALL,
        &["obstacles.0.name=hull", "obstacles.0.motion={type: rotation, angular_velocity: 4}", points],
    )
    .probes();
    assert!(soundwake_tests::error(&probes.get("rider"), &probes.get("alone")) < 1e-12);
}
