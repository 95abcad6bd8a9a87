//! What is said of bodies on sides, and of walls that leak.

use soundwake::Scene;
use soundwake_tests::case_scene;

use crate::SMALL;

fn warnings(scene: &str, assignments: &[&str]) -> String {
    let scene = Scene::from_yaml(scene, assignments).unwrap_or_else(|error| panic!("{error}"));
    scene.warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn a_diffuse_wall_that_passes_one_percent_is_warned_of() {
    // Walls of 6 and 8 cells pass 2.7% and 0.4%.
    let scene = case_scene("thin_hard_wall_leaks");
    for (cells, leaks) in [(3, true), (6, true), (8, false)] {
        let said = warnings(&scene, &[&format!("obstacles.0.shape.size.0={}", 0.02 * f64::from(cells))]);
        assert_eq!(said.contains("over 1% of the sound passes"), leaks, "{cells}: {said}");
    }
    assert_eq!(warnings(&scene, &["obstacles.0.boundary=rigid", "obstacles.0.shape.size.0=0.001"]), "");
}

#[test]
fn a_joint_of_diffuse_walls_is_warned_of() {
    let scene = case_scene("touching_bodies_leak");
    assert!(warnings(&scene, &[]).contains("leaks through the joint with the body `0`"));
    assert!(
        warnings(&scene, &["obstacles.1.boundary=rigid"])
            .contains("leaks through the joint with the body `1`")
    );
    assert_eq!(warnings(&scene, &["obstacles.0.boundary=rigid", "obstacles.1.boundary=rigid"]), "");
    assert_eq!(warnings(&scene, &["obstacles.1.position.1=1"]), "");
}

#[test]
fn a_body_that_only_grazes_a_side_is_warned_of() {
    let at = |y: f64| {
        warnings(
            SMALL,
            &[
                "domain.sides.bottom=hard",
                &format!("obstacles.0.position.1={y}"),
                "obstacles.0.boundary=rigid",
            ],
        )
    };
    assert!(at(-2.3).contains("leaks between the body and the side") && !at(-3.0).contains("leaks between"));
}

#[test]
fn a_ground_runs_through_the_layer_or_is_warned_of() {
    let scene = case_scene("ground_through_pml");
    assert_eq!(warnings(&scene, &[]), "");
    assert_eq!(warnings(&scene, &["obstacles.0.shape.size.0=8"]), "");
    assert!(
        warnings(
            &scene,
            &["obstacles.0.angle_degrees=6", "obstacles.0.shape.size=[20, 4]", "obstacles.0.position.1=-2"]
        )
        .contains("at a slant of 6°")
    );
}

#[test]
fn a_wall_that_outruns_the_sound_of_a_medium_is_warned_of() {
    let slow = |x: &str| format!("media=[{{type: slab, x: {x}, speed: 1.9}}]");
    assert!(warnings(SMALL, &[&slow("[-0.6, -0.5]")]).contains("faster than sound is in the medium"));
    assert!(!warnings(SMALL, &[&slow("[2, 2.5]")]).contains("faster than sound"));
}

#[test]
fn what_is_not_axisymmetric_is_refused() {
    let wave = "sources=[{type: plane_wave, direction_degrees: -30, signal: {type: ricker, frequency: 3}}]";
    let cases = [
        ("domain.y=[-1, 3]", "let it start at 0"),
        ("domain.sides.bottom=soft", "this side is the axis"),
        ("obstacles.0.motion.velocity=[-2, 0.1]", "let it move along x alone"),
        ("obstacles.0.motion={type: rotation, angular_velocity: 1}", "let it move along x alone"),
        (wave, "send it at 0° or 180°"),
        ("outputs=[{type: far_field, frequencies: [3], centre: [0, 1]}]", "off the axis"),
    ];
    for (assignment, phrase) in cases {
        let scene = Scene::from_yaml(SMALL, ["domain.axisymmetric=true", "domain.y=[0, 3]", assignment]);
        let said = scene.err().map(|error| error.to_string()).unwrap_or_default();
        assert!(said.contains(phrase), "{assignment}: {said}");
    }
}

#[test]
fn what_cannot_be_right_at_a_side_is_refused() {
    let (resting, periodic) = ("obstacles.0.motion=null", "domain.sides={left: periodic, right: periodic}");
    let wave = |degrees: i32| {
        format!(
            "sources=[{{type: plane_wave, direction_degrees: {degrees}, signal: {{type: ricker, frequency: 3}}}}]"
        )
    };
    let cases: [(&[&str], &str); 12] = [
        (&["domain.sides.top=periodic"], "add `bottom: periodic`"),
        (&["domain.sides.top=impedance"], "{type: impedance, impedance: 10}"),
        (&["domain.sides.top={type: hard, impedance: 2}"], "this side has no impedance"),
        (&["domain.sides.top={type: impedance, impedence: 2}"], "unknown key `impedence`"),
        (&["obstacles.0.position=[2.6, 0]"], "of the PML, which only a body at rest may cross"),
        (&["obstacles.0.position=[2.6, 0]", periodic], "of a periodic side"),
        (&["obstacles.0.position=[9, 0]", resting], "lies outside the domain"),
        (&["obstacles.0.boundary={type: rigid, sharp: true}"], "sharp only on a body at rest"),
        (&[&wave(-60), periodic], "crosses periodic sides"),
        (&[&wave(0), "domain.sides.bottom=soft"], "cannot run along the bottom side"),
        (&[&wave(30), "domain.sides.bottom=hard"], "cannot come in through the bottom side"),
        (&[&wave(0), resting, "obstacles.0.position=[0, -3]"], "make a ground one of `domain.sides`"),
    ];
    for (assignments, phrase) in cases {
        let said =
            Scene::from_yaml(SMALL, assignments).err().map(|error| error.to_string()).unwrap_or_default();
        assert!(said.contains(phrase), "{assignments:?}: {said}");
    }
}
