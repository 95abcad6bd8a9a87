//! Probe traces as sound files.

use std::io::{self, Cursor};

use hound::{SampleFormat, WavSpec, WavWriter};
use soundwake_plugin::generic::{Folder, Invalid, Spline, low_pass, short};

/// The loudest sample of all traces gets this share of full scale.
const HEADROOM: f64 = 0.9;

const MOST_SAMPLES: f64 = 1e8;
const HIGHEST_RATE: u32 = 100_000_000;

/// The files `1.wav`, `2.wav` and so on. Probes' names never become paths.
pub struct SoundFiles {
    /// Their folder.
    pub into: String,
    rate: u32,
    /// The samples that stand for one row.
    per_row: f64,
}

impl SoundFiles {
    /// Fills in and checks the key `wav_rate`, for rows that last `every` seconds and a run that lasts `length`.
    pub fn new(into: String, rate: &mut Option<u32>, [every, length]: [f64; 2]) -> Result<Self, Invalid> {
        let own = (1.0 / every).round().clamp(1.0, HIGHEST_RATE.into());
        // Players take no lower rates, but a very long trace is not for listening to.
        let rate = *rate.get_or_insert(if own < 8000.0 && length < 2000.0 { 44_100 } else { own as u32 });
        if !(1..=HIGHEST_RATE).contains(&rate) {
            return Err(Invalid::new("this rate is out of range", "give 1 to 100 million").at("wav_rate"));
        } else if length * f64::from(rate) > MOST_SAMPLES {
            let cause = format!(
                "a sound file would have {} samples, and the limit is {MOST_SAMPLES:e}",
                short(length * f64::from(rate))
            );
            return Err(Invalid::new(cause, "lower it, or raise `wav_speed`").at("wav_rate"));
        }
        Ok(Self { into, rate, per_row: every * f64::from(rate) })
    }

    fn resample(&self, mut trace: Vec<f64>) -> Vec<f64> {
        if (self.per_row - 1.0).abs() < 1e-9 || trace.len() < 2 {
            return trace;
        } else if self.per_row < 0.99 {
            trace = low_pass(&trace, [0.4, 0.5].map(|edge| edge * self.per_row)).0;
        }
        let last = ((trace.len() - 1) as f64 * self.per_row + 1e-6) as u64;
        let spline = Spline::new(trace.into_iter().enumerate().map(|(row, value)| (row as f64, value)));
        (0..=last).map(|sample| spline.at(sample as f64 / self.per_row)[0]).collect()
    }

    /// Writes some columns of a CSV file, on one scale.
    pub fn write(&self, table: &str, columns: &[usize], folder: &Folder) -> io::Result<()> {
        let rows: Vec<Vec<f64>> =
            csv::Reader::from_reader(&folder.read(table)?[..]).deserialize().collect::<Result<_, _>>()?;
        let sound = |&column: &usize| self.resample(rows.iter().map(|row| row[column]).collect());
        let loudest =
            columns.iter().flat_map(sound).fold(f64::MIN_POSITIVE, |loudest, value| value.abs().max(loudest));
        let format = WavSpec {
            channels: 1,
            sample_rate: self.rate,
            bits_per_sample: 16,
            sample_format: SampleFormat::Int,
        };
        for (number, samples) in (1..).zip(columns.iter().map(sound)).filter(|_| !rows.is_empty()) {
            let mut bytes = Cursor::new(Vec::new());
            let mut encode = || {
                let mut writer = WavWriter::new(&mut bytes, format)?;
                let level = |value: &f64| (value / loudest * HEADROOM * f64::from(i16::MAX)).round() as i16;
                samples.iter().try_for_each(|value| writer.write_sample(level(value)))?;
                writer.finalize()
            };
            encode().map_err(io::Error::other)?;
            folder.write(&format!("{}/{number}.wav", self.into), bytes.get_ref())?;
        }
        Ok(())
    }
}
