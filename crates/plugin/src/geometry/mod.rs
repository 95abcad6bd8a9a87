//! Helpers that turn keys into outlines, paths and places.

pub mod contour;
pub mod facets;
pub mod outline;
pub mod placement;
pub mod point_row;
pub mod rectangle;
pub mod spline;
pub mod surface;
pub mod tracing;
