//! When monitors take their samples.

use soundwake_plugin::generic::prelude::*;
use soundwake_plugin::generic::{Clock, Formulation};

/// When a Fourier transform takes its samples.
pub struct Sampling {
    pub frequencies: Vec<f64>,
    pub from: f64,
    /// Whether something makes sound as it moves.
    has_moving_source: bool,
}

impl Sampling {
    pub fn new<const D: usize>(
        frequencies: &[Positive],
        from: NonNegative,
        context: &Context<D>,
    ) -> Result<Self, Invalid> {
        let highest = context.speed / (4.0 * context.spacing);
        if frequencies.is_empty()
            || frequencies.len() > 1000
            || frequencies.iter().any(|frequency| frequency.0 > highest)
        {
            let cure =
                format!("give 1 to 1000 frequencies, none above {highest:.4e}, where a wave has 4 cells");
            return Err(
                Invalid::new("these frequencies cannot be measured on this grid", cure).at("frequencies")
            );
        }
        Ok(Self {
            frequencies: frequencies.iter().map(|frequency| frequency.0).collect(),
            from: start(from, context)?,
            has_moving_source: context.occupants.iter().any(|object| object.moves && object.emits),
        })
    }

    pub fn lowest(&self) -> f64 {
        self.frequencies.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The time that this step's sample stands for, if it takes one. Up to four steps share a sample.
    pub fn interval(&self, clock: &Clock) -> Option<f64> {
        let highest = self.frequencies.iter().copied().fold(0.0, f64::max);
        // Beside a moving wall the potential has grid noise, which a longer stride would alias.
        let longest =
            if self.has_moving_source && clock.formulation == Formulation::Potential { 1.0 } else { 4.0 };
        let stride = (1.0 / (16.0 * highest * clock.time_step)).clamp(1.0, longest) as u64;
        (clock.step.is_multiple_of(stride) && clock.time() >= self.from)
            .then_some(stride as f64 * clock.time_step)
    }
}

/// Checks the key `from`.
pub fn start<const D: usize>(from: NonNegative, context: &Context<D>) -> Result<f64, Invalid> {
    if from.0 >= context.end {
        Err(Invalid::new("the run is over by then", "lower it, or raise `time.end`").at("from"))
    } else {
        Ok(from.0)
    }
}
