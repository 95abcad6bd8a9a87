//! Built-in media. Each sets some of speed, density and absorption, and leaves the rest as it finds them.

mod map;
mod map_detail;
mod profile;
mod region;
mod slab;

use soundwake_plugin::generic::Material;
use soundwake_plugin::generic::prelude::*;

/// A change by more than this share, from one row or pixel to the next, may be the side of a thin layer.
fn is_steep(a: f64, b: f64) -> bool {
    (a - b).abs() > 0.02 * a.min(b)
}

/// The keys `speed`, `density` and `absorption`.
#[derive(Clone, Copy)]
struct Filling([Option<f64>; 3]);

impl Filling {
    fn new(
        speed: Option<Positive>,
        density: Option<Positive>,
        absorption: Option<NonNegative>,
    ) -> Result<Self, Invalid> {
        match [
            speed.map(|speed| speed.0),
            density.map(|density| density.0),
            absorption.map(|absorption| absorption.0),
        ] {
            [None, None, None] => {
                Err(Invalid::new("it changes nothing", "give `speed`, `density` or `absorption`"))
            }
            values => Ok(Self(values)),
        }
    }

    fn apply(&self, material: &mut Material) {
        for (own, value) in
            [&mut material.speed, &mut material.density, &mut material.absorption].into_iter().zip(self.0)
        {
            *own = value.unwrap_or(*own);
        }
    }
}

/// The bounds of optional ranges; a missing one has no end.
fn ranges<const D: usize>(
    x: Option<[f64; 2]>,
    y: Option<[f64; 2]>,
    z: Option<[f64; 2]>,
) -> Result<Bounds<D>, Invalid> {
    let endless = [f64::NEG_INFINITY, f64::INFINITY];
    soundwake_plugin::generic::ranges(
        x.unwrap_or(endless),
        y.unwrap_or(endless),
        z.or((D > 2).then_some(endless)),
    )
}
