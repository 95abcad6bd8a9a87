//! What the rest of this crate works from.

use soundwake_grid::{Capacity, Geometry, Ranks};
use soundwake_plugin::Formulation;
use soundwake_scheme::Method;

use crate::body::obstacle::Body;
use crate::cut::table::CutCells;
use crate::media::lookup::Media;
use crate::sources::plane_wave::Incident;
use crate::sources::term::SourceTerm;

/// The settings of a run that are neither bodies nor emitters.
pub struct Setup<const D: usize> {
    /// The grid.
    pub geometry: Geometry<D>,
    /// The scheme and its step.
    pub method: Method,
    /// The field that is stepped.
    pub formulation: Formulation,
    /// The PML's peak damping, ξ̄.
    pub pml_strength: f64,
    /// The steps between two layouts of the mesh.
    pub regrid_interval: u64,
    /// What the fluid is made of.
    pub media: Media<D>,
    /// The sharp rigid and impedance walls.
    pub cut: CutCells<D>,
    /// Whether a medium or a wall runs through the PML.
    pub layer_varies: bool,
    /// The waves that come from outside.
    pub incident: Vec<Incident<D>>,
    /// The processes that share the cells.
    pub ranks: Ranks,
    /// Their memory.
    pub capacity: Capacity,
}

/// All that a patch's coefficients and forcing are made from.
#[derive(Clone)]
pub struct Model<'a, const D: usize> {
    /// The settings.
    pub setup: &'a Setup<D>,
    /// The bodies, in the scene's order.
    pub bodies: Vec<&'a Body<D>>,
    /// The emitters, in the scene's order.
    pub source_terms: Vec<&'a SourceTerm<D>>,
}

impl<const D: usize> Setup<D> {
    /// The time between two layouts of the mesh.
    pub(crate) fn regrid_time(&self) -> f64 {
        self.regrid_interval as f64 * self.method.step
    }
}

impl<const D: usize> Model<'_, D> {
    /// The times of the steps that one layout must serve, both ends included.
    pub(crate) fn times_served(&self, from: f64) -> impl Iterator<Item = f64> + Clone + use<D> {
        let step = self.setup.method.step;
        (0..=self.setup.regrid_interval).map(move |ahead| from + ahead as f64 * step)
    }
}
