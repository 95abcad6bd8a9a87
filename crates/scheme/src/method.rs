//! The settings of a run, and how a step can fail.

use soundwake_grid::{Index, Precision};

/// How time is discretised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// Leapfrog, with the pointwise terms implicit.
    Explicit,
    /// The paper's Crank–Nicolson scheme.
    Implicit,
}

/// The settings that hold for a whole run.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    /// The time scheme.
    pub scheme: Scheme,
    /// Whether the explicit scheme is fourth order in open fluid.
    pub fourth_order: bool,
    /// Of the explicit scheme's fields in open fluid and the plain PML. Bands are always in double precision.
    pub precision: Precision,
    /// The speed of sound, c.
    pub speed: f64,
    /// The time step, τ.
    pub step: f64,
    /// A solve ends when its residual has fallen by this factor.
    pub tolerance: f64,
    /// A solve that needs more iterations fails.
    pub max_iterations: usize,
}

/// Why a step failed.
#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    /// The pressure overflowed or is not a number.
    NonFinite {
        /// The level of the first such cell.
        level: usize,
        /// That cell, with z = 0 in a plane.
        cell: Index<3>,
    },
    /// The linear solver ran out of iterations.
    NotConverged {
        /// How many it took.
        iterations: usize,
        /// The relative residual that it reached.
        residual: f64,
    },
}
