//! The systems of a step, in a file for each stage.

pub mod diagnostics;
pub mod embedding;
pub mod output;
pub mod pml;
pub mod ranks;
pub mod regrid;
pub mod solve;
