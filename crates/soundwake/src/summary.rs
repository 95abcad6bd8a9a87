use indexmap::IndexMap;
use serde::Serialize;

/// What a run did: the content of `summary.json`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Whether the run reached its end.
    pub completed: bool,
    /// The steps taken.
    pub steps: u64,
    /// The time step.
    pub time_step: f64,
    /// Leaf cells, summed over the steps.
    pub cell_updates: u64,
    /// The most leaf cells at any step.
    pub peak_cells: u64,
    /// Iterations of the linear solver, summed over the steps.
    pub solver_iterations: u64,
    /// The threads used.
    pub threads: usize,
    pub(crate) seconds: IndexMap<&'static str, f64>,
}

impl Summary {
    /// The wall-clock seconds of a stage, by its name in `summary.json`, or of the `total`.
    pub fn seconds(&self, stage: &str) -> Option<f64> {
        self.seconds.get(stage).copied()
    }
}
