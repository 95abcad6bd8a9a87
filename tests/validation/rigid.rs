//! The `rigid` wall in motion, against exact echoes and the exact sound of rotors.

use soundwake_tests::*;

use crate::{REFINED, amplitude};

fn error_with(name: &str, assignments: &[&str]) -> f64 {
    Run::new(&reference_scene(name), assignments).error_against(name)
}

#[test]
fn the_echo_of_a_moving_body_is_second_order() {
    for name in ["rigid/approaching", "rigid/receding"] {
        let fine = error_with(name, &[]);
        at_most(&format!("`{name}`: error"), fine, 3e-3);
        at_least(
            &format!("`{name}`, h = 0.05 to 0.025: fall of the error"),
            error_with(name, &["grid.spacing=0.05"]) / fine,
            3.5,
        );
        at_most(
            &format!("`{name}`, refined: error over the uniform one"),
            error_with(name, &REFINED) / fine,
            1.05,
        );
        at_most(&format!("`{name}`, order 4: error"), error_with(name, &["grid.order=4"]), 3e-3);
        let implicit = |levels: &str| error_with(name, &[REFINED[0], levels, "time.scheme=implicit"]);
        let fall = implicit("grid.refinement.levels=1") / implicit(REFINED[1]);
        at_least(&format!("`{name}`, implicit and refined, h = 0.05 to 0.025: fall of the error"), fall, 3.5);
    }
}

#[test]
fn a_soft_wall_in_the_potential_raises_its_echo() {
    at_most("`rigid/approaching_soft`: error", error_with("rigid/approaching_soft", &[]), 5e-3);
}

#[test]
fn rotors_make_their_exact_sound() {
    for name in ["rigid/turning_ellipse", "rigid/turning_star"] {
        at_most(&format!("`{name}`: error"), error_with(name, &[]), 7e-3);
    }
}

#[test]
fn a_rotor_sounds_the_same_with_every_option() {
    let (name, coarse) = ("rigid/turning_star", "grid.spacing=0.05");
    let plain = error_with(name, &[coarse]);
    // The slab is the scene's own fluid, under an ambient one that differs in both speed and density.
    let cases: [(&str, &[&str]); 3] = [
        ("order 4", &[coarse, "grid.order=4"]),
        ("the implicit scheme", &[coarse, "time.scheme=implicit"]),
        (
            "a medium",
            &[coarse, "medium={speed: 7, density: 30}", "media=[{type: slab, speed: 10, density: 1.2}]"],
        ),
    ];
    for (label, assignments) in cases {
        at_most(&format!("`{name}` at h = 0.05 with {label}: error"), error_with(name, assignments), 7e-3);
    }
    let refined = error_with(name, &["grid.spacing=0.2", "grid.refinement.levels=2"]);
    at_most(
        &format!("`{name}` at h = 0.05 on two levels: error over the uniform one"),
        refined / plain,
        1.05,
    );
}

const HARMONICS: [f64; 3] = [200.0, 400.0, 600.0];

#[test]
fn a_propeller_has_its_harmonics() {
    let name = "classic/propeller";
    let run = Run::new(&reference_scene(name), &[]);
    at_most("`classic/propeller`: error", run.error_against(name), 3e-2);
    let (heard, exact) = (run.probes().since(0.03), reference_traces(name).since(0.03));
    let errors = HARMONICS.map(|frequency| {
        20.0 * (amplitude(&heard, "a", frequency) / amplitude(&exact, "a", frequency)).norm().log10()
    });
    at_most("`classic/propeller`: error of the first three harmonics, in dB", peak(&errors), 0.3);
}

#[test]
fn a_propellers_far_field_is_what_a_distant_probe_hears() {
    let far_field =
        format!("outputs.1={{type: far_field, frequencies: {HARMONICS:?}, from: 0.03, angles: 8}}");
    let wide = ["domain.x=[-0.64, 3.2]", "outputs.0.points.a=[3, 0]", &far_field];
    let run = Run::new(&reference_scene("classic/propeller"), &wide);
    let (heard, far) = (run.probes().since(0.035), run.table("far_field"));
    let errors: Vec<f64> = (HARMONICS.into_iter().zip(far.rows.chunks(8)))
        .map(|(frequency, rows)| {
            20.0 * (rows[0][2] / 3_f64.sqrt() / amplitude(&heard, "a", frequency).norm()).log10()
        })
        .collect();
    at_most(
        "`classic/propeller`: three harmonics in `far_field` against a probe 3 m away, in dB",
        peak(&errors),
        0.3,
    );
}

