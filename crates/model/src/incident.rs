//! Incident plane waves. They are known everywhere, so they are added to what outputs see, and the
//! grid carries only what they scatter.

use std::cell::RefCell;

use soundwake_grid::{Bounds, Geometry, IndexBox, Point, team};
use soundwake_plugin::{Context, Feature, PlaneWave};
use soundwake_scheme::Patch;

use crate::{Scenery, Setup};

/// Table entries in the time that sound takes to cross a cell.
const PER_CELL: f64 = 32.0;
const MOST_ENTRIES: f64 = 2e7;

/// A plane wave, with its signal in a table because every cell near a body needs it at every step.
pub struct Incident {
    origin: Point,
    /// The direction over the speed of sound.
    slowness: Point,
    per_entry: f64,
    table: Vec<f64>,
    /// The same for the potential, if that is stepped.
    potential: Vec<f64>,
    /// The highest frequency that matters in its signal.
    pub frequency: f64,
}

impl Incident {
    /// Tabulates a wave whose signal is known to be finite.
    pub fn new(wave: &PlaneWave, frequency: f64, context: &Context) -> Self {
        let slowness = wave.direction.map(|component| component / context.speed);
        let lead = |corner: Point| {
            (wave.origin[0] - corner[0]) * slowness[0] + (wave.origin[1] - corner[1]) * slowness[1]
        };
        let span = 1.1 * context.end
            + context.domain.corners().map(lead).into_iter().fold(0.0, f64::max)
            + 100.0 * context.spacing / context.speed;
        let per_entry = (PER_CELL * context.speed / context.spacing).min(MOST_ENTRIES / span);
        // The first entry stands for all earlier times, when the wave has not come yet.
        let value = |entry: usize| {
            if entry == 0 { 0.0 } else { wave.amplitude * wave.signal.value(entry as f64 / per_entry) }
        };
        Self {
            origin: wave.origin,
            slowness,
            per_entry,
            table: (0..(span * per_entry) as usize + 2).map(value).collect(),
            potential: Vec::new(),
            frequency,
        }
    }

    /// Tabulates the potential whose difference over one `step` gives the pressure, to fourth order.
    pub fn integrate(&mut self, step: f64, density: f64) {
        let (table, mut integral) = (&self.table, 0.0);
        let slope = |entry: usize| {
            (table[(entry + 1).min(table.len() - 1)] - table[entry - 1]) * self.per_entry / 2.0
        };
        let later = (1..table.len()).map(|entry| {
            integral += (table[entry - 1] + table[entry]) / (2.0 * self.per_entry);
            -(integral - step * step / 24.0 * slope(entry)) / density
        });
        self.potential = [0.0].into_iter().chain(later).collect();
    }

    /// The table of the field that is stepped.
    fn stepped(&self) -> &[f64] {
        if self.potential.is_empty() { &self.table } else { &self.potential }
    }

    #[inline]
    fn at(&self, table: &[f64], [x, y]: Point, time: f64) -> f64 {
        let delay = (x - self.origin[0]) * self.slowness[0] + (y - self.origin[1]) * self.slowness[1];
        let place = ((time - delay) * self.per_entry).clamp(0.0, (table.len() - 2) as f64);
        let entry = place as usize;
        table[entry] + (place - entry as f64) * (table[entry + 1] - table[entry])
    }
}

thread_local! {
    static LEVELS: RefCell<[Vec<f64>; 3]> = RefCell::default();
}

impl Setup {
    /// The incident pressure at a point.
    pub fn incident_at(&self, point: Point, time: f64) -> f64 {
        self.incident.iter().map(|wave| wave.at(&wave.table, point, time)).sum()
    }

    /// Adds the incident pressure on a box of cells to `out`.
    pub(crate) fn add_incident(&self, level: usize, cells: IndexBox, time: f64, out: &mut [f64]) {
        self.add_waves(|wave| &wave.table, level, cells, time, out);
    }

    /// As [`Self::add_incident`], for the field that is stepped.
    pub(crate) fn add_incident_field(&self, level: usize, cells: IndexBox, time: f64, out: &mut [f64]) {
        self.add_waves(Incident::stepped, level, cells, time, out);
    }

    fn add_waves(
        &self,
        table: fn(&Incident) -> &[f64],
        level: usize,
        cells: IndexBox,
        time: f64,
        out: &mut [f64],
    ) {
        let geometry: &Geometry = &self.geometry;
        let (left, width) = (geometry.centre(level, cells.low)[0], geometry.spacing(level)[0]);
        for (wave, table) in self.incident.iter().map(|wave| (wave, table(wave))) {
            for (row, j) in out.chunks_mut(cells.size()[0]).zip(cells.range(1)) {
                let y = geometry.coordinate(level, 1, j as f64 + 0.5);
                row.iter_mut()
                    .enumerate()
                    .for_each(|(i, value)| *value += wave.at(table, [left + i as f64 * width, y], time));
            }
        }
    }

    /// Makes the incident waves drive the bands, for the step centred on `time`.
    pub fn illuminate(&self, patches: &mut [&mut Patch], time: f64) {
        if !self.incident.is_empty() {
            let mut bands: Vec<_> = patches.iter_mut().filter(|patch| patch.band().is_some()).collect();
            team::for_each(&mut bands, |patch| self.illuminate_band(patch, time));
        }
    }

    fn illuminate_band(&self, patch: &mut Patch, time: f64) {
        LEVELS.with_borrow_mut(|levels| {
            for (values, ahead) in levels.iter_mut().zip([-1.0, 0.0, 1.0]) {
                values.clear();
                values.resize(patch.now.len(), 0.0);
                self.add_incident_field(
                    patch.block.level,
                    patch.frame().padded(),
                    time + ahead * self.method.step,
                    values,
                );
            }
            patch.illuminate(levels.each_mut().map(|values| &mut values[..]), self.method.scheme);
        });
    }
}

impl Scenery<'_> {
    /// Scattered waves start at bodies and media, before any sensor can have seen them.
    pub(crate) fn scatterers(&self, time: f64) -> Vec<Feature> {
        let Some(frequency) = self.setup.incident.iter().map(|wave| wave.frequency).reduce(f64::max) else {
            return Vec::new();
        };
        let bodies = self.bodies.iter().map(|body| Bounds::of(body.outline_at(time).loops.concat()));
        let length = self.setup.media.speeds[0] / (std::f64::consts::TAU * frequency);
        bodies.chain(self.setup.media.areas()).map(|bounds| Feature::new(bounds, length)).collect()
    }
}
