//! The two time schemes, the perfectly matched layer, the linear solver and the energy ledger.
//!
//! Equations are multiplied through by τ² and use undivided differences, so a Laplacian appears as
//! (cτ/h)² times a second difference. In comments, δ = pⁿ − pⁿ⁻¹ is the last change of pressure and
//! u = pⁿ⁺¹ − 2pⁿ + pⁿ⁻¹ is the unknown of a step. The velocity potential obeys the same equation, so
//! "pressure" here stands for whichever field a run steps.

mod forcing;
mod kernels;
mod lanes;
mod ledger;
mod linear;
mod method;
mod metric;
mod patch;
mod pml;
mod simd;
mod stencil;
mod step;

pub use forcing::Forcing;
pub use kernels::energy::{Energy, energy};
pub use ledger::{LedgerTerms, Work};
pub use linear::solver::Solver;
pub use method::{Failure, Method, Scheme};
pub use patch::background::{Background, Revolution};
pub use patch::band::{Band, RareTerms, Scales};
pub use patch::ghosts::Ghosts;
pub use patch::state::{Patch, PatchKind};
pub use pml::state::PmlPatch;
pub use pml::variable::VariablePml;
pub use step::advance::{Step, Stepped};
pub use step::preview::forcing_for;

soundwake_grid::instantiate!(
    Step::take::<D>,
    Step::start_from_rest::<D>,
    energy::<D>,
    Patch::<D>::energy,
    Patch::<D>::add_incident_source,
    Ghosts::<D>::join,
);
