mod chart;
mod page;

use std::io;

use serde_json::Value;
use soundwake_plugin::prelude::*;
use soundwake_plugin::{Folder, Snapshot};

use crate::film::{Film, usual_size};
use crate::frame::Look;

/// One page, `report.html`, with the animation, the settings and timings, and the traces, spectra and
/// ledger that the scene's other outputs wrote. It needs no other file.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Report {
    /// The time between frames of the animation. Default: as for `animation`.
    every: Option<Positive>,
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
}

const FILE: &str = "report.html";

struct Writer {
    film: Film,
}

impl Output for Writer {
    fn files(&self) -> Vec<String> {
        vec![FILE.into(), self.film.spool.clone()]
    }

    fn viewer(&self) -> Option<&'static str> {
        Some("in a browser")
    }

    fn record(&mut self, snapshot: &dyn Snapshot, folder: &Folder) -> io::Result<()> {
        while self.film.record(snapshot, folder)?.is_some() {}
        Ok(())
    }

    fn conclude(&mut self, folder: &Folder) -> io::Result<()> {
        folder.write(FILE, page::html(&self.film.gif(12.0, folder)?, folder)?.as_bytes())
    }

    fn disk_estimate(&self, _: f64) -> f64 {
        self.film.bytes()
    }

    fn save(&mut self, _: &Folder) -> io::Result<Value> {
        self.film.save()
    }

    fn restore(&mut self, saved: Value, _: &Folder) -> io::Result<()> {
        self.film.restore(saved)
    }
}

impl Plugin for Report {
    type Kind = dyn Output;
    const NAME: &'static str = "report";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Output>, Invalid> {
        let look = Look { pixels: self.size as usize, with_layer: self.pml, with_patches: self.patches };
        Ok(Box::new(Writer { film: Film::new("report", self.every, self.range, look, context)? }))
    }
}

register!(Report);
