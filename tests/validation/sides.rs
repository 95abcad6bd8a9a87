//! Periodic sides, plane waves over a ground, and bodies that cross a side.

use std::f64::consts::PI;

use soundwake_tests::*;

use crate::point_source;

const CELL: &str = "
    medium: {speed: 1, density: 3}
    domain: {x: [0, 2.2], y: [-1.5, 1.5], pml: {thickness: 1}, sides: {left: periodic, right: periodic}}
    grid: {spacing: 0.025}
    time: {end: 6}
    sources: [{type: point, position: [0.01, 0.2], signal: {type: ricker, frequency: 0.7, delay: 2}}]
    outputs: [{type: probes, every: 0.05, points: {a: [2.2, -0.9], b: [1.3, 0.6]}}, {type: energy, every: 0.5}]";

const SETTINGS: [(&str, &[&str]); 4] = [
    ("explicit", &[]),
    ("order 4", &["grid.order=4"]),
    ("refined", &["grid={spacing: 0.1, refinement: {levels: 2}}"]),
    ("implicit, refined", &["grid={spacing: 0.05, refinement: {levels: 1}}", "time.scheme=implicit"]),
];

#[test]
fn periodic_sides_repeat_a_source() {
    let row = |time: f64, [x, y]: [f64; 2]| {
        (-3..=3).map(|copy| point_source((x - 0.01 - 2.2 * f64::from(copy)).hypot(y - 0.2), time)).sum()
    };
    let exact: Vec<f64> = (0..=120)
        .flat_map(|step| [[2.2, -0.9], [1.3, 0.6]].map(|point| row(0.05 * f64::from(step), point)))
        .collect();
    for (label, assignments) in SETTINGS {
        let run = Run::new(CELL, assignments);
        assert!(run.residual() < 1e-10);
        at_most(
            &format!("A periodic cell against a row of sources, {label}: error"),
            error(&run.probes().values(), &exact),
            1.5e-2,
        );
    }
    let long = Run::new(
        CELL,
        &[
            "grid={spacing: 0.05, refinement: {levels: 1, sensors: [], boxes: [{x: [0, 0.5], y: [0, 1]}]}}",
            "time={end: 6, scheme: implicit, step: 0.1}",
        ],
    );
    assert!(long.residual() < 1e-10 && error(&long.probes().values(), &exact) < 0.3);
}

#[test]
fn it_does_not_matter_where_a_periodic_cell_starts() {
    let scene = |shift: f64, wall: &str, more: &[&str]| {
        let common = [
            format!("domain.x=[{shift}, {}]", shift + 2.2),
            format!("obstacles=[{{shape: {{type: box, size: [1.1, 0.5]}}, position: [0.3, -0.3], angle_degrees: 20, boundary: {wall}}}]"),
            "sources=[{type: gaussian, position: [0.1, 0.6], variance: 0.01, signal: {type: ricker, frequency: 1}}]".into(),
            "media=[{type: slab, y: [0.9, 1], speed: 1.3, density: 5}, {type: slab, x: [-0.31, 0.2], y: [0.3, 0.5], speed: 0.8}]".into(),
            "outputs.0.points={a: [0, -1.2], b: [1, 0.6]}".into(),
        ];
        let run = Run::new(CELL, &[&common.each_ref().map(String::as_str), more].concat());
        assert!(run.residual() < 1e-10, "{wall} {more:?}");
        run.probes().values()
    };
    for wall in ["rigid", "sound_soft_sharp", "sound_hard"] {
        let difference = error(&scene(0.0, wall, &[]), &scene(-0.8, wall, &[]));
        at_most(
            &format!("A `{wall}` body across a periodic side, against the same within the cell: difference"),
            difference,
            1e-3,
        );
        assert!(error(&scene(0.0, wall, SETTINGS[2].1), &scene(-0.8, wall, &[])) < 5e-3);
    }
}

fn ricker(time: f64) -> f64 {
    let square = (PI * 2.0 * (time - 0.75)).powi(2);
    if time > 0.0 { (1.0 - 2.0 * square) * (-square).exp() } else { 0.0 }
}

