//! The longest stable explicit step.

use rayon::prelude::*;
use soundwake_grid::{Block, Frame, Geometry, Region};
use soundwake_scheme::Band;

use crate::Scenery;
use crate::wall_tiles::Sweep;

/// The limit in open water on the finest level.
pub fn water_step(geometry: &Geometry, speed: f64) -> f64 {
    let [x, y] = geometry.spacing(geometry.finest());
    x.min(y) / (1.0 + (x.min(y) / x.max(y)).powi(2)).sqrt() / speed
}

/// The limit with the bodies' real coefficients, over a run to `end`.
///
/// Moving bodies are placed at several times, since the limit depends a little on where a wall lies
/// between cells, and more on whether two interfaces overlap.
pub fn stable_step(scenery: &Scenery, end: f64) -> f64 {
    let (geometry, method) = (&scenery.setup.geometry, &scenery.setup.method);
    let level = geometry.finest();
    let samples = match (scenery.bodies.iter().any(|body| body.track.moves()), scenery.bodies.len()) {
        (false, _) => 1,
        (true, 1) => 6,
        (true, _) => 48,
    };
    let factor_at = |sample: u32| {
        // Multiples of the golden ratio keep clear of any period that the motion has.
        let time = end * (0.618_033_988_75 * f64::from(sample)).fract();
        let near = |body| Sweep::new(body, [time].into_iter()).near_wall(geometry, level, body.reach());
        let strips: Vec<_> =
            Region::covering(scenery.bodies.iter().copied().flat_map(near)).strips().collect();
        let poses = scenery.poses(time);
        let of_strip = |cells| {
            let frame = Frame { cells };
            let mut band = Band::new(&frame);
            scenery.embed(&mut band, &Block { level, cells, mark: None }, &poses);
            band.stable_step_factor(&frame)
        };
        strips.into_par_iter().map(of_strip).reduce(|| f64::INFINITY, f64::min)
    };
    let factor = (0..samples).map(factor_at).fold(f64::INFINITY, f64::min);
    water_step(geometry, method.speed).min(factor * method.step)
}
