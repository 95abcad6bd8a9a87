use std::io;

use serde_json::Value;
use soundwake_plugin::prelude::*;
use soundwake_plugin::{Cadence, Clock, Folder, RowFile, Snapshot};

use crate::traces::Traces;

/// The fluid's force on each body, and its torque about the body's origin, in `forces.csv`. Both are per unit
/// of length along z.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Forces {
    /// The time between rows.
    every: Positive,
}

const PARTS: [&str; 3] = ["fx", "fy", "torque"];

struct Writer {
    traces: Traces,
    bodies: usize,
}

impl Output for Writer {
    fn files(&self) -> Vec<String> {
        vec![self.traces.file.name().into()]
    }

    fn record(&mut self, snapshot: &dyn Snapshot, folder: &Folder) -> io::Result<()> {
        let sample =
            || snapshot.forces().iter().flat_map(|on| [on.force[0], on.force[1], on.torque]).collect();
        self.traces.record(&snapshot.clock(), sample, folder)
    }

    fn reads_within_step(&self, _: &Clock) -> bool {
        false
    }

    fn close(&mut self, folder: &Folder) -> io::Result<()> {
        self.traces.file.flush(folder)
    }

    fn disk_estimate(&self, _: f64) -> f64 {
        self.traces.bytes(PARTS.len() * self.bodies)
    }

    fn save(&mut self, folder: &Folder) -> io::Result<Value> {
        self.traces.save(folder)
    }

    fn restore(&mut self, saved: Value, folder: &Folder) -> io::Result<()> {
        self.traces.restore(saved, folder)
    }
}

impl Plugin for Forces {
    type Kind = dyn Output;
    const NAME: &'static str = "forces";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Output>, Invalid> {
        if context.bodies.is_empty() {
            return Err(Invalid::new(
                "there is no body for a force to act on",
                "add one to `obstacles`, or remove this output",
            ));
        }
        let titles: Vec<String> =
            context.bodies.iter().flat_map(|(name, _)| PARTS.map(|part| format!("{name}_{part}"))).collect();
        let file = RowFile::new("forces.csv", ["time"].into_iter().chain(titles.iter().map(String::as_str)));
        let traces = Traces::new(Cadence::new(self.every, crate::MOST_ROWS, context)?, file);
        Ok(Box::new(Writer { traces, bodies: context.bodies.len() }))
    }
}

register!(Forces);
