//! One time step over all patches.

pub mod advance;
pub mod coupled;
#[cfg(test)]
mod lemma;
pub mod preview;
