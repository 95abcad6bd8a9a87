use std::path::{Path, PathBuf};

use serde_json::Value;
use soundwake_config::{normalise, read_text};
use soundwake_grid::Capacity;
use soundwake_plugin::Invalid;

use crate::error::Diagnostic;
use crate::locate::locate;
use crate::{overrides, yaml};

const LIMIT_MB: u64 = 4;

/// A scene's text and tree, before it is checked.
#[derive(Clone, Debug)]
pub struct Document {
    name: String,
    text: String,
    pub(crate) folder: PathBuf,
    pub(crate) tree: Value,
    /// The memory that its run may take.
    pub capacity: Capacity,
    /// Each `--set`, with the path that it set.
    assignments: Vec<(String, Vec<String>)>,
}

impl Document {
    /// Reads a scene file.
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let text = read_text(path, LIMIT_MB).map_err(|invalid| Diagnostic::new("", invalid, "", None))?;
        Self::parse(&path.display().to_string(), text, path.parent().unwrap_or(Path::new("")))
    }

    /// Reads a scene's text. Messages call it `name`, and paths in it are relative to `folder`.
    pub fn parse(name: &str, text: String, folder: &Path) -> Result<Self, Diagnostic> {
        let tree =
            yaml::parse(&text).map_err(|(invalid, place)| Diagnostic::new(name, invalid, &text, place))?;
        Ok(Self {
            name: name.into(),
            text,
            folder: folder.into(),
            tree,
            capacity: Capacity::default(),
            assignments: Vec::new(),
        })
    }

    /// Applies `KEY=VALUE`, where the key is a dotted path and the value is YAML.
    pub fn set(&mut self, assignment: &str) -> Result<(), Diagnostic> {
        self.assign("--set", assignment)
    }

    fn assign(&mut self, flag: &str, assignment: &str) -> Result<(), Diagnostic> {
        let origin = format!("{flag} {assignment}");
        let path = overrides::apply(&mut self.tree, assignment)
            .map_err(|invalid| Diagnostic::new(&origin, invalid, "", None))?;
        self.assignments.push((origin, path));
        Ok(())
    }

    /// Reads `KEY=[A, B, C]` as a dotted path and its values.
    pub fn variation(text: &str) -> Result<(String, Vec<Value>), Diagnostic> {
        overrides::variation(text)
            .map_err(|invalid| Diagnostic::new(&format!("--vary {text}"), invalid, "", None))
    }

    /// As [`Self::set`], for one value of a variation.
    pub fn vary(&mut self, key: &str, value: &Value) -> Result<(), Diagnostic> {
        self.assign("--vary", &format!("{key}={value}"))
    }

    /// The name of its file, without the folder and the ending.
    pub fn scene_name(&self) -> String {
        let stem = Path::new(&self.name).file_stem().filter(|stem| *stem != "." && *stem != "..");
        stem.map_or("scene".into(), |stem| stem.to_string_lossy().into())
    }

    /// Whether the user gave a value at a dotted path.
    pub fn has(&self, path: &str) -> bool {
        fn child<'a>(value: &'a Value, step: &str) -> Option<&'a Value> {
            match value {
                Value::Array(items) => items.get(step.parse::<usize>().ok()?),
                _ => {
                    value.as_object()?.iter().find(|(key, _)| normalise(key) == step).map(|(_, child)| child)
                }
            }
        }
        path.split('.').try_fold(&self.tree, child).is_some_and(|value| !value.is_null())
    }

    /// Finds where a fault was written: in the last assignment that covers it, or else in the text.
    pub fn diagnose(&self, invalid: Invalid) -> Diagnostic {
        let covers = |(_, path): &&(String, Vec<String>)| {
            let agrees = path.iter().zip(&invalid.path).all(|(a, b)| normalise(a) == normalise(b));
            // An unknown key part of the way along an assignment's path may have been made by it.
            agrees && (path.len() <= invalid.path.len() || !self.was_written(&invalid.path))
        };
        match self.assignments.iter().rev().find(covers) {
            Some((origin, _)) => Diagnostic::new(origin, invalid, "", None),
            None => {
                let place = locate(&self.text, &invalid.path);
                Diagnostic::new(&self.name, invalid, &self.text, place)
            }
        }
    }

    fn was_written(&self, path: &[String]) -> bool {
        let pointer: String = path.iter().map(|step| format!("/{step}")).collect();
        yaml::parse(&self.text).is_ok_and(|tree| tree.pointer(&pointer).is_some())
    }
}
