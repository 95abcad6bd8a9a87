mod chart;
mod page;
mod polar;
mod spectrogram;

use std::io;

use serde_json::Value;
use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Clock, Folder, Snapshot};

use crate::keys::picture_keys;
use crate::series::FrameSeries;

picture_keys! {
    /// One page, `report.html`, with the animation, the settings and timings, and the traces, spectra,
    /// far field and ledger that the scene's other outputs wrote. It needs no other file.
    struct Report {
        /// The time between frames of the animation. Default: as for `animation`.
        every: Option<Positive>,
    } {
        /// The name of a probe to show a spectrogram of.
        spectrogram: Option<String>,
        /// The time that each of its spectra spans. Default: an eighth of the run.
        window: Option<Positive>,
    }
}

const FILE: &str = "report.html";

struct Writer {
    spectrogram: Option<(String, Option<f64>)>,
    series: FrameSeries,
}

impl<const D: usize> Output<D> for Writer {
    fn files(&self) -> Vec<String> {
        vec![FILE.into(), self.series.spool.clone()]
    }

    fn viewer(&self) -> Option<&'static str> {
        Some("in a browser")
    }

    fn reads_within_step(&self, clock: &Clock) -> bool {
        self.series.is_due(clock)
    }

    fn record(&mut self, snapshot: &dyn Snapshot<D>, folder: &Folder) -> io::Result<()> {
        while self.series.record(snapshot, folder)?.is_some() {}
        Ok(())
    }

    fn loads_traces(&self) -> bool {
        true
    }

    fn needs_probes(&self) -> Vec<String> {
        self.spectrogram.iter().map(|(probe, _)| probe.clone()).collect()
    }

    fn conclude(&mut self, folder: &Folder) -> io::Result<()> {
        folder.write(
            FILE,
            page::html(&self.series.gif(12.0, folder)?, self.spectrogram.as_ref(), folder)?.as_bytes(),
        )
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

impl<const D: usize> Plugin<D> for Report {
    type Kind = dyn Output<D>;
    const NAME: &'static str = "report";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Output<D>>, Invalid> {
        Ok(Box::new(Writer {
            spectrogram: self.spectrogram.clone().map(|probe| (probe, self.window.map(|window| window.0))),
            series: self.series("report", self.every, context)?,
        }))
    }
}

register!(Report);
register!(Report, 3);
