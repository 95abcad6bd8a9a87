//! The loops over the cells of a patch outside the PML.

pub mod energy;
pub mod fourth_order;
pub mod incident;
pub mod uniform;
pub mod variable;
