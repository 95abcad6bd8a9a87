//! Turns emitters and initial fields into values on patches.

use soundwake_grid::{Bounds, Field, Geometry, IndexBox, Layout, Point};
use soundwake_plugin::generic::{Clock, Initial};
use soundwake_scheme::Patch;
use std::array::from_fn;

use crate::body::obstacle::{Body, smooth_step};
use crate::coefficients::embedding::Poses;
use crate::coefficients::spread::{Confinement, LEAST_SHARE, Spread};
use crate::setup::{Model, Setup};
use crate::sources::delta::{Delta, MOVING_RADIUS};
use crate::sources::term::SourceTerm;

/// In cells: how near a sharp wall a point source is fitted to its own side, and the width of that fit. The
/// first is for a source at rest, and the second for one that moves.
const FITS: [[f64; 2]; 2] = [[5.0, 0.8], [MOVING_RADIUS as f64 + 1.0, 1.3]];

/// An emitter's footprint at one time.
enum Located<'a, const D: usize> {
    /// With ρ₀/ρ at its place.
    Point(Delta<D>, f64),
    Spread(Spread<'a, D>, Option<Confinement<D>>),
}

/// The emitters whose profiles are to be remade, each with its number.
pub struct Placed<'a, const D: usize>(Vec<(usize, Located<'a, D>)>);

impl<const D: usize> Placed<'_, D> {
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Replaces these emitters' profiles on a patch.
    #[inline(never)]
    pub fn load(&self, patch: &mut Patch<D>, setup: &Setup<D>) {
        let (geometry, media, level) = (&setup.geometry, &setup.media, patch.block.level);
        for (emitter, footprint) in &self.0 {
            match footprint {
                Located::Spread(spread, confinement) => {
                    let profile = spread
                        .on(patch, geometry)
                        .map(|values| spread_profile(values, spread, confinement, patch, setup));
                    patch.forcing.set(*emitter, profile);
                }
                Located::Point(delta, weight) => {
                    // The scheme multiplies by the cell's m, and the source's pressure asks for its own w.
                    let points = delta.on(patch, geometry, |cell| {
                        let mass =
                            if media.is_empty() { 1.0 } else { media.lumped(geometry, level, cell)[0] };
                        weight / (mass * geometry.circumference(geometry.centre(level, cell)[1]))
                    });
                    patch.forcing.set_points(*emitter, points);
                }
            }
        }
    }
}

fn spread_profile<const D: usize>(
    values: Field,
    spread: &Spread<D>,
    confinement: &Option<Confinement<D>>,
    patch: &Patch<D>,
    setup: &Setup<D>,
) -> Field {
    let (geometry, media, level) = (&setup.geometry, &setup.media, patch.block.level);
    let mut profile = patch.as_profile(values, media.relative_speed(spread.position), geometry);
    if !media.is_empty() || confinement.is_some() {
        for (value, cell) in
            profile.iter_mut().zip(patch.frame().padded().indices()).filter(|(value, _)| **value != 0.0)
        {
            *value *= media.relative_speed(geometry.centre(level, cell)).powi(2);
            let Some(Confinement { gain, side }) = confinement else { continue };
            let fine = geometry.convert(&IndexBox::cell(cell), level, geometry.finest()).low;
            let is_cut_off = side.as_ref().is_some_and(|side| {
                let nearest = from_fn(|a| fine[a].clamp(side.cells.low[a], side.cells.high[a] - 1));
                side.mass[side.cells.offset(nearest)] == 0.0
            });
            *value *= if is_cut_off { 0.0 } else { *gain };
        }
    }
    profile
}

