//! What the end-to-end tests share.

pub mod busy;
pub mod meshes;

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use soundwake::{Scene, Simulation, Summary};
use tempfile::TempDir;

/// The values of `time.scheme`.
pub const SCHEMES: [&str; 2] = ["explicit", "implicit"];

/// Whether to run the slow implicit cases too, as `docs/validation.md` does. A few of each kind always run.
pub fn is_full() -> bool {
    std::env::var_os("SOUNDWAKE_FULL").is_some()
}

/// A path in the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// The text of a scene in `tests/reference`.
pub fn reference_scene(name: &str) -> String {
    std::fs::read_to_string(in_repository(&format!("tests/reference/{name}.yaml"))).unwrap()
}

/// The text of a scene in `tests/cases`.
pub fn case_scene(name: &str) -> String {
    std::fs::read_to_string(in_repository(&format!("tests/cases/{name}/scene.yaml"))).unwrap()
}

/// The exact traces of a scene in `tests/reference`.
pub fn reference_traces(name: &str) -> Columns {
    Columns::read(&in_repository(&format!("tests/reference/{name}.csv")))
}

/// A CSV file of results.
pub struct Columns {
    /// The header.
    pub titles: Vec<String>,
    /// The numbers.
    pub rows: Vec<Vec<f64>>,
}

impl Columns {
    /// Reads a file, which must hold only whole rows of finite numbers.
    pub fn read(path: &Path) -> Self {
        let mut reader = csv::Reader::from_path(path).unwrap();
        let titles = reader.headers().unwrap().iter().map(String::from).collect();
        let rows: Vec<Vec<f64>> = reader.deserialize().map(Result::unwrap).collect();
        assert!(rows.iter().flatten().all(|value| value.is_finite()), "{}", path.display());
        Self { titles, rows }
    }

    /// One column.
    pub fn get(&self, title: &str) -> Vec<f64> {
        let column = self.titles.iter().position(|own| own == title).unwrap();
        self.rows.iter().map(|row| row[column]).collect()
    }

    /// The rows from a time on.
    #[must_use]
    pub fn since(mut self, time: f64) -> Self {
        self.rows.retain(|row| row[0] >= time);
        self
    }

    /// All values but the times, row by row.
    pub fn values(&self) -> Vec<f64> {
        self.rows.iter().flat_map(|row| &row[1..]).copied().collect()
    }
}

/// A finished run in a temporary folder.
pub struct Run {
    /// Its results.
    pub folder: TempDir,
    /// Its summary.
    pub summary: Summary,
}

impl Run {
    /// Runs a scene on one thread, since tests run side by side.
    pub fn new(yaml: &str, assignments: &[&str]) -> Self {
        Self::on_threads(1, yaml, assignments)
    }

    /// Runs a scene.
    pub fn on_threads(threads: usize, yaml: &str, assignments: &[&str]) -> Self {
        let scene = Scene::from_yaml(yaml, assignments).unwrap_or_else(|error| panic!("{error}"));
        let folder = TempDir::new().unwrap();
        let summary =
            Simulation::new(scene).threads(threads).run(&folder).unwrap_or_else(|error| panic!("{error}"));
        Self { folder, summary }
    }

    /// `probes.csv`.
    pub fn probes(&self) -> Columns {
        self.table("probes")
    }

    /// `energy.csv`.
    pub fn ledger(&self) -> Columns {
        self.table("energy")
    }

    /// The largest residual of the ledger, over the peak energy.
    pub fn residual(&self) -> f64 {
        let ledger = self.ledger();
        peak(&ledger.get("residual")) / peak(&ledger.get("energy"))
    }

    /// Another table, by its name without `.csv`.
    pub fn table(&self, name: &str) -> Columns {
        Columns::read(&self.folder.path().join(format!("{name}.csv")))
    }

    /// The error of the probes against the exact traces of a reference scene, from the time that its
    /// comment says to compare from.
    pub fn error_against(&self, name: &str) -> f64 {
        let scene = reference_scene(name);
        let stated = scene.split_once("Compare from t = ").and_then(|(_, rest)| rest.split_once(".\n"));
        let from = stated.map_or(0.0, |(time, _)| time.parse().unwrap());
        let (exact, probes) = (reference_traces(name).since(from), self.probes().since(from));
        assert_eq!((&probes.titles, probes.get("time")), (&exact.titles, exact.get("time")));
        error(&probes.values(), &exact.values())
    }
}

/// The largest magnitude.
pub fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

/// The peak in the last tenth of a series, over that in the second tenth.
pub fn late_over_early(values: &[f64]) -> f64 {
    let tenth = values.len() / 10;
    peak(&values[9 * tenth..]) / peak(&values[tenth..2 * tenth])
}

/// What a trace has above a frequency, given in cycles per row. The filter is a windowed sinc, 8 periods long to each side.
pub fn high_pass(trace: &[f64], cut: f64) -> Vec<f64> {
    let half = (8.0 / cut) as i32;
    let weight = |row: i32| {
        let (row, half) = (f64::from(row), f64::from(half));
        (-(4.0 * row / half).powi(2)).exp()
            * if row == 0.0 { TAU * cut } else { (TAU * cut * row).sin() / row }
    };
    let weights: Vec<f64> = (-half..=half).map(weight).collect();
    let low = |rows: &[f64]| rows.iter().zip(&weights).map(|(value, weight)| value * weight).sum::<f64>();
    let sum: f64 = weights.iter().sum();
    trace.windows(weights.len()).map(|rows| rows[half as usize] - low(rows) / sum).collect()
}

/// The mean.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// One series less another.
pub fn difference(values: &[f64], others: &[f64]) -> Vec<f64> {
    assert_eq!(values.len(), others.len());
    values.iter().zip(others).map(|(value, other)| value - other).collect()
}

/// The relative L2 error.
pub fn error(values: &[f64], exact: &[f64]) -> f64 {
    assert_eq!(values.len(), exact.len());
    let squared: f64 = values.iter().zip(exact).map(|(value, exact)| (value - exact).powi(2)).sum();
    (squared / exact.iter().map(|exact| exact * exact).sum::<f64>()).sqrt()
}

/// Checks a figure against its upper limit, and prints it as a row for `docs/validation.md`.
#[track_caller]
pub fn at_most(label: &str, value: f64, limit: f64) {
    println!("\n| {label} | {value:.2e} | ≤ {limit:e} |");
    assert!(value <= limit, "{label}: {value:e} is above {limit:e}");
}

/// As [`at_most`], for a lower limit.
#[track_caller]
pub fn at_least(label: &str, value: f64, limit: f64) {
    println!("\n| {label} | {value:.2} | ≥ {limit} |");
    assert!(value >= limit, "{label}: {value} is below {limit}");
}

/// The README's Rust must compile.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
