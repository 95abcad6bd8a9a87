//! The time step as a bevy_ecs schedule. This crate only wires: `schedule.rs` shows the whole step.

mod entities;
mod quiet;
mod resources;
mod run;
mod saved;
mod schedule;
mod systems;

pub use entities::State;
pub use quiet::Quiet;
pub use resources::{Fault, Totals};
pub use run::{RunInputs, Stepper};
pub use saved::Saved;
pub use schedule::Stage;
