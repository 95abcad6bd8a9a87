//! What a step enters in the energy ledger.

use std::ops::Add;

/// How much of the ledger a step keeps. The pressure does not depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LedgerTerms {
    /// None.
    None,
    /// The work terms.
    Work,
    /// Those, and what spares [`crate::energy`] a pass over the cells. That must be called next.
    Energy,
}

/// What steps have added to the ledger.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Work {
    /// Energy that damping terms removed.
    pub dissipated: f64,
    /// The work of sources and of radiating walls.
    pub source: f64,
    /// The work of those terms of the PML that are not counted as dissipation.
    pub layer: f64,
}

impl Work {
    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self {
            dissipated: self.dissipated * factor,
            source: self.source * factor,
            layer: self.layer * factor,
        }
    }
}

impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            dissipated: self.dissipated + other.dissipated,
            source: self.source + other.source,
            layer: self.layer + other.layer,
        }
    }
}

/// What the last step found on a patch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PatchOutcome {
    /// Whether it left only finite values.
    pub is_finite: bool,
    /// In open fluid and the plain PML, about the sum of their magnitudes.
    pub size: f64,
    /// Its entries for the ledger.
    pub work: Work,
    /// Σ (pⁿ⁺¹ − pⁿ)² − pⁿ⁺¹ L pⁿ, if its kernel took that on the way. By parts, it is twice the
    /// explicit energy but for a term on the rim.
    pub bulk: Option<f64>,
}
