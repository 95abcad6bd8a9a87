//! The time step as a bevy_ecs schedule. This crate only wires: `schedule.rs` shows the whole step.

mod checkpoint;
mod components;
mod fault;
mod params;
mod quiet;
mod resources;
mod saved_values;
mod schedule;
mod stage;
mod stepper;
mod systems;

pub use checkpoint::Saved;
pub use fault::Fault;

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
    pub use crate::components::patch::NearMovingWall;
    pub use crate::components::source::Gain;
    pub use crate::resources::{PmlStrength, Time};

    /// The components and resources that have a dimension, such as `Body<3>`. Those of the module above are for 2D.
    pub mod generic {
        pub use crate::components::body::{Body, Steering};
        pub use crate::components::patch::Patch;
        pub use crate::components::source::Source;
        pub use crate::params::State;
        pub use crate::resources::Settings;
    }

    /// [`generic::Body`] in 2D.
    pub type Body = generic::Body<2>;

    /// [`generic::Steering`] in 2D.
    pub type Steering = generic::Steering<2>;

    /// [`generic::Patch`] in 2D.
    pub type Patch = generic::Patch<2>;

    /// [`generic::Source`] in 2D.
    pub type Source = generic::Source<2>;

    /// [`generic::Settings`] in 2D.
    pub type Settings = generic::Settings<2>;
}

/// [`ecs::generic::State`] in 2D.
pub type State<'w, 's> = ecs::generic::State<'w, 's, 2>;
