//! The two time schemes, the perfectly matched layer, the linear solver and the energy ledger.
//!
//! Equations are multiplied through by τ² and use undivided differences, so a Laplacian appears as
//! (cτ/h)² times a second difference. In comments, δ = pⁿ − pⁿ⁻¹ is the last change of pressure and
//! u = pⁿ⁺¹ − 2pⁿ + pⁿ⁻¹ is the unknown of a step. The velocity potential obeys the same equation, so
//! "pressure" here stands for whichever field a run steps.

mod background;
mod band;
mod conjugate;
mod damping;
mod dispersion;
mod energy;
mod forcing;
mod ghosts;
mod incident;
mod lanes;
mod layer;
mod layer_explicit;
mod layer_implicit;
#[cfg(test)]
mod lemma;
mod lining;
mod matrix;
mod multigrid;
mod patch;
mod preview;
mod solved;
mod solver;
mod stencil;
mod step;
mod system;
mod water;

pub use background::{Background, Seam};
pub use band::{Band, RareTerms, Scales};
pub use energy::{Energy, Work, energy};
pub use forcing::{Forcing, Load};
pub use ghosts::Ghosts;
pub use layer::Layer;
pub use lining::Lining;
pub use patch::{Medium, Patch};
pub use preview::forcing_for;
pub use solver::Solver;
pub use step::{Books, Failure, Method, Scheme, Step, Stepped};
