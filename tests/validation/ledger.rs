//! The discrete energy law.

use soundwake_tests::*;

use crate::SHARP;

const BUSY: &str = "
    medium: {speed: 10}
    domain: {x: [-3, 3], y: [-2.5, 2.5], pml: {thickness: 1}}
    grid: {spacing: 0.04}
    time: {end: 0.7}
    obstacles:
      - shape: {type: star, radius: 0.7, depth: 0.2, lobes: 4}
        position: [1.5, 0.2]
        motion: {type: linear, velocity: [-3, 0.5]}
        boundary: sound_soft
      - {shape: {type: circle, radius: 0.4}, position: [0, -0.8], boundary: {type: impedance, impedance: 2}}
    sources:
      - {type: gaussian, position: [-2.2, -1.5], variance: 0.05, signal: {type: ricker, frequency: 6}}
      - {type: point, position: [2.5, 1.5], amplitude: 0.1, signal: {type: tone_burst, frequency: 5, cycles: 2}, rides: 0}
    outputs: [{type: energy, every: 0.01}]";

fn busy(assignments: &[&str]) -> Run {
    Run::new(BUSY, assignments)
}

#[test]
fn the_ledger_closes_with_layer_sources_and_moving_bodies() {
    for scheme in SCHEMES {
        for wall in ["sound_soft", "sound_hard", "rigid"] {
            let common = [format!("time.scheme={scheme}"), format!("obstacles.0.boundary={wall}")];
            let uniform = busy(&[&common[0], &common[1]]);
            let ledger = uniform.ledger();
            for term in ["dissipated", "source_work", "motion_work", "pml_work"] {
                assert!(peak(&ledger.get(term)) > 1e-3 * peak(&ledger.get("energy")), "{term} takes no part");
            }
            at_most(
                &format!("Moving `{wall}`, {scheme}: residual over peak energy"),
                uniform.residual(),
                1e-10,
            );

            let refined = busy(&[&common[0], &common[1], "grid.spacing=0.1", "grid.refinement.levels=2"]);
            at_most(
                &format!("Moving `{wall}`, {scheme}, refined: residual over peak energy"),
                refined.residual(),
                1e-10,
            );
            let ledger = refined.ledger();
            let changed: f64 =
                ledger.get("regrid_change").windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
            assert!(changed > 0.0);
            let label = format!(
                "Moving `{wall}`, {scheme}, refined: summed size of `regrid_change` over peak energy"
            );
            at_most(&label, changed / peak(&ledger.get("energy")), 1e-2);
        }
    }
}

#[test]
fn the_ledger_closes_with_every_option() {
    let cases: [(&str, &[&str]); 5] = [
        ("the sharp wall", &[SHARP]),
        (
            "`order: 4` and refinement",
            &[
                "grid.order=4",
                "grid.spacing=0.08",
                "grid.refinement.levels=1",
                "obstacles.0.boundary=sound_hard",
            ],
        ),
        ("`zero_flux`", &["obstacles.0.boundary=zero_flux"]),
        (
            "ratio 4, implicit",
            &[
                "time.scheme=implicit",
                "grid.spacing=0.15",
                "grid.refinement={levels: 1, ratio: 4, smoothing: 2}",
            ],
        ),
        (
            "implicit steps at cτ/h = 8",
            &["time.scheme=implicit", "grid.spacing=0.1", "grid.refinement.levels=2", "time.step=0.02"],
        ),
    ];
    for (label, assignments) in cases {
        at_most(
            &format!("Moving body with {label}: residual over peak energy"),
            busy(assignments).residual(),
            1e-10,
        );
    }
}

#[test]
fn a_free_pulse_keeps_its_exact_energy() {
    for scheme in SCHEMES {
        let assignments =
            [&format!("time.scheme={scheme}"), "time.end=1", "outputs=[{type: energy, every: 0.1}]"];
        let ledger = Run::new(&reference_scene("pulse_soft"), &assignments).ledger();
        let energy = ledger.get("energy");
        let drift: Vec<f64> = energy.iter().map(|value| value / energy[0] - 1.0).collect();
        at_most(&format!("`pulse_soft`, {scheme}, up to t = 1: drift of the energy"), peak(&drift), 1e-12);
        // ½∫|∇p|² is π/2 for any Gaussian of height 1.
        for column in ["energy", "physical_energy", "energy_level0", "physical_energy_level0"] {
            assert!(
                ledger
                    .get(column)
                    .iter()
                    .all(|value| (value / std::f64::consts::FRAC_PI_2 - 1.0).abs() < 3e-3),
                "{column}"
            );
        }
    }
}
