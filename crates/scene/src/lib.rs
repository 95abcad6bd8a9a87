//! Reads a YAML scene and checks it. Whatever passes can be run.

mod accuracy;
mod bodies;
mod build;
mod checked;
mod document;
mod error;
mod formulation;
mod grid;
mod keys;
mod layer;
mod locate;
mod media;
mod overrides;
mod placement;
mod plane_waves;
mod resolution;
mod schema;
mod sides;
mod sources;
mod timing;
mod yaml;

pub use build::CHECKPOINT_FILE;
pub use checked::{Accuracy, AnyScene, Resolution, Scene};
pub use document::Document;
pub use error::Diagnostic;
pub use keys::CheckpointKeys;
pub use schema::schema;
