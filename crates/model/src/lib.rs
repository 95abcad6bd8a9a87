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

use soundwake_plugin::Snapshot;

pub use amr::balance::Balance;
pub use amr::load::Load;
pub use amr::mesh::Mesh;
pub use amr::restore::ReadAt;
pub use amr::tagging::{Peaks, Pressures, Refinement, Tagger};
pub use body::obstacle::Body;
pub use body::phase::REACH;
pub use body::ray::gradient;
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
pub use view::fields::View;

soundwake_grid::instantiate!(
    Model::<D>::set_band,
    Model::<D>::join,
    Model::<D>::damp_pml,
    Model::<D>::move_bodies,
    Model::<D>::first_mesh,
    Model::<D>::regrid,
    Model::<D>::rebalance,
    Model::<D>::restore,
    Balance::<D>::partition,
    Model::<D>::average_down,
    Model::<D>::preview,
    Model::<D>::take_step,
    Tagger::<D>::plan,
    Model::<D>::place,
    coefficients::forcing::Placed::<D>::load,
    Setup::<D>::add_incident_source,
    CutCells::<D>::new,
    Body::<D>::new,
    stable_step::<D>,
    warn_of_leaks::<D>,
    Media::<D>::new,
    <View<D> as Snapshot<D>>::values,
    <View<D> as Snapshot<D>>::scattered_at,
    <View<D> as Snapshot<D>>::velocity_at,
    <View<D> as Snapshot<D>>::scattered_velocity_at,
    <View<D> as Snapshot<D>>::forces,
    <View<D> as Snapshot<D>>::shared_forces,
);
