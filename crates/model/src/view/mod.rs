//! The state of a run, as outputs see it.

pub mod forces;
pub mod snapshot;
pub mod velocity;
