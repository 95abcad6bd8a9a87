//! Plane waves and far fields, against the Bessel series of a circle.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use num_complex::Complex64;
use soundwake_tests::*;

const SCENE: &str = "
    medium: {speed: 1}
    domain: {x: [-1.6, 1.6], y: [-1.6, 1.6], pml: {thickness: 0.6}}
    grid: {spacing: 0.0125}
    time: {end: 30, stop_when_quiet: 1e-7}
    sources: [{type: plane_wave, direction_degrees: 30, amplitude: 2, signal: {type: ricker, frequency: 0.7, delay: 2}}]
    outputs:
      - {type: energy, every: 0.5}
      - {type: probes, every: 0.05, points: {a: [-1.3, 0.4]}}
      - {type: probes, every: 0.05, points: {a: [-1.3, 0.4]}, pressure: scattered, name: scattered}";

const IMPLICIT_REFINED: [&str; 3] = ["time.scheme=implicit", "grid.spacing=0.05", "grid.refinement.levels=2"];

/// Jₙ and Hₙ, each with its derivative.
fn bessel(n: i32, x: f64) -> ([f64; 2], [Complex64; 2]) {
    let hankel = crate::hankel(n, x);
    (hankel.map(|value| value.re), hankel)
}

/// Compares the far field of a unit circle with the series whose terms are `term(n, k)`.
fn check(label: &str, body: &[&str], wavenumbers: &[f64], term: impl Fn(i32, f64) -> Complex64) {
    let frequencies: Vec<f64> = wavenumbers.iter().map(|k| k / TAU).collect();
    let output = format!("outputs.3={{type: far_field, frequencies: {frequencies:?}}}");
    let run = Run::new(SCENE, &[body, &[&output]].concat());
    assert!(run.residual() < 1e-10);
    let table = Columns::read(&run.folder.path().join("far_field.csv"));
    for (&k, rows) in wavenumbers.iter().zip(table.rows.chunks(360)) {
        let sum = |degrees: f64| {
            (-30..=30)
                .map(|n: i32| term(n.abs(), k) * (f64::from(n) * (degrees - 30.0).to_radians()).cos())
                .sum::<Complex64>()
        };
        let exact: Vec<Complex64> = rows
            .iter()
            .map(|row| sum(row[1]) * Complex64::cis(-FRAC_PI_4) * (2.0 / (PI * k)).sqrt())
            .collect();
        let parts = |values: &mut dyn Iterator<Item = Complex64>| {
            values.flat_map(|value| [value.re, value.im]).collect::<Vec<_>>()
        };
        let pattern = parts(&mut rows.iter().map(|row| Complex64::from_polar(row[2], row[3].to_radians())));
        at_most(
            &format!("{label}, ka = {k}: error of the complex far field"),
            error(&pattern, &parts(&mut exact.iter().copied())),
            2e-2,
        );
        let widths: Vec<f64> = exact.iter().map(|far| TAU * far.norm_sqr()).collect();
        assert!(error(&rows.iter().map(|row| row[4]).collect::<Vec<_>>(), &widths) < 2e-2);
    }
}

fn circle(wall: &str, name: &str, derivative: usize) {
    let body = format!("obstacles=[{{shape: {{type: circle, radius: 1}}, boundary: {wall}}}]");
    let term = |n, k| -bessel(n, k).0[derivative] / bessel(n, k).1[derivative];
    check(&format!("{name} circle, explicit"), &[&body], &[1.0, 5.0, 10.0], term);
    if is_full() {
        check(
            &format!("{name} circle, implicit and refined"),
            &[&[&body[..]], &IMPLICIT_REFINED[..]].concat(),
            &[1.0, 5.0, 10.0],
            term,
        );
    }
}

#[test]
fn a_soft_circle_has_its_far_field() {
    circle("sound_soft", "Soft", 0);
}

#[test]
fn a_hard_circle_has_its_far_field() {
    circle("sound_hard", "Hard", 1);
}

#[test]
fn a_penetrable_circle_has_its_far_field() {
    let body = "media=[{type: region, shape: {type: circle, radius: 1}, speed: 1.3, density: 2}]";
    let term = |n, k| {
        let ((j, h), (inner, _)) = (bessel(n, k), bessel(n, k / 1.3));
        -(j[1] * inner[0] - j[0] * inner[1] / 2.6) / (h[1] * inner[0] - h[0] * inner[1] / 2.6)
    };
    check("Penetrable circle, explicit", &[body, "grid.spacing=0.02"], &[1.0, 5.0], term);
    check(
        "Penetrable circle, implicit and refined",
        &[body, "time.scheme=implicit", "grid.spacing=0.04", "grid.refinement.levels=1"],
        &[1.0, 5.0],
        term,
    );
}

#[test]
fn open_fluid_scatters_nothing() {
    let run = Run::new(SCENE, &["grid.spacing=0.05", "time.end=6"]);
    let (total, scattered) = (run.probes(), Columns::read(&run.folder.path().join("scattered.csv")));
    at_most(
        "Plane wave with no body: scattered over incident",
        peak(&scattered.values()) / peak(&total.values()),
        1e-6,
    );
    let phase = |time: f64| (PI * 0.7 * (time - 0.3 * 0.75_f64.sqrt() - 1.0 - 2.0)).powi(2);
    let exact: Vec<f64> =
        total.get("time").into_iter().map(phase).map(|a| 2.0 * (1.0 - 2.0 * a) * (-a).exp()).collect();
    assert!(error(&total.values(), &exact) < 1e-4);
}

#[test]
fn a_plane_wave_on_a_moving_body_equals_one_that_the_grid_carries() {
    // In a wide channel, half of a plane pulse at rest goes right as the same wave.
    let scene = "
        medium: {speed: 1}
        domain: {x: [-4, 2], y: [-4, 4], pml: {thickness: 1}}
        grid: {spacing: 0.02}
        time: {end: 4.5}
        obstacles: [{shape: {type: ellipse, semi_axes: [0.5, 0.8]}, position: [0.6, 0], motion: {type: linear, velocity: [-0.2, 0.1]}}]
        outputs: [{type: probes, every: 0.05, points: {front: [-1, 0.5], side: [0.3, -1.3]}}, {type: energy, every: 0.5}]";
    let incident = "sources=[{type: plane_wave, position: [-0.4, 0], signal: {type: formula, value: exp(-4 * (t - 1.8)^2)}}]";
    let carried = [
        "initial=[{type: formula, pressure: 2 * exp(-4 * (x + 2.2)^2)}]",
        "domain.sides={top: hard, bottom: hard}",
    ];
    for wall in ["sound_soft", "sound_hard", "sound_soft_sharp", "{type: rigid, radiates: false}"] {
        let body = format!("obstacles.0.boundary={wall}");
        let (scattering, whole) =
            (Run::new(scene, &[&body, incident]), Run::new(scene, &[&body, carried[0], carried[1]]));
        assert!(scattering.residual() < 1e-10);
        let label =
            format!("Plane wave on a moving `{wall}` body, against the same wave on the grid: difference");
        at_most(&label, error(&scattering.probes().values(), &whole.probes().values()), 5e-3);
    }
}
