//! The paper's three refinement sensors.

mod interface;
mod pml;
mod pressure;
