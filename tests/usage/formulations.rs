//! Which field is stepped, and what users are told of walls that move.

use soundwake::Scene;
use soundwake_tests::Columns;

use crate::{Desk, SMALL};

const RIGID: &str = "obstacles.0.boundary=rigid";
const VELOCITY: &str = "outputs.0.quantities=[pressure, velocity]";

#[test]
fn the_potential_is_stepped_only_where_it_is_needed() {
    let cases: [(&[&str], &str); 6] = [
        (&[], "pressure"),
        (&[RIGID, "obstacles.0.motion=null"], "pressure"),
        (&["outputs.2={type: forces, every: 0.1}"], "pressure"),
        (&[RIGID], "potential"),
        (&[VELOCITY], "potential"),
        (&["outputs.2.fields=[intensity]"], "potential"),
    ];
    for (assignments, expected) in cases {
        let scene = Scene::from_yaml(SMALL, assignments).unwrap();
        assert!(scene.to_yaml().contains(&format!("formulation: {expected}\n")), "{assignments:?}");
        assert!(scene.warnings().is_empty());
    }
}

#[test]
fn a_moving_hard_wall_warns_unless_the_paper_is_asked_for() {
    let desk = Desk::new(SMALL.replace("{type: sound_soft}", "sound_hard"));
    for command in ["check", "run"] {
        desk.call(&[command, "scene.yaml"])
            .expect(0, &["warning: scene.yaml:13:", "echo is too weak", "`boundary: rigid`"]);
    }
    let warnings =
        |assignment: &str| Scene::load_with(desk.path("scene.yaml"), [assignment]).unwrap().warnings().len();
    assert_eq!(["formulation=pressure", "obstacles.0.motion=null"].map(warnings), [0; 2]);
    assert_eq!(
        ["formulation=potential", "obstacles.0.boundary={type: impedance, impedance: 2}"].map(warnings),
        [1; 2]
    );
}

#[test]
fn what_a_formulation_cannot_do_is_refused_or_warned_of() {
    let desk = Desk::new(SMALL);
    let check = |assignments: &[&str]| {
        let flags = assignments.iter().flat_map(|assignment| ["--set", assignment]);
        desk.call(&["check", "scene.yaml"].into_iter().chain(flags).collect::<Vec<_>>())
    };
    check(&[RIGID, "formulation=pressure"]).expect(2, &["obstacles.0.boundary", "remove `formulation`"]);
    check(&[VELOCITY, "formulation=pressure"]).expect(2, &["outputs.0", "needs the velocity"]);
    check(&[VELOCITY, "obstacles.0.boundary=sound_soft_sharp"]).expect(0, &["hisses"]);
    let block = [RIGID, "obstacles.0.shape={type: box, size: [1.2, 1.2]}"];
    check(&block).expect(0, &["the corner near", "hisses"]);
    for cure in ["obstacles.0.boundary.radiates=false", "grid.refinement={levels: 2, sensors: [interface]}"] {
        assert!(!check(&[block[0], block[1], cure]).expect(0, &[]).messages.contains("hisses"), "{cure}");
    }
    check(&[VELOCITY, "outputs.0.points.a_vx=[0, 2]"]).expect(2, &["two columns would be titled `a_vx`"]);
    check(&["outputs.0.quantities=[]"]).expect(2, &["nothing to record"]);
    check(&["outputs.0.quantities=[velocity]", "outputs.0.wav=true"]).expect(2, &["add `pressure`"]);
    check(&["obstacles=[]", "outputs.2={type: forces, every: 0.1}"]).expect(2, &["no body"]);
    assert!(check(&[RIGID]).printed.contains("ρ v² up to 4, faded in by t = 0.7"));
}

#[test]
fn vectors_keep_out_of_the_sound_files_and_the_pressure_chart() {
    let desk = Desk::new(SMALL);
    let outputs = "outputs=[{type: probes, every: 0.01, wav: true, quantities: [velocity, pressure], points: {a: [-1, 1.5], b: [-1, -2]}}, \
        {type: forces, every: 0.01}, {type: report, size: 64, spectrogram: b}]";
    desk.run(&["--set", RIGID, "--set", "obstacles.0.name==x", "--set", outputs]).expect(0, &[]);
    let titles = |name: &str| Columns::read(&desk.path(&format!("out/scene/{name}.csv"))).titles;
    assert_eq!(titles("probes"), ["time", "a_vx", "a_vy", "a", "b_vx", "b_vy", "b"]);
    assert_eq!(titles("forces"), ["time", "'=x_fx", "'=x_fy", "'=x_torque"]);
    assert_eq!(std::fs::read_dir(desk.path("out/scene/probes_wav")).unwrap().count(), 2);
    let page = desk.text("out/scene/report.html");
    for part in [
        "<h2>Probes</h2>\n<p>2 of 2",
        "<h2>Velocity</h2>\n<p>4 of 4",
        "<h2>Force<",
        "<h2>Torque<",
        "Spectrogram of b",
    ] {
        assert!(page.contains(part), "{part}");
    }
}
