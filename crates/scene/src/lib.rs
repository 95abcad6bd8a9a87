//! Reads a YAML scene and checks it. Whatever passes can be run.

mod build;
mod document;
mod error;
mod formulation;
mod keys;
mod locate;
mod overrides;
mod resolution;
mod sound;
mod timing;
mod yaml;

pub use build::{CHECKPOINT_FILE, Scene};
pub use document::Document;
pub use error::Diagnostic;
pub use keys::CheckpointKeys;
pub use resolution::Resolution;

/// The JSON Schema of scenes, with every registered plugin.
pub fn schema() -> serde_json::Value {
    let generator = schemars::generate::SchemaSettings::draft07().into_generator();
    generator.into_root_schema_for::<keys::SceneKeys>().to_value()
}
