//! Checkpoints: whatever stops a run, going on gives the results of an unbroken one.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};

use soundwake::{Scene, Simulation};
use soundwake_tests::{Columns, error, in_repository};
use tempfile::TempDir;

use crate::{Desk, SMALL};

const BUSY: &str = "
    medium: {speed: 10}
    domain: {x: [-3, 3], y: [-3, 3], pml: {thickness: 1}}
    grid: {spacing: 0.15, refinement: {levels: 2, interval: 9, sensors: [{type: pressure, threshold: 0.003}]}}
    time: {end: 0.5}
    media: [{type: slab, x: [-1, 1], y: [-2, -1.5], speed: 12, density: 2}]
    obstacles:
      - {shape: {type: star, radius: 0.6, depth: 0.2, lobes: 3}, position: [1, 0.5], boundary: sound_hard,
         motion: {type: orbit, centre: [0.5, 0.5], angular_velocity: 5}}
    sources: [{type: point, position: [-2, 0], motion: {type: linear, velocity: [0, 2]}, signal: {type: ricker, frequency: 6}}]
    outputs:
      - {type: probes, every: 0.003, points: {a: [-1, 1.5], b: {position: [2, 0.5], rides: 0}}, wav: true}
      - {type: energy, every: 0.01}
      - {type: vtk, every: 0.11}
      - {type: npy, every: 0.2}
      - {type: png, every: 0.2, size: 64}
      - {type: animation, size: 64}
      - {type: spectrum, frequencies: [5], level: 0}
      - {type: levels, level: 0}";

/// Every result that does not hold a wall-clock time.
fn results(root: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let listed = std::fs::read_to_string(root.join(".soundwake")).unwrap();
    let timeless = listed.lines().filter(|name| !["summary.json", "checkpoint.bin"].contains(name));
    timeless.map(|name| (name.into(), std::fs::read(root.join(name)).unwrap())).collect()
}

#[track_caller]
fn assert_same(broken: &Path, whole: &Path) {
    let (broken, whole) = (results(broken), results(whole));
    assert_eq!(broken.keys().collect::<Vec<_>>(), whole.keys().collect::<Vec<_>>());
    assert_eq!(whole.iter().find(|(name, content)| broken[*name] != **content).map(|(name, _)| name), None);
}

