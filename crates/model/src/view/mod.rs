//! The state of a run, as outputs see it.

pub mod fields;
pub mod forces;
pub mod snapshot;
pub mod velocity;
