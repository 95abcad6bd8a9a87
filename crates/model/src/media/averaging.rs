//! Averages the media over cells and faces.

use std::array::from_fn;

use soundwake_grid::{Bounds, DIM, Geometry, Index, Point};
use soundwake_plugin::Material;

use crate::media::lookup::Media;

/// Samples along each axis of a cell that an interface crosses.
const SAMPLES: usize = 8;

/// A cell whose corners differ from its centre by less than this share takes the centre's value.
const SMOOTH: f64 = 0.02;

/// An interface is placed to this share of the distance between samples.
const FINEST_STEP: f64 = 2e-4;

/// A layer counts as thin if a line of so many cells reaches across it.
const THIN: usize = 5;

/// No more averages are kept than this, which is about 30 MB.
const MOST_REMEMBERED: usize = 400_000;

/// What the scheme needs of the material in some area, relative to the ambient fluid.
#[derive(Clone, Copy, PartialEq)]
struct Terms {
    /// m.
    mass: f64,
    /// The absorption's d.
    damping: f64,
    /// 1/w along each axis.
    density: Point,
    /// Along each axis, the share of that density which lies before the centre of m.
    before: Point,
}

/// The means along a line, whose own axis stands for both.
struct Line {
    terms: Terms,
    inverse_density: f64,
    /// Whether the material varies along it.
    varies: bool,
}

/// A sample of a lattice, by its place along an axis and across it.
fn pick<const N: usize>(lattice: &[[Terms; N]; N], axis: usize, along: usize, across: usize) -> &Terms {
    if axis == 0 { &lattice[along][across] } else { &lattice[across][along] }
}

impl Media {
    fn terms(&self, point: Point) -> Terms {
        let Material { speed, density, absorption, .. } = self.material(point);
        let mass = self.ambient.density / density * (self.ambient.speed / speed).powi(2);
        Terms {
            mass,
            damping: 2.0 * absorption * speed * mass,
            density: [density / self.ambient.density; DIM],
            before: [0.5; DIM],
        }
    }

    /// The terms at the centre of an area, if they hardly vary over it.
    fn smooth_terms(&self, centre: Point, half_size: Point) -> Option<Terms> {
        let (middle, area) = (self.terms(centre), Bounds::around(centre, half_size.map(|half| 0.999 * half)));
        let is_close = |corner: Point| {
            let own = self.terms(corner);
            let pairs =
                [(own.mass, middle.mass), (own.damping, middle.damping), (own.density[0], middle.density[0])];
            pairs.iter().all(|(own, middle)| (own - middle).abs() <= SMOOTH * middle)
        };
        (self.distance_to_interface(centre) >= area.half_diagonal()
            && area.corners().into_iter().all(is_close))
        .then_some(middle)
    }

    /// Integrates along an axis in steps that pass over no interface.
    fn line(&self, centre: Point, axis: usize, length: f64) -> Line {
        let at = |share: f64| from_fn(|a| centre[a] + if a == axis { (share - 0.5) * length } else { 0.0 });
        let [mut mass, mut damping, mut density, mut inverse_density, mut moment] = [0.0; 5];
        let (mut share, mut least, mut first, mut varies) = (0.0, FINEST_STEP, None, false);
        for count in 0.. {
            // A line that runs along an interface would never end.
            least *= if count > 64 { 1.5 } else { 1.0 };
            let step = (self.distance_to_interface(at(share)) / length).max(least).min(1.0 - share);
            let own = self.terms(at(share + step / 2.0));
            moment += step * own.mass * (density + step * own.density[0] / 2.0);
            (mass, damping) = (mass + step * own.mass, damping + step * own.damping);
            (density, inverse_density) =
                (density + step * own.density[0], inverse_density + step / own.density[0]);
            varies |= *first.get_or_insert(own) != own;
            share += step;
            if share >= 1.0 - 1e-12 {
                break;
            }
        }
        let terms =
            Terms { mass, damping, density: [density; DIM], before: [moment / (mass * density); DIM] };
        Line { terms, inverse_density, varies }
    }

