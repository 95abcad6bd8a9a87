//! All that a plugin author needs: one trait per kind of plugin, the registry, and helpers.
//!
//! A plugin is a struct of parameters that implements [`Plugin`], and one [`register!`] line. Its
//! name becomes a `type` in scenes, its fields become keys, and their comments become its help.

mod boundary;
mod cadence;
mod context;
mod contour;
mod folder;
mod formula;
mod formulation;
mod invalid;
mod lenient;
mod medium;
mod motion;
mod numbers;
mod outline;
mod output;
mod registry;
mod row;
mod rows;
mod sensor;
mod shape;
mod source;
mod spline;
mod table;
pub mod testing;
mod text;
mod wall_fields;

pub use boundary::{Boundary, CellTerms, FaceTerms, WallPoint};
pub use cadence::Cadence;
pub use context::{Context, Occupant};
pub use folder::Folder;
pub use formula::Formula;
pub use formulation::Formulation;
pub use invalid::{Invalid, short};
pub use medium::{Material, Medium};
pub use motion::{Kinematics, Motion, Placement, Pose, Track};
pub use numbers::{NonNegative, Positive, rectangle};
pub use outline::Outline;
pub use output::{BodyForce, BodyOutline, Clock, Ledger, Output, Quantity, Snapshot};
pub use registry::{Kind, Plugin, Spec};
pub use row::Row;
pub use rows::RowFile;
pub use sensor::{Area, Feature, Outlook, PatchView, Sensor, Zone};
pub use shape::Shape;
pub use soundwake_grid::{Block, Bounds, DIM, Geometry, Index, IndexBox, Point, Side};
pub use source::{Emitter, Footprint, Initial, PlaneWave, Profile, Signal, Source};
pub use spline::Spline;
pub use table::Table;
pub use {schemars, serde, serde_json};

/// What most plugins import.
pub mod prelude {
    pub use schemars::{self, JsonSchema};
    pub use serde::{self, Deserialize, Serialize};

    pub use crate::{
        Boundary, Bounds, CellTerms, Context, FaceTerms, Initial, Invalid, Kinematics, Motion, NonNegative,
        Outline, Output, Plugin, Point, Positive, Sensor, Shape, Signal, Source, Spec, WallPoint, register,
    };
}

/// What the engine's own crates use. It is not part of the public API, and may change in any release.
#[doc(hidden)]
pub mod engine {
    pub use inventory;

    pub use crate::boundary::radiates;
    pub use crate::contour::contour;
    pub use crate::folder::FolderError;
    pub use crate::invalid::choose_from;
    pub use crate::lenient::{normalise, read};
    pub use crate::registry::{Registration, registrations};
    pub use crate::text::read_text;
    pub use crate::wall_fields::{WallFields, surface_delta};
}
