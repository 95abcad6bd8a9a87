use std::io;

use serde_json::Value;
use soundwake_plugin::prelude::*;
use soundwake_plugin::{Clock, Folder, Snapshot};

use crate::frame::Style;
use crate::series::{FrameSeries, usual_size};

/// A film of the pressure on one colour scale, in `animation.gif`. It is written when the run ends.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Animation {
    /// The time between frames. Default: a hundredth of the time that sound takes across the domain,
    /// doubled as often as it takes to keep to 80 frames.
    every: Option<Positive>,
    /// The speed of playing. Default: 12.
    frames_per_second: Option<Positive>,
    /// The pressure at the ends of the colour scale. Default: one that suits the whole run.
    range: Option<Positive>,
    /// Pixels along the longer side of the plot.
    #[serde(default = "usual_size")]
    size: u32,
    /// Whether to include the PML.
    #[serde(default)]
    pml: bool,
    /// Whether to outline the patches.
    #[serde(default)]
    patches: bool,
    /// Whether to show the scattered field alone, without the incident plane waves.
    #[serde(default)]
    scattered: bool,
}

const FILE: &str = "animation.gif";

struct Writer {
    series: FrameSeries,
    frames_per_second: f64,
}

impl Output for Writer {
    fn files(&self) -> Vec<String> {
        vec![FILE.into(), self.series.spool.clone()]
    }

    fn reads_within_step(&self, clock: &Clock) -> bool {
        self.series.is_due(clock)
    }

    fn record(&mut self, snapshot: &dyn Snapshot, folder: &Folder) -> io::Result<()> {
        while self.series.record(snapshot, folder)?.is_some() {}
        Ok(())
    }

    fn close(&mut self, folder: &Folder) -> io::Result<()> {
        let gif = self.series.gif(self.frames_per_second, folder)?;
        if gif.is_empty() { Ok(()) } else { folder.write(FILE, &gif) }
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

impl Plugin for Animation {
    type Kind = dyn Output;
    const NAME: &'static str = "animation";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Output>, Invalid> {
        let style = Style {
            pixels: self.size as usize,
            with_layer: self.pml,
            with_patches: self.patches,
            scattered: self.scattered,
        };
        let frames_per_second = self.frames_per_second.get_or_insert(Positive(12.0)).0;
        Ok(Box::new(Writer {
            series: FrameSeries::new("animation", self.every, self.range, style, context)?,
            frames_per_second,
        }))
    }
}

register!(Animation);
