//! The exchange of ghost cells between blocks.

pub mod edges;
pub mod exchange;
pub mod link;
pub mod routes;
pub mod sharing;
