use std::collections::VecDeque;
use std::{fmt, io};

use indexmap::IndexMap;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Deserializer, Error, MapAccess, SeqAccess, Unexpected, Visitor};
use soundwake_plugin::prelude::*;
use soundwake_plugin::{Cadence, Folder, Placement, RowFile, Snapshot, Track};

/// The pressure at named points, in `probes.csv`. It is interpolated by cubics in space and time.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Probes {
    /// The time between rows.
    every: Positive,
    /// For each name, [x, y], or a mapping of `position` with `motion` or `rides`.
    points: IndexMap<String, Probe>,
    /// The start of the file's name. Default: probes.
    name: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum Probe {
    Fixed(Point),
    Moving(Moving),
}

/// A probe that moves.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Moving {
    /// Where it is at time 0.
    position: Point,
    /// How it moves.
    #[serde(skip_serializing_if = "Option::is_none")]
    motion: Option<Spec<dyn Motion>>,
    /// The name or number of an obstacle that carries it along.
    #[serde(skip_serializing_if = "Option::is_none")]
    rides: Option<String>,
}

// A derived untagged enum would lose both the cause and the place of an error.
impl<'de> Deserialize<'de> for Probe {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ListOrMapping)
    }
}

struct ListOrMapping;

impl<'de> Visitor<'de> for ListOrMapping {
    type Value = Probe;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("[x, y] with decimal points, not commas, or a mapping with a `position`")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Probe, A::Error> {
        let values = Vec::<f64>::deserialize(SeqAccessDeserializer::new(items))?;
        let found = format!("a list of {} values", values.len());
        values
            .try_into()
            .map(Probe::Fixed)
            .map_err(|_| Error::invalid_value(Unexpected::Other(&found), &self))
    }

    fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<Probe, A::Error> {
        Moving::deserialize(MapAccessDeserializer::new(entries)).map(Probe::Moving)
    }
}

struct Writer {
    tracks: Vec<Track>,
    cadence: Cadence,
    file: RowFile,
    /// The time and the pressures of the last four steps that were sampled.
    window: VecDeque<(f64, Vec<f64>)>,
}

impl Output for Writer {
    fn files(&self) -> Vec<String> {
        vec![self.file.name().into()]
    }

    fn record(&mut self, snapshot: &dyn Snapshot, folder: &Folder) -> io::Result<()> {
        let clock = snapshot.clock();
        let (now, step) = (clock.time(), clock.time_step);
        if !self.cadence.is_due(now + 2.01 * step) && clock.step + 3 < clock.steps {
            return Ok(());
        }
        if self.window.len() == 4 {
            self.window.pop_front();
        }
        self.window.push_back((
            now,
            self.tracks.iter().map(|track| snapshot.pressure_at(track.position(now))).collect(),
        ));
        // A row waits until it has two steps on each side.
        let ready = if self.window.len() == 4 { now - step } else { 0.0 };
        while let Some(time) = self.cadence.take(ready, &clock) {
            let times = || self.window.iter().map(|sample| sample.0);
            let weight = |own: f64| {
                times()
                    .filter(|&other| other != own)
                    .map(|other| (time - other) / (own - other))
                    .product::<f64>()
            };
            let weights: Vec<f64> = times().map(weight).collect();
            let value = |probe: usize| {
                self.window.iter().zip(&weights).map(|(sample, weight)| weight * sample.1[probe]).sum()
            };
            self.file.push(time, (0..self.tracks.len()).map(value), folder)?;
        }
        Ok(())
    }

    fn close(&mut self, folder: &Folder) -> io::Result<()> {
        self.file.flush(folder)
    }
}

impl Plugin for Probes {
    type Kind = dyn Output;
    const NAME: &'static str = "probes";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Output>, Invalid> {
        if self.points.is_empty() {
            return Err(
                Invalid::new("there are no points", "add one, as in `points: {bow: [0, 2]}`").at("points")
            );
        }
        let track = |name: &String, probe: &mut Probe, context: &Context| match probe {
            _ if name == "time" => {
                Err(Invalid::new("`time` is the name of the first column", "give the probe another name"))
            }
            Probe::Fixed(position) => {
                Placement { position: *position, motion: &mut None, rides: &None }.track(context)
            }
            Probe::Moving(Moving { position, motion, rides }) => {
                Placement { position: *position, motion, rides }.track(context)
            }
        };
        let tracks = context.within("points", |context| {
            self.points
                .iter_mut()
                .map(|(name, probe)| context.within(name, |context| track(name, probe, context)))
                .collect()
        })?;
        let name = format!("{}.csv", crate::file_stem(&mut self.name, "probes")?);
        let file = RowFile::new(&name, ["time"].into_iter().chain(self.points.keys().map(String::as_str)));
        Ok(Box::new(Writer {
            tracks,
            cadence: Cadence::new(self.every, crate::MOST_ROWS, context)?,
            file,
            window: VecDeque::new(),
        }))
    }
}

register!(Probes);
