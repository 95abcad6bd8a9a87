//! Warns of a Fourier transform that misses a part of the sound.

use serde::{Deserialize, Serialize};
use soundwake_plugin::generic::{Context, Invalid, Point, Ranks, Signal, short};

/// Sound counts as over below this share of its peak.
const FAINT: f64 = 0.03;

const CURE: &str = "raise `time.end`, until the sound has died away";

/// Follows how loud the samples of a pulse are.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Loudness {
    peak: f64,
    /// The largest of late, so that a zero crossing does not pass for silence.
    recent: f64,
}

impl Loudness {
    /// Notes samples that stand for so many periods.
    pub fn note(&mut self, samples: &[f64], periods: f64) {
        let now = samples.iter().fold(0.0, |largest, value| value.abs().max(largest));
        (self.peak, self.recent) = (self.peak.max(now), now.max(self.recent * (-8.0 * periods).exp()));
    }

    /// Takes the largest of all ranks.
    pub fn share(&mut self, ranks: &Ranks) -> std::io::Result<()> {
        for other in ranks.share(vec![self.peak, self.recent])? {
            (self.peak, self.recent) = (self.peak.max(other[0]), self.recent.max(other[1]));
        }
        Ok(())
    }

    /// A warning, if the pulse was still there at the end.
    pub fn warning(&self) -> Option<Invalid> {
        let share = self.recent / self.peak;
        let cause = format!(
            "the transform is cut short: at the end the sound still had {:.0}% of its peak",
            100.0 * share
        );
        (share > FAINT).then(|| Invalid::new(cause, CURE))
    }
}

/// Whether any source or body still sounds when the run ends.
pub fn is_steady<const D: usize>(context: &Context<D>) -> bool {
    context.occupants.iter().any(|object| object.is_steady)
        || context.plane_waves.iter().any(|wave| context.lasts_to_end(|time| wave.signal.value(time)))
}

/// Warns if a pulse cannot have left a circle by the end, and returns whether it did so.
pub fn foresee<const D: usize>(centre: Point<D>, radius: f64, context: &Context<D>) -> bool {
    let last = |signal: &dyn Signal| {
        let faint = FAINT * context.path_times().map(|time| signal.value(time).abs()).fold(0.0, f64::max);
        context.path_times().filter(|&time| signal.value(time).abs() > faint).last().unwrap_or(0.0)
    };
    let emitted = context.emitters.iter().map(|(emitter, _)| last(&*emitter.signal));
    let arrived = context.plane_waves.iter().map(|wave| {
        let way: f64 = (0..D).map(|axis| (centre[axis] - wave.origin[axis]) * wave.direction[axis]).sum();
        last(&*wave.signal) + way / context.speed
    });
    let gone = emitted.chain(arrived).fold(0.0, f64::max) + radius / context.speed;
    if gone > context.end {
        let cause =
            format!("the transform is cut short: the pulse takes until t = {} or later to pass", short(gone));
        context.warn(Invalid::new(cause, CURE));
    }
    gone > context.end
}
