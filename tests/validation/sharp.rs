//! Sharp walls: thin, touching, and beside all else.

use proptest::prelude::*;
use soundwake_tests::*;

use crate::{RIGID, check_peak, seeded};

#[test]
fn circles_have_their_exact_echoes() {
    for (name, wall, limit) in
        [("circle_hard", RIGID, 1e-3), ("circle_impedance", "obstacles.0.boundary.sharp=true", 2e-3)]
    {
        let error =
            |more: &[&str]| Run::new(&reference_scene(name), &[&[wall], more].concat()).error_against(name);
        let (coarse, fine) = (error(&["grid.spacing=0.05"]), error(&[]));
        at_most(&format!("`{name}` with the sharp wall: error"), fine, limit);
        at_least(&format!("`{name}` with the sharp wall: observed order"), (coarse / fine).log2(), 1.8);
        at_most(
            &format!("`{name}` with the sharp wall, at order 4: error"),
            error(&["grid.order=4"]),
            limit / 4.0,
        );
        assert!(error(&["grid.spacing=[0.04, 0.06]"]) < 5e-3);
    }
}

/// A wall through the origin divides this box. The source lies beside it, and so does one probe.
const DIVIDED: &str = "
    medium: {speed: 2, density: 3}
    domain: {x: [-0.6, 0.6], y: [-0.6, 0.6], pml: {thickness: 0}, sides: {left: hard, top: hard}}
    grid: {spacing: 0.04}
    time: {end: 1.5}
    sources: [{type: point, position: [0, 0], signal: {type: ricker, frequency: 3}}]
    outputs: [{type: probes, every: 0.02, points: {near: [0, 0], far: [0, 0]}}, {type: energy, every: 0.1}]";

const WALLS: [&str; 3] = ["rigid", "{type: impedance, impedance: 3, sharp: true}", "sound_soft_sharp"];

/// The share of the free field's peak that passes `obstacles`, which are laid out along a line at an angle.
fn passed(
    degrees: f64,
    offset: f64,
    thickness: f64,
    more: &[&str],
    obstacles: impl Fn(&dyn Fn(f64) -> String) -> String,
) -> f64 {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let at = |along: f64, across: f64| {
        format!("[{}, {}]", along * cos - (across + offset) * sin, along * sin + (across + offset) * cos)
    };
    let beside = thickness / 2.0 + 0.012;
    let places = [
        format!("sources.0.position={}", at(0.1, beside)),
        format!("outputs.0.points={{near: {}, far: {}}}", at(0.1, -beside), at(-0.2, -0.3)),
    ];
    let common = [&[&places[0][..], &places[1]], more].concat();
    let walls = format!(
        "obstacles={}",
        obstacles(&|along| format!("position: {}, angle_degrees: {degrees}", at(along, 0.0)))
    );
    let run = Run::new(DIVIDED, &[&common[..], &[&walls]].concat());
    assert!(run.residual() < 1e-10 && peak(&run.ledger().get("energy")) > 1e-6);
    peak(&run.probes().values()) / peak(&Run::new(DIVIDED, &common).probes().get("far"))
}

fn angles() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.0), Just(45.0), Just(90.0), 0.0..180.0, 0.0..180.0]
}

/// Plates through cell centres and along faces are the hard cases.
fn offsets() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.0), Just(0.02), -0.04..0.04]
}

fn settings() -> impl Strategy<Value = &'static str> {
    let all = [
        "grid.order=2",
        "grid.order=4",
        "time.scheme=implicit",
        "grid={spacing: 0.08, refinement: {levels: 1}}",
    ];
    prop::sample::select(all.to_vec())
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn a_plate_seals_at_any_thickness_and_angle(
        cells in prop_oneof![Just(0.05), Just(1.0), 0.05..3.0f64], degrees in angles(), offset in offsets(),
        wall in 0..3usize, setting in settings(), is_polygon: bool,
    ) {
        let (thickness, half) = (0.04 * cells, 0.02 * cells);
        let shape = match is_polygon {
            true => format!("{{type: polygon, vertices: [[-2, -{half}], [2, -{half}], [2, {half}], [-2, {half}]]}}"),
            false => format!("{{type: box, size: [4, {thickness}]}}"),
        };
        let share = passed(degrees, offset, thickness, &[setting], |place| format!("[{{shape: {shape}, {}, boundary: {}}}]", place(0.0), WALLS[wall]));
        prop_assert!(share <= 1e-4, "{share:e}");
    }

    #[test]
    fn boxes_that_touch_form_one_wall(
        cells in [0.05..3.0f64, 0.05..6.0], degrees in angles(), offset in offsets(), joint in offsets(),
        walls in [0..2usize, 0..2], setting in settings(),
    ) {
        let boxes = |place: &dyn Fn(f64) -> String| {
            let [left, right] = [0, 1].map(|side| {
                let (thickness, place) = (0.04 * cells[side], place(joint + [-1.0, 1.0][side]));
                format!("{{shape: {{type: box, size: [2, {thickness}]}}, {place}, boundary: {}}}", WALLS[walls[side]])
            });
            format!("[{left}, {right}]")
        };
        let share = passed(degrees, offset, 0.04 * peak(&cells), &[setting], boxes);
        prop_assert!(share <= 1e-4, "{share:e}");
    }
}