const ROTOR: &str = "
    medium: {speed: 2, density: 3}
    domain: {x: [-2, 2], y: [-2, 2], pml: {thickness: 0.8}}
    grid: {spacing: 0.04}
    time: {end: 9}
    obstacles:
      - {shape: {type: ellipse, semi_axes: [0.9, 0.3]}, motion: {type: rotation, angular_velocity: 1}, boundary: rigid}
    outputs: [{type: probes, every: 0.01, points: {a: [1.7, 0.4], b: [-1.5, -1.8]}}, {type: energy, every: 0.5}]";

#[test]
fn a_blade_on_a_hub_sounds_like_their_union() {
    let (hub, blade) = ("{type: circle, radius: 0.5}", "{type: ellipse, semi_axes: [0.9, 0.3]}");
    let two = Run::new(ROTOR, &[&format!("obstacles.1={{shape: {hub}, boundary: rigid}}")]);
    let one = Run::new(
        ROTOR,
        &[&format!("obstacles.0.shape={{type: union, parts: [{{shape: {hub}}}, {{shape: {blade}}}]}}")],
    );
    assert!(two.residual() < 1e-10);
    at_most(
        "A blade that overlaps a hub, against their union: difference",
        error(&two.probes().values(), &one.probes().values()),
        2e-2,
    );
}

/// The grid noise of a trace over its peak.
fn noise(trace: &[f64]) -> f64 {
    peak(&high_pass(trace, 0.06)) / peak(trace)
}

#[test]
fn the_cures_for_a_hissing_corner_work() {
    let cures = [
        ("an interface of 5 cells", "obstacles.0.interface_width=0.2"),
        ("two more levels on the wall", "grid={spacing: 0.1, refinement: {levels: 2, sensors: [interface]}}"),
    ];
    let hiss = |cure: &str| {
        // The probe lies beyond the cells that follow the wall.
        let scene = [
            "obstacles.0.shape={type: box, size: [1.6, 0.8]}",
            "domain.x=[-2, 4]",
            "outputs.0.points.a=[3.5, 1]",
            cure,
        ];
        noise(&Run::new(ROTOR, &scene).probes().since(6.0).get("a"))
    };
    let plain = hiss("grid.order=2");
    at_most("A box at tip Mach 0.45: grid noise over the peak", plain, 0.2);
    for (label, cure) in cures {
        at_least(
            &format!("A box at tip Mach 0.45, with {label}: fall of that noise"),
            plain / hiss(cure),
            2.0,
        );
    }
}

#[test]
fn the_default_onset_takes_away_the_bang() {
    let bang = |onset: &str| {
        let run = Run::new(
            ROTOR,
            &[
                "obstacles.0.shape.semi_axes=[0.9, 0.6]",
                "domain.x=[-2, 4]",
                "outputs.0.points.a=[3.9, 0.4]",
                onset,
            ],
        );
        peak(&high_pass(&run.probes().get("a"), 0.06))
    };
    let (usual, sudden) = (bang("obstacles.0.boundary.onset=null"), bang("obstacles.0.boundary.onset=0"));
    assert!(sudden > 20.0 * usual, "{sudden} against {usual}");
}

#[test]
fn a_rocking_rod_builds_up_no_steady_pressure() {
    let scene = "
        medium: {speed: 1}
        domain: {x: [-2, 2], y: [-2, 2], pml: {thickness: 0.5}}
        grid: {spacing: 0.025}
        time: {end: 80}
        obstacles:
          - shape: {type: capsule, length: 1, radius: 0.1}
            boundary: rigid
            motion: {type: oscillation, angle_degrees: 45, frequency: 0.2, phase_degrees: 90}
        outputs: [{type: probes, every: 0.05, points: {a: [1, 0.5]}}]";
    let trace = Run::new(scene, &[]).probes().since(5.01).get("a");
    let means: Vec<f64> = trace.chunks(100).map(mean).collect();
    let rms = mean(&trace.iter().map(|value| value * value).collect::<Vec<_>>()).sqrt();
    at_most(
        "A rod that rocks at Mach 0.6: largest mean over a period, over the RMS",
        peak(&means) / rms,
        1e-2,
    );
}
