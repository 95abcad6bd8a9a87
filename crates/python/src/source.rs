//! A scene as Python hands it over.

use std::path::PathBuf;

use pyo3::prelude::*;
use soundwake::{Diagnostic, Scene, Sweep};

/// The members of `soundwake.scenes.Source`.
#[derive(FromPyObject)]
pub struct Source {
    /// The scene's file, unless there is a `text`.
    path: PathBuf,
    text: Option<String>,
    assignments: Vec<String>,
}

impl Source {
    pub fn scene(&self) -> Result<Scene, Diagnostic> {
        match &self.text {
            Some(text) => Scene::from_text(&self.path.to_string_lossy(), text, "", &self.assignments),
            None => Scene::load_with(&self.path, &self.assignments),
        }
    }

    pub fn sweep(&self) -> Result<Sweep<'static>, Diagnostic> {
        let mut sweep = match &self.text {
            Some(text) => Sweep::from_text(&self.path.to_string_lossy(), text, ""),
            None => Sweep::load(&self.path),
        }?;
        self.assignments.iter().try_for_each(|assignment| sweep.set(assignment)).map(|()| sweep)
    }
}
