use std::io;

use serde_json::Value;
use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Cadence, Clock, Folder, OnRanks, RowFile, Snapshot};

use crate::traces::Traces;

/// The fluid's force on each body, and its torque about the body's origin, in `forces.csv`. In a plane both are per unit
/// of length along z.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Forces {
    /// The time between rows.
    every: Positive,
}

/// The columns of a body, in 2D and in 3D.
const PARTS: [&[&str]; 2] =
    [&["fx", "fy", "torque"], &["fx", "fy", "fz", "torque_x", "torque_y", "torque_z"]];

struct Writer {
    traces: Traces,
    bodies: usize,
}

impl<const D: usize> Output<D> for Writer {
    fn isolates_echo(&self) -> bool {
        true
    }

    fn on_ranks(&self) -> OnRanks {
        OnRanks::All
    }

    fn files(&self) -> Vec<String> {
        vec![self.traces.file.name().into()]
    }

    fn record(&mut self, snapshot: &dyn Snapshot<D>, folder: &Folder) -> io::Result<()> {
        let sample = || {
            Ok(snapshot
                .shared_forces()?
                .iter()
                .flat_map(|on| {
                    on.force.into_iter().chain(on.torques().into_iter().skip(if D == 2 { 2 } else { 0 }))
                })
                .collect())
        };
        self.traces.record(&snapshot.clock(), sample, folder)
    }

    fn reads_within_step(&self, _: &Clock) -> bool {
        false
    }

    fn close(&mut self, folder: &Folder) -> io::Result<()> {
        self.traces.file.flush(folder)
    }

    fn disk_estimate(&self, _: f64) -> f64 {
        self.traces.bytes(PARTS[D - 2].len() * self.bodies)
    }

    fn save(&mut self, folder: &Folder) -> io::Result<Value> {
        self.traces.save(folder)
    }

    fn restore(&mut self, saved: Value, folder: &Folder) -> io::Result<()> {
        self.traces.restore(saved, folder)
    }
}

impl<const D: usize> Plugin<D> for Forces {
    type Kind = dyn Output<D>;
    const NAME: &'static str = "forces";

    fn build(&mut self, context: &Context<D>) -> Result<Box<dyn Output<D>>, Invalid> {
        if context.bodies.is_empty() {
            return Err(Invalid::new(
                "there is no body for a force to act on",
                "add one to `obstacles`, or remove this output",
            ));
        }
        let titles: Vec<String> = context
            .bodies
            .iter()
            .flat_map(|(name, _)| PARTS[D - 2].iter().map(move |part| format!("{name}_{part}")))
            .collect();
        let file = RowFile::new("forces.csv", ["time"].into_iter().chain(titles.iter().map(String::as_str)));
        let traces = Traces::new(Cadence::new(self.every, crate::MOST_ROWS, context)?, file);
        Ok(Box::new(Writer { traces, bodies: context.bodies.len() }))
    }
}

register!(Forces);
register!(Forces, 3);
