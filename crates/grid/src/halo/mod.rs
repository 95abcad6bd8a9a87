//! The exchange of ghost cells between blocks.

pub mod edges;
pub mod exchange;
