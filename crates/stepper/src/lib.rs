//! The time step as a bevy_ecs schedule. This crate only wires: `schedule.rs` shows the whole step.

mod checkpoint;
mod components;
mod fault;
mod params;
mod quiet;
mod resources;
mod schedule;
mod stage;
mod stepper;
mod systems;

pub use checkpoint::Saved;
pub use fault::Fault;
pub use params::State;
pub use quiet::StopWhenQuiet;
pub use stage::{Stage, Totals};
pub use stepper::{RunInputs, Stepper};

/// The components and resources of a run. Soundwake's own systems use the same ones.
///
/// | entity | components |
/// |---|---|
/// | a body | [`Number`](ecs::Number), [`Body`](ecs::Body), and [`Steering`](ecs::Steering) if its motion is `steered` |
/// | an emitter | [`Number`](ecs::Number), [`Source`](ecs::Source), [`Gain`](ecs::Gain) |
/// | a patch of cells | [`Patch`](ecs::Patch), and [`NearMovingWall`](ecs::NearMovingWall) if it is |
///
/// A system may change `Steering`, `Gain`, [`PmlStrength`](ecs::PmlStrength) and a patch's forcing. It must not
/// spawn or despawn these entities, or remove their components.
pub mod ecs {
    pub use crate::components::Number;
    pub use crate::components::body::{Body, Steering};
    pub use crate::components::patch::{NearMovingWall, Patch};
    pub use crate::components::source::{Gain, Source};
    pub use crate::resources::{PmlStrength, Settings, Time};
}
