//! Far fields of steady sound, and of things that move.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use num_complex::Complex64;
use soundwake_tests::*;

const TONE: &str = "
    medium: {speed: 1, density: 2}
    domain: {x: [-1.6, 1.6], y: [-1.6, 1.6], pml: {thickness: 0.8}}
    grid: {spacing: 0.04, order: 4}
    time: {end: 10}
    sources: [{type: point, position: [0, 0], signal: {type: formula, value: cos(2*pi*t) / (1 + exp(8 - 4*t))}}]
    outputs: [{type: far_field, frequencies: [1], from: 6, angles: 8, radius: 1.2}]";

fn pattern(rows: &[Vec<f64>]) -> Vec<Complex64> {
    rows.iter().map(|row| Complex64::from_polar(row[2], row[3].to_radians())).collect()
}

/// The far field of a unit point source with the signal cos ωt.
fn monopole(k: f64) -> Complex64 {
    Complex64::cis(FRAC_PI_4) / (8.0 * PI * k).sqrt()
}

#[test]
fn a_steady_tone_gives_its_amplitude_over_any_span() {
    for periods in [1.0, 2.3, 4.0, 12.0] {
        let far = pattern(&Run::new(TONE, &[&format!("time.end={}", 6.0 + periods)]).table("far_field").rows);
        let errors: Vec<f64> = far.iter().map(|far| (far / monopole(TAU) - 1.0).norm()).collect();
        at_most(
            &format!("Far field of a steady point source over {periods} periods: error"),
            peak(&errors),
            5e-3,
        );
    }
}

#[test]
fn a_pulse_gives_its_fourier_transform() {
    let far = Run::new(TONE, &["sources.0.signal={type: ricker, frequency: 1}", "outputs.0.from=0"])
        .table("far_field");
    // A Ricker wavelet's spectrum peaks at 2/(e √π).
    let exact = monopole(TAU).norm() * 2.0 / (std::f64::consts::E * PI.sqrt());
    at_most(
        "Far field of a pulse against its Fourier transform: error",
        (far.rows[0][2] / exact - 1.0).abs(),
        5e-3,
    );
}

#[test]
fn a_source_on_a_circle_radiates_bessel_side_bands() {
    let orbit = [
        "sources.0.position=[0.3, 0]",
        "sources.0.motion={type: orbit, centre: [0, 0], angular_velocity: 1.256637061}",
        "outputs.0.frequencies=[0.8, 1, 1.2, 1.4]",
        "time.end=23",
    ];
    for formulation in ["pressure", "potential"] {
        let far = Run::new(TONE, &[&orbit[..], &[&format!("formulation={formulation}")]].concat())
            .table("far_field");
        let (mut squared_error, mut squared) = (0.0, 0.0);
        for (mode, rows) in (-1..).zip(far.rows.chunks(8)) {
            // A monopole's pressure is the rate of its potential, so each band grows with its frequency.
            let (k, gain) = (TAU * rows[0][0], if formulation == "potential" { rows[0][0] } else { 1.0 });
            for (row, far) in rows.iter().zip(pattern(rows)) {
                let turn = Complex64::cis(f64::from(mode) * (row[1].to_radians() - PI / 2.0));
                let exact = gain * monopole(k) * libm::jn(mode, 0.3 * k) * turn;
                (squared_error, squared) =
                    (squared_error + (far - exact).norm_sqr(), squared + exact.norm_sqr());
            }
        }
        at_most(
            &format!("Far field of a tone on a circle, {formulation}: error of four bands"),
            (squared_error / squared).sqrt(),
            2e-2,
        );
    }
}

#[test]
fn a_trembling_scatterer_has_side_bands_relative_to_the_wave() {
    let run = |amplitude: f64| {
        let body = format!(
            "obstacles=[{{shape: {{type: circle, radius: 0.4}}, boundary: {{type: rigid, radiates: false}}, \
             motion: {{type: oscillation, amplitude: [{amplitude}, 0], frequency: 0.25}}}}]"
        );
        let wave = "sources=[{type: plane_wave, amplitude: 5, signal: {type: formula, value: cos(2*pi*t) / (1 + exp(8 - 4*t))}}]";
        Run::new(TONE, &[&body, wave, "outputs.0.frequencies=[1, 1.25]", "outputs.0.from=8", "time.end=20"])
            .table("far_field")
    };
    let far = run(0.01);
    // Backscatter from a body that moves by a sin Ωt has the phase 2ka sin Ωt, so its side band is ka of the carrier.
    let (carrier, side_band) = (far.rows[4][2], far.rows[12][2]);
    assert!(far.titles.len() == 5 && (0.2..0.6).contains(&carrier), "{carrier}");
    assert!((0.9..1.5).contains(&(side_band / carrier / (TAU * 0.01))), "{}", side_band / carrier);
    assert!((run(0.02).rows[12][2] / side_band - 2.0).abs() < 0.02);
}
