//! Users' systems, and the components that they change.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;
use std::sync::mpsc;

use soundwake::bevy_ecs::prelude::*;
use soundwake::ecs::{Gain, NearMovingWall, Patch, PmlStrength, Settings, Steering, Time};
use soundwake::plugin::{Clock, Snapshot};
use soundwake::{Error, Scene, Simulation, Stage, State};
use soundwake_tests::{Run, error, peak};
use tempfile::TempDir;

use crate::SMALL;

const REFINED: &str = "grid={spacing: 0.2, refinement: {levels: 1}}";
const STEERED: &str = "obstacles.0.motion={type: steered, max_speed: 3}";

fn simulation(assignments: &[&str]) -> Simulation<'static> {
    Simulation::new(Scene::from_yaml(SMALL, assignments).unwrap()).threads(1)
}

fn finish(simulation: Simulation) -> Run {
    let folder = TempDir::new().unwrap();
    Run { summary: simulation.run(&folder).unwrap_or_else(|error| panic!("{error}")), folder }
}

fn failure(simulation: Simulation) -> String {
    let error = simulation.run(TempDir::new().unwrap()).unwrap_err();
    assert_eq!(error.exit_status(), 1);
    error.to_string()
}

fn accelerate(by: [f64; 2]) -> impl FnMut(Single<&mut Steering>) {
    move |mut steering| steering.acceleration = by
}

#[test]
fn a_steered_body_sounds_like_one_on_the_same_path() {
    for (wall, scheme) in [("sound_soft", "explicit"), ("rigid", "explicit"), ("rigid", "implicit")] {
        let (wall, scheme) = (format!("obstacles.0.boundary={wall}"), format!("time.scheme={scheme}"));
        let common = [&wall, &scheme, "time.step=0.004", REFINED];
        // Two swings whose accelerations cancel at time 0.
        let swings = [(0.04, 2.0), (-0.01, 4.0)];
        let parts = swings.map(|(size, rate)| {
            format!("{{type: oscillation, amplitude: [{size}, 0], frequency: {rate}, phase_degrees: 90}}")
        });
        let on_path = format!("obstacles.0.motion={{type: sum, motions: [{}]}}", parts.join(", "));
        let given = Run::new(SMALL, &[&common[..], &[&on_path]].concat());
        let swing = move |time: Res<Time>, mut steering: Single<&mut Steering>| {
            let middle = time.clock().time() + 0.002;
            let part = |(size, rate): (f64, f64)| -size * (TAU * rate).powi(2) * (TAU * rate * middle).cos();
            steering.acceleration = [swings.map(part).iter().sum(), 0.0];
        };
        let steered =
            finish(simulation(&[&common[..], &[STEERED]].concat()).add_systems(Stage::Output, swing));
        let misfit = error(&steered.probes().values(), &given.probes().values());
        assert!(misfit < 5e-3 && steered.residual() < 1e-9, "{wall}, {scheme}: {misfit}");
    }
}

#[test]
fn steering_beyond_the_limits_stops_the_run() {
    let fails = |motion: &str, by| {
        failure(simulation(&[motion, "time.end=2"]).add_systems(Stage::Output, accelerate(by)))
    };
    assert!(fails(STEERED, [50.0, 0.0]).contains("above its `max_speed`"));
    assert!(fails(STEERED, [2.0, 0.0]).contains("PML"));
    assert!(fails(STEERED, [f64::NAN, 0.0]).contains("finite"));
    assert!(
        failure(simulation(&[]).add_systems(Stage::Output, |mut pml: ResMut<PmlStrength>| pml.0 = -1.0))
            .contains("0 or more")
    );
}

#[test]
fn a_gain_scales_its_emitter() {
    for formulation in ["formulation=pressure", "formulation=potential"] {
        let louder = Run::new(
            SMALL,
            &[formulation, "sources.0.amplitude=3", "sources.0.signal.delay=0.4", "time.end=0.7"],
        );
        let quiet = simulation(&[formulation, "sources.0.signal.delay=0.4", "time.end=0.7"]);
        let gained = finish(quiet.add_systems(Stage::Output, |mut gain: Single<&mut Gain>| gain.0 = 3.0));
        assert!(error(&gained.probes().values(), &louder.probes().values()) < 1e-5);
    }
}

