//! Sources in 3D against sums of the Green's function, and a trembling sphere.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use soundwake::plugin::vector::{norm, towards};
use soundwake_tests::*;

use super::OPEN;
use crate::amplitude;

const SIGNAL: &str = "signal: {type: ricker, frequency: 2}";
const PROBE: [f64; 3] = [0.61, 0.33, -0.52];
const PROBES: &str = "outputs=[{type: probes, every: 0.02, points: {a: [0.61, 0.33, -0.52]}}]";

/// The trace at the probe from unit point sources with that signal.
fn exact(sources: &[[f64; 3]]) -> Vec<f64> {
    let of_source = |source: &[f64; 3], time: f64| {
        let distance = norm(towards(*source, PROBE));
        let square = (TAU * (time - 0.75 - distance / 2.0)).powi(2);
        (1.0 - 2.0 * square) * (-square).exp() / (4.0 * PI * distance)
    };
    (0..=100).map(|row| sources.iter().map(|source| of_source(source, 0.02 * f64::from(row))).sum()).collect()
}

#[test]
fn a_point_source_keeps_its_strength_in_media_and_on_walls() {
    let (place, image) = ([-0.21, 0.13, 0.18], [-0.21, 0.13, 0.24]);
    let source = format!("sources=[{{type: point, position: {place:?}, {SIGNAL}}}]");
    let medium = ["medium={speed: 2.5, density: 1}", "media=[{type: slab, speed: 2, density: 3}]"];
    let wall = [
        "obstacles=[{shape: {type: box, size: [9, 9, 0.01]}, position: [0, 0, 0.215], boundary: rigid}]",
        "domain.z=[-0.7, 0.5]",
    ];
    let cases: [(_, &[&str], &[_]); 4] = [
        ("in open fluid", &[], &[place]),
        ("in a medium", &medium, &[place]),
        ("by a hard side", &["domain.z=[-1.19, 0.21]", "domain.sides.back=hard"], &[place, image]),
        ("by a thin wall", &wall, &[place, image]),
    ];
    for (how, more, sources) in cases {
        let run = Run::new(
            OPEN,
            &[&[&source, PROBES, "grid.order=4", "domain.x=[-0.6, 0.9]", "domain.y=[-0.4, 0.7]"], more]
                .concat(),
        );
        at_most(
            &format!("3D: a point source {how}, at order 4: error"),
            error(&run.probes().values(), &exact(sources)),
            1.5e-2,
        );
    }
    let scattered = Run::new(OPEN, &[&source, PROBES, "grid.order=4", "outputs.0.pressure=scattered"]);
    assert!(peak(&scattered.probes().values()) < 5e-3 * peak(&exact(&[place])));
}

#[test]
fn a_plane_array_is_its_points_and_a_bowl_focuses() {
    let plane = format!(
        "sources=[{{type: array, elements: {{count: 2, from: [-0.5, 0, 0], to: [-0.5, 0.3, 0], lines: 2, across: [0, 0, 0.4]}}, {SIGNAL}}}]"
    );
    let points = [[-0.5, 0.0, 0.0], [-0.5, 0.3, 0.0], [-0.5, 0.0, 0.4], [-0.5, 0.3, 0.4]];
    let run = Run::new(OPEN, &[&plane, PROBES, "grid.order=4"]);
    at_most("3D: a plane array: error", error(&run.probes().values(), &exact(&points)), 5e-3);
    // A bowl of radius 0.6 and depth 0.2 is part of a sphere of radius 1.
    let bottom = [PROBE[0] - 0.6, PROBE[1], PROBE[2] + 0.8];
    let bowl = format!(
        "sources=[{{type: array, elements: {{count: 20, centre: {bottom:?}, radius: 0.6, depth: 0.2, axis: [3, 0, -4]}}, {SIGNAL}}}]"
    );
    let run = Run::new(OPEN, &[&bowl, PROBES, "grid.order=4"]);
    at_most(
        "3D: a bowl array at its focus: error",
        error(&run.probes().values(), &exact(&[bottom; 20])),
        5e-3,
    );
}

#[test]
fn a_trembling_sphere_is_the_exact_dipole() {
    let (way, radius, size, frequency) = ([2.0 / 7.0, 3.0 / 7.0, 6.0 / 7.0], 0.4, 1e-4, 1.0);
    let body = format!(
        "obstacles=[{{name: ball, shape: {{type: sphere, radius: {radius}}}, interface_width: 0.1, boundary: rigid,
            motion: {{type: oscillation, amplitude: {:?}, frequency: {frequency}, phase_degrees: 90}}}}]",
        way.map(|part| part * size)
    );
    let outputs = "outputs=[{type: probes, every: 0.02, points: {a: [0, 0.54, 0.72]}, quantities: [pressure, velocity]}, {type: forces, every: 0.02},
        {type: far_field, frequencies: [1], from: 1.5, angles: 4, elevations_degrees: [0, 60]}]";
    let run = Run::new(OPEN, &[&body, outputs, "time.end=3.5"]);
    let (wavenumber, rate) = (TAU * frequency / 2.0, TAU * frequency);
    let hankel = |x: f64| -Complex64::cis(x) * Complex64::new(x, 1.0) / (x * x);
    let slope = |x: f64| (hankel(x + 1e-6) - hankel(x - 1e-6)) / 2e-6;
    // p = strength · h₁(kr) cos θ, for a displacement of size · cos ωt.
    let strength = 3.0 * rate * rate * size / (wavenumber * slope(wavenumber * radius));
    let misfit = |own: Complex64, exact: Complex64| (own / exact - 1.0).norm();
    let (probes, forces) = (run.probes().since(2.5), run.table("forces").since(2.5));
    let cosine = 0.6 * way[1] + 0.8 * way[2];
    at_most(
        "3D: a trembling sphere: error of the pressure",
        misfit(amplitude(&probes, "a", frequency), strength * hankel(0.9 * wavenumber) * cosine),
        2e-2,
    );
    let outward = 0.6 * amplitude(&probes, "a_vy", frequency) + 0.8 * amplitude(&probes, "a_vz", frequency);
    at_most(
        "3D: a trembling sphere: error of the velocity",
        misfit(
            outward,
            strength * wavenumber * slope(0.9 * wavenumber) * cosine / Complex64::new(0.0, 3.0 * rate),
        ),
        2e-2,
    );
    let force = -strength * hankel(wavenumber * radius) * 4.0 / 3.0 * PI * radius * radius;
    let errors = [0, 1, 2].map(|axis| {
        misfit(amplitude(&forces, ["ball_fx", "ball_fy", "ball_fz"][axis], frequency), force * way[axis])
    });
    at_most("3D: a trembling sphere: error of the force", peak(&errors), 3e-2);
    let far = run.table("far_field");
    let pattern =
        far.get("angle_degrees").into_iter().zip(far.get("elevation_degrees")).map(|(angle, elevation)| {
            let [(sin, cos), (up, level)] = [angle, elevation].map(|degrees| degrees.to_radians().sin_cos());
            (strength.norm() / wavenumber * (level * (cos * way[0] + sin * way[1]) + up * way[2])).abs()
        });
    at_most(
        "3D: a trembling sphere: error of the far field",
        error(&far.get("amplitude"), &pattern.collect::<Vec<_>>()),
        2e-2,
    );
}