#[test]
fn thin_shells_keep_sound_out() {
    let ring = "{type: difference, parts: [{shape: {type: circle, radius: 0.3}}, {shape: {type: circle, radius: 0.298}}]}";
    let frame = "{type: difference, parts: [{shape: {type: box, size: [0.5, 0.4]}}, {shape: {type: box, size: [0.49, 0.39]}}]}";
    for (shape, wall) in [ring, frame].into_iter().flat_map(|shape| WALLS.map(|wall| (shape, wall))) {
        let body = format!(
            "obstacles=[{{shape: {shape}, position: [0.013, 0], angle_degrees: 31, boundary: {wall}}}]"
        );
        let run =
            Run::new(DIVIDED, &[&body, "sources.0.position=[-0.45, 0.3]", "outputs.0.points.far=[0.5, 0]"]);
        assert!(peak(&run.probes().get("near")) <= 1e-4 * peak(&run.probes().get("far")), "{shape} {wall}");
    }
}

#[test]
fn a_thin_soft_plate_seals_as_it_moves() {
    let scene = case_scene("thin_sharp_wall_vanishes");
    for motion in ["null", "{type: linear, velocity: [-0.1, 0]}"] {
        let run = Run::new(&scene, &[&format!("obstacles.0.motion={motion}")]);
        at_most(
            &format!("A soft plate half a cell thick, with `motion: {motion}`: share that passes"),
            peak(&run.probes().values()) / 0.0446,
            1e-2,
        );
    }
}

#[test]
fn a_barrier_stands_on_the_ground() {
    let scene = case_scene("barrier_on_ground");
    check_peak("A thick barrier on hard ground, `rigid`", &Run::new(&scene, &[RIGID]), 0.0068);
    check_peak("A thick barrier on hard ground, `sound_hard`", &Run::new(&scene, &[]), 0.0068);
    let ground = "obstacles.1={shape: {type: box, size: [20, 4]}, position: [0, -2], boundary: rigid}";
    let on_body = Run::new(&scene, &[RIGID, ground, "domain.sides=null", "domain.y.0=-0.51"]);
    check_peak("A thick barrier on a body that runs through the PML", &on_body, 0.0068);
}

#[test]
fn a_resonator_rings_at_its_pitch() {
    let scene = "
        medium: {speed: 343, density: 1.2}
        domain: {x: [-0.15, 0.15], y: [-0.15, 0.2], pml: {thickness: 0.1}}
        grid: {spacing: 0.005}
        time: {end: 0.02}
        obstacles:
          - shape: {type: difference, parts: [{shape: {type: box, size: [0.2, 0.2]}}, {shape: {type: box, size: [0.16, 0.16]}},
                                              {shape: {type: box, size: [0.02, 0.02]}, position: [0, 0.09]}]}
            boundary: rigid
        sources: [{type: point, position: [0, 0], signal: {type: ricker, frequency: 250}}]
        outputs: [{type: probes, every: 0.00002, points: {inside: [0, -0.01]}}]";
    for neck in [4, 8] {
        let pitch = |more: &[&str]| {
            let width = format!("obstacles.0.shape.parts.2.shape.size.0={}", 0.005 * f64::from(neck));
            let rows = Run::new(scene, &[&[&width[..]], more].concat()).probes().since(0.011).rows;
            let crossing = |pair: &[Vec<f64>]| pair[0][0] + 2e-5 * pair[0][1] / (pair[0][1] - pair[1][1]);
            let zeros: Vec<f64> =
                rows.windows(2).filter(|pair| pair[0][1] * pair[1][1] < 0.0).map(crossing).collect();
            1.0 / (zeros[2] - zeros[0])
        };
        // The corners of the neck make the error fall as h to the power 4/3.
        let [finer, finest] = [1, 2]
            .map(|levels| pitch(&[&format!("grid.refinement={{levels: {levels}, sensors: [interface]}}")]));
        let converged = finest + (finest - finer) / (2_f64.powf(4.0 / 3.0) - 1.0);
        let places =
            ["position=[0, 0]", "position=[0.0025, 0.0025]", "position=[0.001, 0.004]", "angle_degrees=17"];
        let errors = places.map(|place| pitch(&[&format!("obstacles.0.{place}")]) / converged - 1.0);
        at_most(
            &format!("A resonator with a neck of {neck} cells, in four places: largest error of the pitch"),
            peak(&errors),
            2e-2,
        );
    }
}

