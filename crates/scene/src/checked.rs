use soundwake_model::{Body, Memory, Refinement, Setup, SourceTerm};
use soundwake_plugin::{Initial, Output};
use std::path::PathBuf;

use crate::error::Diagnostic;
use crate::keys::CheckpointKeys;

/// A scene that has passed every check.
pub struct Scene {
    /// The grid and the scheme.
    pub setup: Setup,
    /// The number of steps.
    pub steps: u64,
    /// The obstacles.
    pub bodies: Vec<Body>,
    /// The emitters of all sources.
    pub source_terms: Vec<SourceTerm>,
    /// The initial pressures.
    pub initial: Vec<Box<dyn Initial>>,
    /// How the mesh follows the solution.
    pub refinement: Refinement,
    /// What writes results.
    pub outputs: Vec<Box<dyn Output>>,
    /// The names that the results take in their folder.
    pub files: Vec<String>,
    /// When the run ends.
    pub end: f64,
    /// If it may end early: at what share of its peak energy, and from what time on.
    pub quiet: Option<(f64, f64)>,
    /// When to save the state.
    pub checkpoint: CheckpointKeys,
    /// The shortest waves, if there is any sound.
    pub resolution: Option<Resolution>,
    /// The files that it takes data from.
    pub data_files: Vec<PathBuf>,
    /// The scene with every default filled in.
    pub filled: serde_json::Value,
    /// The same as YAML.
    pub yaml: String,
    /// What is allowed but likely to spoil the results.
    pub warnings: Vec<Diagnostic>,
}

impl Scene {
    /// About how many bytes a run of so many leaf cells takes at its peak, with its outputs.
    pub fn memory(&self, cells: f64) -> f64 {
        let outputs: f64 = self.outputs.iter().map(|output| output.memory_estimate(cells)).sum();
        // The text and the numbers of each row, and the spectra that are made from them.
        let of_traces = |every: f64, probes: usize| self.end / every * (140.0 + 35.0 * probes as f64);
        let traces = self
            .outputs
            .iter()
            .filter_map(|output| Some(of_traces(output.probe_interval()?, output.probes().len())));
        let are_loaded = self.outputs.iter().any(|output| output.loads_traces());
        Memory::of_run(&self.setup, cells) + outputs + if are_loaded { traces.sum() } else { 0.0 }
    }
}

/// The shortest waves of a scene, on the level that carries them.
#[derive(Clone, Copy, Debug)]
pub struct Resolution {
    /// Their length, after the Doppler shift of a moving source and of one echo.
    pub wavelength: f64,
    /// Cells in that length.
    pub cells: f64,
}
