//! Levels: which tiles are refined, how they are cut into blocks, and reading across them.

pub mod gather;
pub mod hierarchy;
pub mod layout;
pub mod partition;
pub mod region;
pub mod remote;
