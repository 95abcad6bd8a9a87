//! Turns bodies and sources into the equation's terms on a patch.

pub mod displacement;
pub mod embedding;
pub mod forcing;
pub mod gradient;
pub mod incident;
pub mod turning;
