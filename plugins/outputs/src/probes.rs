use std::collections::VecDeque;
use std::{fmt, io};

use indexmap::IndexMap;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Deserializer, Error, MapAccess, SeqAccess, Unexpected, Visitor};
use serde_json::Value;
use soundwake_plugin::prelude::*;
use soundwake_plugin::{Cadence, Folder, Placement, Row, RowFile, Snapshot, Track};

use crate::{Pressure, wav};

/// The pressure at named points, in `probes.csv`. It is interpolated by cubics in space and time.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Probes {
    /// The time between rows.
    every: Positive,
    /// For each name, [x, y], or a mapping of `position` with `motion` or `rides`.
    #[serde(default)]
    points: IndexMap<String, Probe>,
    /// For each name, a line, an arc or a ring of probes, as for the `elements` of an `array`. They are named name_0, name_1 and so on.
    #[serde(default)]
    rows: IndexMap<String, Row>,
    /// Which pressure: total or scattered.
    #[serde(default)]
    pressure: Pressure,
    /// The start of the file's name. Default: probes.
    name: Option<String>,
    /// Whether to write each trace as sound too, in `probes_wav`, numbered from 1 and on one scale.
    #[serde(default)]
    wav: bool,
    /// The samples per second of those files. Default: 1 / every if that is 8,000 to 384,000, or else 44,100.
    wav_rate: Option<u32>,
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
    pressure: Pressure,
    names: Vec<String>,
    tracks: Vec<Track>,
    /// The folder and the rate of the sound files.
    sound: Option<(String, u32)>,
    cadence: Cadence,
    file: RowFile,
    /// The time and the pressures of the last four steps that were sampled.
    window: VecDeque<(f64, Vec<f64>)>,
}

impl Output for Writer {
    fn files(&self) -> Vec<String> {
        [self.file.name().into()]
            .into_iter()
            .chain(self.sound.as_ref().map(|(into, _)| into.clone()))
            .collect()
    }

    fn record(&mut self, snapshot: &dyn Snapshot, folder: &Folder) -> io::Result<()> {
        let clock = snapshot.clock();
        let (now, step) = (clock.time(), clock.time_step);
        if !self.cadence.is_due(now + 2.01 * step) && clock.step + 3 < clock.steps {
            return Ok(());
        }
        let pressure = self.pressure;
        let hear = |point| {
            if pressure == Pressure::Total {
                snapshot.pressure_at(point)
            } else {
                snapshot.scattered_at(point)
            }
        };
        if self.window.len() == 4 {
            self.window.pop_front();
        }
        self.window.push_back((now, self.tracks.iter().map(|track| hear(track.position(now))).collect()));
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
        self.file.flush(folder)?;
        self.sound
            .as_ref()
            .map_or(Ok(()), |(into, rate)| wav::write_traces(self.file.name(), into, *rate, folder))
    }

    fn probes(&self) -> Vec<(String, Track)> {
        self.names.iter().cloned().zip(self.tracks.iter().cloned()).collect()
    }

    fn disk_estimate(&self, _: f64) -> f64 {
        22.0 * (self.tracks.len() + 1) as f64 * self.cadence.count() as f64
    }

    fn save(&mut self, folder: &Folder) -> io::Result<Value> {
        Ok(serde_json::json!([self.cadence.taken(), self.file.save(folder)?, self.window]))
    }

    fn restore(&mut self, saved: Value, folder: &Folder) -> io::Result<()> {
        let (taken, length);
        (taken, length, self.window) = serde_json::from_value(saved)?;
        self.cadence.skip(taken);
        self.file.restore(length, folder)
    }
}

impl Plugin for Probes {
    type Kind = dyn Output;
    const NAME: &'static str = "probes";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Output>, Invalid> {
        if self.points.is_empty() && self.rows.is_empty() {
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
        let mut tracks: Vec<Track> = context.within("points", |context| {
            self.points
                .iter_mut()
                .map(|(name, probe)| context.within(name, |context| track(name, probe, context)))
                .collect()
        })?;
        let (stem, mut names) =
            (crate::file_stem(&mut self.name, "probes")?, self.points.keys().cloned().collect::<Vec<_>>());
        for (name, row) in &self.rows {
            let at_row = |invalid: Invalid| invalid.at(name).at("rows");
            for (number, place) in row.points().map_err(at_row)?.into_iter().enumerate() {
                tracks.push(Track::new(place, 0.0, None).kept_inside(context).map_err(at_row)?);
                let own = format!("{name}_{number}");
                if self.points.contains_key(&own) {
                    return Err(at_row(Invalid::new(format!("two probes are named `{own}`"), "rename one")));
                }
                names.push(own);
            }
        }
        let sound = self
            .wav
            .then(|| (format!("{stem}_wav"), *self.wav_rate.get_or_insert(wav::usual_rate(self.every.0))));
        if self.wav_rate.is_some_and(|rate| !(1..=100_000_000).contains(&rate)) {
            return Err(Invalid::new("this rate is out of range", "give 1 to 100 million").at("wav_rate"));
        }
        let file = RowFile::new(
            &format!("{stem}.csv"),
            ["time"].into_iter().chain(names.iter().map(String::as_str)),
        );
        let cadence = Cadence::new(self.every, crate::MOST_ROWS, context)?;
        Ok(Box::new(Writer {
            pressure: self.pressure,
            names,
            tracks,
            sound,
            cadence,
            file,
            window: VecDeque::new(),
        }))
    }
}

register!(Probes);
