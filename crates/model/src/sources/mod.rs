//! Emitters and plane waves, as a run holds them.

pub mod delta;
pub mod plane_wave;
pub mod term;
