//! A patch's fields and coefficients, and its ghost cells.

pub mod background;
pub mod band;
pub mod fourth_order;
pub mod ghosts;
pub mod packing;
pub mod state;
