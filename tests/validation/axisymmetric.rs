//! Axisymmetric scenes, against exact solutions in three dimensions.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use soundwake_tests::*;

use crate::{RIGID, SHARP, amplitude, target_strengths};

#[test]
fn spheres_have_their_exact_echoes() {
    let cases = [
        ("free_field", "", "grid.order=2"),
        ("sphere_soft", "", "grid.order=2"),
        ("sphere_hard", "", "grid.order=2"),
        ("sphere_impedance", "", "grid.order=2"),
        ("sphere_soft", ", sharp", SHARP),
        ("sphere_hard", ", sharp", RIGID),
        ("sphere_impedance", ", sharp", "obstacles.0.boundary.sharp=true"),
        ("approaching_zero_flux", "", "grid.order=2"),
        ("approaching_soft", ", sharp", SHARP),
    ];
    for (name, how, set) in cases {
        let name = format!("axisymmetric/{name}");
        let error =
            |more: &[&str]| Run::new(&reference_scene(&name), &[&[set], more].concat()).error_against(&name);
        let (coarse, fine) = (error(&[]), error(&["grid.spacing=0.02"]));
        at_most(&format!("`{name}`{how}: error"), coarse, 6e-3);
        at_least(&format!("`{name}`{how}: observed order"), (coarse / fine).log2(), 1.7);
        assert!(error(&["grid={spacing: 0.16, refinement: {levels: 2}}"]) < 1.2 * coarse, "{name}");
        assert!(error(&["time.scheme=implicit"]) < 5.0 * coarse, "{name}");
    }
    let name = "axisymmetric/sphere_hard";
    at_most(
        &format!("`{name}`, sharp, at order 4: error"),
        Run::new(&reference_scene(name), &[RIGID, "grid.order=4"]).error_against(name),
        2e-3,
    );
}

const OPEN: &str = "
    medium: {speed: 2, density: 3}
    domain: {x: [-1.2, 1.2], y: [0, 1.2], pml: {thickness: 0.4}, axisymmetric: true}
    grid: {spacing: 0.02}
    time: {end: 3}
    sources: [{type: point, position: [0.113, 0], amplitude: 5, signal: {type: ricker, frequency: 2}}]
    outputs: [{type: probes, every: 0.02, points: {axis: [1.113, 0], side: [0.113, 1], corner: [-0.487, 0.8]}}, {type: energy, every: 0.1}]";

#[test]
fn a_point_source_falls_off_as_one_over_the_distance() {
    let square = |time: f64| (TAU * (time - 1.25)).powi(2);
    let exact: Vec<f64> = (0..=150)
        .map(|row| square(0.02 * f64::from(row)))
        .flat_map(|a| [5.0 * (1.0 - 2.0 * a) * (-a).exp() / (4.0 * PI); 3])
        .collect();
    let medium = ["medium={speed: 3, density: 1}", "media=[{type: slab, speed: 2, density: 3}]"];
    let cases: [(&str, &[&str], f64); 4] = [
        ("", &[], 5e-3),
        (", at order 4", &["grid.order=4"], 2e-3),
        (", in a medium", &medium, 1e-2),
        (", refined", &["grid={spacing: 0.08, refinement: {levels: 2}}"], 1e-2),
    ];
    for (how, assignments, limit) in cases {
        at_most(
            &format!("Axisymmetric: a point source{how}: error"),
            error(&Run::new(OPEN, assignments).probes().values(), &exact),
            limit,
        );
    }
    // ½∫(p_t² + c²|∇p|²) dV of that wave is A²c/4π times ∫ s′² dt, which is 15 f √(π/32) π for a Ricker pulse.
    let sent = *Run::new(OPEN, &[]).ledger().get("source_work").last().unwrap();
    let exact = 25.0 * 2.0 / (4.0 * PI) * 15.0 * 2.0 * PI * (PI / 32.0).sqrt();
    at_most("Axisymmetric: a point source: error of the energy", (sent / exact - 1.0).abs(), 5e-3);
}

