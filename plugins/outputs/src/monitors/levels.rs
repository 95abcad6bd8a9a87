use std::io;

use serde_json::Value;
use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Clock, Folder, Snapshot};

use super::{MapGrid, Sums, map_keys, start};

map_keys! {
    /// Maps of the peak pressure, the RMS pressure and the level 20 log10(RMS / reference), in the folder `levels`.
    struct Levels {
        /// The pressure of 0 dB. Default: 1e-6, which in pascals is the underwater convention.
        reference: Option<Positive>,
    }
}

const FOLDER: &str = "levels";

/// The level where there has been no sound at all.
const SILENCE_DB: f64 = -300.0;

struct Writer<const D: usize> {
    from: f64,
    reference: f64,
    map_grid: MapGrid<D>,
    /// The peaks, and then ∫ p² dt.
    sums: Sums,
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
        if clock.time() >= self.from {
            self.sums.duration += clock.time_step;
            let (peaks, squares) = self.sums.values().split_at_mut(self.map_grid.window.cells.count());
            for ((peak, square), value) in peaks.iter_mut().zip(squares).zip(self.map_grid.sample(snapshot)) {
                (*peak, *square) = (peak.max(value.abs()), *square + value * value * clock.time_step);
            }
        }
        Ok(())
    }

    fn close(&mut self, folder: &Folder) -> io::Result<()> {
        let Some((peaks, squares)) = self.sums.values.split_at_checked(self.map_grid.window.cells.count())
        else {
            return Ok(());
        };
        let rms: Vec<f64> = squares.iter().map(|square| (square / self.sums.duration).sqrt()).collect();
        let levels = rms.iter().map(|rms| (20.0 * (rms / self.reference).log10()).max(SILENCE_DB)).collect();
        let about = serde_json::json!({"reference": self.reference, "from": self.from, "duration": self.sums.duration});
        self.map_grid.write(
            FOLDER,
            vec![("peak".into(), peaks.into()), ("rms".into(), rms), ("level_db".into(), levels)],
            &about,
            folder,
        )
    }

    fn disk_estimate(&self, _: f64) -> f64 {
        40.0 * self.sums.length as f64
    }

    fn memory_estimate(&self, _: f64) -> f64 {
        self.sums.memory() + 8.0 * self.sums.length as f64
    }

    fn save(&mut self, _: &Folder) -> io::Result<Value> {
        self.sums.save()
    }

    fn restore(&mut self, saved: Value, _: &Folder) -> io::Result<()> {
        self.sums.restore(saved)
    }
}

impl<const D: usize> Plugin<D> for Levels {
    type Kind = dyn Output<D>;
    const NAME: &'static str = "levels";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Output<D>>, Invalid> {
        let (reference, map_grid) = (
            self.reference.get_or_insert(Positive(1e-6)).0,
            MapGrid::new(&mut self.level, self.slice, self.pressure, context)?,
        );
        Ok(Box::new(Writer {
            from: start(self.from, context)?,
            reference,
            sums: Sums::new(2.0 * map_grid.window.cells.count() as f64)?,
            map_grid,
        }))
    }
}

register!(Levels);
register!(Levels, 3);
