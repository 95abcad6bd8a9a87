//! Turns emitters and initial fields into values on patches.

use soundwake_grid::{Bounds, Field, Geometry, Layout, Point};
use soundwake_plugin::{Clock, Emitter, Feature, Footprint, Initial, Profile};
use soundwake_scheme::{Method, Patch, Scheme};

use crate::delta::Delta;
use crate::{Scenery, Setup};

/// An emitter counts as silent for refinement below this share of its loudest value.
const SILENT: f64 = 1e-5;

/// An emitter, with what the run needs to know of it in advance.
pub struct Driver {
    /// The emitter.
    pub emitter: Emitter,
    /// The highest frequency that matters in its signal; not a number if it is silent.
    pub frequency: f64,
    /// In the potential formulation, the signal's integral up to the centre of the step.
    pub integral: f64,
}

impl Driver {
    /// Samples the emitter's signal at `times`. If it is not finite at one, that time is the error.
    pub fn new(emitter: Emitter, times: impl Iterator<Item = f64>) -> Result<Self, f64> {
        let (mut power, mut rate_power, mut last) = (0.0, 0.0, None);
        for (time, value) in times.map(|time| (time, emitter.signal.value(time))) {
            if !value.is_finite() {
                return Err(time);
            }
            if let Some((earlier, old)) = last.replace((time, value)) {
                power += value * value;
                rate_power += ((value - old) / (time - earlier)).powi(2);
            }
        }
        // The root mean square frequency stands in where a signal does not say.
        let measured = (rate_power / power).sqrt() / std::f64::consts::TAU;
        Ok(Self { frequency: emitter.signal.frequency().unwrap_or(measured), emitter, integral: 0.0 })
    }

    /// Whether its profile changes from step to step.
    pub fn moves(&self) -> bool {
        self.emitter.track.moves()
    }

    /// Whether its profile depends on which level lies under it.
    pub fn is_point(&self) -> bool {
        !matches!(self.emitter.footprint, Footprint::Spread(_))
    }

    /// The signal as the scheme weighs it over the step centred on `time`.
    fn signal_over_step(&self, method: &Method, time: f64) -> f64 {
        // Signals start at time 0, so the first step mirrors them there.
        let at = |time: f64| self.emitter.signal.value(time.abs());
        match method.scheme {
            // Simpson's rule for the mean that the exact second difference holds.
            Scheme::Explicit if method.fourth_order => {
                (at(time - method.step / 2.0) + at(time) + at(time + method.step / 2.0)) / 3.0
            }
            Scheme::Explicit => at(time),
            Scheme::Implicit => (at(time - method.step) + 2.0 * at(time) + at(time + method.step)) / 4.0,
        }
    }

    /// Brings [`Self::integral`] up to the centre of the step that follows `steps` others.
    pub fn integrate(&mut self, method: &Method, steps: u64) {
        let share = method.step * self.signal_over_step(method, steps as f64 * method.step);
        self.integral = if steps == 0 { share / 2.0 } else { self.integral + share };
    }

    /// The detail that it adds at these times, unless it is silent against its `loudest` value so far.
    /// A signal with a mean leaves a steady flow, which counts as much as its start over `span` would.
    pub(crate) fn feature(
        &self,
        times: impl Iterator<Item = f64> + Clone,
        span: f64,
        loudest: &mut f64,
    ) -> Option<Feature> {
        let loud = times.clone().map(|time| self.emitter.signal.value(time).abs()).fold(0.0, f64::max);
        *loudest = loudest.max(loud);
        if loud.max(self.integral.abs() / span) <= SILENT * *loudest {
            return None;
        }
        let own = match &self.emitter.footprint {
            Footprint::Spread(profile) => profile.feature()?,
            _ => Feature::new(Bounds::around([0.0; 2], [0.0; 2]), 0.0),
        };
        let path = Bounds::of(times.map(|time| self.emitter.track.position(time)));
        Some(Feature::new(
            Bounds { low: sum(path.low, own.bounds.low), high: sum(path.high, own.bounds.high) },
            own.length,
        ))
    }
}

fn sum(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1]]
}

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

impl<'a> Scenery<'a> {
    /// Places the emitters that `wanted` picks.
    pub fn place(&self, layout: &Layout, time: f64, wanted: impl Fn(&Driver) -> bool) -> Placed<'a> {
        let locate = |driver: &'a Driver| {
            let position = driver.emitter.track.position(time);
            match &driver.emitter.footprint {
                Footprint::Spread(profile) => Located::Spread(&**profile, position),
                _ => Located::Point(Delta::new(
                    position,
                    layout.level_at(position),
                    driver.moves(),
                    layout.geometry(),
                )),
            }
        };
        let drivers = self.drivers.iter().copied().enumerate().filter(|(_, driver)| wanted(driver));
        Placed(drivers.map(|(number, driver)| (number, locate(driver))).collect())
    }

    /// For each emitter, the factor that turns its profile into τ² f for the step from `clock`.
    pub fn strengths(&self, clock: &Clock) -> Vec<f64> {
        let Setup { method, media, .. } = self.setup;
        let strength = |driver: &&Driver| {
            let value = match self.setup.steps_potential() {
                true => -driver.integral / media.ambient.density,
                false => driver.signal_over_step(method, clock.time()),
            };
            let strength = (method.speed * method.step).powi(2) * driver.emitter.amplitude * value;
            // The tail of a pulse would otherwise bring denormal numbers.
            if strength.abs() < 1e-100 { 0.0 } else { strength }
        };
        self.drivers.iter().map(strength).chain([self.defect_strength(clock.step)]).collect()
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
