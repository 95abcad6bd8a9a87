use bevy_ecs::prelude::*;
use soundwake_plugin::Clock;

/// The steps between two measurements of the energy.
const INTERVAL: u64 = 20;

/// Outputs need a few steps' notice of the end.
const NOTICE: u64 = 4;

/// Ends a run once its sound has died away.
#[derive(Resource, Clone, Copy, Debug, Default)]
pub struct StopWhenQuiet {
    /// The share of its peak that the physical energy must fall to; 0 never stops.
    share: f64,
    /// The time after which the sources are silent.
    not_before: f64,
    /// The largest energy so far, and the last step once that is decided.
    pub(crate) progress: (f64, Option<u64>),
}

impl StopWhenQuiet {
    /// Stops at this share of the peak energy, but not while sources have yet to sound.
    pub fn new(share: f64, not_before: f64) -> Self {
        Self { share, not_before, progress: (0.0, None) }
    }

    pub(crate) fn measures_at(&self, clock: &Clock) -> bool {
        self.share > 0.0 && self.progress.1.is_none() && clock.step.is_multiple_of(INTERVAL)
    }

    pub(crate) fn update(&mut self, energy: f64, clock: &mut Clock) {
        self.progress.0 = self.progress.0.max(energy);
        if energy < self.share * self.progress.0 && clock.time() >= self.not_before {
            self.progress.1 = Some(clock.step + NOTICE);
            self.shorten(clock);
        }
    }

    pub(crate) fn shorten(&self, clock: &mut Clock) {
        clock.steps = clock.steps.min(self.progress.1.unwrap_or(u64::MAX));
    }
}
