//! Doppler shifts, and the sound of an accelerating wall.

use std::f64::consts::TAU;

use soundwake_tests::*;

/// The frequency between the zero crossings of the loud part of a trace after `from`.
fn frequency(probes: &Columns, name: &str, from: f64) -> f64 {
    frequency_of(probes.get("time"), probes.get(name), from)
}

fn frequency_of(times: Vec<f64>, trace: Vec<f64>, from: f64) -> f64 {
    let samples: Vec<(f64, f64)> = times.into_iter().zip(trace).filter(|(time, _)| *time >= from).collect();
    let loud = 0.5 * peak(&samples.iter().map(|sample| sample.1).collect::<Vec<_>>());
    let is_loud = |sample: &(f64, f64)| sample.1.abs() > loud;
    let part =
        &samples[samples.iter().position(is_loud).unwrap()..=samples.iter().rposition(is_loud).unwrap()];
    let crossing =
        |pair: &[(f64, f64)]| (pair[0].0 * pair[1].1 - pair[1].0 * pair[0].1) / (pair[1].1 - pair[0].1);
    let crossings: Vec<f64> =
        part.windows(2).filter(|pair| pair[0].1 * pair[1].1 < 0.0).map(crossing).collect();
    assert!(crossings.len() > 4);
    (crossings.len() - 1) as f64 / 2.0 / (crossings[crossings.len() - 1] - crossings[0])
}

#[test]
fn a_moving_source_and_a_moving_probe_are_doppler_shifted() {
    let scene = "
        medium: {speed: 1}
        domain: {x: [-4, 5], y: [-1.5, 1.5], pml: {thickness: 1}}
        grid: {spacing: 0.02}
        time: {end: 12}
        sources:
          - {type: point, position: [-1, 0], motion: {type: linear, velocity: [0.3, 0]}, signal: {type: tone_burst, frequency: 1.5, cycles: 10}}
        outputs:
          - type: probes
            every: 0.01
            points: {ahead: [4, 0], behind: [-3.5, 0], fleeing: {position: [1.5, 0], motion: {type: linear, velocity: [0.2, 0]}}}";
    let probes = Run::new(scene, &[]).probes();
    for (name, exact) in [("ahead", 1.5 / 0.7), ("behind", 1.5 / 1.3), ("fleeing", 1.5 * 0.8 / 0.7)] {
        at_most(
            &format!("Source at Mach 0.3, probe {name}: error of the frequency"),
            (frequency(&probes, name, 0.0) / exact - 1.0).abs(),
            1e-2,
        );
    }
}

#[test]
fn the_echo_from_a_flat_face_is_doppler_shifted() {
    let scene = "
        medium: {speed: 1}
        domain: {x: [-4.5, 5.5], y: [-6, 6], pml: {thickness: 1}}
        grid: {spacing: 0.02}
        time: {end: 15}
        obstacles: [{shape: {type: box, size: [1, 11]}, motion: {type: linear}}]
        sources: [{type: point, position: [-4, 0], signal: {type: tone_burst, frequency: 1.5, cycles: 6, taper: 0.4}}]
        outputs: [{type: probes, every: 0.01, points: {a: [-3.9, 0]}}]";
    for wall in ["sound_soft", "sound_hard"] {
        for (mach, start) in [(0.3, 2.5), (-0.3, -1.0)] {
            let body = [
                format!("obstacles.0.boundary={wall}"),
                format!("obstacles.0.position=[{start}, 0]"),
                format!("obstacles.0.motion.velocity=[{}, 0]", -mach),
            ];
            let heard = frequency(&Run::new(scene, &[&body[0], &body[1], &body[2]]).probes(), "a", 5.0);
            let exact = 1.5 * (1.0 + mach) / (1.0 - mach);
            at_most(
                &format!("Echo from a flat `{wall}` face at Mach {mach}: error of the frequency"),
                (heard / exact - 1.0).abs(),
                1e-2,
            );
        }
    }
}

