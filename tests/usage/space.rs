//! 3D scenes as users meet them.

use ndarray::{Array2, Array3};
use ndarray_npy::read_npy;
use soundwake::bevy_ecs::prelude::*;
use soundwake::ecs::generic::Steering;
use soundwake::{Scene, Simulation, Stage, State};
use soundwake_tests::{Run, error, peak};

use crate::{Desk, SMALL};

pub const SPACE: &str = "\
medium: {speed: 10.0}
domain: {x: [-2, 2.4], y: [-1.8, 1.8], z: [-1.6, 1.6], pml: {thickness: 0.6}}
grid: {spacing: 0.1}
time: {end: 0.3}
obstacles:
  - {shape: {type: capsule, length: 0.4, radius: 0.4}, position: [0.5, 0, 0], interface_width: 0.2, boundary: sound_soft}
sources:
  - {type: gaussian, position: [-1.2, 0, 0.2], variance: 0.03, signal: {type: ricker, frequency: 4, delay: 0.2}}
outputs:
  - {type: probes, every: 0.01, points: {a: [-0.55, 1.05, 0.13]}}
";

#[test]
fn keys_and_plugins_of_the_other_dimension_are_refused() {
    let (plane, space) = (Desk::new(SMALL), Desk::new(SPACE));
    let cases: [(&Desk, &str, &[&str]); 12] = [
        (&space, "obstacles.0.shape={type: circle, radius: 1}", &["only in 2D", "extrude", "sphere"]),
        (&space, "obstacles.0.position=[1, 0]", &["expected 3 values"]),
        (&space, "obstacles.0.axis=[0, 0, 0]", &["axis has no length"]),
        (&space, "domain.axisymmetric=true", &["has no `z`"]),
        (&space, "outputs.1={type: png, every: 0.1, slice: {z: 9}}", &["slice", "misses the domain"]),
        (&space, "outputs.1={type: vtk, every: 0.1, slice: {x: 0, y: 0}}", &["not one plane"]),
        (&space, "grid.refinement={levels: 1, boxes: [{x: [0, 1], y: [0, 1]}]}", &["`z` is missing"]),
        (&plane, "obstacles.0.shape={type: sphere, radius: 1}", &["only in 3D", "domain.z"]),
        (&plane, "obstacles.0.axis=[1, 0, 0]", &["axis", "for 3D scenes"]),
        (&plane, "obstacles.0.motion={type: formula, z: t}", &["for 3D scenes"]),
        (&plane, "domain.sides.back=hard", &["no such side"]),
        (&plane, "outputs.2.slice={z: 0}", &["for 3D scenes"]),
    ];
    for (desk, set, phrases) in cases {
        desk.run(&["--set", set]).expect(2, phrases);
    }
    let huge = [
        "--set",
        "grid.spacing=0.02",
        "--set",
        "outputs.1={type: npy, every: 3.1e-6, pml: true, fields: [pressure, velocity, intensity]}",
    ];
    space.run(&huge).expect(2, &["results will take", "disk has", "slice"]);
}

#[test]
fn a_slice_is_the_volume_on_its_plane() {
    let array = |slice: &str| {
        let run = Run::new(SPACE, &[&format!("outputs.1={{type: npy, every: 0.3{slice}}}")]);
        (run.folder.path().join("arrays/pressure_00001.npy"), run)
    };
    let (volume, across_x, across_z) = (array(""), array(", slice: {x: -0.55}"), array(", slice: {z: 0.13}"));
    let whole: Array3<f64> = read_npy(&volume.0).unwrap();
    let [x, z]: [Array2<f64>; 2] = [&across_x.0, &across_z.0].map(|file| read_npy(file).unwrap());
    assert_eq!((whole.dim(), z.dim()), ((32, 36, 44), (36, 44)));
    assert!(
        error(
            x.as_slice().unwrap(),
            &whole.index_axis(ndarray::Axis(2), 14).iter().copied().collect::<Vec<_>>()
        ) < 1e-12
    );
    let probe = *volume.1.probes().get("a").last().unwrap();
    assert!((z[[28, 14]] / probe - 1.0).abs() < 1e-2, "{} for {probe}", z[[28, 14]]);
}

#[test]
fn threads_do_not_change_the_results() {
    let busy = [
        "grid={spacing: 0.2, refinement: {levels: 1, interval: 7}}",
        "obstacles.0.boundary=rigid",
        "obstacles.0.motion={type: rotation, axis: [0, 1, 1], angular_velocity: 4}",
        "outputs.1={type: energy, every: 0.02}",
        "time.end=0.15",
    ];
    let [one, three] = [1, 3].map(|threads| Run::on_threads(threads, SPACE, &busy));
    assert_eq!((one.probes().rows, one.ledger().rows), (three.probes().rows, three.ledger().rows));
}

#[test]
fn systems_steer_in_3d_and_those_for_2d_are_refused() {
    let simulation = |motion: &str| {
        Simulation::new(
            Scene::from_yaml(SPACE, [&format!("obstacles.0.motion={motion}"), "time.step=0.004"]).unwrap(),
        )
    };
    let folder = tempfile::tempdir().unwrap();
    let refusal = simulation("null").add_systems(Stage::Output, |_: State| {}).run(&folder).unwrap_err();
    assert!(refusal.exit_status() == 2 && refusal.to_string().contains("State<3>"), "{refusal}");
    let steer = |mut steering: Single<&mut Steering<3>>| {
        (steering.acceleration, steering.tilting_acceleration) = ([0.0, 0.0, 2.0], [0.0, 9.0])
    };
    let summary =
        simulation("{type: steered, max_speed: 3}").add_systems(Stage::Output, steer).run(&folder).unwrap();
    let path =
        "obstacles.0.motion={type: formula, z: t^2, angle_degrees: 4.5 * t^2 * 180 / pi, axis: [0, 1, 0]}";
    let [steered, given, resting] = [
        Run { folder, summary },
        Run::new(SPACE, &[path, "time.step=0.004"]),
        Run::new(SPACE, &["time.step=0.004"]),
    ]
    .map(|run| run.probes().values());
    assert!(peak(&given) > 0.0 && error(&steered, &given) < 0.01 * error(&resting, &given));
}

#[test]
fn a_shipped_scene_comes_with_its_mesh_and_spares_the_users() {
    let desk = Desk::new("");
    for name in ["first.yaml", "second.yaml"] {
        desk.call(&["new", name, "--from", "submarine"]).expect(0, &[name]);
    }
    assert!(desk.path("meshes/submarine.stl").metadata().unwrap().len() > 10_000);
    desk.put("meshes/submarine.stl", "mine");
    desk.call(&["new", "third.yaml", "--from", "submarine"]).expect(2, &["submarine.stl exists"]);
    assert!(desk.text("meshes/submarine.stl") == "mine" && !desk.path("third.yaml").exists());
}
