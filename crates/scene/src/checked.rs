use soundwake_model::{Body, Refinement, Setup, SourceTerm};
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

/// The shortest waves of a scene, on the level that carries them.
#[derive(Clone, Copy, Debug)]
pub struct Resolution {
    /// Their length, after the Doppler shift of a moving source and of one echo.
    pub wavelength: f64,
    /// Cells in that length.
    pub cells: f64,
}