#[test]
fn the_sonar_scene_reads_the_hulls_speed() {
    let scene = std::fs::read_to_string(in_repository("scenes/sonar_ping.yaml")).unwrap();
    let probes = Run::new(&scene, &["outputs.0={type: vtk, every: 1}", "time.end=0.052"]).probes();
    // Summing the receivers with a taper listens straight ahead, which shuts out the echo's path by the surface.
    let weight = |number: usize| (std::f64::consts::PI * (number as f64 + 0.5) / 17.0).sin().powi(2);
    // Later than this, sound arrives that reached the hull by way of the surface.
    let beam = probes
        .rows
        .iter()
        .take_while(|row| row[0] < 0.052)
        .map(|row| row[1..].iter().enumerate().map(|(number, value)| weight(number) * value).sum())
        .collect();
    let heard = frequency_of(probes.get("time"), beam, 0.043);
    let speed = 1500.0 * (heard - 1500.0) / (heard + 1500.0);
    at_most("`sonar_ping`: error of the hull's speed, read from the echo", (speed / 10.0 - 1.0).abs(), 2e-2);
}

const SHAKEN: &str = "
    medium: {speed: 2, density: 3}
    domain: {x: [-3, 3], y: [-3, 3], pml: {thickness: 1.5}}
    grid: {spacing: 0.03}
    time: {end: 12}
    obstacles:
      - shape: {type: circle, radius: 1}
        motion: {type: oscillation, amplitude: [0.001, 0], frequency: 0.6, phase_degrees: 90}
        boundary: sound_hard
    outputs: [{type: probes, every: 0.05, points: {a: [2, 0], b: [-1.5, 2]}}]";

#[test]
fn a_shaken_hard_circle_radiates_the_dipole_field() {
    let (rate, probes) = (TAU * 0.6, Run::new(SHAKEN, &[]).probes());
    let k = rate / 2.0;
    // p = Re[C H₁(kr) cos θ e^{−iωt}], with C k H₁′(k) = ρ ω² A from ∂p/∂r = −ρ a cos θ.
    let slope = [libm::j0(k) - libm::j1(k) / k, libm::y0(k) - libm::y1(k) / k];
    let exact = |time: f64, [x, y]: [f64; 2]| {
        let r = x.hypot(y);
        let wave = [libm::j1(k * r), libm::y1(k * r)];
        let size = 3.0 * rate * rate * 0.001 / k * wave[0].hypot(wave[1]) / slope[0].hypot(slope[1]);
        size * x / r * (wave[1].atan2(wave[0]) - slope[1].atan2(slope[0]) - rate * time).cos()
    };
    let settled = || probes.rows.iter().filter(|row| row[0] >= 8.0);
    let heard: Vec<f64> = settled().flat_map(|row| [row[1], row[2]]).collect();
    let exact: Vec<f64> =
        settled().flat_map(|row| [[2.0, 0.0], [-1.5, 2.0]].map(|point| exact(row[0], point))).collect();
    at_most("Hard circle in small oscillation against the exact dipole: error", error(&heard, &exact), 2e-2);
}

#[test]
fn radiation_can_be_switched_off() {
    let run = Run::new(SHAKEN, &["obstacles.0.boundary.radiates=false", "time.end=2"]);
    assert_eq!(peak(&run.probes().values()), 0.0);
}

#[test]
fn a_circle_that_turns_off_centre_sounds_like_one_that_orbits() {
    // The two models differ at second order in the offset.
    let common = ["time.end=4", "grid.spacing=0.04"];
    let orbit = [
        "obstacles.0.position=[0.02, 0]",
        "obstacles.0.motion={type: orbit, centre: [0, 0], angular_velocity: 1}",
    ];
    let off_centre =
        "obstacles.0.shape={type: formula, distance: 1 - (x - 0.02)^2 - y^2, x: [-1, 1.1], y: [-1, 1]}";
    let turn = [off_centre, "obstacles.0.motion={type: rotation, angular_velocity: 1}"];
    let [orbiting, turning] =
        [orbit, turn].map(|body| Run::new(SHAKEN, &[common, body].concat()).probes().values());
    at_most(
        "A circle turning off centre against the same circle in orbit: difference",
        error(&turning, &orbiting),
        6e-2,
    );
}
