//! Probe traces as sound files.

use std::io::{self, Cursor};

use hound::{SampleFormat, WavSpec, WavWriter};
use soundwake_plugin::Folder;

/// The loudest sample of all traces gets this share of full scale.
const HEADROOM: f64 = 0.9;

/// The rows' own rate if players can use it, or else a usual one.
pub fn usual_rate(every: f64) -> u32 {
    Some((1.0 / every).round())
        .filter(|rate| (8000.0..=384_000.0).contains(rate))
        .map_or(44_100, |rate| rate as u32)
}

/// Writes some columns of a CSV file to `<into>/1.wav`, `2.wav` and so on. Probes' names never become paths.
pub fn write_traces(
    table: &str,
    columns: &[usize],
    into: &str,
    sample_rate: u32,
    folder: &Folder,
) -> io::Result<()> {
    let rows: Vec<Vec<f64>> =
        csv::Reader::from_reader(&folder.read(table)?[..]).deserialize().collect::<Result<_, _>>()?;
    let loudest = rows
        .iter()
        .flat_map(|row| columns.iter().map(|&column| row[column]))
        .fold(f64::MIN_POSITIVE, |loudest, value| value.abs().max(loudest));
    for (number, &column) in (1..).zip(columns).filter(|_| !rows.is_empty()) {
        let mut bytes = Cursor::new(Vec::new());
        let mut encode = || {
            let mut writer = WavWriter::new(
                &mut bytes,
                WavSpec { channels: 1, sample_rate, bits_per_sample: 16, sample_format: SampleFormat::Int },
            )?;
            rows.iter().try_for_each(|row| {
                writer.write_sample((row[column] / loudest * HEADROOM * f64::from(i16::MAX)).round() as i16)
            })?;
            writer.finalize()
        };
        encode().map_err(io::Error::other)?;
        folder.write(&format!("{into}/{number}.wav"), bytes.get_ref())?;
    }
    Ok(())
}
