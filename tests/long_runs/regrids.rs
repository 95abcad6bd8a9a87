//! Long runs of the potential with regridding: they stay bounded, and regrids do not click.

use soundwake_tests::*;

const SCENE: &str = "
    formulation: potential
    medium: {speed: 2, density: 3}
    domain: {x: [-1.6, 1.6], y: [-1.6, 1.6], pml: {thickness: 0.6}}
    grid: {spacing: 0.1, refinement: {levels: 1}}
    time: {end: 700, step: 0.014}
    outputs: [{type: probes, every: 0.03, points: {a: [1.4, 0.4], b: [-1.2, -1.5]}}, {type: energy, every: 1}]";

/// Runs 50,000 steps, and returns the late over the early peak. A uniform grid has no regrid that could
/// click, so the difference from one bounds all clicks.
fn growth(label: &str, content: &[&str]) -> f64 {
    let refined = Run::new(SCENE, content);
    assert!(refined.summary.steps >= 50_000 && refined.residual() < 1e-10);
    assert!(peak(&refined.ledger().get("regrid_change")) > 0.0);
    let traces = refined.probes().values();
    let uniform = Run::new(SCENE, &[content, &["grid={spacing: 0.05}"]].concat()).probes().values();
    at_most(
        &format!("{label}, 50,000 steps: refined less uniform, over the peak"),
        peak(&difference(&traces, &uniform)) / peak(&uniform),
        1e-3,
    );
    late_over_early(&traces)
}

fn check_body(label: &str, body: &str) {
    let growth = growth(label, &[&format!("obstacles=[{{boundary: rigid, {body}}}]")]);
    at_most(&format!("{label}, 50,000 steps: late over early peak"), growth, 1.01);
}

#[test]
fn a_body_at_mach_0_8_is_bounded_and_does_not_click() {
    check_body(
        "Rigid circle in orbit at Mach 0.8",
        "shape: {type: circle, radius: 0.35}, position: [0.6, 0], motion: {type: orbit, centre: [0, 0], angular_velocity: 2.667}",
    );
}

#[test]
fn a_rotor_is_bounded_and_does_not_click() {
    check_body(
        "Rigid rotor",
        "shape: {type: ellipse, semi_axes: [0.6, 0.3]}, motion: {type: rotation, angular_velocity: 1.5}",
    );
}

#[test]
fn a_signal_with_a_mean_is_bounded_and_does_not_click() {
    let source =
        "sources=[{type: point, position: [0.3, 0.1], signal: {type: formula, value: cos(t/4 - 0.3)^200}}]";
    // In two dimensions the pressure of such a signal truly grows, as log t, so it is held against the pressure formulation's.
    let growth = growth("Pulses with a mean", &[source, "domain.x=[-1.6, 6]"]);
    let traces =
        Run::new(SCENE, &[source, "domain.x=[-1.6, 6]", "formulation=pressure", "grid={spacing: 0.05}"])
            .probes()
            .values();
    let expected = late_over_early(&traces);
    assert!(expected < 1.2);
    at_most(
        "Pulses with a mean, 50,000 steps: growth over that of the pressure formulation",
        growth / expected,
        1.01,
    );
}

#[test]
fn a_coarse_fine_boundary_that_sweeps_a_steady_flow_does_not_click() {
    // The first source leaves a silent flow. The second is mute, and only drags a fine level through it.
    let assignments = [
        "domain={x: [-3, 9], y: [-3, 3], pml: {thickness: 1}}",
        "grid.refinement={levels: 1, buffer: 4, sensors: [{type: pressure, threshold: 0.3}]}",
        "time.end=30",
        "sources.0={type: point, position: [0.3, 0.1], signal: {type: formula, value: exp(-(t - 3.5)^2)}}",
        "sources.1={type: point, position: [8, 1], amplitude: 0, motion: {type: linear, velocity: [-0.3, 0]}, signal: {type: formula, value: 1}}",
    ];
    for scheme in SCHEMES {
        let run = Run::new(SCENE, &[&assignments[..], &[&format!("time.scheme={scheme}")]].concat());
        let (ledger, trace) = (run.ledger(), run.probes().get("a"));
        assert!(run.residual() < 1e-10 && ledger.get("regrid_change")[20] != ledger.get("regrid_change")[30]);
        at_most(
            &format!("A coarse-fine boundary that sweeps a steady flow, {scheme}: clicks over the peak"),
            peak(&high_pass(&trace[300..], 0.06)) / peak(&trace),
            1e-3,
        );
    }
}
