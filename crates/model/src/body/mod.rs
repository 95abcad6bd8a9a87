//! A body: its distance, its phase field, and the tiles that it sweeps.

pub mod distance_table;
pub mod obstacle;
pub mod phase;
pub mod sweep;
