//! The longest stable explicit step.

use soundwake_grid::vector::norm;
use std::array::from_fn;

use rayon::prelude::*;
use soundwake_grid::{Block, Bounds, Frame, Geometry, Index, IndexBox, Region};
use soundwake_scheme::Band;

use crate::body::obstacle::Body;
use crate::body::sweep::Sweep;
use crate::cut::solid::Solid;
use crate::setup::Model;

/// Within a few percent of the limit for frozen coefficients, a moving interface pumps the shortest waves.
const MARGIN_IN_MOTION: f64 = 0.95;

const MARGIN_IF_STEERED: f64 = 0.9;

/// A path is searched for contacts at so many times, and the limit is taken at no more than so many of them.
const PATH_SAMPLES: u32 = 2000;
const MOST_CONTACTS: usize = 64;

/// The limit in open fluid on the finest level.
pub fn uniform_step<const D: usize>(geometry: &Geometry<D>, speed: f64) -> f64 {
    let spacing = geometry.spacing(geometry.finest());
    let least = spacing.into_iter().fold(f64::INFINITY, f64::min);
    least / norm(spacing.map(|h| least / h)) / speed
}

/// The limit with the real coefficients of bodies and media, over a run to `end`.
///
/// Moving bodies are placed at several times, since the limit depends a little on where a wall lies
/// between cells, and more on whether two interfaces overlap.
#[inline(never)]
pub fn stable_step<const D: usize>(model: &Model<D>, end: f64) -> f64 {
    let (geometry, method) = (&model.setup.geometry, &model.setup.method);
    let level = geometry.finest();
    let (samples, growth) = match (model.bodies.iter().any(|body| body.track.moves()), model.bodies.len()) {
        (false, _) => (1, 1.0),
        (true, 1) => (6, 2.0),
        (true, _) => (64, 1.5),
    };
    // The first times do not depend on the end, so that a run that is extended takes the step of an unbroken one.
    let crossing = geometry.widest_spacing(level) / method.speed;
    let is_placed =
        |time: f64| model.bodies.iter().all(|body| body.track.position(time).iter().all(|x| x.abs() < 1e100));
    let times = (0..samples).map(|sample| (sample, 3.7 * crossing * f64::from(sample).powf(growth)));
    let times = times
        .take_while(|&(sample, time)| time <= end || (sample < 6 && is_placed(time)))
        .map(|(_, time)| time);
    let factor_at = |time: f64| {
        let near = |body| Sweep::new(body, [time].into_iter()).interface(geometry, level);
        step_factor(model, level, model.bodies.iter().copied().flat_map(near).collect(), time)
    };
    let mut factor = times.map(factor_at).fold(f64::INFINITY, f64::min);
    for body in model.bodies.iter().filter(|body| body.track.moves() && !body.boundary.is_sharp()) {
        for time in contacts(model, body, end) {
            let near = Sweep::new(body, [time].into_iter()).interface(geometry, level);
            factor = factor.min(step_factor(model, level, near, time));
        }
    }
    let (uniform, band) = (uniform_step(geometry, method.speed), factor * method.step);
    // Where a steered wall will lie between cells is not known.
    let is_steered = model.bodies.iter().any(|body| body.track.steered().is_some());
    let band = if is_steered { MARGIN_IF_STEERED * band } else { band };
    let has_moving_wall = model.bodies.iter().any(|body| body.track.moves() && !body.boundary.is_sharp());
    uniform
        .min(if has_moving_wall { MARGIN_IN_MOTION * band } else { band })
        .min(media_factor(model) * method.step)
}

/// Some of the times at which a moving body's interface meets cut cells or a side. The limit is lower there.
fn contacts<const D: usize>(model: &Model<D>, body: &Body<D>, end: f64) -> Vec<f64> {
    let (geometry, wall) = (&model.setup.geometry, body.outline.concat());
    let physical = geometry.bounds(0, &geometry.physical(0));
    let meets = |&time: &f64| {
        let pose = body.track.pose(time);
        let solid = Solid::near(
            &model.setup.cut.walls,
            &Bounds::around(pose.origin(), [body.radius + body.reach(); D]),
            geometry,
        );
        let mut points = wall.iter().step_by(wall.len() / 64 + 1).map(|&point| pose.to_scene(point));
        points.any(|point| physical.clearance(point).min(-solid.distance(point)) < 0.9 * body.reach())
    };
    let times: Vec<f64> = (0..=PATH_SAMPLES)
        .map(|sample| end * f64::from(sample) / f64::from(PATH_SAMPLES))
        .filter(meets)
        .collect();
    times.iter().copied().step_by(times.len() / MOST_CONTACTS + 1).collect()
}

/// How many times longer than the method's step the media allow. An interface can cut the cells of a coarse level less
/// kindly than those of a fine one, so all are surveyed. If the finest are too many, a coarser one stands in, with a margin.
fn media_factor<const D: usize>(model: &Model<D>) -> f64 {
    let (geometry, media) = (&model.setup.geometry, &model.setup.media);
    let cells =
        |level: usize| media.footprint(geometry, level).iter().map(|cells| cells.count() as f64).sum::<f64>();
    let last = (1..=geometry.finest()).rev().find(|&level| cells(level) < 2e6).unwrap_or(0);
    let alone = Model { setup: model.setup, bodies: Vec::new(), source_terms: Vec::new() };
    let of_level = |level: usize| {
        let factor = step_factor(&alone, level, media.footprint(geometry, level), 0.0);
        let stands_in = level == last && last < geometry.finest();
        if stands_in { 0.7 * factor / geometry.factor(geometry.finest() - level) as f64 } else { factor }
    };
    (0..=last).map(of_level).fold(f64::INFINITY, f64::min)
}

/// How many times longer than the method's step the coefficients in some boxes allow.
fn step_factor<const D: usize>(model: &Model<D>, level: usize, boxes: Vec<IndexBox<D>>, time: f64) -> f64 {
    let (setup, poses) = (model.setup, model.poses(time));
    let of_strip = |cells: IndexBox<D>| {
        let cells = cells.grow(1).with_range(0, cells.range(0));
        let (frame, block) = (Frame { cells }, Block { level, cells, mark: None });
        let (mut band, background) =
            (Band::new(&frame), setup.has_backgrounds().then(|| setup.background(&block, Vec::new())));
        model.embed(&mut band, &block, &poses, background.as_deref());
        let cut = setup.cut.on(level, frame.padded(), &setup.geometry);
        // Beyond a side, the field is that of the cell within.
        let (domain, padded) = (setup.geometry.domain(level), frame.padded());
        let within = |cell: Index<D>| -> Index<D> {
            from_fn(|a| {
                setup
                    .geometry
                    .period(level, a)
                    .map_or(cell[a].clamp(domain.low[a], domain.high[a] - 1), |_| cell[a])
            })
        };
        let places: Vec<usize> = padded.indices().map(|cell| padded.offset(within(cell))).collect();
        places.iter().enumerate().for_each(|(at, &place)| band.mass[at] = band.mass[place]);
        band.stable_step_factor(&frame, |at| cut.as_ref().map_or(1.0, |cells| cells[places[at]].least_mass()))
    };
    Region::covering(boxes)
        .strips()
        .map(|strip| strip.intersect(&setup.geometry.domain(level)))
        .filter(|strip| !strip.is_empty())
        .collect::<Vec<_>>()
        .into_par_iter()
        .map(of_strip)
        .reduce(|| f64::INFINITY, f64::min)
}
