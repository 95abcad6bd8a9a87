//! Reads a YAML scene and checks it. Whatever passes can be run.

mod build;
mod checked;
mod document;
mod error;
mod formulation;
mod keys;
mod locate;
mod media;
mod overrides;
mod resolution;
mod sources;
mod timing;
mod yaml;

pub use build::CHECKPOINT_FILE;
pub use checked::{Resolution, Scene};
pub use document::Document;
pub use error::Diagnostic;
pub use keys::CheckpointKeys;

/// The JSON Schema of scenes, with every registered plugin.
pub fn schema() -> serde_json::Value {
    let generator = schemars::generate::SchemaSettings::draft07().into_generator();
    generator.into_root_schema_for::<keys::SceneKeys>().to_value()
}
