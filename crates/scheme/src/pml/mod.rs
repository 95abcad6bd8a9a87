//! The perfectly matched layer.

pub mod explicit;
pub mod face;
pub mod hoop;
pub mod implicit;
pub mod profile;
pub mod slice;
pub mod state;
pub mod tables;
pub mod variable;
pub mod walks;
