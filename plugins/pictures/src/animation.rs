use std::io;

use serde_json::Value;
use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Clock, Folder, OnRanks, Snapshot};

use crate::keys::picture_keys;
use crate::series::FrameSeries;

picture_keys! {
    /// A film of the pressure on one colour scale, in `animation.gif`. It is written when the run ends.
    struct Animation {
        /// The time between frames. Default: a hundredth of the time that sound takes across the domain,
        /// doubled as often as it takes to keep to 80 frames.
        every: Option<Positive>,
        /// The speed of playing. Default: 12.
        frames_per_second: Option<Positive>,
    }
}

const FILE: &str = "animation.gif";

struct Writer {
    series: FrameSeries,
    frames_per_second: f64,
}

impl<const D: usize> Output<D> for Writer {
    fn on_ranks(&self) -> OnRanks {
        OnRanks::First
    }

    fn files(&self) -> Vec<String> {
        vec![FILE.into(), self.series.spool.clone()]
    }

    fn reads_within_step(&self, clock: &Clock) -> bool {
        self.series.is_due(clock)
    }

    fn record(&mut self, snapshot: &dyn Snapshot<D>, folder: &Folder) -> io::Result<()> {
        while self.series.record(snapshot, folder)?.is_some() {}
        Ok(())
    }

    fn close(&mut self, folder: &Folder) -> io::Result<()> {
        let gif = self.series.gif(self.frames_per_second, folder)?;
        if gif.is_empty() { Ok(()) } else { folder.write(FILE, &gif) }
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

impl<const D: usize> Plugin<D> for Animation {
    type Kind = dyn Output<D>;
    const NAME: &'static str = "animation";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Output<D>>, Invalid> {
        let frames_per_second = self.frames_per_second.get_or_insert(Positive(12.0)).0;
        Ok(Box::new(Writer { series: self.series("animation", self.every, context)?, frames_per_second }))
    }
}

register!(Animation);
register!(Animation, 3);
