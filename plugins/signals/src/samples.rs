use std::path::{Path, PathBuf};

use hound::{SampleFormat, WavReader};
use soundwake_plugin::prelude::*;
use soundwake_plugin::{Spline, Table};

/// A recording, joined by a cubic spline, and silent before and after. Give `points` or `file`.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Samples {
    /// Rows of [time, value].
    points: Option<Vec<Vec<f64>>>,
    /// A CSV file with the columns time and value, or a WAV file, whose full scale is 1.
    file: Option<PathBuf>,
    /// Which channel of a WAV file, from 0. It is needed if there are several.
    channel: Option<u16>,
    /// The scene's time units in one of the recording's. Default: 1.
    time_scale: Option<Positive>,
    /// Added to the recording's times.
    #[serde(default)]
    delay: f64,
}

struct Recording {
    spline: Spline,
    time_scale: f64,
    delay: f64,
}

impl Signal for Recording {
    fn value(&self, time: f64) -> f64 {
        let time = (time - self.delay) / self.time_scale;
        if self.spline.span().contains(&time) { self.spline.at(time)[0] } else { 0.0 }
    }
}

fn read_wav(path: &Path, channel: Option<u16>) -> Result<Spline, Invalid> {
    let fault = |cause: &dyn std::fmt::Display| {
        Invalid::new(
            format!("cannot read {}: {cause}", path.display()),
            "check the path, and save it as a PCM or float WAV file",
        )
        .at("file")
    };
    let mut reader = WavReader::open(path).map_err(|error| fault(&error))?;
    let format = reader.spec();
    let channel = channel
        .or((format.channels == 1).then_some(0))
        .filter(|channel| *channel < format.channels)
        .ok_or_else(|| {
            let cure = format!("set `channel` to a number below {}", format.channels);
            Invalid::new(format!("{} has {} channel(s)", path.display(), format.channels), cure).at("channel")
        })?;
    let full_scale = 2_f64.powi(i32::from(format.bits_per_sample) - 1);
    let values: Result<Vec<f64>, _> = match format.sample_format {
        SampleFormat::Float => reader.samples::<f32>().map(|sample| sample.map(f64::from)).collect(),
        SampleFormat::Int => {
            reader.samples::<i32>().map(|sample| sample.map(|value| f64::from(value) / full_scale)).collect()
        }
    };
    let values = values.map_err(|error| fault(&error))?;
    if values.len() < 2 * usize::from(format.channels) || format.sample_rate == 0 {
        return Err(fault(&"it holds no sound"));
    }
    let own = values.into_iter().skip(channel.into()).step_by(format.channels.into());
    Ok(Spline::new(
        own.enumerate().map(|(index, value)| (index as f64 / f64::from(format.sample_rate), value)),
    ))
}

impl Plugin for Samples {
    type Kind = dyn Signal;
    const NAME: &'static str = "samples";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Signal>, Invalid> {
        let is_wav =
            |file: &&mut PathBuf| file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("wav"));
        let spline = match self.file.as_mut().filter(is_wav).filter(|_| self.points.is_none()) {
            Some(file) => read_wav(context.locate(file), self.channel)?,
            None => {
                let table = Table::from_either(
                    ("points", &self.points),
                    &mut self.file,
                    (&["time", "value"], 2),
                    context,
                )?;
                table.check_times()?;
                Spline::new(table.rows().iter().map(|row| (row[0], row[1])))
            }
        };
        Ok(Box::new(Recording {
            spline,
            time_scale: self.time_scale.get_or_insert(Positive(1.0)).0,
            delay: self.delay,
        }))
    }
}

register!(Samples);
