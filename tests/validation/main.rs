//! The numerics against independent truth. Each figure is printed as a row of `docs/validation.md`.

mod arrays;
mod boundedness;
mod invariance;
mod layer;
mod ledger;
mod media;
mod moving;
mod references;
mod refinement;
mod scattering;

const SCHEMES: [&str; 2] = ["explicit", "implicit"];

const SHARP: &str = "obstacles.0.boundary={type: sound_soft_sharp}";

/// Two levels that reach the reference scenes' own spacing.
const REFINED: [&str; 2] = ["grid.spacing=0.1", "grid.refinement={levels: 2}"];

/// The exact pressure at distance `range` from a point source of unit amplitude and a Ricker signal
/// of frequency 0.7 and delay 2, with c = 1. The delay is written as r cosh(u) to remove the singularity.
fn point_source(range: f64, time: f64) -> f64 {
    let at = |u: i32| {
        (std::f64::consts::PI * 0.7 * (time - range * ((f64::from(u) + 0.5) * 1e-3).cosh() - 2.0)).powi(2)
    };
    (0..4000).map(at).map(|a| (1.0 - 2.0 * a) * (-a).exp()).sum::<f64>() * 1e-3 / std::f64::consts::TAU
}
