use std::path::PathBuf;

use soundwake_plugin::prelude::*;
use soundwake_plugin::{Spline, Table, low_pass, short};

use crate::wav;

/// A recording, joined by a cubic spline, and silent before and after. Evenly spaced samples are filtered to what
/// the grid carries. Give `points` or `file`.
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

/// The cells per wavelength below which the filter starts to cut, and below which it leaves nothing.
const FILTER_CELLS: [f64; 2] = [3.0, 2.0];

/// A recording with less of its energy beyond the grid's reach is left as it is.
const HARMLESS: f64 = 1e-5;

/// Removes from evenly spaced samples what the grid cannot carry, and the steps would alias to a lower pitch.
fn filter(samples: &mut [(f64, f64)], time_scale: f64, context: &Context) {
    let interval = (samples[samples.len() - 1].0 - samples[0].0) / (samples.len() - 1) as f64;
    let is_even = samples.windows(2).all(|pair| ((pair[1].0 - pair[0].0) / interval - 1.0).abs() < 0.1);
    let frequencies = FILTER_CELLS.map(|cells| context.speed / (cells * context.spacing));
    let edges = frequencies.map(|frequency| frequency * interval * time_scale);
    if !is_even || edges[0] >= 0.5 {
        return;
    }
    let (values, share) = low_pass(&samples.iter().map(|sample| sample.1).collect::<Vec<_>>(), edges);
    if share > HARMLESS {
        samples.iter_mut().zip(values).for_each(|(sample, value)| sample.1 = value);
        let cause = format!(
            "{}% of the recording's energy is cut, since the grid carries no frequency above {}",
            short(100.0 * share),
            short(frequencies[0])
        );
        context.warn(Invalid::new(cause, "lower `grid.spacing` to keep more of it"));
    }
}

impl Plugin for Samples {
    type Kind = dyn Signal;
    const NAME: &'static str = "samples";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Signal>, Invalid> {
        let is_wav =
            |file: &&mut PathBuf| file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("wav"));
        let mut samples = match self.file.as_mut().filter(is_wav).filter(|_| self.points.is_none()) {
            Some(file) => wav::read(context.locate(file), self.channel)?,
            None => {
                let table = Table::from_either(
                    ("points", &self.points),
                    &mut self.file,
                    (&["time", "value"], 2),
                    context,
                )?;
                table.check_times()?;
                table.rows().iter().map(|row| (row[0], row[1])).collect()
            }
        };
        let time_scale = self.time_scale.get_or_insert(Positive(1.0)).0;
        filter(&mut samples, time_scale, context);
        Ok(Box::new(Recording { spline: Spline::new(samples), time_scale, delay: self.delay }))
    }
}

register!(Samples);
