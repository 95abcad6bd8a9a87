//! The longest stable explicit step.

use rayon::prelude::*;
use soundwake_grid::{Block, Frame, Geometry, Region};
use soundwake_scheme::Band;

use crate::Scenery;
use crate::wall_tiles::Sweep;

/// Within a few percent of the limit for frozen coefficients, a moving interface pumps the shortest waves.
const MARGIN_IN_MOTION: f64 = 0.95;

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
    let (samples, growth) = match (scenery.bodies.iter().any(|body| body.track.moves()), scenery.bodies.len())
    {
        (false, _) => (1, 1.0),
        (true, 1) => (6, 2.0),
        (true, _) => (64, 1.5),
    };
    // The times do not depend on the end, so that a run that is extended keeps its step.
    let crossing = geometry.widest_spacing(level) / method.speed;
    let times = (0..samples)
        .map(|sample| 3.7 * crossing * f64::from(sample).powf(growth))
        .take_while(|&time| time <= end);
    let factor_at = |time: f64| {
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
    let factor = times.map(factor_at).fold(f64::INFINITY, f64::min);
    let (water, band) = (water_step(geometry, method.speed), factor * method.step);
    let is_stirred = scenery.bodies.iter().any(|body| body.track.moves() && !body.boundary.is_sharp());
    water.min(if is_stirred { MARGIN_IN_MOTION * band } else { band })
}
