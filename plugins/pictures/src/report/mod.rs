mod page;
mod player;
mod sound;
mod spectrogram;

use std::io;

use serde_json::Value;
use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{AXES, Clock, Folder, OnRanks, Slice, Snapshot, Track};

use self::player::Marks;
use crate::keys::picture_keys;
use crate::series::FrameSeries;

picture_keys! {
    /// One page, `report.html`, with a player of the field, the settings and timings, and the traces, spectra,
    /// far field and ledger that the scene's other outputs wrote. It needs no other file.
    struct Report {
        /// The time between frames of the player. Default: as for `animation`.
        every: Option<Positive>,
    } {
        /// The name of a probe to show a spectrogram of.
        spectrogram: Option<String>,
        /// The time that each of its spectra spans. Default: an eighth of the run.
        window: Option<Positive>,
    }
}

const FILE: &str = "report.html";

struct Writer<const D: usize> {
    title: String,
    spectrogram: Option<(String, Option<f64>)>,
    /// The one that the keys ask for, and in 3D a slice across each other axis.
    views: Vec<FrameSeries>,
    marks: Marks<D>,
}

impl<const D: usize> Output<D> for Writer<D> {
    fn on_ranks(&self) -> OnRanks {
        OnRanks::First
    }

    fn files(&self) -> Vec<String> {
        [FILE.into()].into_iter().chain(self.views.iter().map(|view| view.spool.clone())).collect()
    }

    fn viewer(&self) -> Option<&'static str> {
        Some("in a browser")
    }

    fn reads_within_step(&self, clock: &Clock) -> bool {
        self.views[0].is_due(clock)
    }

    fn record(&mut self, snapshot: &dyn Snapshot<D>, folder: &Folder) -> io::Result<()> {
        for view in &mut self.views {
            while view.record(snapshot, folder)?.is_some() {}
        }
        Ok(())
    }

    fn loads_traces(&self) -> bool {
        true
    }

    fn needs_probes(&self) -> Vec<String> {
        self.spectrogram.iter().map(|(probe, _)| probe.clone()).collect()
    }

    fn learn_probes(&mut self, probes: &[(String, Track<D>)]) {
        self.marks.probes = probes.to_vec();
    }

    fn conclude(&mut self, folder: &Folder) -> io::Result<()> {
        let player = player::html(&self.views, &self.marks, folder)?;
        folder.write(FILE, page::html(&self.title, &player, self.spectrogram.as_ref(), folder)?.as_bytes())
    }

    fn memory_estimate(&self, _: f64) -> f64 {
        self.views[0].memory()
    }

    fn disk_estimate(&self, _: f64) -> f64 {
        self.views.iter().map(FrameSeries::bytes).sum()
    }

    // A single view is saved bare, as the first release did.
    fn save(&mut self, _: &Folder) -> io::Result<Value> {
        if D == 2 { self.views[0].save() } else { self.views.iter().map(FrameSeries::save).collect() }
    }

    fn restore(&mut self, saved: Value, _: &Folder) -> io::Result<()> {
        let states = if let Value::Array(states) = saved { states } else { vec![saved] };
        self.views.iter_mut().zip(states).try_for_each(|(view, state)| view.restore(state))
    }
}

impl<const D: usize> Plugin<D> for Report {
    type Kind = dyn Output<D>;
    const NAME: &'static str = "report";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Output<D>>, Invalid> {
        let mut first = self.series("report", self.every, context)?;
        first.style.is_scalable = true;
        let sources: Vec<Track<D>> =
            context.emitters.iter().map(|(emitter, _)| emitter.track.clone()).collect();
        let subjects =
            context.bodies.iter().map(|(_, track)| track).chain(&sources).map(|track| track.position(0.0));
        let through = subjects
            .into_iter()
            .find(|&point| context.domain.clearance(point) >= 0.0)
            .unwrap_or(context.domain.centre());
        let across = |axis: usize| {
            let mut view = first.clone();
            (view.spool, view.style.slice) =
                (format!(".report_{}_frames", AXES[axis]), Some(Slice::new(axis, through[axis])));
            view
        };
        let others = (0..D)
            .rev()
            .filter(|&axis| first.style.slice.is_some_and(|slice| slice.axis != axis))
            .map(across);
        Ok(Box::new(Writer {
            title: context.scene_name.clone(),
            spectrogram: self.spectrogram.clone().map(|probe| (probe, self.window.map(|window| window.0))),
            views: [first.clone()].into_iter().chain(others).collect(),
            marks: Marks { probes: Vec::new(), sources },
        }))
    }
}

register!(Report);
register!(Report, 3);
