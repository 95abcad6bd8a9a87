//! Turns media into the backgrounds of patches.

use std::array::from_fn;

use soundwake_grid::{Block, Bounds, Field, Frame, Geometry, Index, IndexBox, Point};
use soundwake_plugin::{Material, Medium};
use soundwake_scheme::{Background, CoarseFineSide};

/// Samples along each axis of a cell that an interface crosses.
const SAMPLES: usize = 8;

/// A cell whose corners differ from its centre by less than this share takes the centre's value.
const SMOOTH: f64 = 0.02;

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
    /// For each of [`BINS`] × [`BINS`] parts of the physical region, the media that may lie there, in order.
    bins: Vec<Vec<u32>>,
    /// The physical region, less a hair, so that a medium that ends on its edge counts as reaching it.
    inside: Bounds,
    /// The lowest and the highest speed of sound.
    pub speeds: [f64; 2],
}

/// What the scheme needs of a material, relative to the ambient fluid: m, the absorption's d, and 1/w.
type Terms = [f64; 3];

impl Media {
    /// Surveys the media. If a material is unfit for sound, its place is the error.
    pub fn new(ambient: Material, parts: Vec<Box<dyn Medium>>, geometry: &Geometry) -> Result<Self, Point> {
        let inside = geometry
            .bounds(0, &geometry.physical(0))
            .grow(-1e-6 * geometry.widest_spacing(geometry.finest()));
        let mut bins = vec![Vec::new(); (BINS * BINS) as usize];
        for (number, bounds) in (0..).zip(parts.iter().map(|part| part.bounds())) {
            let covered =
                IndexBox::new(bin_of(bounds.low, &inside), bin_of(bounds.high, &inside).map(|bin| bin + 1));
            covered.indices().for_each(|[column, row]| bins[(row * BINS + column) as usize].push(number));
        }
        let mut media = Self { ambient, parts, bins, inside, speeds: [ambient.speed; 2] };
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
        let clip = |own: Bounds| Bounds {
            low: from_fn(|a| own.low[a].max(self.inside.low[a])),
            high: from_fn(|a| own.high[a].min(self.inside.high[a])),
        };
        self.parts
            .iter()
            .map(|part| clip(part.bounds()))
            .filter(|area| area.size().iter().all(|&side| side > 0.0))
            .collect()
    }

    /// The cells of a level whose coefficients may differ from the ambient fluid's.
    pub(crate) fn footprint(&self, geometry: &Geometry, level: usize) -> Vec<IndexBox> {
        let (margin, domain) = (geometry.widest_spacing(0), geometry.domain(level));
        self.areas()
            .iter()
            .map(|area| geometry.covering(level, &area.grow(margin)).grow(1).intersect(&domain))
            .collect()
    }

    /// Whether any medium comes so near the PML that the PML must take account of it.
    pub fn reach_pml(&self, geometry: &Geometry) -> bool {
        self.footprint(geometry, 0).iter().any(|cells| cells.intersect(&geometry.physical(0)) != *cells)
    }

    pub(crate) fn material(&self, point: Point) -> Material {
        let (point, mut material) =
            (from_fn(|a| point[a].clamp(self.inside.low[a], self.inside.high[a])), self.ambient);
        let [column, row] = bin_of(point, &self.inside);
        self.bins[(row * BINS + column) as usize]
            .iter()
            .for_each(|&part| self.parts[part as usize].apply(point, &mut material));
        material
    }

    fn terms(&self, point: Point) -> Terms {
        let Material { speed, density, absorption, .. } = self.material(point);
        let mass = self.ambient.density / density * (self.ambient.speed / speed).powi(2);
        [mass, 2.0 * absorption * speed * mass, density / self.ambient.density]
    }

    /// The terms at the centre of an area, if they hardly vary over it.
    fn smooth_terms(&self, centre: Point, half_size: Point) -> Option<Terms> {
        let middle = self.terms(centre);
        let is_close = |corner: Point| {
            self.terms(corner).iter().zip(middle).all(|(own, middle)| (own - middle).abs() <= SMOOTH * middle)
        };
        Bounds::around(centre, half_size.map(|half| 0.999 * half))
            .corners()
            .into_iter()
            .all(is_close)
            .then_some(middle)
    }

