//! Turns emitters and initial fields into values on patches.

use soundwake_grid::{Bounds, Field, Geometry, IndexBox, Layout, Point, cubic_weights};
use soundwake_plugin::{Emitter, Feature, Footprint, Initial, Profile};
use soundwake_scheme::{Load, Patch, Scheme};

use crate::Scenery;

/// An emitter counts as silent for refinement below this share of its loudest value.
const SILENT: f64 = 1e-5;

/// An emitter, with what the run needs to know of it in advance.
pub struct Driver {
    /// The emitter.
    pub emitter: Emitter,
    /// The highest frequency that matters in its signal; not a number if it is silent.
    pub frequency: f64,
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
        Ok(Self { frequency: emitter.signal.frequency().unwrap_or(measured), emitter })
    }

    /// Whether its profile changes from step to step.
    pub fn moves(&self) -> bool {
        self.emitter.track.moves()
    }

    /// Whether its profile depends on which level lies under it.
    pub fn is_point(&self) -> bool {
        !matches!(self.emitter.footprint, Footprint::Spread(_))
    }

    /// The detail that it adds at these times, unless it is silent against its `loudest` value so far.
    pub(crate) fn feature(
        &self,
        times: impl Iterator<Item = f64> + Clone,
        loudest: &mut f64,
    ) -> Option<Feature> {
        let loud = times.clone().map(|time| self.emitter.signal.value(time).abs()).fold(0.0, f64::max);
        *loudest = loudest.max(loud);
        if loud <= SILENT * *loudest {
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

/// The emitters whose profiles are to be remade, each with its number, position and level.
pub struct Placed<'a>(Vec<(usize, &'a Driver, Point, usize)>);

impl Placed<'_> {
    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Replaces these emitters' profiles on a patch.
    pub fn load(&self, patch: &mut Patch, geometry: &Geometry) {
        for &(emitter, driver, position, level) in &self.0 {
            let profile = match &driver.emitter.footprint {
                Footprint::Spread(profile) => spread(&**profile, position, patch, geometry),
                _ => point(position, level, patch, geometry),
            };
            let profile = profile.map(|profile| patch.as_profile(profile));
            let loads = &mut patch.forcing.loads;
            match (loads.binary_search_by_key(&emitter, |load| load.emitter), profile) {
                (Ok(place), Some(profile)) => loads[place] = Load::new(emitter, profile),
                (Err(place), Some(profile)) => loads.insert(place, Load::new(emitter, profile)),
                (Ok(place), None) => drop(loads.remove(place)),
                (Err(_), None) => {}
            }
        }
    }
}

impl<'a> Scenery<'a> {
    /// Places the emitters that `wanted` picks.
    pub fn place(&self, layout: &Layout, time: f64, wanted: impl Fn(&Driver) -> bool) -> Placed<'a> {
        let place = |(number, driver): (usize, &'a Driver)| {
            let position = driver.emitter.track.position(time);
            (number, driver, position, layout.level_at(position))
        };
        Placed(
            self.drivers
                .iter()
                .copied()
                .enumerate()
                .filter(|(_, driver)| wanted(driver))
                .map(place)
                .collect(),
        )
    }

    /// For each emitter, the factor that turns its profile into τ² f for the step centred on `time`.
    pub fn strengths(&self, time: f64) -> Vec<f64> {
        let method = &self.setup.method;
        let strength = |driver: &&Driver| {
            // Signals start at time 0, so the first step mirrors them there.
            let at = |time: f64| driver.emitter.signal.value(time.abs());
            let value = match method.scheme {
                // Simpson's rule for the mean that the exact second difference holds.
                Scheme::Explicit if method.fourth_order => {
                    (at(time - method.step / 2.0) + at(time) + at(time + method.step / 2.0)) / 3.0
                }
                Scheme::Explicit => at(time),
                Scheme::Implicit => (at(time - method.step) + 2.0 * at(time) + at(time + method.step)) / 4.0,
            };
            let strength = (method.speed * method.step).powi(2) * driver.emitter.amplitude * value;
            // The tail of a pulse would otherwise bring denormal numbers.
            if strength.abs() < 1e-100 { 0.0 } else { strength }
        };
        self.drivers.iter().map(strength).collect()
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

/// A delta function as cubic weights on 4 × 4 cells of `level`. A patch on another level takes the
/// same amounts, so the total is 1 wherever the seams lie.
fn point(position: Point, level: usize, patch: &Patch, geometry: &Geometry) -> Option<Field> {
    let (own_level, frame) = (patch.block.level, patch.frame());
    let place = geometry.locate(level, position).map(|x| x - 0.5);
    let first = place.map(|x| x.floor() as i64 - 1);
    let stencil = IndexBox::new(first, first.map(|i| i + 4));
    if !geometry.convert(&stencil, level, own_level).overlaps(&frame.padded()) {
        return None;
    }
    let weights = place.map(|x| cubic_weights(x - x.floor()));
    let area: f64 = geometry.spacing(level.min(own_level)).iter().product();
    let mut field = Field::zeros(&frame);
    for cell in stencil.indices() {
        let weight = weights[0][(cell[0] - first[0]) as usize] * weights[1][(cell[1] - first[1]) as usize];
        // What falls beyond a wall of the domain comes back as its mirror image.
        let (mut image, mut weight, domain) = (cell, weight, geometry.domain(level));
        for axis in (0..2).filter(|&axis| !domain.range(axis).contains(&cell[axis])) {
            let upper = cell[axis] >= domain.high[axis];
            image[axis] = 2 * if upper { domain.high[axis] } else { domain.low[axis] } - 1 - cell[axis];
            weight *= geometry.mirror_sign(axis, upper);
        }
        for own in
            geometry.convert(&IndexBox::cell(image), level, own_level).intersect(&frame.padded()).indices()
        {
            field[frame.offset(own)] += weight / area;
        }
    }
    Some(field)
}
