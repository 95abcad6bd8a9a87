use std::io;

use serde_json::Value;
use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Clock, Folder, Snapshot, short};

use super::{MapGrid, Sampling, Sums, map_keys, truncation};

map_keys! {
    /// Maps of amplitude and phase, in the folder `spectrum`. A steady amplitude · cos(2π f t − phase) gives
    /// just those, best over a whole number of periods. For a pulse, multiply by half the duration in `about.json` to get its Fourier transform.
    struct Spectrum {
        /// Cycles per unit time. The maps are numbered in this order, from 0.
        frequencies: Vec<Positive>,
    }
}

const FOLDER: &str = "spectrum";

struct Writer<const D: usize> {
    sampling: Sampling,
    map_grid: MapGrid<D>,
    sums: Sums,
    /// Whether the sound is a pulse, and nothing has warned yet that it is cut short.
    must_die_away: bool,
}

impl<const D: usize> Output<D> for Writer<D> {
    fn files(&self) -> Vec<String> {
        vec![FOLDER.into()]
    }

    fn reads_within_step(&self, _: &Clock) -> bool {
        false
    }

    fn record(&mut self, snapshot: &dyn Snapshot<D>, _: &Folder) -> io::Result<()> {
        let clock = snapshot.clock();
        if let Some(interval) = self.sampling.interval(&clock) {
            self.sums.transform(
                &self.sampling.frequencies,
                &self.map_grid.sample(snapshot),
                clock.time(),
                interval,
            );
        }
        Ok(())
    }

    fn close(&mut self, folder: &Folder) -> io::Result<()> {
        let (count, duration, mut maps) =
            (self.map_grid.window.cells.count(), self.sums.duration, Vec::new());
        for (number, parts) in self.sums.values.chunks(2 * count).enumerate() {
            let pairs = || parts[..count].iter().zip(&parts[count..]);
            maps.push((
                format!("amplitude_{number}"),
                pairs().map(|(real, imaginary)| 2.0 * real.hypot(*imaginary) / duration).collect(),
            ));
            maps.push((
                format!("phase_{number}"),
                pairs().map(|(real, imaginary)| imaginary.atan2(*real)).collect(),
            ));
        }
        let about = serde_json::json!({"frequencies": self.sampling.frequencies, "from": self.sampling.from, "duration": duration, "phase": "radians"});
        if maps.is_empty() { Ok(()) } else { self.map_grid.write(FOLDER, maps, &about, folder) }
    }

    fn disk_estimate(&self, _: f64) -> f64 {
        30.0 * self.sums.length as f64
    }

    fn warnings(&self) -> Vec<Invalid> {
        self.sums.loudness.warning().filter(|_| self.must_die_away).into_iter().collect()
    }

    fn memory_estimate(&self, _: f64) -> f64 {
        self.sums.memory()
    }

    fn save(&mut self, _: &Folder) -> io::Result<Value> {
        self.sums.save()
    }

    fn restore(&mut self, saved: Value, _: &Folder) -> io::Result<()> {
        self.sums.restore(saved)
    }
}

impl<const D: usize> Plugin<D> for Spectrum {
    type Kind = dyn Output<D>;
    const NAME: &'static str = "spectrum";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Output<D>>, Invalid> {
        let (sampling, map_grid) = (
            Sampling::new(&self.frequencies, self.from, context)?,
            MapGrid::new(&mut self.level, self.slice, self.pressure, context)?,
        );
        let sums = Sums::new(2.0 * self.frequencies.len() as f64 * map_grid.window.cells.count() as f64)?;
        let (is_steady, periods) =
            (truncation::is_steady(context), (context.end - sampling.from) * sampling.lowest());
        if is_steady && periods < 0.99 {
            let cause = format!(
                "the transform is cut short: it spans only {} periods of the lowest frequency",
                short(periods)
            );
            context.warn(Invalid::new(
                cause,
                "lower `from` or raise `time.end`, to keep a whole number of periods",
            ));
        }
        let must_die_away = !is_steady
            && !truncation::foresee(
                context.domain.centre(),
                context.domain.clearance(context.domain.centre()),
                context,
            );
        Ok(Box::new(Writer { must_die_away, sampling, map_grid, sums }))
    }
}

register!(Spectrum);
register!(Spectrum, 3);
