use soundwake_config::{Invalid, Positive, short};

use crate::results::clock::Clock;

/// The exact multiples of an interval, from 0 to the end of the run.
#[derive(Clone, Copy, Debug)]
pub struct Cadence {
    every: f64,
    taken: u64,
    count: u64,
}

impl Cadence {
    /// As [`Self::new`], for a run to `end`.
    pub(crate) fn until(every: Positive, limit: u64, end: f64) -> Result<Self, Invalid> {
        let count = (end / every.0 * (1.0 + 1e-12) + 1e-9).floor() + 1.0;
        if count > limit as f64 {
            let cause =
                format!("this asks for {} records, and the limit is {}", short(count), short(limit as f64));
            return Err(Invalid::new(
                cause,
                format!("make `every` at least {}", short(2.0 * end / limit as f64)),
            )
            .at("every"));
        }
        Ok(Self { every: every.0, taken: 0, count: count as u64 })
    }

    /// The time from one to the next.
    pub fn interval(&self) -> f64 {
        self.every
    }

    /// How many times there are.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// How many have been taken.
    pub fn taken(&self) -> u64 {
        self.taken
    }

    /// Goes on after `taken` times, as when a run is resumed.
    pub fn skip(&mut self, taken: u64) {
        self.taken = taken;
    }

    /// Whether the next time is no later than `time`.
    pub fn is_due(&self, time: f64) -> bool {
        self.taken < self.count && self.taken as f64 * self.every <= time
    }

    /// Whether [`Self::take`] may give a time within the step that ends at the clock's.
    pub fn is_due_at(&self, clock: &Clock) -> bool {
        clock.is_done() || self.is_due(clock.time())
    }

    /// Takes the next time if it is no later than `time`, or, once the run is over, than its last step.
    pub fn take(&mut self, time: f64, clock: &Clock) -> Option<f64> {
        if !self.is_due(if clock.is_done() { clock.time() + 0.05 * clock.time_step } else { time }) {
            return None;
        }
        let time = self.taken as f64 * self.every;
        self.taken += 1;
        // 3 × 0.1 should read 0.3.
        Some(format!("{time:.14e}").parse().unwrap_or(time))
    }
}
