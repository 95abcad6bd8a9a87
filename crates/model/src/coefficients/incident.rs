//! Incident plane waves. They are known everywhere, so they are added to what outputs see, and the
//! grid carries only what they scatter.

use std::array::from_fn;
use std::cell::RefCell;

use soundwake_grid::{Bounds, Geometry, IndexBox, Point, threads};
use soundwake_plugin::generic::Feature;
use soundwake_scheme::Patch;

use crate::setup::{Model, Setup};
use crate::sources::plane_wave::Incident;

thread_local! {
    static LEVELS: RefCell<[Vec<f64>; 3]> = RefCell::default();
}

impl<const D: usize> Setup<D> {
    /// The incident pressure at a point.
    pub fn incident_at(&self, point: Point<D>, time: f64) -> f64 {
        self.incident.iter().map(|wave| wave.at(&wave.table, point, time)).sum()
    }

    /// Adds the incident pressure on a box of cells to `out`.
    pub(crate) fn add_incident(&self, level: usize, cells: IndexBox<D>, time: f64, out: &mut [f64]) {
        self.add_waves(|wave| &wave.table, level, cells, time, out);
    }

    /// As [`Self::add_incident`], for the field that is stepped.
    pub(crate) fn add_incident_field(&self, level: usize, cells: IndexBox<D>, time: f64, out: &mut [f64]) {
        self.add_waves(Incident::stepped, level, cells, time, out);
    }

    fn add_waves(
        &self,
        table: fn(&Incident<D>) -> &[f64],
        level: usize,
        cells: IndexBox<D>,
        time: f64,
        out: &mut [f64],
    ) {
        let geometry: &Geometry<D> = &self.geometry;
        let width = geometry.spacing(level)[0];
        for (wave, table) in self.incident.iter().map(|wave| (wave, table(wave))) {
            for (row, first) in out.chunks_mut(cells.size()[0]).zip(cells.row_starts()) {
                let first = geometry.centre(level, first);
                row.iter_mut().enumerate().for_each(|(i, value)| {
                    *value += wave.at(
                        table,
                        from_fn(|a| if a == 0 { first[0] + i as f64 * width } else { first[a] }),
                        time,
                    )
                });
            }
        }
    }

    /// Makes the incident waves drive the bands, for the step centred on `time`.
    #[inline(never)]
    pub fn add_incident_source(&self, patches: &mut [&mut Patch<D>], time: f64) {
        if !self.incident.is_empty() {
            let mut bands: Vec<_> = patches.iter_mut().filter(|patch| patch.block.mark.is_some()).collect();
            threads::for_each(&mut bands, |patch| self.add_incident_to_band(patch, time));
        }
    }

    fn add_incident_to_band(&self, patch: &mut Patch<D>, time: f64) {
        LEVELS.with_borrow_mut(|levels| {
            for (values, ahead) in levels.iter_mut().zip([-1.0, 0.0, 1.0]) {
                values.clear();
                values.resize(patch.frame().padded().count(), 0.0);
                self.add_incident_field(
                    patch.block.level,
                    patch.frame().padded(),
                    time + ahead * self.method.step,
                    values,
                );
            }
            patch.add_incident_source(levels.each_mut().map(|values| &mut values[..]), self.method.scheme);
        });
    }
}

impl<const D: usize> Model<'_, D> {
    /// Scattered waves start at bodies and media, before any sensor can have seen them.
    pub(crate) fn scatterers(&self, time: f64) -> Vec<Feature<D>> {
        let Some(frequency) = self.setup.incident.iter().map(|wave| wave.frequency).reduce(f64::max) else {
            return Vec::new();
        };
        let bodies = self.bodies.iter().map(|body| Bounds::of(body.outline_at(time).loops.concat()));
        let length = self.setup.media.speeds[0] / (std::f64::consts::TAU * frequency);
        bodies.chain(self.setup.media.areas()).map(|bounds| Feature::new(bounds, length)).collect()
    }
}
