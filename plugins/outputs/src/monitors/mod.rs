//! Outputs that add up over the run, and write when it ends.

mod contour;
mod expansion;
mod far_field;
mod hann;
mod kirchhoff;
mod levels;
mod maps;
mod sampling;
mod spectrum;
mod sums;
mod truncation;
