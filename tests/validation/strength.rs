//! Sources keep their strength beside walls and in media.

use std::f64::consts::TAU;

use soundwake_tests::*;

use crate::{RIGID, check_peak, point_source};

#[test]
fn a_source_on_a_wall_has_its_whole_strength() {
    let scene = case_scene("source_on_wall");
    check_peak("A source on a `rigid` wall", &Run::new(&scene, &[RIGID]), 0.1178);
    check_peak("A source on a `sound_hard` wall", &Run::new(&scene, &[]), 0.1178);
}

const FLOOR: &str = "
    medium: {speed: 1, density: 3}
    domain: {x: [-2, 2], y: [-0.5, 2], pml: {thickness: 1}}
    grid: {spacing: 0.025}
    time: {end: 6}
    obstacles: [{shape: {type: box, size: [9, 4]}, position: [0, -1.993], boundary: rigid}]
    sources: [{type: point, position: [0, 0], signal: {type: ricker, frequency: 0.7, delay: 2}}]
    outputs: [{type: probes, every: 0.05, points: {a: [0.9, 1.207]}}]";

/// The error against a source at a height over the floor, with an image of this sign.
fn error_over_floor(run: &Run, height: f64, sign: f64) -> f64 {
    let at = |time: f64| {
        point_source(0.9_f64.hypot(1.2 - height), time)
            + sign * point_source(0.9_f64.hypot(1.2 + height), time)
    };
    error(&run.probes().values(), &run.probes().get("time").into_iter().map(at).collect::<Vec<_>>())
}

#[test]
fn a_source_has_its_image_at_any_height() {
    let thin = "obstacles.0={shape: {type: box, size: [9, 0.002]}, position: [0, 0.006], boundary: rigid}";
    let walls = [
        ("rigid", RIGID, 1.0),
        ("thin rigid", thin, 1.0),
        ("sound_hard", "obstacles.0.boundary=sound_hard", 1.0),
        ("sound_soft_sharp", crate::SHARP, -1.0),
    ];
    for (label, wall, sign) in walls {
        let heights = [0.0, 0.3, 1.0, 2.5, 4.9, 5.1]
            .into_iter()
            .skip(usize::from(sign < 0.0))
            .map(|cells| 0.025 * cells);
        let error = |height: f64| {
            error_over_floor(
                &Run::new(FLOOR, &[wall, &format!("sources.0.position.1={}", 0.007 + height)]),
                height,
                sign,
            )
        };
        at_most(
            &format!("A source 0 to 5 cells from a {label} wall, against its image: largest error"),
            peak(&heights.map(error).collect::<Vec<_>>()),
            1.5e-2,
        );
    }
}

#[test]
fn a_narrow_gaussian_on_a_wall_acts_as_a_point() {
    let gaussian = format!(
        "sources.0={{type: gaussian, position: [0, 0.007], variance: 0.0009, amplitude: {}, signal: {{type: ricker, frequency: 0.7, delay: 2}}}}",
        1.0 / (TAU * 0.0009)
    );
    let thin = "obstacles.0={shape: {type: box, size: [9, 0.002]}, position: [0, 0.006], boundary: rigid}";
    let side = "domain={x: [-2, 2], y: [0.007, 2.007], pml: {thickness: 1}, sides: {bottom: hard}}";
    let cases: [(&str, &[&str]); 4] = [
        ("rigid wall", &[]),
        ("thin wall", &[thin]),
        ("diffuse wall", &["obstacles.0.boundary=sound_hard"]),
        ("hard side", &[side, "obstacles=[]"]),
    ];
    for (label, more) in cases {
        let run = Run::new(FLOOR, &[&[&gaussian[..]], more].concat());
        at_most(
            &format!("A narrow Gaussian source on a {label}: error"),
            error_over_floor(&run, 0.0, 1.0),
            3e-2,
        );
    }
}

#[test]
fn a_source_that_slides_along_a_wall_has_its_image() {
    let moving = ["sources.0.motion={type: linear, velocity: [0.2, 0]}", "sources.0.position=[-0.5, 0.03]"];
    let side = [
        "obstacles=[]",
        "domain={x: [-2, 2], y: [0.007, 2.007], pml: {thickness: 1}, sides: {bottom: hard}}",
    ];
    let [wall, side] =
        [&[][..], &side].map(|more| Run::new(FLOOR, &[&moving[..], more].concat()).probes().values());
    at_most(
        "A source that moves along a sharp wall, against the same along a hard side: difference",
        error(&wall, &side),
        5e-3,
    );
}

#[test]
fn a_source_in_a_medium_has_its_pressure_there() {
    check_peak(
        "A source in air over water",
        &Run::new(&case_scene("source_in_medium_amplitude"), &[]),
        0.0826,
    );
    let medium = [
        "medium={speed: 1.6, density: 7}",
        "media=[{type: slab, speed: 1, density: 0.5}]",
        "obstacles=[]",
        "sources.0.position.1=0.007",
    ];
    let error = |more: &[&str]| error_over_floor(&Run::new(FLOOR, &[&medium[..], more].concat()), 0.0, 0.0);
    at_most("A point source in a medium, against the Green's function: error", error(&[]), 1e-2);
    at_most(
        "A point source in a medium, at order 4, h = 0.05: error",
        error(&["grid={spacing: 0.05, order: 4}"]),
        1e-3,
    );
    let gaussian = "sources=[{type: gaussian, position: [0, 0], variance: 0.01, signal: {type: ricker, frequency: 0.7, delay: 2}}]";
    let [ambient, within] = [&["obstacles=[]"][..], &medium]
        .map(|more| Run::new(FLOOR, &[more, &[gaussian, "time.step=0.01"]].concat()).probes().values());
    at_most(
        "A Gaussian source in a medium, against the same in that fluid: difference",
        soundwake_tests::error(&within, &ambient),
        1e-4,
    );
}
