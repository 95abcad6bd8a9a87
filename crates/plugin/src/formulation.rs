use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The field that a run steps. Scenes and results speak of pressure either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Formulation {
    /// The pressure p, as in Gu and Wang's paper.
    #[default]
    Pressure,
    /// The velocity potential φ, with p = −ρ ∂φ/∂t. Moving `rigid` bodies and velocity outputs need it.
    Potential,
}

impl Formulation {
    /// In steps, how far the stepped field is ahead of the pressure. The potential lives on half steps,
    /// so that the difference of its two time levels is centred on a whole one.
    pub fn lead(self) -> f64 {
        match self {
            Self::Pressure => 0.0,
            Self::Potential => 0.5,
        }
    }
}
