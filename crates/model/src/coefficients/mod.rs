//! Turns bodies and sources into the equation's terms on a patch.

pub mod background;
pub mod cutting;
pub mod displacement;
pub mod embedding;
pub mod face_distances;
pub mod forcing;
pub mod gradient;
pub mod incident;
pub mod one_sided;
pub mod spread;
pub mod thin_parts;
pub mod turning;
