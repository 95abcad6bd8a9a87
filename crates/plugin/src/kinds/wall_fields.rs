//! Applies a boundary plugin to a whole block, in loops that vectorise.

use soundwake_grid::vectorised;

use crate::kinds::wall_terms::{CellTerms, FaceTerms, WallPoint};

/// Products of overlapping bodies' weights stop here, well clear of denormal numbers.
const LEAST_WEIGHT: f64 = 1e-30;

/// The smoothed surface delta W = |∇ψ|, for an interface of this width.
#[inline(always)]
pub fn surface_delta(psi: f64, width: f64) -> f64 {
    6.0 / width * psi * (1.0 - psi)
}

/// [`WallPoint`]s as one slice per member.
#[allow(missing_docs)]
pub struct WallFields<'a> {
    /// The first body of a block sets its coefficients, and later ones combine with them.
    pub is_first: bool,
    /// Whether, where bodies overlap, each one's added terms are weighted by the others' m or w. A wall
    /// inside another body then has no effect.
    pub is_weighted: bool,
    /// Whether the rare term, g on cells or ν on faces, holds only zeros. Most walls then need not write it.
    pub is_blank: bool,
    /// The interface width, ε.
    pub width: f64,
    /// The distance beyond which nothing varies.
    pub reach: f64,
    pub spacing: [f64; 3],
    pub distance: &'a [f64],
    pub psi: &'a [f64],
    pub recession: &'a [f64],
    pub acceleration: &'a [f64],
    pub neighbours: [&'a [f64]; 6],
}

impl WallFields<'_> {
    /// The same with slices whose length the compiler knows.
    #[inline(always)]
    fn first(&self, count: usize) -> Self {
        let [west, east, south, north, front, back] = self.neighbours;
        Self {
            distance: &self.distance[..count],
            psi: &self.psi[..count],
            recession: &self.recession[..count],
            acceleration: &self.acceleration[..count],
            neighbours: [
                &west[..count],
                &east[..count],
                &south[..count],
                &north[..count],
                &front[..count],
                &back[..count],
            ],
            ..*self
        }
    }

    #[inline(always)]
    fn point(&self, i: usize) -> WallPoint {
        let (distance, recession, acceleration) = (self.distance[i], self.recession[i], self.acceleration[i]);
        let (psi, is_near) = (self.psi[i], distance.abs() < self.reach);
        let [west, east, south, north, front, back] = self.neighbours;
        WallPoint {
            distance: if is_near { distance } else { self.reach.copysign(distance) },
            psi,
            delta: if is_near { surface_delta(psi, self.width) } else { 0.0 },
            recession: if is_near { recession } else { 0.0 },
            acceleration: if is_near { acceleration } else { 0.0 },
            neighbours: [west[i], east[i], south[i], north[i]],
            spacing: [self.spacing[0], self.spacing[1]],
            neighbours_z: [front[i], back[i]],
            spacing_z: self.spacing[2],
        }
    }
}

#[inline(always)]
fn multiply<const FIRST: bool>(product: &mut f64, scale: f64, factor: f64) {
    let value = factor * if FIRST { scale } else { *product };
    *product = if value < LEAST_WEIGHT * scale { LEAST_WEIGHT * scale } else { value };
}

/// `weights` are those of the sum so far and of the new term.
#[inline(always)]
fn add<const FIRST: bool>(sum: &mut f64, term: f64, weights: [f64; 2]) {
    *sum = if FIRST { term } else { *sum * weights[0] + term * weights[1] };
}

/// Sets m, d, k, s and g, and says whether this wall has any g.
pub fn fill_cells<B: Fn(&WallPoint, &mut CellTerms) + Copy>(
    boundary: B,
    wall: &WallFields,
    fields: [&mut [f64]; 5],
    scales: [f64; 4],
) -> bool {
    let ([m, d, k, s, g], inputs) = (fields, (wall, scales));
    if !wall.is_first {
        return vectorised!(cells::<B, false, true>(boundary, inputs, m, d, k, s, g));
    }
    (!wall.is_blank || vectorised!(cells::<B, true, false>(boundary, inputs, m, d, k, s, g)))
        && vectorised!(cells::<B, true, true>(boundary, inputs, m, d, k, s, g))
}

/// Sets w and ν, and says whether this wall has any ν.
pub fn fill_faces<B: Fn(&WallPoint, &mut FaceTerms) + Copy>(
    boundary: B,
    wall: &WallFields,
    fields: [&mut [f64]; 2],
    scales: [f64; 2],
) -> bool {
    let ([weight, viscosity], inputs) = (fields, (wall, scales));
    if !wall.is_first {
        return vectorised!(faces::<B, false, true>(boundary, inputs, weight, viscosity));
    }
    (!wall.is_blank || vectorised!(faces::<B, true, false>(boundary, inputs, weight, viscosity)))
        && vectorised!(faces::<B, true, true>(boundary, inputs, weight, viscosity))
}

// Separate arguments tell the compiler that the slices do not overlap. `RARE` says whether to write the rare term.
#[inline(always)]
fn cells<B: Fn(&WallPoint, &mut CellTerms), const FIRST: bool, const RARE: bool>(
    boundary: B,
    inputs: (&WallFields<'_>, [f64; 4]),
    mass: &mut [f64],
    damping: &mut [f64],
    stiffness: &mut [f64],
    penalty: &mut [f64],
    source: &mut [f64],
) -> bool {
    let (count, mut bits) = (mass.len(), 0);
    let (wall, scales, damping, stiffness) =
        (inputs.0.first(count), inputs.1, &mut damping[..count], &mut stiffness[..count]);
    let (penalty, source) = (&mut penalty[..count], &mut source[..count]);
    for i in 0..count {
        let (is_weighted, wall) = (wall.is_weighted, wall.point(i));
        let mut terms = CellTerms::plain(wall.psi);
        boundary(&wall, &mut terms);
        let weights = if is_weighted { [terms.mass, mass[i]] } else { [1.0; 2] };
        multiply::<FIRST>(&mut mass[i], 1.0, terms.mass);
        add::<FIRST>(&mut damping[i], scales[0] * terms.damping, weights);
        add::<FIRST>(&mut stiffness[i], scales[1] * terms.stiffness, weights);
        add::<FIRST>(&mut penalty[i], scales[2] * terms.penalty, weights);
        if RARE {
            add::<FIRST>(&mut source[i], scales[3] * terms.source, weights);
        }
        bits |= terms.source.to_bits();
    }
    bits << 1 != 0
}

#[inline(always)]
fn faces<B: Fn(&WallPoint, &mut FaceTerms), const FIRST: bool, const RARE: bool>(
    boundary: B,
    inputs: (&WallFields<'_>, [f64; 2]),
    weight: &mut [f64],
    viscosity: &mut [f64],
) -> bool {
    let (count, mut bits) = (weight.len(), 0);
    let (wall, scales, viscosity) = (inputs.0.first(count), inputs.1, &mut viscosity[..count]);
    for i in 0..count {
        let (is_weighted, wall) = (wall.is_weighted, WallPoint { acceleration: 0.0, ..wall.point(i) });
        let mut terms = FaceTerms { weight: wall.psi, viscosity: 0.0 };
        boundary(&wall, &mut terms);
        let weights = if is_weighted { [terms.weight, weight[i] / scales[0]] } else { [1.0; 2] };
        multiply::<FIRST>(&mut weight[i], scales[0], terms.weight);
        if RARE {
            add::<FIRST>(&mut viscosity[i], scales[1] * terms.viscosity, weights);
        }
        bits |= terms.viscosity.to_bits();
    }
    bits << 1 != 0
}