    /// The terms of the small area that a sample stands for, with any layer that lies in it.
    fn sample(&self, centre: Point, size: Point) -> Terms {
        let clearance = self.distance_to_interface(centre);
        if clearance >= 0.4999 * size[0].max(size[1]) {
            return self.terms(centre);
        }
        let lines: [Line; DIM] = from_fn(|axis| self.line(centre, axis, size[axis]));
        let slopes: Point = from_fn(|axis| {
            let nudge = 1e-4 * size[axis];
            let nudged = from_fn(|a| centre[a] + if a == axis { nudge } else { 0.0 });
            (self.distance_to_interface(nudged) - clearance).abs() / nudge
        });
        // The lines that meet a layer most squarely measure it best. A map has no slope to tell which those are.
        let has_normal = slopes[0].max(slopes[1]) > 0.3;
        let normal = usize::from(if has_normal { slopes[1] > slopes[0] + 0.01 } else { !lines[0].varies });
        let (across, along) = (&lines[normal], &lines[1 - normal]);
        let mut terms = across.terms;
        let is_parallel = slopes[1 - normal] < 0.05 && !along.varies;
        terms.density[1 - normal] =
            if is_parallel { 1.0 / across.inverse_density } else { along.terms.density[0] };
        terms.before[1 - normal] = along.terms.before[0];
        // A gas that only the other line meets lies to one side of all that this line has.
        if !is_parallel && !along.varies && across.terms.mass > along.terms.mass {
            let ahead = from_fn(|a| centre[a] + if a == normal { 0.0 } else { 1e-4 * size[a] });
            terms.before[1 - normal] = f64::from(self.distance_to_interface(ahead) < clearance);
        }
        terms
    }

    /// The terms on a lattice of N × N samples, [`SAMPLES`] to a cell, by column and row.
    fn lattice<const N: usize>(&self, centre: Point, spacing: Point) -> [[Terms; N]; N] {
        let size = spacing.map(|h| h / SAMPLES as f64);
        let place =
            |axis: usize, sample: usize| centre[axis] + size[axis] * (sample as f64 + 0.5 - N as f64 / 2.0);
        from_fn(|column| from_fn(|row| self.sample([place(0, column), place(1, row)], size)))
    }

    /// m and d of a cell. Each bit of medium is shared between the cell centres around it, in the
    /// ratio of the mass that lies between. A gas in a cell of water so joins the gas next door.
    pub(crate) fn lumped(&self, geometry: &Geometry, level: usize, cell: Index) -> [f64; 2] {
        let (centre, spacing) = (geometry.centre(level, geometry.wrap(level, cell)), geometry.spacing(level));
        match self.smooth_terms(centre, spacing) {
            Some(Terms { mass, damping, .. }) => [mass, damping],
            None => self.remembered((level, cell, None), || self.lump(centre, spacing)),
        }
    }

    fn remembered(&self, key: (usize, Index, Option<usize>), average: impl FnOnce() -> [f64; 2]) -> [f64; 2] {
        let known = self.averages.read().ok().and_then(|averages| averages.get(&key).copied());
        known.unwrap_or_else(|| {
            let value = average();
            if let Some(mut averages) = self.averages.write().ok().filter(|all| all.len() < MOST_REMEMBERED) {
                averages.insert(key, value);
            }
            value
        })
    }

    fn lump(&self, centre: Point, spacing: Point) -> [f64; 2] {
        let terms = self.lattice::<{ 2 * SAMPLES }>(centre, spacing);
        let hat = |line: [&Terms; 2 * SAMPLES], axis: usize| {
            let wholes = [&line[..SAMPLES], &line[SAMPLES..]]
                .map(|half| half.iter().map(|terms| terms.density[axis]).sum::<f64>());
            let (mut shares, mut farther) = ([0.0; 2 * SAMPLES], [0.0; 2]);
            for (side, sample) in (0..SAMPLES).flat_map(|inward| [(0, inward), (1, 2 * SAMPLES - 1 - inward)])
            {
                let (density, before) = (line[sample].density[axis], line[sample].before[axis]);
                shares[sample] = (farther[side] + density * [before, 1.0 - before][side]) / wholes[side];
                farther[side] += density;
            }
            shares
        };
        let across: [_; 2 * SAMPLES] = from_fn(|row| hat(from_fn(|column| &terms[column][row]), 0));
        let mut sums = [0.0; 2];
        for (column, terms) in terms.iter().enumerate() {
            for (row, up) in hat(terms.each_ref(), 1).into_iter().enumerate() {
                let share = across[row][column] * up / (SAMPLES * SAMPLES) as f64;
                sums = [sums[0] + share * terms[row].mass, sums[1] + share * terms[row].damping];
            }
        }
        sums
    }

