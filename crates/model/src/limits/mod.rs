//! What a run must stay within: memory, the stable step, and the paths of bodies.

pub mod body_checks;
pub mod memory;
pub mod stability;