#[test]
fn a_plate_feels_the_pressure_that_it_doubles() {
    let scene = "
        medium: {speed: 2, density: 3}
        domain: {x: [-1, 1], y: [0, 0.4], pml: {thickness: 0.5}, sides: {top: hard, bottom: hard}}
        grid: {spacing: 0.02}
        time: {end: 1.6}
        obstacles: [{name: plate, shape: {type: box, size: [0.002, 2]}, position: [0.013, 0], boundary: rigid}]
        sources: [{type: plane_wave, amplitude: 5, signal: {type: ricker, frequency: 2}}]
        outputs: [{type: forces, every: 0.01},
                  {type: probes, every: 0.01, quantities: [pressure, velocity], points: {front: [0.012, 0.1], back: [0.014, 0.1]}}]";
    let run = Run::new(scene, &[]);
    let (forces, probes) = (run.table("forces"), run.probes());
    let doubled = |scale: f64| -> Vec<f64> {
        let square = |time: f64| (std::f64::consts::TAU * (time - 0.75 - 0.506)).powi(2);
        forces
            .get("time")
            .into_iter()
            .map(square)
            .map(|a| scale * 10.0 * (1.0 - 2.0 * a) * (-a).exp())
            .collect()
    };
    at_most(
        "A plate across a duct: error of the pressure on it",
        error(&probes.get("front"), &doubled(1.0)),
        5e-3,
    );
    at_most("A plate across a duct: error of the force", error(&forces.get("plate_fx"), &doubled(0.4)), 5e-3);
    assert!(error(&forces.get("plate_torque"), &doubled(-0.08)) < 5e-3);
    // The wave alone would have a velocity of 5/6.
    assert!(peak(&probes.get("back")) < 0.02 && peak(&probes.get("front_vx")) < 0.02);
}

#[test]
fn the_ledger_closes_with_sharp_walls_and_all_else() {
    let scene = "
        medium: {speed: 2, density: 3}
        domain: {x: [-2, 2], y: [0, 2], pml: {thickness: 0.5}, sides: {bottom: {type: impedance, impedance: 3}, top: soft}}
        grid: {spacing: 0.04}
        time: {end: 2}
        media: [{type: slab, y: [0.3, 0.31], speed: 3, density: 30}, {type: slab, x: [1.2, 9], speed: 2.5, absorption: 0.3}]
        obstacles:
          - {shape: {type: circle, radius: 0.4}, position: [-0.9, 0.38], motion: {type: linear, velocity: [0.5, 0]}, boundary: rigid}
          - {shape: {type: circle, radius: 0.3}, position: [0, 1.9], motion: {type: linear, velocity: [0, 0.3]}, boundary: sound_soft}
          - {shape: {type: box, size: [0.01, 1]}, position: [0.3, 0.4], angle_degrees: 20, boundary: rigid}
          - {shape: {type: box, size: [3, 0.2]}, position: [2.4, 1.1], angle_degrees: 5, boundary: {type: impedance, impedance: 2, sharp: true}}
        sources: [{type: point, position: [-0.9, 0.78], rides: 0, signal: {type: ricker, frequency: 3}},
                  {type: gaussian, position: [0.4, 0.5], variance: 0.005, amplitude: 30, signal: {type: ricker, frequency: 2}}]
        outputs: [{type: energy, every: 0.1}, {type: probes, every: 0.02, points: {a: [-1.5, 1.4], b: [1.5, 0.5]}}]";
    let refined = "grid={spacing: 0.08, refinement: {levels: 1}}";
    let plain = Run::new(scene, &[]).probes().values();
    let cases: [(&str, &[&str]); 4] = [
        ("explicit", &[]),
        ("order 4, refined", &[refined, "grid.order=4"]),
        ("implicit, refined", &[refined, "time.scheme=implicit"]),
        ("explicit, refined", &[refined]),
    ];
    for (label, assignments) in cases {
        let run = Run::new(scene, assignments);
        at_most(
            &format!(
                "Bodies that move through sharp walls and sides, in media, {label}: residual over peak energy"
            ),
            run.residual(),
            1e-10,
        );
        assert!(error(&run.probes().values(), &plain) < 0.1, "{label}");
    }
    assert_eq!(Run::on_threads(3, scene, &[]).probes().values(), plain);
}
