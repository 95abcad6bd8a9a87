//! The potential formulation against the pressure one, and moving point sources in both.

use ndarray::{Array2, Axis};
use soundwake_tests::*;

const AT_REST: &str = "
    medium: {speed: 2, density: 3}
    domain: {x: [-2, 2], y: [-2, 2], pml: {thickness: 0.8}}
    grid: {spacing: 0.04}
    time: {end: 2.5, solver: {tolerance: 1e-11}}
    obstacles:
      - {shape: {type: circle, radius: 0.3}, position: [0.9, 0.9], boundary: rigid}
      - {shape: {type: circle, radius: 0.3}, position: [0.9, -0.9], boundary: sound_soft_sharp}
    sources:
      - {type: point, position: [-1, 0.2], signal: {type: damped_sine, angular_frequency: 9}}
      - {type: gaussian, position: [0, 1], variance: 0.01, amplitude: 9, signal: {type: formula, value: exp(-9 * t^2)}}
    initial: [{type: gaussian, position: [-0.8, -0.8], variance: 0.02}]
    outputs:
      - {type: probes, every: 0.013, points: {a: [1.5, 0.2], b: {position: [-1.5, 1], motion: {type: linear, velocity: [0, -0.5]}}}}
      - {type: npy, every: 2.013, fields: [pressure, pressure_rate]}
      - {type: energy, every: 0.1}";

#[test]
fn where_nothing_moves_both_formulations_give_one_pressure() {
    let lossy = [
        "initial=[]",
        "obstacles.0.boundary={type: impedance, impedance: 2}",
        "obstacles.1.boundary=sound_soft",
        "sources.1.signal={type: ricker, frequency: 2}",
        "media=[{type: slab, y: [-3, -1.5], speed: 2.5, density: 7, absorption: 0.3}]",
    ];
    let wave = "sources.2={type: plane_wave, direction_degrees: 20, signal: {type: ricker, frequency: 1.2}}";
    let cases: [(&str, &[&str], f64); 6] = [
        ("explicit", &[], 1e-9),
        ("implicit", &["time.scheme=implicit"], 1e-9),
        ("order 4", &["grid.order=4"], 1e-9),
        ("lossy walls and a medium", &lossy, 1e-9),
        ("a plane wave", &[wave, "grid.order=4"], 1e-6),
        ("refined", &["grid.spacing=0.08", "grid.refinement.levels=1"], 1e-6),
    ];
    for (label, assignments, limit) in cases {
        let [pressure, potential] = ["formulation=pressure", "formulation=potential"]
            .map(|formulation| Run::new(AT_REST, &[assignments, &[formulation]].concat()));
        assert!(potential.residual() < 1e-10, "{label}");
        let field = |run: &Run, name: &str| {
            let array: Array2<f64> =
                ndarray_npy::read_npy(run.folder.path().join(format!("arrays/{name}_00001.npy"))).unwrap();
            // This part lies clear of the bodies.
            array.slice_axis(Axis(1), (..50).into()).iter().copied().collect::<Vec<f64>>()
        };
        let fields = ["pressure", "pressure_rate"]
            .map(|name| error(&field(&potential, name), &field(&pressure, name)));
        let traces = error(&potential.probes().values(), &pressure.probes().values());
        at_most(
            &format!("Potential against pressure at rest, {label}: difference"),
            peak(&fields).max(traces),
            limit,
        );
    }
}

#[test]
fn the_ledger_of_the_potential_is_the_acoustic_energy() {
    let run = Run::new(
        AT_REST,
        &["formulation=potential", "obstacles=[]", "sources=[]", "time.end=0.2", "grid.spacing=0.02"],
    );
    // ∫p²/2ρc² is π · variance/2ρc² for a Gaussian of height 1.
    let (exact, to_joules) = (std::f64::consts::PI * 0.02 / (2.0 * 3.0 * 4.0), 3.0 / 4.0);
    let errors: Vec<f64> =
        run.ledger().get("energy").iter().map(|energy| energy * to_joules / exact - 1.0).collect();
    at_most(
        "Potential: error of ρ/c² times `energy` against the acoustic energy of a pulse",
        peak(&errors),
        5e-3,
    );
}

#[test]
fn a_moving_point_source_is_the_textbook_monopole() {
    let name = "classic/moving_monopole";
    let run = Run::new(&reference_scene(name), &[]);
    at_most("`classic/moving_monopole`: error", run.error_against(name), 2e-2);
    for formulation in ["potential", "pressure"] {
        for order in [2, 4] {
            let set = [
                &format!("formulation={formulation}")[..],
                &format!("grid.order={order}"),
                "outputs.0.every=0.01",
                "time.end=11",
                "sources.0.motion.velocity=[0.5, 0.1]",
            ];
            let probes = Run::new(&reference_scene(name), &set).probes();
            let noise = ["ahead", "side", "behind"]
                .map(|probe| peak(&high_pass(&probes.get(probe), 0.06)) / peak(&probes.get(probe)));
            at_most(
                &format!(
                    "A point source at Mach 0.5, {formulation}, order {order}: grid noise over the peak"
                ),
                peak(&noise),
                2e-3,
            );
        }
    }
}

#[test]
fn a_source_on_a_circle_has_its_side_bands() {
    let name = "classic/rotating_source";
    at_most(
        "`classic/rotating_source`: error",
        Run::new(&reference_scene(name), &[]).error_against(name),
        3e-3,
    );
}
