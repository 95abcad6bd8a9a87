use soundwake_grid::Frame;

/// The constants that turn a patch's undivided differences into physical terms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Metric<const D: usize> {
    pub frame: Frame<D>,
    /// (cτ/h)² on each axis.
    pub courant_squared: [f64; D],
    /// A cell's volume over τ²: turns a sum of scaled terms into an energy.
    pub measure: f64,
}
