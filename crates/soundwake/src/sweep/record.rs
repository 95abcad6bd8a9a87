//! What became of each run of a sweep, and the table of that.

use std::path::{Path, PathBuf};

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;
use serde_json::Value;
use soundwake_plugin::engine::inert;
use soundwake_plugin::short;

/// The table has the peaks of no more traces than this.
const MOST_PEAKS: usize = 100;

/// Where a run of a sweep stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It has not started.
    Waiting,
    /// It reached its end.
    Done,
    /// It stopped with an error.
    Failed,
    /// It was asked to stop, and can go on.
    Interrupted,
}

impl Status {
    /// Its word in `sweep.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Done => "done",
            Self::Failed => "failed",
            Self::Interrupted => "interrupted",
        }
    }
}

/// One combination of a sweep's values.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SweepRun {
    /// The name of its folder within the sweep's.
    pub name: String,
    /// Its values in a few words.
    pub label: String,
    /// Its value of each varied key.
    pub values: IndexMap<String, Value>,
    /// Where it stands.
    pub status: Status,
    /// Whether an earlier start of the sweep finished it.
    pub is_earlier: bool,
    /// Why it failed.
    pub message: String,
    /// What may have spoilt its results.
    pub warnings: Vec<String>,
    /// Once it is done: its steps, cells and seconds, and the peak of each trace in `probes.csv`.
    pub figures: IndexMap<String, f64>,
}

fn text(value: &Value) -> String {
    value.as_str().map_or(value.to_string(), String::from)
}

impl SweepRun {
    /// Its name follows from its values alone, so that a sweep finds it again after values are added.
    pub(super) fn new(values: IndexMap<String, Value>) -> Self {
        let brief = |key: &String| {
            let parts: Vec<&str> = key.split('.').collect();
            let from = parts.iter().rposition(|part| part.parse::<usize>().is_err()).unwrap_or(0);
            parts[from..].join(".")
        };
        let is_clear = values.keys().map(brief).collect::<IndexSet<_>>().len() == values.len();
        let pair = |(key, value): (&String, &Value)| {
            format!("{}={}", if is_clear { brief(key) } else { key.clone() }, text(value))
        };
        let pairs: Vec<String> = values.iter().map(pair).collect();
        let whole = pairs.join("_");
        let is_plain = |letter: &char| {
            letter.is_ascii_lowercase() || letter.is_ascii_digit() || "=._-".contains(*letter)
        };
        let mut name: String = whole.chars().filter(is_plain).take(80).collect();
        if name != whole || name.starts_with(['.', '-', '=']) || !values.values().all(Value::is_number) {
            let checksum = crc32fast::hash(serde_json::json!(values).to_string().as_bytes());
            name = format!("{}_{checksum:08x}", name.trim_start_matches(['.', '-', '=']));
        }
        Self {
            name,
            label: pairs.join(", "),
            values,
            status: Status::Waiting,
            is_earlier: false,
            message: String::new(),
            warnings: Vec::new(),
            figures: IndexMap::new(),
        }
    }

    /// Takes its figures from its results, and counts as done if they are complete.
    pub(super) fn read_results(&mut self, folder: &Path) {
        let bytes = std::fs::read(folder.join("summary.json")).unwrap_or_default();
        let summary: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        if summary["completed"] != true {
            return;
        }
        self.status = Status::Done;
        self.warnings = summary["warnings"].as_array().into_iter().flatten().map(text).collect();
        let own = [
            ("steps", &summary["steps"]),
            ("peak_cells", &summary["peak_cells"]),
            ("seconds", &summary["seconds"]["total"]),
        ];
        self.figures =
            own.into_iter().filter_map(|(title, value)| Some((title.into(), value.as_f64()?))).collect();
        let Ok(mut probes) = csv::Reader::from_path(folder.join("probes.csv")) else { return };
        let titles = probes.headers().cloned().unwrap_or_default();
        let mut peaks = vec![0.0; titles.len()];
        for row in probes.deserialize::<Vec<f64>>().flatten() {
            peaks.iter_mut().zip(row).for_each(|(peak, value)| *peak = value.abs().max(*peak));
        }
        let titles = titles.iter().map(|title| format!("{title}_peak"));
        self.figures.extend(titles.zip(peaks).skip(1).take(MOST_PEAKS));
    }
}

/// The titles and a row for each run, with texts and figures written by these two.
fn table(runs: &[SweepRun], words: fn(&str) -> String, number: fn(f64) -> String) -> Vec<Vec<String>> {
    let figures: IndexSet<&String> = runs.iter().flat_map(|run| run.figures.keys()).collect();
    let keys = runs.iter().take(1).flat_map(|run| run.values.keys()).map(String::as_str);
    let titles =
        ["run"].into_iter().chain(keys).chain(["status"]).chain(figures.iter().map(|title| title.as_str()));
    let row = |run: &SweepRun| {
        let values = run
            .values
            .values()
            .map(|value| if value.is_number() { text(value) } else { words(&text(value)) });
        let figures = figures
            .iter()
            .map(|title| run.figures.get(*title).map_or(String::new(), |&figure| number(figure)));
        let last = [run.warnings.len().to_string(), words(run.message.lines().next().unwrap_or(""))];
        [run.name.clone()]
            .into_iter()
            .chain(values)
            .chain([run.status.name().into()])
            .chain(figures)
            .chain(last)
            .collect()
    };
    [titles.chain(["warnings", "message"]).map(words).collect()]
        .into_iter()
        .chain(runs.iter().map(row))
        .collect()
}

/// `sweep.csv`.
pub fn csv(runs: &[SweepRun]) -> std::io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let exact = |figure: f64| {
        if figure.fract() == 0.0 && figure < 1e15 { figure.to_string() } else { format!("{figure:?}") }
    };
    table(runs, inert, exact).iter().try_for_each(|row| writer.write_record(row))?;
    writer.into_inner().map_err(|error| error.into_error())
}

/// `sweep.html`.
pub fn page(title: &str, runs: &[SweepRun], root: &Path) -> String {
    let done = runs.iter().filter(|run| run.status == Status::Done);
    let folders: Vec<(String, PathBuf)> = done.map(|run| (run.label.clone(), root.join(&run.name))).collect();
    soundwake_pictures::overlay_page(title, &table(runs, str::to_string, short), &folders)
}
