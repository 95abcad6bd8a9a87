//! All that a plugin author needs: one trait per kind of plugin, the registry, and helpers.
//!
//! A plugin is a struct of parameters that implements [`Plugin`], and one [`register!`] line. Its
//! name becomes a `type` in scenes, its fields become keys, and their comments become its help.

mod context;
mod filter;
mod formulation;
mod geometry;
mod kinds;
mod registry;
mod results;
mod table;
pub mod testing;

pub use context::{Context, SceneObject};
pub use filter::low_pass;
pub use formulation::Formulation;
pub use geometry::outline::Outline;
pub use geometry::placement::Placement;
pub use geometry::point_row::Row;
pub use geometry::rectangle::rectangle;
pub use geometry::spline::Spline;
pub use kinds::boundary::Boundary;
pub use kinds::medium::{Material, Medium};
pub use kinds::motion::{Kinematics, Motion, SteeredMotion};
pub use kinds::output::Output;
pub use kinds::pose::Pose;
pub use kinds::sensor::{Area, Feature, PatchView, RegridContext, Sensor, Zone};
pub use kinds::shape::Shape;
pub use kinds::snapshot::{BodyForce, BodyOutline, Ledger, Quantity, Snapshot};
pub use kinds::source::{Emitter, Footprint, Initial, PlaneWave, Profile, Signal, Source};
pub use kinds::track::Track;
pub use kinds::wall_terms::{CellTerms, FaceTerms, WallPoint};
pub use registry::{Kind, Plugin, Spec};
pub use results::cadence::Cadence;
pub use results::clock::Clock;
pub use results::csv_file::RowFile;
pub use results::folder::Folder;
pub use soundwake_config::{Formula, Invalid, NonNegative, Positive, Raster, Transparent, short};
pub use soundwake_grid::{Block, Bounds, DIM, Geometry, Index, IndexBox, Point, Side, vectorised};
pub use table::Table;
pub use {schemars, serde, serde_json};

/// Another name for [`SceneObject`].
pub type Occupant = SceneObject;

/// Another name for [`RegridContext`].
pub type Outlook<'a> = RegridContext<'a>;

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

    pub use soundwake_config::{choose_from, normalise, read, read_text};

    pub use crate::geometry::contour::contour;
    pub use crate::kinds::boundary::{radiates, terms_at_rest};
    pub use crate::kinds::wall_fields::{WallFields, surface_delta};
    pub use crate::registry::{Registration, registrations};
    pub use crate::results::folder::FolderError;
}