#[test]
fn a_plane_wave_on_a_periodic_lining_has_its_reflection() {
    let scene = "
        medium: {speed: 2, density: 3}
        domain: {x: [0, 0.2], y: [-0.5, 1], pml: {thickness: 0.5}, sides: {left: periodic, right: periodic}}
        grid: {spacing: 0.01}
        time: {end: 2.5}
        obstacles: [{shape: {type: box, size: [0.2, 0.3]}, position: [0.1, -0.147], boundary: {type: impedance, impedance: 3, sharp: true}}]
        sources: [{type: plane_wave, direction_degrees: -90, signal: {type: ricker, frequency: 2}}]
        outputs: [{type: probes, every: 0.01, points: {above: [0, 0.6], below: [0.05, -0.4]}}]";
    for sharp in [true, false] {
        let probes = Run::new(scene, &[&format!("obstacles.0.boundary.sharp={sharp}")]).probes();
        let exact: Vec<f64> = probes
            .get("time")
            .iter()
            .flat_map(|time| [ricker(time - 0.2) + 0.5 * ricker(time - 0.797), 0.0])
            .collect();
        at_most(
            &format!("A plane wave on a periodic lining with `sharp: {sharp}`: error"),
            error(&probes.values(), &exact),
            5e-3,
        );
    }
}

const GROUND: &str = "
    medium: {speed: 2, density: 3}
    domain: {x: [-2, 2], y: [0, 2], pml: {thickness: 0.8}}
    grid: {spacing: 0.02}
    time: {end: 3.5}
    sources: [{type: plane_wave, direction_degrees: -30, signal: {type: ricker, frequency: 2}}]
    outputs: [{type: probes, every: 0.02, points: {a: [-1, 0.9], b: [1.4, 0.05]}}]";

#[test]
fn a_plane_wave_comes_with_its_reflection_from_the_ground() {
    for (side, factor) in [("hard", 1.0), ("soft", -1.0), ("{type: impedance, impedance: 6}", 0.5)] {
        let probes = Run::new(GROUND, &[&format!("domain.sides.bottom={side}")]).probes();
        let at = |time: f64, [x, y]: [f64; 2]| {
            let wave = |y: f64| ricker(time - ((x + 2.0) * 0.75_f64.sqrt() + (2.0 - y) / 2.0) / 2.0);
            wave(y) + factor * wave(-y)
        };
        let exact: Vec<f64> = probes
            .get("time")
            .into_iter()
            .flat_map(|time| [[-1.0, 0.9], [1.4, 0.05]].map(|point| at(time, point)))
            .collect();
        at_most(
            &format!("A plane wave over a `{side}` ground: error"),
            error(&probes.values(), &exact),
            2e-3,
        );
    }
}

/// On a side, half a body with its image is the whole body in open fluid, under the wave and its image.
#[test]
fn half_a_body_on_a_side_is_a_whole_one() {
    for (side, sign) in [("hard", 1), ("soft", -1)] {
        for motion in ["null", "{type: linear, velocity: [0.15, 0]}"] {
            let body = format!(
                "obstacles=[{{shape: {{type: ellipse, semi_axes: [0.5, 0.35]}}, position: [-0.2, 0], motion: {motion}, boundary: {{type: rigid, radiates: false}}}}]"
            );
            let image = format!(
                "sources.1={{type: plane_wave, direction_degrees: 30, amplitude: {sign}, signal: {{type: ricker, frequency: 2}}}}"
            );
            let common = [&body[..], "grid.spacing=0.04", "domain.pml.strength=100", "time.step=0.01"];
            let half = Run::new(GROUND, &[&common[..], &[&format!("domain.sides.bottom={side}")]].concat());
            let whole = Run::new(GROUND, &[&common[..], &["domain.y=[-2, 2]", &image]].concat());
            let label = format!(
                "A body in a {side} side, {}, against its mirrored whole: difference",
                if motion == "null" { "at rest" } else { "moving" }
            );
            at_most(&label, error(&half.probes().values(), &whole.probes().values()), 1e-4);
        }
    }
}
