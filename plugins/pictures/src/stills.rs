use std::io;

use serde_json::Value;
use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Clock, Folder, OnRanks, Snapshot};

use crate::keys::picture_keys;
use crate::series::FrameSeries;

picture_keys! {
    /// Pictures of the pressure, in the folder `pictures`. When the run ends, all are redrawn on one scale.
    struct Png {
        /// The time between pictures.
        every: Positive,
    }
}

const FOLDER: &str = "pictures";

struct Writer {
    series: FrameSeries,
}

fn name(number: usize) -> String {
    format!("{FOLDER}/{number:05}.png")
}

impl<const D: usize> Output<D> for Writer {
    fn on_ranks(&self) -> OnRanks {
        OnRanks::First
    }

    fn files(&self) -> Vec<String> {
        vec![FOLDER.into(), self.series.spool.clone()]
    }

    fn reads_within_step(&self, clock: &Clock) -> bool {
        self.series.is_due(clock)
    }

    fn record(&mut self, snapshot: &dyn Snapshot<D>, folder: &Folder) -> io::Result<()> {
        while let Some((number, frame)) = self.series.record(snapshot, folder)? {
            folder.write(&name(number), &frame.paint(self.series.range()).png()?)?;
        }
        Ok(())
    }

    fn close(&mut self, folder: &Folder) -> io::Result<()> {
        self.series.paint_all(folder, |number, canvas| folder.write(&name(number), &canvas.png()?)).map(drop)
    }

    fn memory_estimate(&self, _: f64) -> f64 {
        self.series.memory()
    }

    fn disk_estimate(&self, _: f64) -> f64 {
        self.series.bytes()
    }

    fn save(&mut self, _: &Folder) -> io::Result<Value> {
        self.series.save()
    }

    fn restore(&mut self, saved: Value, _: &Folder) -> io::Result<()> {
        self.series.restore(saved)
    }
}

impl<const D: usize> Plugin<D> for Png {
    type Kind = dyn Output<D>;
    const NAME: &'static str = "png";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Output<D>>, Invalid> {
        Ok(Box::new(Writer { series: self.series(FOLDER, Some(self.every), context)? }))
    }
}

register!(Png);
register!(Png, 3);
