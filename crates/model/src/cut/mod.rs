//! The sharp rigid and impedance wall: bodies at rest cut the cells that they cross.
//!
//! w on a face is the share of fluid in the cell-sized box round it, and m is the mean of a cell's w. Where a
//! wall parts that fluid from one of the face's two cells, it goes to the nearest face on its own side.

pub mod faces;
pub mod neighbourhood;
pub mod samples;
pub mod solid;
pub mod table;
