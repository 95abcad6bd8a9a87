//! Puts a scene's plugins onto the grid: coefficients from bodies, forcing from sources, and a mesh
//! from sensors. It also holds the checks that need both plugins and grid. No ECS, no files.

mod body;
mod defect;
mod delta;
mod displacement;
mod distance_table;
mod embedding;
mod forces;
mod forcing;
mod formulation;
mod incident;
mod inspection;
mod media;
mod memory;
mod mesh;
mod phase;
mod slope;
mod stability;
mod tagging;
mod turning;
mod velocity;
mod view;
mod wall_tiles;

pub use body::Body;
pub use delta::MOVING_RADIUS;
pub use forcing::Driver;
pub use formulation::keep_earlier_level;
pub use incident::Incident;
pub use media::Media;
pub use memory::{Memory, TooLarge};
pub use mesh::Mesh;
pub use stability::{stable_step, water_step};
pub use tagging::{Heard, Pressures, Refinement, Tagger};
pub use view::View;

use soundwake_grid::Geometry;
use soundwake_plugin::Formulation;
use soundwake_scheme::Method;

/// The settings of a run that are neither bodies nor emitters.
pub struct Setup {
    /// The grid.
    pub geometry: Geometry,
    /// The scheme and its step.
    pub method: Method,
    /// The field that is stepped.
    pub formulation: Formulation,
    /// The layer's peak damping, ξ̄.
    pub layer_strength: f64,
    /// The steps between two layouts of the mesh.
    pub regrid_interval: u64,
    /// What the water is made of.
    pub media: Media,
    /// The waves that come from outside.
    pub incident: Vec<Incident>,
}

/// All that a patch's coefficients and forcing are made from.
pub struct Scenery<'a> {
    /// The settings.
    pub setup: &'a Setup,
    /// The bodies, in the scene's order.
    pub bodies: Vec<&'a Body>,
    /// The emitters, in the scene's order.
    pub drivers: Vec<&'a Driver>,
}

impl Setup {
    /// The time between two layouts of the mesh.
    fn regrid_time(&self) -> f64 {
        self.regrid_interval as f64 * self.method.step
    }
}

impl Scenery<'_> {
    /// The times of the steps that one layout must serve, both ends included.
    fn times_served(&self, from: f64) -> impl Iterator<Item = f64> + Clone + use<> {
        let step = self.setup.method.step;
        (0..=self.setup.regrid_interval).map(move |ahead| from + ahead as f64 * step)
    }
}
