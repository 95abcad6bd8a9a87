//! Stability over tens of thousands of steps. CI runs these, and `cargo test` only with `--test long_runs`.

mod boundedness;
mod regrids;
mod space;