#[test]
fn nothing_is_scattered_in_open_fluid() {
    for source in [
        "sources.0.position=[0.1, 0]",
        "sources.0.position=[0.1, 0.33]",
        "sources.0.motion={type: linear, velocity: [-0.3, 0]}",
    ] {
        let [total, scattered] = ["total", "scattered"].map(|which| {
            peak(
                &Run::new(OPEN, &[source, &format!("outputs.0.pressure={which}"), "time.end=2"])
                    .probes()
                    .values(),
            )
        });
        assert!(scattered < 1e-2 * total, "{source}: {scattered} of {total}");
    }
}

#[test]
fn the_radial_layer_does_not_echo() {
    for scheme in SCHEMES {
        let set = format!("time.scheme={scheme}");
        let far = Run::new(OPEN, &[&set, "domain.x=[-3.6, 3.6]", "domain.y=[0, 3.6]"]).probes().values();
        let near = Run::new(OPEN, &[&set]).probes().values();
        at_most(
            &format!("Axisymmetric: echo of a PML of 20 cells, {scheme}, over the peak"),
            peak(&difference(&near, &far)) / peak(&far),
            1e-4,
        );
    }
}

#[test]
fn the_ledger_closes_on_any_number_of_threads() {
    let common = [
        "obstacles=[{shape: {type: ellipse, semi_axes: [0.3, 0.2]}, position: [-0.5, 0], motion: {type: linear, velocity: [0.3, 0]}, boundary: rigid},
                    {shape: {type: box, size: [3, 0.004]}, position: [1.5, 0.7], boundary: {type: impedance, impedance: 2, sharp: true}}]",
        "media=[{type: slab, x: [-2, -0.9], speed: 2.6, density: 5}]",
        "sources.0.position=[0.6, 0.2]",
        "grid={spacing: 0.04, refinement: {levels: 1}}",
        "time.end=2",
    ];
    for how in ["grid.order=2", "grid.order=4", "time.scheme=implicit"] {
        let [one, three] =
            [1, 3].map(|threads| Run::on_threads(threads, OPEN, &[&common[..], &[how]].concat()));
        at_most(
            &format!("Axisymmetric: motion, regrids and media, `{how}`: residual over peak energy"),
            one.residual(),
            1e-12,
        );
        assert_eq!(one.probes().values(), three.probes().values());
    }
}

#[test]
fn a_trembling_sphere_is_a_dipole() {
    let scene = "
        medium: {speed: 2, density: 3}
        domain: {x: [-2.4, 2.4], y: [0, 2.4], pml: {thickness: 1.2}, axisymmetric: true}
        grid: {spacing: 0.03}
        time: {end: 12}
        obstacles:
          - {name: ball, shape: {type: circle, radius: 1}, boundary: rigid,
             motion: {type: oscillation, amplitude: [0.001, 0], frequency: 0.625, phase_degrees: 90}}
        outputs: [{type: probes, every: 0.05, points: {a: [1.2, 1.6]}}, {type: forces, every: 0.05},
                  {type: far_field, frequencies: [0.625], from: 7.2, angles: 4, elevations_degrees: [0, 60]}]";
    let (rate, i) = (TAU * 0.625, Complex64::I);
    let k = rate / 2.0;
    // The spherical Hankel function h₁, and its slope.
    let wave = |x: f64| -Complex64::cis(x) * (x + i) / (x * x);
    let slope = -i * Complex64::cis(k) / k - 2.0 * wave(k) / k;
    let size = 3.0 * rate * rate * 0.001 / (k * slope);
    let run = Run::new(scene, &[]);
    let (forces, far) = (run.table("forces").since(7.199), run.table("far_field"));
    let off = |own: Complex64, exact: Complex64| (own / exact - 1.0).norm();
    at_most(
        "Axisymmetric: a trembling sphere: error of the pressure",
        off(amplitude(&run.probes().since(7.199), "a", 0.625), size * wave(2.0 * k) * 0.6),
        1e-2,
    );
    at_most(
        "Axisymmetric: a trembling sphere: error of the force",
        off(amplitude(&forces, "ball_fx", 0.625), -4.0 * PI / 3.0 * size * wave(k)),
        1e-2,
    );
    assert_eq!(peak(&forces.get("ball_fy")), 0.0);
    let pattern = [1.0, 0.0, 1.0, 0.0, 0.5, 0.0, 0.5, 0.0].map(|share| share * size.norm() / k);
    at_most(
        "Axisymmetric: a trembling sphere: error of the far field",
        error(&far.get("amplitude"), &pattern),
        1e-2,
    );
    assert!(
        off(
            Complex64::from_polar(far.get("amplitude")[0], far.get("phase_degrees")[0].to_radians()),
            -size / k
        ) < 1e-2
    );
}

