//! The numerics against independent truth. Each figure is printed as a row of `docs/validation.md`.

mod boundedness;
mod invariance;
mod layer;
mod ledger;
mod moving;
mod references;
mod refinement;

const SCHEMES: [&str; 2] = ["explicit", "implicit"];

const SHARP: &str = "obstacles.0.boundary={type: sound_soft_sharp}";

/// Two levels that reach the reference scenes' own spacing.
const REFINED: [&str; 2] = ["grid.spacing=0.1", "grid.refinement={levels: 2}"];