    /// w on a face.
    pub(crate) fn weight(&self, geometry: &Geometry, level: usize, axis: usize, face: Index) -> f64 {
        let (face, spacing) = (geometry.wrap(level, face), geometry.spacing(level));
        let centre =
            from_fn(|a| geometry.coordinate(level, a, face[a] as f64 + if a == axis { 0.0 } else { 0.5 }));
        let is_clear = self.distance_to_interface(centre) >= (spacing[axis] / 2.0).hypot(spacing[1 - axis]);
        match self.smooth_terms(centre, spacing.map(|h| h / 2.0)).filter(|_| is_clear) {
            Some(terms) => 1.0 / terms.density[axis],
            None => {
                self.remembered((level, face, Some(axis)), || [self.conductance(centre, spacing, axis); 2])[0]
            }
        }
    }

    /// Densities add along the gradient, and their inverses across it.
    fn conductance(&self, centre: Point, spacing: Point, axis: usize) -> f64 {
        if (0..DIM).any(|axis| self.has_heavy_layer(centre, spacing, axis)) {
            return self.conductance_at_layer(centre, spacing, axis);
        }
        let terms = self.lattice::<SAMPLES>(centre, spacing);
        let line = |across: usize| {
            (0..SAMPLES).map(|along| pick(&terms, axis, along, across).density[axis]).sum::<f64>()
        };
        (0..SAMPLES).map(|across| 1.0 / line(across)).sum()
    }

    /// The mean densities of so many samples' lengths in a row, centred on a point.
    fn densities(&self, centre: Point, spacing: Point, axis: usize, count: usize) -> Vec<f64> {
        let step = spacing[axis] / SAMPLES as f64;
        let place = |sample: usize| {
            from_fn(|a| {
                centre[a] + if a == axis { step * (sample as f64 + 0.5 - count as f64 / 2.0) } else { 0.0 }
            })
        };
        (0..count).map(|sample| self.line(place(sample), axis, step).terms.density[axis]).collect()
    }

    /// Whether a line through a point crosses a thin layer that is far denser than what lies on both sides.
    fn has_heavy_layer(&self, centre: Point, spacing: Point, axis: usize) -> bool {
        let densities = self.densities(centre, spacing, axis, THIN * SAMPLES);
        densities.iter().any(|&density| density > 2.0 * densities[0].max(densities[densities.len() - 1]))
    }

    /// Lines beside a slanting layer would lead the sound round it. So a face that the layer cuts takes only the line
    /// between its two centres, and any other takes the fluid on its own side, up to the next row of centres.
    fn conductance_at_layer(&self, centre: Point, spacing: Point, axis: usize) -> f64 {
        let own = self.densities(centre, spacing, axis, SAMPLES);
        let (lightest, sum) = (own.iter().copied().fold(f64::INFINITY, f64::min), own.iter().sum::<f64>());
        if sum > (1.0 + SMOOTH) * lightest * SAMPLES as f64 {
            return SAMPLES as f64 / sum;
        }
        let terms = self.lattice::<{ 2 * SAMPLES }>(centre, spacing);
        let of_column = |along: usize| {
            let halves = [(0..SAMPLES).rev().collect::<Vec<_>>(), (SAMPLES..2 * SAMPLES).collect()];
            let of_half = |outward: &Vec<usize>| {
                let samples = || outward.iter().map(|&across| pick(&terms, axis, along, across));
                let mut left = samples().map(|terms| terms.density[1 - axis]).sum::<f64>() / 2.0;
                let mut take = |terms: &Terms| {
                    let share = (left / terms.density[1 - axis]).clamp(0.0, 1.0);
                    left -= terms.density[1 - axis];
                    share / terms.density[axis]
                };
                samples().map(&mut take).sum::<f64>()
            };
            halves.iter().map(of_half).sum::<f64>()
        };
        (SAMPLES / 2..3 * SAMPLES / 2).map(of_column).sum::<f64>() / (SAMPLES * SAMPLES) as f64
    }
}
