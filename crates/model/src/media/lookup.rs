//! Finds the material at a point.

use std::array::from_fn;
use std::collections::HashMap;
use std::sync::RwLock;

use soundwake_grid::{Bounds, Geometry, Index, IndexBox, Point};
use soundwake_plugin::{Material, Medium};

use crate::media::periodic::with_copies;

/// A point is looked up in a lattice of so many bins along each axis, so its cost does not grow with the media.
const BINS: i64 = 64;

fn bin_of(point: Point, region: &Bounds) -> Index {
    from_fn(|axis| {
        (((point[axis] - region.low[axis]) / region.size()[axis] * BINS as f64) as i64).clamp(0, BINS - 1)
    })
}

/// The ambient fluid, and all that lies over it.
pub struct Media {
    /// The fluid where no medium lies.
    pub ambient: Material,
    parts: Vec<Box<dyn Medium>>,
    /// Their bounds, without the sides that lie beyond the physical region.
    edges: Vec<Bounds>,
    /// For each of [`BINS`] × [`BINS`] parts of the physical region, the media that may lie there, in order.
    bins: Vec<Vec<u32>>,
    /// The physical region, less a hair, so that a medium that ends on its edge counts as reaching it.
    inside: Bounds,
    /// The length of each periodic axis.
    periods: [Option<f64>; 2],
    /// Interfaces are known within this distance, which is more than the diagonal of any cell.
    sight: f64,
    /// Averages that were costly, by level, index and axis. A cell's own has no axis. Each new patch asks for them again.
    pub(super) averages: RwLock<HashMap<(usize, Index, Option<usize>), [f64; 2]>>,
    /// The lowest and the highest speed of sound.
    pub speeds: [f64; 2],
}

impl Media {
    /// Surveys the media. If a material is unfit for sound, its place is the error.
    pub fn new(ambient: Material, parts: Vec<Box<dyn Medium>>, geometry: &Geometry) -> Result<Self, Point> {
        let parts: Vec<_> = parts.into_iter().flat_map(|part| with_copies(part, geometry)).collect();
        let inside = geometry
            .bounds(0, &geometry.physical(0))
            .grow(-1e-6 * geometry.widest_spacing(geometry.finest()));
        let sight = 1.5 * geometry.widest_spacing(0);
        let periods = from_fn(|axis| Some(geometry.period(0, axis)? as f64 * geometry.spacing(0)[axis]));
        let edges = |Bounds { low, high }| Bounds {
            low: from_fn(|a| if low[a] > inside.low[a] { low[a] } else { f64::NEG_INFINITY }),
            high: from_fn(|a| if high[a] < inside.high[a] { high[a] } else { f64::INFINITY }),
        };
        let edges = parts.iter().map(|part| edges(part.bounds())).collect();
        let mut bins = vec![Vec::new(); (BINS * BINS) as usize];
        for (number, bounds) in (0..).zip(parts.iter().map(|part| part.bounds().grow(sight))) {
            let covered =
                IndexBox::new(bin_of(bounds.low, &inside), bin_of(bounds.high, &inside).map(|bin| bin + 1));
            covered.indices().for_each(|[column, row]| bins[(row * BINS + column) as usize].push(number));
        }
        let mut media = Self {
            ambient,
            parts,
            edges,
            bins,
            inside,
            periods,
            sight,
            averages: RwLock::default(),
            speeds: [ambient.speed; 2],
        };
        for area in media.areas() {
            for sample in IndexBox::new([0; 2], [256; 2]).indices() {
                let point =
                    from_fn(|axis| area.low[axis] + area.size()[axis] * (sample[axis] as f64 + 0.5) / 256.0);
                let Material { speed, density, absorption, .. } = media.material(point);
                let is_fit = [speed / ambient.speed, density / ambient.density]
                    .iter()
                    .all(|ratio| (1e-6..1e6).contains(ratio));
                if !(is_fit && (0.0..f64::INFINITY).contains(&absorption)) {
                    return Err(point);
                }
                media.speeds = [media.speeds[0].min(speed), media.speeds[1].max(speed)];
            }
        }
        Ok(media)
    }

    /// Whether all is ambient fluid.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// The part of the physical region that each medium may change.
    pub fn areas(&self) -> Vec<Bounds> {
        let near = self.parts.iter().map(|part| part.bounds()).filter(|own| own.overlaps(&self.inside));
        near.map(|own| own.intersect(&self.inside)).collect()
    }

    /// The cells of a level whose coefficients may differ from the ambient fluid's.
    pub(crate) fn footprint(&self, geometry: &Geometry, level: usize) -> Vec<IndexBox> {
        let margin = geometry.widest_spacing(0);
        self.areas()
            .iter()
            .flat_map(|area| geometry.wrapped(level, geometry.covering(level, &area.grow(margin)).grow(1)))
            .collect()
    }

    /// Whether any medium comes so near the PML that the PML must take account of it.
    pub fn reach_pml(&self, geometry: &Geometry) -> bool {
        self.footprint(geometry, 0).iter().any(|cells| geometry.reaches_layer(0, cells))
    }

    /// The highest speed of sound in the PML.
    pub fn speed_in_layer(&self, geometry: &Geometry) -> f64 {
        const SAMPLES: u32 = 1024;
        let along = |axis: usize, upper: bool| {
            (0..SAMPLES).filter(move |_| geometry.is_open(axis, upper)).map(move |sample| {
                let mut point = if upper { self.inside.high } else { self.inside.low };
                point[1 - axis] = self.inside.low[1 - axis]
                    + self.inside.size()[1 - axis] * (f64::from(sample) + 0.5) / f64::from(SAMPLES);
                self.material(point).speed
            })
        };
        (0..2)
            .flat_map(|axis| along(axis, false).chain(along(axis, true)))
            .reduce(f64::max)
            .unwrap_or(self.ambient.speed)
    }

    /// The point whose material lies at a point. Beyond the physical region that is `inset` within its edge.
    fn within(&self, point: Point, inset: f64) -> Point {
        let Bounds { low, high } = self.inside;
        from_fn(|a| match (point[a], self.periods[a]) {
            (x, _) if (low[a]..=high[a]).contains(&x) => x,
            (x, Some(period)) => (low[a] + (x - low[a]).rem_euclid(period)).min(high[a]),
            (x, None) if x < low[a] => (low[a] + inset).min(high[a]),
            _ => (high[a] - inset).max(low[a]),
        })
    }

    fn parts_at(&self, point: Point) -> impl Iterator<Item = usize> {
        let [column, row] = bin_of(point, &self.inside);
        self.bins[(row * BINS + column) as usize].iter().map(|&part| part as usize)
    }

    pub(crate) fn material(&self, point: Point) -> Material {
        let (point, mut material) = (self.within(point, 0.0), self.ambient);
        self.parts_at(point).for_each(|part| self.parts[part].apply(point, &mut material));
        material
    }

    /// The speed of sound at a point, over the ambient fluid's.
    pub(crate) fn relative_speed(&self, point: Point) -> f64 {
        self.material(point).speed / self.ambient.speed
    }

    /// How far one can go from a point without passing over an interface, up to [`Self::sight`].
    pub(crate) fn distance_to_interface(&self, point: Point) -> f64 {
        // A medium that ends on the edge of the physical region goes on beyond it.
        let point = self.within(point, self.sight);
        let of_part = |part: usize| {
            self.parts[part].distance_to_interface(point).min(self.edges[part].clearance(point).abs())
        };
        self.parts_at(point).map(of_part).fold(self.sight, f64::min)
    }
}
