//! Signals against their definitions.

use std::f64::consts::{PI, TAU};

use soundwake_plugin::Signal;
use soundwake_plugin::testing::build;
use soundwake_signals as _;

#[track_caller]
fn check(json: &str, tolerance: f64, exact: impl Fn(f64) -> f64) {
    let signal = build::<dyn Signal>(json).unwrap();
    for time in (0..300).map(|sample| f64::from(sample) * 0.00731) {
        assert!((signal.value(time) - exact(time)).abs() <= tolerance, "{json} at {time}");
    }
}

#[test]
fn bursts_and_chirps_have_their_frequencies_and_ends() {
    let within = |time: f64, value: f64| if (0.5..1.5).contains(&time) { value } else { 0.0 };
    check(r#"{"type": "tone_burst", "frequency": 4, "cycles": 4, "delay": 0.5}"#, 1e-12, |t| {
        within(t, (PI * t).cos().powi(2) * (4.0 * TAU * t).sin())
    });
    let chirp = r#"{"type": "chirp", "start_frequency": 2, "end_frequency": 8, "duration": 1, "delay": 0.5, "taper": 0}"#;
    check(chirp, 1e-12, |t| within(t, (TAU * (2.0 * (t - 0.5) + 3.0 * (t - 0.5).powi(2))).sin()));
}

#[test]
fn recordings_are_read_from_csv_and_wav() {
    let folder = tempfile::tempdir().unwrap();
    let tone = |time: f64| if time <= 1.0 { 0.5 * (3.0 * TAU * time).sin() } else { 0.0 };
    let times = || (0..=200).map(|sample| f64::from(sample) / 200.0);
    let (csv, wav) = (folder.path().join("tone.csv"), folder.path().join("tone.WAV"));
    std::fs::write(&csv, times().map(|time| format!("{time},{}\n", tone(time))).collect::<String>()).unwrap();
    check(&format!(r#"{{"type": "samples", "file": {csv:?}}}"#), 1e-6, tone);

    let format = hound::WavSpec {
        channels: 2,
        sample_rate: 200,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(&wav, format).unwrap();
    times()
        .flat_map(|time| [7, (tone(time) * 32768.0).round() as i16])
        .for_each(|sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
    check(
        &format!(r#"{{"type": "samples", "file": {wav:?}, "channel": 1, "time_scale": 2}}"#),
        1e-4,
        |time| tone(time / 2.0),
    );
    assert_eq!(
        build::<dyn Signal>(&format!(r#"{{"type": "samples", "file": {wav:?}}}"#)).err().unwrap().path,
        ["signal", "channel"]
    );
}
