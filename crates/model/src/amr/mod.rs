//! Adaptive mesh refinement: tagging, regridding, averaging down, and sharing patches out among ranks.

pub mod balance;
pub mod defect;
pub mod load;
pub mod mesh;
pub mod migration;
pub mod readings;
pub mod regrid;
pub mod restore;
pub mod tagging;
