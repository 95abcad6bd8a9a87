//! A body: its distance, its phase field, and the tiles that it sweeps.

pub mod continuation;
pub mod distance_table;
pub mod lattice;
pub mod obstacle;
pub mod phase;
pub mod ray;
pub mod sweep;
pub mod tracing;
