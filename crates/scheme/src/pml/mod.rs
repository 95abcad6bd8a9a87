//! The perfectly matched layer.

pub mod explicit;
pub mod face;
pub mod hoop;
pub mod implicit;
pub mod profile;
pub mod row;
pub mod state;
pub mod variable;
pub mod walks;
