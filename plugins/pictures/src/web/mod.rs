//! What the pages of a run and of a sweep share.

pub mod chart;
pub mod page;
pub mod polar;
pub mod spectra;
pub mod traces;
