//! The sound that point sources would make in open ambient fluid.

use std::f64::consts::TAU;

use soundwake_plugin::{Context, Emitter, Footprint, Point};

/// Points of the integral in each period of a signal's highest frequency, where they are farthest apart.
const POINTS_PER_PERIOD: f64 = 12.0;

/// The point emitters of a scene, each with its highest frequency.
#[derive(Default)]
pub struct FreeField {
    emitters: Vec<(Emitter, f64)>,
    speed: f64,
    /// On the grid a source has a size, which keeps its field finite.
    nearest: f64,
}

impl FreeField {
    pub fn of(context: &Context) -> Self {
        let points =
            context.emitters.iter().filter(|(emitter, _)| matches!(emitter.footprint, Footprint::Point));
        Self { emitters: points.cloned().collect(), speed: context.speed, nearest: 0.2 * context.spacing }
    }

    /// The sum over the emitters of ∫ s(τ) / 2π√((t − τ)² − r(τ)²/c²) dτ, up to the time that sound left each.
    pub fn pressure(&self, point: Point, time: f64) -> f64 {
        let of_emitter = |(emitter, frequency): &(Emitter, f64)| {
            let travel = |sent: f64| {
                let [x, y] = emitter.track.position(sent);
                (x - point[0]).hypot(y - point[1]).max(self.nearest) / self.speed
            };
            let (mut sent, mut too_late) = (0.0, time);
            for _ in 0..52 {
                let middle = (sent + too_late) / 2.0;
                *(if middle + travel(middle) < time { &mut sent } else { &mut too_late }) = middle;
            }
            // With τ = sent − u² the integrand is smooth.
            let count = (2.0 * POINTS_PER_PERIOD * frequency * sent).max(0.0)
                + 8.0 * (sent / travel(sent)).sqrt()
                + 64.0;
            let step = sent.sqrt() / count.ceil();
            let integrand = |u: f64| {
                let past = sent - u * u;
                let squared = (time - past).powi(2) - travel(past).powi(2);
                if squared > 0.0 { 2.0 * u * emitter.signal.value(past) / squared.sqrt() } else { 0.0 }
            };
            let sum: f64 =
                (0..count.ceil() as u64).map(|number| integrand((number as f64 + 0.5) * step)).sum();
            emitter.amplitude * sum * step / TAU
        };
        self.emitters.iter().map(of_emitter).sum()
    }
}
