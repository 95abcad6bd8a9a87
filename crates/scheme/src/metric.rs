use soundwake_grid::{DIM, Frame};

/// The constants that turn a patch's undivided differences into physical terms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Metric {
    pub frame: Frame,
    /// (cτ/h)² on each axis.
    pub courant_squared: [f64; DIM],
    /// Cell area over τ²: turns a sum of scaled terms into an energy.
    pub measure: f64,
}