#[test]
fn a_pml_that_is_switched_off_stops_absorbing() {
    let switch_off = |time: Res<Time>, mut strength: ResMut<PmlStrength>| {
        if time.clock().time() > 0.15 {
            strength.0 = 0.0;
        }
    };
    let longer = ["time.end=1.5", "obstacles=[]", "sources.0.signal.frequency=6"];
    let [absorbed, kept] =
        [Run::new(SMALL, &longer), finish(simulation(&longer).add_systems(Stage::Output, switch_off))];
    let left = |run: &Run| run.ledger().get("energy")[150] / peak(&run.ledger().get("energy"));
    assert!(left(&absorbed) < 0.01 && left(&kept) > 0.5, "{} {}", left(&absorbed), left(&kept));
    assert!(kept.residual() < 1e-10);
}

#[test]
fn forcing_from_a_system_equals_a_source() {
    let force = |time: Res<Time>, settings: Res<Settings>, mut patches: Query<&mut Patch>| {
        let phase = (PI * 3.0 * (time.clock().time() - 0.4)).powi(2);
        // A scene's amplitude is times c².
        let signal = 100.0 * (1.0 - 2.0 * phase) * (-phase).exp();
        for mut patch in &mut patches {
            patch.add_forcing(settings.geometry(), |[x, y]| {
                signal * (-((x + 2.0).powi(2) + y * y) / 0.1).exp()
            });
        }
    };
    let late = ["sources.0.signal.delay=0.4", "time.end=0.7"];
    let forced =
        finish(simulation(&[late[0], late[1], "sources.0.amplitude=0"]).add_systems(Stage::Regrid, force));
    let misfit = error(&forced.probes().values(), &Run::new(SMALL, &late).probes().values());
    assert!(misfit < 1e-5 && forced.residual() < 1e-10, "{misfit}");
}

#[test]
fn patches_cover_the_domain_and_hold_the_field() {
    let (sender, seen) = mpsc::channel();
    let look = move |state: State, patches: Query<(&Patch, Has<NearMovingWall>)>| {
        let (snapshot, cell) = (state.snapshot(), [15, 45]);
        let area = |wanted: &dyn Fn(&Patch, bool) -> bool| -> usize {
            patches
                .iter()
                .filter(|(patch, near)| wanted(patch, *near))
                .map(|(patch, _)| patch.block().cells.count())
                .sum()
        };
        let geometry = snapshot.geometry();
        let cell = [0, 1].map(|axis| geometry.physical(0).low[axis] + cell[axis]);
        let values: Vec<f64> = patches.iter().filter_map(|(patch, _)| patch.value(cell)).collect();
        let areas = [area(&|_, _| true), area(&|patch, _| !patch.is_in_pml()), area(&|_, near| near)];
        sender.send((areas, values, snapshot.pressure_at(geometry.centre(0, cell)))).unwrap();
    };
    finish(simulation(&[]).add_systems(Stage::Output, look));
    let ([all, physical, near], values, pressure) = seen.try_iter().last().unwrap();
    assert_eq!((all, values.len()), (80 * 80, 1));
    assert!(physical == 60 * 60 && (200..all / 2).contains(&near), "{physical} {near}");
    assert!((values[0] / pressure - 1.0).abs() < 1e-9);
}

#[test]
fn all_that_systems_set_survives_a_resume() {
    // It acts in one step only, so a resumed run has only the checkpoint to go by.
    let set_once = |time: Res<Time>,
                    mut pml: ResMut<PmlStrength>,
                    mut body: Single<&mut Steering>,
                    mut gain: Single<&mut Gain>| {
        if time.clock().step == 10 {
            (pml.0, body.acceleration, body.angular_acceleration, gain.0) =
                (pml.0 / 2.0, [-4.0, 2.0], 1.0, 0.5);
        }
    };
    for (wall, stop_at) in [("sound_soft", 10), ("rigid", 37)] {
        let wall = format!("obstacles.0.boundary={wall}");
        let build = || simulation(&[STEERED, REFINED, &wall]).add_systems(Stage::Output, set_once);
        let (whole, folder) = (finish(build()), TempDir::new().unwrap());
        let stop = move |clock: &Clock| {
            if clock.step < stop_at { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        assert!(matches!(build().on_step(stop).run(&folder), Err(Error::Interrupted { .. })));
        build().resume(true).run(&folder).unwrap();
        for name in ["probes.csv", "energy.csv"] {
            let [resumed, whole] = [&folder, &whole.folder]
                .map(|folder| std::fs::read_to_string(folder.path().join(name)).unwrap());
            assert!(resumed == whole, "{wall}: {name}");
        }
    }
}
