//! The results folder, and when and how outputs write to it.

pub mod cadence;
pub mod clock;
pub mod csv_file;
mod fingerprint;
pub mod folder;
pub mod manifest;
mod pieces;