#[test]
fn interrupted_and_extended_runs_equal_an_unbroken_one() {
    let variants: [&[&str]; 11] = [
        &[],
        &["grid.precision=single", "grid.order=4", "media=[]"],
        &[
            "domain={x: [-3, 3], y: [-2, 2], z: [-2, 2], pml: {thickness: 1.5}}",
            "grid={spacing: 0.5, refinement: {levels: 1, interval: 5, sensors: [{type: pressure, threshold: 0.3}]}}",
            "media.0.z=[0, 1]",
            "obstacles.0={shape: {type: sphere, radius: 0.6}, position: [1, 0, 0], interface_width: 0.25, boundary: rigid, motion: {type: orbit, centre: [0.8, 0, 0], axis: [0, 1, 1], angular_velocity: 5}}",
            "sources.0={type: point, position: [-2, 1, 1], signal: {type: ricker, frequency: 6}}",
            "outputs.0.points={a: [-1, 1.5, 0], b: {position: [2, 0.5, 0], rides: 0}}",
            "outputs.6.slice={x: 0.3}",
        ],
        &[
            "domain={x: [-3, 3], y: [0, 1.8], pml: {thickness: 1}, axisymmetric: true}",
            "obstacles.0={shape: {type: circle, radius: 0.6}, position: [1, 0], boundary: rigid, motion: {type: linear, velocity: [-2, 0]}}",
            "media=[]",
        ],
        &[
            "domain.sides={left: periodic, right: periodic, bottom: {type: impedance, impedance: 2}}",
            "obstacles.1={shape: {type: box, size: [2, 0.01]}, position: [-2.5, 0.5], boundary: rigid}",
            "sources.1={type: point, position: [1, 1.2], signal: {type: ricker, frequency: 6}}",
            "grid.order=4",
        ],
        &[
            "obstacles.0.boundary=rigid",
            "time.scheme=implicit",
            "outputs.2.fields=[intensity, pressure_rate]",
        ],
        &[
            "obstacles.0={shape: {type: box, size: [1, 0.6]}, boundary: rigid, motion: {type: rotation, angular_velocity: 5}}",
            "sources=[{type: point, position: [-1, 0], signal: {type: damped_sine, angular_frequency: 40}}]",
            "sources.1={type: plane_wave, signal: {type: ricker, frequency: 5}}",
            "media=[]",
            "grid.order=4",
            "outputs.0.quantities=[velocity, pressure]",
            "outputs.8={type: far_field, frequencies: [6.4], centre: [0, 0]}",
            "outputs.9={type: forces, every: 0.01}",
        ],
        &["time.scheme=implicit", "media.0.x=null"],
        &["time.scheme=implicit", "time.step=0.015", "grid.refinement.interval=2"],
        &["media=[]", "grid.order=4", "sources.1={type: plane_wave, signal: {type: ricker, frequency: 5}}"],
        &[
            "grid={spacing: 0.08}",
            "obstacles.0.motion=null",
            "sources.0.motion=null",
            "sources.0.position=[-1, 0]",
            "obstacles.0.position=[0.3, 0]",
            "media=[]",
            "outputs.8={type: far_field, frequencies: [4]}",
        ],
    ];
    for variant in variants {
        let simulation = |end: &str| {
            Simulation::new(Scene::from_yaml(BUSY, [variant, &[end]].concat()).unwrap()).threads(1)
        };
        let (whole, broken) = (TempDir::new().unwrap(), TempDir::new().unwrap());
        let summary = simulation("time.end=0.5").run(&whole).unwrap();
        for (resume, last) in [(false, 0), (true, 9), (true, 13)] {
            let stop = |clock: &soundwake::plugin::Clock| {
                if clock.step < last { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            };
            assert_eq!(
                simulation("time.end=0.33")
                    .resume(resume)
                    .on_step(stop)
                    .run(&broken)
                    .unwrap_err()
                    .exit_status(),
                130
            );
        }
        simulation("time.end=0.33").resume(true).run(&broken).unwrap();
        assert_eq!(
            simulation("time.end=0.5").resume(true).threads(2).run(&broken).unwrap().cell_updates,
            summary.cell_updates
        );
        assert_same(broken.path(), whole.path());
    }
}

#[test]
fn a_changed_scene_or_a_damaged_checkpoint_is_refused() {
    let desk = Desk::new(SMALL.replace("{type: circle, radius: 0.7}", "{type: polygon, file: hull.csv}"));
    desk.put("hull.csv", "0,-0.6\n0.7,0.5\n-0.7,0.5\n");
    desk.run(&["--resume"]).expect(2, &["no run to resume"]);
    desk.run(&[]).expect(0, &[]);
    let before = results(&desk.path("out/scene"));
    desk.run(&["--resume", "--set", "sources.0.variance=0.06"])
        .expect(2, &["`sources.0.variance` was 0.05 and is now 0.06"]);
    desk.run(&["--resume", "--set", "time.end=0.1"]).expect(2, &["past the scene's end"]);
    let whole = std::fs::read(desk.path("out/scene/checkpoint.bin")).unwrap();
    let altered = |place: usize| [&whole[..place], &[!whole[place]], &whole[place + 1..]].concat();
    for (bytes, phrase) in [
        (altered(whole.len() / 2), "checksum"),
        (whole[..9000].to_vec(), "checksum"),
        (Vec::new(), "damaged"),
        (altered(20), "format version"),
    ] {
        desk.put("out/scene/checkpoint.bin", bytes);
        desk.run(&["--resume"]).expect(2, &[phrase]);
    }
    desk.put("out/scene/checkpoint.bin", whole);
    desk.put("hull.csv", "0,-0.6\n0.7,0.5\n-0.7,0.51\n");
    desk.run(&["--resume"]).expect(2, &["obstacles.0.shape.file"]);
    assert!(before == results(&desk.path("out/scene")));
}

#[test]
fn a_version_1_checkpoint_still_resumes() {
    let fixture = in_repository("tests/fixtures/checkpoint_v1");
    let desk = Desk::new(std::fs::read(fixture.join("input.yaml")).unwrap());
    for name in [".soundwake", "checkpoint.bin", "probes.csv", "energy.csv"] {
        desk.put(&format!("old/{name}"), std::fs::read(fixture.join(name)).unwrap());
    }
    desk.run(&["--out", "old", "--resume", "--set", "time.end=3"]).expect(0, &[]);
    desk.run(&["--out", "new", "--set", "time.end=3"]).expect(0, &[]);
    for name in ["probes.csv", "energy.csv"] {
        let [old, new] = ["old", "new"].map(|folder| Columns::read(&desk.path(folder).join(name)).values());
        assert!(error(&old, &new) < 1e-9, "{name}");
    }
}

#[test]
fn a_checkpoint_keeps_the_wall_and_the_layer_that_it_began_with() {
    let fixture = in_repository("tests/fixtures/checkpoint_diffuse_rigid");
    let desk = Desk::new(std::fs::read(fixture.join("input.yaml")).unwrap());
    for name in [".soundwake", "checkpoint.bin", "probes.csv", "energy.csv"] {
        desk.put(&format!("old/{name}"), std::fs::read(fixture.join(name)).unwrap());
    }
    desk.run(&["--out", "old", "--resume", "--set", "time.end=3"]).expect(0, &[]);
    desk.run(&["--out", "new", "--set", "time.end=3"]).expect(0, &[]);
    let unbroken = Columns::read(&fixture.join("unbroken.csv")).values();
    let [old, new] = ["old", "new"]
        .map(|folder| error(&Columns::read(&desk.path(folder).join("probes.csv")).values(), &unbroken));
    assert!(old < 1e-9 && new > 1e-3, "{old} {new}");
}

/// Long enough to be caught in the act.
const LONG: [&str; 8] = [
    "--set",
    "time.end=40",
    "--set",
    "obstacles.0.motion=null",
    "--set",
    "checkpoint.every=0.5",
    "--set",
    "outputs.2.every=0.5",
];

/// Starts a long run, and returns once it has written a frame.
fn start(desk: &Desk, more: &[&str], frame: u32) -> Child {
    let mut child = desk
        .command(&[&["run", "scene.yaml"], &LONG[..], more].concat())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while !desk.path(&format!("out/scene/fields/{frame:05}.vti")).exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    child
}

fn assert_readable(desk: &Desk) {
    assert!(
        ["probes", "energy"]
            .iter()
            .all(|name| !Columns::read(&desk.path(&format!("out/scene/{name}.csv"))).rows.is_empty())
    );
    let list = desk.text("out/scene/fields.pvd");
    let frames = list
        .split("file=\"")
        .skip(1)
        .map(|rest| desk.text(&format!("out/scene/{}", rest.split('"').next().unwrap())));
    assert!(frames.chain([list.clone()]).all(|text| text.trim_end().ends_with("</VTKFile>")));
}

fn assert_resumes(desk: &Desk) {
    desk.run(&[&LONG[..], &["--resume"]].concat()).expect(0, &[]);
    desk.run(&[&LONG[..], &["--out", "whole"]].concat()).expect(0, &[]);
    assert_same(&desk.path("out/scene"), &desk.path("whole"));
}

#[test]
fn a_killed_run_is_readable_and_resumes() {
    let desk = Desk::new(SMALL);
    for (more, frame) in [(&[][..], 3), (&["--resume"], 11), (&["--resume"], 24), (&["--resume"], 30)] {
        let mut child = start(&desk, more, frame);
        child.kill().unwrap();
        child.wait().unwrap();
        assert_readable(&desk);
    }
    assert_resumes(&desk);
}

#[cfg(unix)]
#[test]
fn a_run_holds_its_folder_and_stops_cleanly_on_a_signal() {
    let desk = Desk::new(SMALL);
    let mut child = start(&desk, &[], 2);
    let signal = |name: &str| {
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", child.id())])
            .status()
            .unwrap()
    };
    signal("STOP");
    let second = desk.run(&["--overwrite"]);
    signal("TERM");
    signal("CONT");
    assert_eq!(child.wait().unwrap().code(), Some(130));
    second.expect(2, &["another run"]);
    assert_resumes(&desk);
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_a_failure_that_can_be_resumed() {
    // A limit on the size of files fails a write part of the way through, as a full disk does.
    let desk = Desk::new(SMALL);
    let mut limited = std::process::Command::new("sh");
    limited.args([
        "-c",
        "trap '' XFSZ; ulimit -f 600; exec \"$@\"",
        "sh",
        env!("CARGO_BIN_EXE_soundwake-under-test"),
        "run",
        "scene.yaml",
    ]);
    let output = limited.args(LONG).current_dir(desk.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"));
    assert_readable(&desk);
    assert_resumes(&desk);
}

#[test]
fn a_longer_run_keeps_the_grid_that_its_accuracy_chose() {
    let scene = |end: &str| {
        Scene::from_yaml(
            &soundwake_tests::reference_scene("free_field"),
            ["grid={accuracy: 0.01, order: 2}", end],
        )
        .unwrap()
    };
    let (short, long, folder) = (scene("time.end=0.3"), scene("time.end=1"), TempDir::new().unwrap());
    let step = short.time_step();
    assert_ne!(step, long.time_step());
    Simulation::new(short).threads(1).run(&folder).unwrap();
    assert_eq!(Simulation::new(long).threads(1).resume(true).run(&folder).unwrap().time_step, step);
}

#[test]
fn the_portable_kernels_give_the_same_bits() {
    let variants: [&[&str]; 4] = [
        &[],
        &["--set", "grid.precision=single", "--set", "media=[]"],
        &["--set", "time.scheme=implicit", "--set", "obstacles.0.boundary=sound_soft"],
        &["--set", "obstacles.0.boundary=rigid", "--set", "grid.order=4", "--set", "media=[]"],
    ];
    for variant in variants {
        let desk = Desk::new(BUSY);
        desk.run(&[variant, &["--out", "best"]].concat()).expect(0, &[]);
        let mut portable =
            desk.command(&[&["run", "scene.yaml", "--quiet", "--out", "portable"], variant].concat());
        assert!(portable.env("SOUNDWAKE_SIMD", "baseline").output().unwrap().status.success());
        assert_same(&desk.path("portable"), &desk.path("best"));
    }
}
