//! Puts a scene's plugins onto the grid: coefficients from bodies, forcing from sources, and a mesh
//! from sensors. It also holds the checks that need both plugins and grid. No ECS, no files.

mod amr;
mod body;
mod coefficients;
mod cut;
mod formulation;
mod limits;
mod media;
mod setup;
mod sources;
mod view;

pub use amr::mesh::Mesh;
pub use amr::tagging::{Peaks, Pressures, Refinement, Tagger};
pub use body::obstacle::Body;
pub use cut::table::CutCells;
pub use formulation::keep_earlier_level;
pub use limits::memory::{Memory, TooLarge};
pub use limits::stability::{stable_step, uniform_step};
pub use limits::thin_walls::warn_of_leaks;
pub use media::lookup::Media;
pub use setup::{Model, Setup};
pub use sources::delta::MOVING_RADIUS;
pub use sources::plane_wave::Incident;
pub use sources::term::SourceTerm;
pub use view::snapshot::View;
