//! Sums over time.

use std::f64::consts::TAU;
use std::io;

use base64::prelude::{BASE64_STANDARD, Engine};
use num_complex::Complex64;
use rayon::prelude::*;
use serde_json::Value;
use soundwake_plugin::Invalid;

use super::truncation::Loudness;

/// The most values that one monitor may keep.
const MOST_VALUES: f64 = 5e8;

/// Checkpoints hold them as their exact bytes.
pub struct Sums {
    pub values: Vec<f64>,
    /// The time that they span.
    pub duration: f64,
    pub length: usize,
    pub loudness: Loudness,
}

impl Sums {
    /// Space is taken only when the run starts, so that checking a scene stays cheap.
    pub fn new(length: f64) -> Result<Self, Invalid> {
        if length > MOST_VALUES {
            let cause = format!("this would keep {length:.1e} values, and the limit is {MOST_VALUES:e}");
            return Err(Invalid::new(
                cause,
                "ask for fewer frequencies, a lower `level`, or in 3D a `slice`",
            ));
        }
        Ok(Self { values: Vec::new(), duration: 0.0, length: length as usize, loudness: Loudness::default() })
    }

    pub fn values(&mut self) -> &mut [f64] {
        self.values.resize(self.length, 0.0);
        &mut self.values
    }

    /// Adds one sample to the transform ∫ p e^{iωt} dt. For each frequency, the real parts come
    /// first and then the imaginary ones.
    pub fn transform(&mut self, frequencies: &[f64], samples: &[f64], time: f64, interval: f64) {
        self.duration += interval;
        self.loudness.note(samples, interval * frequencies.iter().copied().fold(0.0, f64::max));
        self.values().par_chunks_mut(samples.len().max(1)).enumerate().for_each(|(part, sums)| {
            let angle = TAU * frequencies[part / 2] * time;
            let factor = interval * if part % 2 == 0 { angle.cos() } else { angle.sin() };
            sums.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += factor * sample);
        });
    }

    /// The transform at the frequency of this number, for samples of `count` values.
    pub fn at_frequency(&self, frequency: usize, count: usize) -> Vec<Complex64> {
        let parts = &self.values[2 * frequency * count..][..2 * count];
        (0..count).map(|point| Complex64::new(parts[point], parts[count + point])).collect()
    }

    pub fn save(&self) -> io::Result<Value> {
        let mut text = String::with_capacity(11 * self.values.len() + 4);
        // Pieces of a multiple of 3 bytes join up without padding.
        for piece in self.values.chunks(3 << 10) {
            BASE64_STANDARD.encode_string(
                piece.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>(),
                &mut text,
            );
        }
        Ok(Value::Array(vec![self.duration.into(), text.into(), serde_json::to_value(self.loudness)?]))
    }

    /// With a checkpoint's copies as text.
    pub fn memory(&self) -> f64 {
        37.0 * self.length as f64
    }

    pub fn restore(&mut self, mut saved: Value) -> io::Result<()> {
        if let Some(loudness) = saved.as_array_mut().filter(|parts| parts.len() > 2).and_then(Vec::pop) {
            self.loudness = serde_json::from_value(loudness)?;
        }
        let text: String;
        (self.duration, text) = serde_json::from_value(saved)?;
        self.values = BASE64_STANDARD
            .decode(text)
            .map_err(io::Error::other)?
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f64::from_le_bytes(bytes))
            .collect();
        Ok(())
    }
}