#[test]
fn a_plane_wave_pushes_a_sharp_sphere() {
    let wave = "sources=[{type: plane_wave, position: [-1.2, 0], signal: {type: formula, value: 'cos(2*pi*(t-0.6)) / (1 + exp(12-8*t))'}}]";
    let body = "obstacles=[{name: ball, shape: {type: circle, radius: 0.5}, boundary: rigid}]";
    let forces = Run::new(OPEN, &[wave, body, "outputs=[{type: forces, every: 0.05}]", "time.end=7"])
        .table("forces")
        .since(4.999);
    // Only the first mode pushes, and the Wronskian gives its pressure on the wall.
    let x = PI / 2.0;
    let slope = Complex64::cis(x) * (-Complex64::I / x + 2.0 * (x + Complex64::I) / x.powi(3));
    let exact = 4.0 * PI * 0.25 / (x * x * slope.norm());
    at_most(
        "Axisymmetric: force of a plane wave on a sphere: error",
        (amplitude(&forces, "ball_fx", 1.0).norm() / exact - 1.0).abs(),
        5e-3,
    );
}

#[test]
fn target_strengths_are_those_of_the_benchmarks() {
    let scene = "
        medium: {speed: 1477.3, density: 1026.8}
        domain: {x: [-0.02, 0.02], y: [0, 0.02], pml: {thickness: 0.01}, axisymmetric: true}
        grid: {spacing: 0.0005}
        time: {end: 0.00016}
        sources: [{type: plane_wave, signal: {type: ricker, frequency: 40000}}]
        outputs: [{type: far_field, frequencies: [12000, 24000, 38000, 70000], angles: 2}]";
    let sphere = "shape: {type: circle, radius: 0.01}";
    let spheroid = |wall: &str| {
        format!("obstacles=[{{shape: {{type: ellipse, semi_axes: [0.07, 0.01]}}, boundary: {wall}}}]")
    };
    let long =
        ["domain.x=[-0.08, 0.08]", "domain.y=[0, 0.08]", "time.end=0.0004", "outputs.0.frequencies=[38000]"];
    let cases: [(&str, String, &[&str]); 6] = [
        ("sphere_rigid", format!("obstacles=[{{{sphere}, boundary: rigid}}]"), &[]),
        ("sphere_soft", format!("obstacles=[{{{sphere}, boundary: sound_soft_sharp}}]"), &[]),
        (
            "sphere_weak",
            format!("media=[{{type: region, {sphere}, speed: 1480.3, density: 1028.9}}]"),
            &["grid.spacing=0.00025"],
        ),
        (
            "sphere_gas",
            format!("media=[{{type: region, {sphere}, speed: 345, density: 1.24}}]"),
            &["time.end=0.002"],
        ),
        ("spheroid_rigid", spheroid("rigid"), &long),
        ("spheroid_soft", spheroid("sound_soft_sharp"), &long),
    ];
    for (name, target, more) in cases {
        let exact = target_strengths(name, if name.starts_with("spheroid") { 0.0 } else { 90.0 });
        let strengths =
            Run::new(scene, &[&[&target[..]], more].concat()).table("far_field").get("target_strength");
        let back: Vec<f64> = strengths.into_iter().skip(1).step_by(2).collect();
        at_most(
            &format!("Axisymmetric: target strength of `{name}`: largest error in dB"),
            peak(&difference(&back, &exact)),
            0.3,
        );
    }
}
