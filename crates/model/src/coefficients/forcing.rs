//! Turns emitters and initial fields into values on patches.

use soundwake_grid::{Bounds, Field, Geometry, Layout, Point};
use soundwake_plugin::{Clock, Footprint, Initial, Profile};
use soundwake_scheme::Patch;

use crate::body::obstacle::smooth_step;
use crate::setup::{Model, Setup};
use crate::sources::delta::Delta;
use crate::sources::term::{SourceTerm, sum};

/// An emitter's footprint at one time.
enum Located<'a> {
    Point(Delta),
    Spread(&'a dyn Profile, Point),
}

/// The emitters whose profiles are to be remade, each with its number.
pub struct Placed<'a>(Vec<(usize, Located<'a>)>);

impl Placed<'_> {
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Replaces these emitters' profiles on a patch.
    pub fn load(&self, patch: &mut Patch, geometry: &Geometry) {
        for (emitter, footprint) in &self.0 {
            let profile = match footprint {
                Located::Spread(profile, position) => spread(*profile, *position, patch, geometry),
                Located::Point(delta) => delta.on(patch, geometry),
            };
            patch.forcing.set(*emitter, profile.map(|profile| patch.as_profile(profile)));
        }
    }
}

impl<'a> Model<'a> {
    /// Places the emitters that `wanted` picks.
    pub fn place(&self, layout: &Layout, time: f64, wanted: impl Fn(&SourceTerm) -> bool) -> Placed<'a> {
        let locate = |term: &'a SourceTerm| {
            let position = term.emitter.track.position(time);
            match &term.emitter.footprint {
                Footprint::Spread(profile) => Located::Spread(&**profile, position),
                _ => Located::Point(Delta::new(
                    position,
                    layout.level_at(position),
                    term.moves(),
                    layout.geometry(),
                )),
            }
        };
        let source_terms = self.source_terms.iter().copied().enumerate().filter(|(_, term)| wanted(term));
        Placed(source_terms.map(|(number, term)| (number, locate(term))).collect())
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
        let strength = |term: &&SourceTerm| {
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
pub(crate) fn set_initial(patch: &mut Patch, initial: &[Box<dyn Initial>], geometry: &Geometry) {
    for profile in initial {
        if let Some(values) = spread(&**profile, [0.0; 2], patch, geometry) {
            patch.now.iter_mut().zip(&*values).for_each(|(sum, value)| *sum += value);
        }
    }
    patch.frame().clear_ghosts(&mut patch.now);
    patch.before.copy_from_slice(&patch.now);
}

fn spread(profile: &dyn Profile, position: Point, patch: &Patch, geometry: &Geometry) -> Option<Field> {
    let (level, frame, own) = (patch.block.level, patch.frame(), profile.bounds());
    let area = Bounds { low: sum(position, own.low), high: sum(position, own.high) };
    let cells =
        Some(geometry.covering(level, &area).intersect(&frame.padded())).filter(|cells| !cells.is_empty())?;
    let [xs, ys]: [Vec<f64>; 2] = [0, 1].map(|axis| {
        cells.range(axis).map(|i| geometry.coordinate(level, axis, i as f64 + 0.5) - position[axis]).collect()
    });
    let mut field = Field::zeros(&frame);
    for (j, row) in cells.range(1).zip(profile.values(&xs, &ys).chunks(xs.len())) {
        field[frame.offset([cells.low[0], j])..][..row.len()].copy_from_slice(row);
    }
    Some(field)
}
