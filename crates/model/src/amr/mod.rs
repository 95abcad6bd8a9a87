//! Adaptive mesh refinement: tagging, regridding and averaging down.

pub mod defect;
pub mod mesh;
pub mod readings;
pub mod regrid;
pub mod tagging;