impl<'a, const D: usize> Model<'a, D> {
    /// Places the emitters that `wanted` picks.
    #[inline(never)]
    pub fn place(
        &self,
        layout: &Layout<D>,
        time: f64,
        wanted: &dyn Fn(&SourceTerm<D>) -> bool,
    ) -> Placed<'a, D> {
        let (media, mut poses) = (&self.setup.media, None);
        let mut locate = |term: &'a SourceTerm<D>| {
            let position = term.emitter.track.position(time);
            match term.emitter.footprint.profile() {
                Some(profile) => {
                    let spread = Spread { profile, position, is_mirrored: true };
                    let confinement = self.confine(&spread, term.moves(), time);
                    Located::Spread(spread, confinement)
                }
                _ => Located::Point(
                    self.delta(position, term.moves(), layout, poses.get_or_insert_with(|| self.poses(time))),
                    media.ambient.density / media.material(position).density,
                ),
            }
        };
        let source_terms = self.source_terms.iter().copied().enumerate().filter(|(_, term)| wanted(term));
        Placed(source_terms.map(|(number, term)| (number, locate(term))).collect())
    }

    /// Whether an emitter's profile may have changed since the step before the one centred on `time`.
    pub fn is_stale(&self, term: &SourceTerm<D>, time: f64) -> bool {
        let area = || self.surroundings(term.emitter.track.position(time), FITS[0][0] + 2.0);
        let is_near = |body: &&Body<D>| body.track.moves() && body.touches(&body.track.pose(time), &area());
        term.moves() || (term.is_point() && self.bodies.iter().any(is_near))
    }

    /// The box that reaches so many of the finest cells from a point.
    pub(crate) fn surroundings(&self, point: Point<D>, cells: f64) -> Bounds<D> {
        let geometry = &self.setup.geometry;
        Bounds::around(point, [cells * geometry.widest_spacing(geometry.finest()); D])
    }

    /// A point source's weights, which give it its whole strength beside any wall.
    fn delta(&self, position: Point<D>, moves: bool, layout: &Layout<D>, poses: &Poses<D>) -> Delta<D> {
        let Setup { geometry, method, media, .. } = self.setup;
        if let Some(fit) = self.fit(position, FITS[usize::from(moves)], poses) {
            let weights = fit.weights.iter().map(|weights| weights[0]).collect();
            return Delta { level: geometry.finest(), cells: fit.side.cells, weights };
        }
        let mut delta = Delta::new(position, layout.level_at(position), moves, geometry);
        if method.fourth_order {
            let reach = media.relative_speed(position) * method.speed * method.step;
            delta =
                delta.at_fourth_order(geometry.spacing(delta.level).map(|h| (reach / h).powi(2)), geometry);
        }
        let area = self.surroundings(position, 1.0);
        let is_on_wall =
            self.bodies.iter().zip(&poses.bodies).any(|(body, (pose, _))| body.touches(pose, &area));
        if is_on_wall && delta.level == geometry.finest() {
            let (band, padded) = (self.walls_on(delta.cells, poses), delta.cells.grow(1));
            let terms = delta.cells.indices().zip(&delta.weights);
            let lost: f64 = terms.map(|(cell, weight)| weight * (1.0 - band.mass[padded.offset(cell)])).sum();
            delta.weights.iter_mut().for_each(|weight| *weight /= (1.0 - lost).max(LEAST_SHARE));
        }
        delta
    }

    /// The place among the emitters of a regrid's defect.
    pub fn defect_number(&self) -> usize {
        self.source_terms.len()
    }

    /// The strength of that in the step that follows `steps` others.
    pub(crate) fn defect_strength(&self, steps: u64) -> f64 {
        let interval = self.setup.regrid_interval;
        1.0 - smooth_step((steps % interval) as f64 / interval as f64)
    }

    /// The place among the emitters of the forcing that users' systems give a patch.
    pub fn user_forcing_number(&self) -> usize {
        self.defect_number() + 1
    }

    /// For each emitter, the factor that turns its profile into τ² f for the step from `clock`.
    pub fn strengths(&self, clock: &Clock) -> Vec<f64> {
        let Setup { method, media, .. } = self.setup;
        let strength = |term: &&SourceTerm<D>| {
            let value = match self.setup.steps_potential() {
                true => -term.integral / media.ambient.density,
                false => term.signal,
            };
            let strength = (method.speed * method.step).powi(2) * term.emitter.amplitude * value;
            // The tail of a pulse would otherwise bring denormal numbers.
            if strength.abs() < 1e-100 { 0.0 } else { strength }
        };
        self.source_terms
            .iter()
            .map(strength)
            .chain([self.defect_strength(clock.step), method.step.powi(2)])
            .collect()
    }
}

/// Sets both time levels of a silent patch to the initial pressure.
pub(crate) fn set_initial<const D: usize>(
    patch: &mut Patch<D>,
    initial: &[Box<dyn Initial<D>>],
    geometry: &Geometry<D>,
) {
    let frame = patch.frame();
    for profile in initial {
        let spread = Spread { profile: &**profile, position: [0.0; D], is_mirrored: false };
        if let Some(values) = spread.on(patch, geometry) {
            patch.now.edit(|now| {
                now.iter_mut().zip(&*values).for_each(|(sum, value)| *sum += value);
                frame.clear_ghosts(now);
            });
            patch.before.copy_from(&patch.now);
        }
    }
}