    /// The terms on a lattice of N × N points, [`SAMPLES`] to a cell, by column and row.
    fn lattice<const N: usize>(&self, centre: Point, spacing: Point) -> [[Terms; N]; N] {
        let place = |axis: usize, sample: usize| {
            centre[axis] + spacing[axis] * (sample as f64 + 0.5 - N as f64 / 2.0) / SAMPLES as f64
        };
        from_fn(|column| from_fn(|row| self.terms([place(0, column), place(1, row)])))
    }

    /// m and d of a cell. Each bit of medium is shared between the cell centres around it, in the
    /// ratio of the mass that lies between. A gas in a cell of water so joins the gas next door.
    fn lumped(&self, centre: Point, spacing: Point) -> [f64; 2] {
        if let Some([mass, damping, _]) = self.smooth_terms(centre, spacing) {
            return [mass, damping];
        }
        let terms = self.lattice::<{ 2 * SAMPLES }>(centre, spacing);
        let hat = |density: &dyn Fn(usize) -> f64, sample: usize| {
            let (half, farther) = if sample < SAMPLES {
                (0..SAMPLES, 0..sample)
            } else {
                (SAMPLES..2 * SAMPLES, sample + 1..2 * SAMPLES)
            };
            (farther.map(density).sum::<f64>() + density(sample) / 2.0) / half.map(density).sum::<f64>()
        };
        let mut sums = [0.0; 2];
        for (column, row) in
            (0..2 * SAMPLES).flat_map(|column| (0..2 * SAMPLES).map(move |row| (column, row)))
        {
            let share =
                hat(&|other| terms[other][row][2], column) * hat(&|other| terms[column][other][2], row);
            (0..2)
                .for_each(|term| sums[term] += share * terms[column][row][term] / (SAMPLES * SAMPLES) as f64);
        }
        sums
    }

    /// w on a face. Densities add along the gradient, and their inverses across it.
    pub(crate) fn weight(&self, geometry: &Geometry, level: usize, axis: usize, face: Index) -> f64 {
        let centre =
            from_fn(|a| geometry.coordinate(level, a, face[a] as f64 + if a == axis { 0.0 } else { 0.5 }));
        let spacing = geometry.spacing(level);
        if let Some([_, _, density]) = self.smooth_terms(centre, spacing.map(|h| h / 2.0)) {
            return 1.0 / density;
        }
        let terms = self.lattice::<SAMPLES>(centre, spacing);
        let line = |across: usize| {
            (0..SAMPLES)
                .map(|along| if axis == 0 { terms[along][across][2] } else { terms[across][along][2] })
                .sum::<f64>()
        };
        (0..SAMPLES).map(|across| 1.0 / line(across)).sum()
    }

    pub(crate) fn background(
        &self,
        geometry: &Geometry,
        block: &Block,
        coarse_fine_sides: Vec<CoarseFineSide>,
    ) -> Box<Background> {
        let (level, frame) = (block.level, Frame { cells: block.cells });
        let ones = || Field::filled(&frame, 1.0);
        let mut background = Background {
            mass: ones(),
            damping: Field::zeros(&frame),
            weight: from_fn(|_| ones()),
            coarse_fine_sides,
        };
        for (at, cell) in frame.padded().indices().enumerate() {
            [background.mass[at], background.damping[at]] =
                self.lumped(geometry.centre(level, cell), geometry.spacing(level));
            (0..2).for_each(|axis| background.weight[axis][at] = self.weight(geometry, level, axis, cell));
        }
        // Both sides of a coarse-fine boundary take the least of its fine faces: equal for symmetry, least for stability.
        for (axis, upper, stretch, meets_coarser) in background.coarse_fine_sides.clone() {
            for along in stretch {
                let mut face = block.cells.low;
                (face[axis], face[1 - axis]) =
                    (if upper { block.cells.high[axis] } else { face[axis] }, face[1 - axis] + along as i64);
                let (coarse, fine_level) = if meets_coarser {
                    (IndexBox::cell(face).coarsen(geometry.ratio()), level)
                } else {
                    (IndexBox::cell(face), level + 1)
                };
                let fine = coarse.refine(geometry.ratio());
                let weights = fine
                    .with_range(axis, fine.low[axis]..fine.low[axis] + 1)
                    .indices()
                    .map(|face| self.weight(geometry, fine_level, axis, face));
                background.weight[axis][frame.offset(face)] = weights.fold(f64::INFINITY, f64::min);
            }
        }
        Box::new(background)
    }
}
