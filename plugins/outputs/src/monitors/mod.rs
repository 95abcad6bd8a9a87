//! Outputs that add up over the run, and write when it ends.

mod contour;
mod expansion;
mod far_field;
mod hann;
mod kirchhoff;
mod levels;
mod spectrum;
mod truncation;

use std::f64::consts::TAU;
use std::io;

use base64::prelude::{BASE64_STANDARD, Engine};

use num_complex::Complex64;
use rayon::prelude::*;
use serde_json::Value;
use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Clock, Folder, Formulation, Geometry, Plane, Slice, Snapshot};

use self::truncation::Loudness;
use crate::window::Window;
use crate::{Pressure, vtk};

/// The most values that one monitor may keep.
const MOST_VALUES: f64 = 5e8;

/// Sums over time. Checkpoints hold them as their exact bytes.
struct Sums {
    values: Vec<f64>,
    /// The time that they span.
    duration: f64,
    length: usize,
    loudness: Loudness,
}

impl Sums {
    /// Space is taken only when the run starts, so that checking a scene stays cheap.
    fn new(length: f64) -> Result<Self, Invalid> {
        if length > MOST_VALUES {
            let cause = format!("this would keep {length:.1e} values, and the limit is {MOST_VALUES:e}");
            return Err(Invalid::new(
                cause,
                "ask for fewer frequencies, a lower `level`, or in 3D a `slice`",
            ));
        }
        Ok(Self { values: Vec::new(), duration: 0.0, length: length as usize, loudness: Loudness::default() })
    }

    fn values(&mut self) -> &mut [f64] {
        self.values.resize(self.length, 0.0);
        &mut self.values
    }

    /// Adds one sample to the transform ∫ p e^{iωt} dt. For each frequency, the real parts come
    /// first and then the imaginary ones.
    fn transform(&mut self, frequencies: &[f64], samples: &[f64], time: f64, interval: f64) {
        self.duration += interval;
        self.loudness.note(samples, interval * frequencies.iter().copied().fold(0.0, f64::max));
        self.values().par_chunks_mut(samples.len()).enumerate().for_each(|(part, sums)| {
            let angle = TAU * frequencies[part / 2] * time;
            let factor = interval * if part % 2 == 0 { angle.cos() } else { angle.sin() };
            sums.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += factor * sample);
        });
    }

    /// The transform at the frequency of this number, for samples of `count` values.
    fn at_frequency(&self, frequency: usize, count: usize) -> Vec<Complex64> {
        let parts = &self.values[2 * frequency * count..][..2 * count];
        (0..count).map(|point| Complex64::new(parts[point], parts[count + point])).collect()
    }

    fn save(&self) -> io::Result<Value> {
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

    /// With a checkpoint's copies as text, or the maps that are made at the end.
    fn memory(&self) -> f64 {
        37.0 * self.length as f64
    }

    fn restore(&mut self, mut saved: Value) -> io::Result<()> {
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

/// When a Fourier transform takes its samples.
struct Sampling {
    frequencies: Vec<f64>,
    from: f64,
    /// Whether something makes sound as it moves.
    has_moving_source: bool,
}

impl Sampling {
    fn new<const D: usize>(
        frequencies: &[Positive],
        from: NonNegative,
        context: &Context<D>,
    ) -> Result<Self, Invalid> {
        let highest = context.speed / (4.0 * context.spacing);
        if frequencies.is_empty()
            || frequencies.len() > 1000
            || frequencies.iter().any(|frequency| frequency.0 > highest)
        {
            let cure =
                format!("give 1 to 1000 frequencies, none above {highest:.4e}, where a wave has 4 cells");
            return Err(
                Invalid::new("these frequencies cannot be measured on this grid", cure).at("frequencies")
            );
        }
        Ok(Self {
            frequencies: frequencies.iter().map(|frequency| frequency.0).collect(),
            from: start(from, context)?,
            has_moving_source: context.occupants.iter().any(|object| object.moves && object.emits),
        })
    }

    fn lowest(&self) -> f64 {
        self.frequencies.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The time that this step's sample stands for, if it takes one. Up to four steps share a sample.
    fn interval(&self, clock: &Clock) -> Option<f64> {
        let highest = self.frequencies.iter().copied().fold(0.0, f64::max);
        // Beside a moving wall the potential has grid noise, which a longer stride would alias.
        let longest =
            if self.has_moving_source && clock.formulation == Formulation::Potential { 1.0 } else { 4.0 };
        let stride = (1.0 / (16.0 * highest * clock.time_step)).clamp(1.0, longest) as u64;
        (clock.step.is_multiple_of(stride) && clock.time() >= self.from)
            .then_some(stride as f64 * clock.time_step)
    }
}

/// Checks the key `from`.
fn start<const D: usize>(from: NonNegative, context: &Context<D>) -> Result<f64, Invalid> {
    if from.0 >= context.end {
        Err(Invalid::new("the run is over by then", "lower it, or raise `time.end`").at("from"))
    } else {
        Ok(from.0)
    }
}

/// Declares a plugin's keys, followed by those that all maps share.
macro_rules! map_keys {
    ($(#[$meta:meta])* struct $name:ident { $($own:tt)* }) => {
        $(#[$meta])*
        #[derive(Deserialize, Serialize, JsonSchema)]
        struct $name {
            $($own)*
            /// When to start, so as to leave out the onset.
            #[serde(default)]
            from: NonNegative,
            /// Which pressure: total or scattered.
            #[serde(default)]
            pressure: $crate::Pressure,
            /// The level to resample to. Default: the finest.
            level: Option<u32>,
            /// In 3D, a plane to keep to, such as `{z: 0}`. Default: the whole volume.
            slice: Option<soundwake_plugin::generic::Plane>,
        }
    };
}

use map_keys;

/// The physical region on one level, as maps cover it.
struct MapGrid<const D: usize> {
    geometry: Geometry<D>,
    window: Window<D>,
    pressure: Pressure,
}

impl<const D: usize> MapGrid<D> {
    fn new(
        level: &mut Option<u32>,
        plane: Option<Plane>,
        pressure: Pressure,
        context: &Context<D>,
    ) -> Result<Self, Invalid> {
        let (geometry, slice) = (context.geometry.clone(), Slice::of(plane, context)?);
        let level = crate::resampling_level(*level.get_or_insert(geometry.finest() as u32), slice, context)
            .map_err(|invalid| invalid.at("level"))?;
        if pressure == Pressure::Scattered {
            context.warn_of_direct_sound(false);
        }
        Ok(Self { window: Window::new(level, geometry.physical(level), slice), geometry, pressure })
    }

    fn sample(&self, snapshot: &dyn Snapshot<D>) -> Vec<f64> {
        self.window.values(snapshot, self.pressure.quantity(), snapshot.clock().time())
    }

    /// Writes maps to `<into>/maps.vti`, and each to `<into>/<name>.npy` beside the coordinates.
    fn write(
        &self,
        into: &str,
        maps: Vec<(String, Vec<f64>)>,
        about: &Value,
        folder: &Folder,
    ) -> io::Result<()> {
        self.window.write_coordinates(into, &self.geometry, folder)?;
        for (name, values) in &maps {
            self.window.write(&format!("{into}/{name}"), values.clone(), folder)?;
        }
        folder.write(&format!("{into}/about.json"), format!("{about:#}\n").as_bytes())?;
        let image = vtk::maps(&self.geometry, self.window, maps)?;
        folder.write_with(&format!("{into}/maps.vti"), false, |out| image.write(out))
    }
}
