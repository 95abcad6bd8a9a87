//! Velocity, intensity, force and torque.

use std::f64::consts::{PI, TAU};

use ndarray::{Array1, Array3};
use ndarray_npy::read_npy;
use num_complex::Complex64;
use soundwake_tests::*;

use crate::hankel;

const DENSITY: f64 = 3.0;
const SPEED: f64 = 2.0;

const TREMBLING: &str = "
    medium: {speed: 2, density: 3}
    domain: {x: [-2.4, 2.4], y: [-2.4, 2.4], pml: {thickness: 1.2}}
    grid: {spacing: 0.03}
    time: {end: 10}
    obstacles:
      - name: rod
        shape: {type: circle, radius: 1}
        motion: {type: oscillation, amplitude: [0.001, 0], frequency: 0.625, phase_degrees: 90}
        boundary: rigid
    outputs:
      - {type: probes, every: 0.05, quantities: [pressure, velocity, intensity], points: {a: [1.2, 1.6]}}
      - {type: forces, every: 0.05}
      - {type: npy, every: 9.01, fields: [velocity, intensity]}";

/// The complex pressure and velocity round the trembling circle, whose displacement is 0.001 cos ωt.
fn dipole([x, y]: [f64; 2]) -> [Complex64; 3] {
    let rate = TAU * 0.625;
    let (k, r) = (rate / SPEED, x.hypot(y));
    let (size, [wave, slope]) =
        (Complex64::new(0.0, -rate * 0.001) / (k * hankel(1, k)[1]), hankel(1, k * r));
    let (cos, sin) = (x / r, y / r);
    let (outward, round) = (size * k * slope * cos, -size * wave * sin / r);
    [
        Complex64::new(0.0, rate * DENSITY) * size * wave * cos,
        outward * cos - round * sin,
        outward * sin + round * cos,
    ]
}

fn at_time(amplitude: Complex64, time: f64) -> f64 {
    (amplitude * Complex64::cis(-TAU * 0.625 * time)).re
}

#[test]
fn a_trembling_circle_has_the_hankel_pressure_velocity_and_force() {
    let refined =
        ["time.scheme=implicit", "grid.spacing=0.06", "grid.refinement.levels=1", "outputs.2.fields=[]"];
    for (label, assignments) in [(SCHEMES[0], &[][..]), ("implicit and refined", &refined)] {
        let run = Run::new(TREMBLING, assignments);
        let (probes, forces) = (run.probes().since(7.0), run.table("forces").since(7.0));
        assert_eq!(probes.titles, ["time", "a", "a_vx", "a_vy", "a_ix", "a_iy"]);
        assert_eq!(forces.titles, ["time", "rod_fx", "rod_fy", "rod_torque"]);
        let trace = |amplitude| {
            probes.get("time").into_iter().map(|time| at_time(amplitude, time)).collect::<Vec<_>>()
        };
        let [pressure, along_x, along_y] = dipole([1.2, 1.6]).map(trace);
        let times_pressure =
            |velocity: &[f64]| velocity.iter().zip(&pressure).map(|(v, p)| v * p).collect::<Vec<_>>();
        let pair = |x: &str, y: &str| [probes.get(x), probes.get(y)].concat();
        let errors = [
            ("pressure", error(&probes.get("a"), &pressure)),
            ("velocity", error(&pair("a_vx", "a_vy"), &[&along_x[..], &along_y].concat())),
            (
                "intensity",
                error(&pair("a_ix", "a_iy"), &[times_pressure(&along_x), times_pressure(&along_y)].concat()),
            ),
            ("force", error(&forces.get("rod_fx"), &trace(-PI * dipole([1.0, 0.0])[0]))),
        ];
        for (what, error) in errors {
            at_most(&format!("Circle that trembles at ka = 2, {label}: error of the {what}"), error, 2e-2);
        }
        assert!(
            peak(&[forces.get("rod_fy"), forces.get("rod_torque")].concat())
                < 1e-3 * peak(&forces.get("rod_fx"))
        );
        if assignments.is_empty() {
            check_fields(&run);
        }
    }
}

fn check_fields(run: &Run) {
    let path = |name: &str| run.folder.path().join(format!("arrays/{name}.npy"));
    let [xs, ys]: [Array1<f64>; 2] = ["x", "y"].map(|name| read_npy(path(name)).unwrap());
    for name in ["velocity", "intensity"] {
        let field: Array3<f64> = read_npy(path(&format!("{name}_00001"))).unwrap();
        let pair = |((row, column, axis), &value): ((usize, usize, usize), &f64)| {
            let point = [xs[column], ys[row]];
            let exact = dipole(point).map(|amplitude| at_time(amplitude, 9.01));
            (point[0].hypot(point[1]) > 1.1)
                .then(|| (value, exact[1 + axis] * if name == "velocity" { 1.0 } else { exact[0] }))
        };
        let (values, exact): (Vec<f64>, Vec<f64>) = field.indexed_iter().filter_map(pair).unzip();
        at_most(
            &format!("Circle that trembles at ka = 2: error of the `{name}` field"),
            error(&values, &exact),
            2e-2,
        );
    }
}

