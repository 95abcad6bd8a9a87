use crate::formulation::Formulation;

/// Where a run stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clock {
    /// The steps taken.
    pub step: u64,
    /// The steps of the whole run. The last one reaches or just passes the scene's end.
    pub steps: u64,
    /// The time step, τ.
    pub time_step: f64,
    /// The field that is stepped.
    pub formulation: Formulation,
}

impl Clock {
    /// The clock before the first step.
    pub fn new(steps: u64, time_step: f64) -> Self {
        Self { step: 0, steps, time_step, formulation: Formulation::Pressure }
    }

    /// The time of the newest pressure.
    pub fn time(&self) -> f64 {
        self.step as f64 * self.time_step
    }

    /// The time that [`crate::Snapshot::ledger`] holds at: midway between the two levels of the stepped field.
    pub fn ledger_time(&self) -> f64 {
        self.time() - (0.5 - self.formulation.lead()) * self.time_step
    }

    /// Whether the last step has been taken.
    pub fn is_done(&self) -> bool {
        self.step >= self.steps
    }
}