/// The power through a ring of probes about the origin, at each row.
fn power_through_ring(probes: &Columns, count: u32, radius: f64) -> Vec<f64> {
    let outward = |(number, pair): (usize, &[f64])| {
        let (sin, cos) = (TAU * number as f64 / f64::from(count)).sin_cos();
        (pair[0] * cos + pair[1] * sin) * TAU * radius / f64::from(count)
    };
    probes.rows.iter().map(|row| row[1..].chunks(2).enumerate().map(outward).sum()).collect()
}

#[test]
fn the_intensity_through_a_contour_is_the_work_of_the_source() {
    let scene = "
        medium: {speed: 2, density: 3}
        domain: {x: [-2, 2], y: [-2, 2], pml: {thickness: 0.8}}
        grid: {spacing: 0.025}
        time: {end: 6}
        obstacles: [{shape: {type: circle, radius: 0.3}, position: [-0.5, 0.2], boundary: rigid}]
        sources: [{type: point, position: [0.4, 0.1], amplitude: 5, signal: {type: ricker, frequency: 1.5}}]
        outputs:
          - {type: probes, every: 0.01, quantities: [intensity], rows: {ring: {centre: [0, 0], radius: 1.5, count: 64}}}
          - {type: energy, every: 1}";
    let medium = "media=[{type: slab, y: [-4, -0.8], speed: 2.4, density: 6}]";
    for (label, set) in
        [("order 2", "grid.order=2"), ("order 4", "grid.order=4"), ("across an interface", medium)]
    {
        let run = Run::new(scene, &[set]);
        let through = 0.01 * power_through_ring(&run.probes(), 64, 1.5).iter().sum::<f64>();
        let work = run.ledger().get("source_work")[6] * DENSITY / (SPEED * SPEED);
        at_most(
            &format!("Intensity through a ring against `source_work`, {label}: error"),
            (through / work - 1.0).abs(),
            1e-2,
        );
    }
}

#[test]
fn a_plane_wave_has_the_velocity_of_its_impedance() {
    let scene = "
        medium: {speed: 2, density: 3}
        domain: {x: [-1, 1], y: [-1, 1], pml: {thickness: 0.5}}
        grid: {spacing: 0.05, order: 4}
        time: {end: 3}
        sources: [{type: plane_wave, direction_degrees: 30, amplitude: 7, signal: {type: ricker, frequency: 1.5}}]
        outputs: [{type: probes, every: 0.02, quantities: [pressure, velocity], points: {a: [0.3, -0.2]}}]";
    let probes = Run::new(scene, &[]).probes();
    for (title, share) in [("a_vx", 0.75_f64.sqrt()), ("a_vy", 0.5)] {
        let exact: Vec<f64> =
            probes.get("a").iter().map(|pressure| share * pressure / (DENSITY * SPEED)).collect();
        assert!(error(&probes.get(title), &exact) < 1e-3, "{title}");
    }
}

#[test]
fn the_torque_on_a_rotor_supplies_its_sound() {
    let outputs = "outputs=[{type: forces, every: 0.01}, \
        {type: probes, every: 0.01, quantities: [intensity], rows: {ring: {centre: [0, 0], radius: 3, count: 32}}}]";
    let run =
        Run::new(&reference_scene("rigid/turning_ellipse"), &[outputs, "grid.spacing=0.04", "time.end=2.5"]);
    let radiated = mean(&power_through_ring(&run.probes().since(2.0), 32, 3.0));
    let supplied = -6.0 * mean(&run.table("forces").since(2.0).get("0_torque"));
    at_most(
        "`rigid/turning_ellipse`: torque times angular velocity against the radiated power, error",
        (supplied / radiated - 1.0).abs(),
        2e-2,
    );
}

#[test]
fn a_fixed_circle_feels_the_exact_force_in_either_formulation() {
    let wave = "sources=[{type: plane_wave, amplitude: 50, signal: {type: formula, value: 'cos(2*pi*0.625*(t-1.2)) / (1 + exp(12-8*t))'}}]";
    // Only the first mode of the series pushes, and the Wronskian gives its pressure on the wall.
    let k = TAU * 0.625 / SPEED;
    let exact = 4.0 * 50.0 / (k * hankel(1, k)[1]);
    for formulation in ["formulation=pressure", "formulation=potential"] {
        let set = [
            wave,
            formulation,
            "obstacles.0.motion=null",
            "outputs=[{type: forces, every: 0.05}]",
            "grid.spacing=0.04",
        ];
        let forces = Run::new(TREMBLING, &set).table("forces").since(7.0);
        let exact: Vec<f64> = forces.get("time").into_iter().map(|time| at_time(exact, time - 2.4)).collect();
        at_most(
            &format!("Force of a plane wave on a fixed circle, `{formulation}`: error"),
            error(&forces.get("rod_fx"), &exact),
            2e-2,
        );
    }
    let soft = [wave, "obstacles.0.boundary=sound_soft", "time.end=3", "grid.spacing=0.1"];
    assert_eq!(peak(&Run::new(TREMBLING, &soft).table("forces").values()), 0.0);
}
