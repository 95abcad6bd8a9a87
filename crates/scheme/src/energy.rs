//! Each scheme's energy at the last half step, and the work terms that change it.

use std::iter::Sum;
use std::ops::{Add, Range};

use multiversion::multiversion;
use rayon::prelude::*;
use soundwake_grid::{DIM, Field, Geometry, total};

use crate::patch::Metric;
use crate::stencil::{Faces, Star, Tally, WIDTH};
use crate::{Band, Ghosts, Medium, Method, Patch, Scheme, layer_implicit};

/// What steps have added to the ledger.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Work {
    /// Energy that damping terms removed.
    pub dissipated: f64,
    /// The work of sources and of radiating walls.
    pub source: f64,
    /// The work of those terms of the layer that are not counted as dissipation.
    pub layer: f64,
}

impl Work {
    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self {
            dissipated: self.dissipated * factor,
            source: self.source * factor,
            layer: self.layer * factor,
        }
    }
}

impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            dissipated: self.dissipated + other.dissipated,
            source: self.source + other.source,
            layer: self.layer + other.layer,
        }
    }
}

impl Sum for Work {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Self::add)
    }
}

/// The energy of a mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Energy {
    /// The one that the scheme's energy law is about.
    pub weighted: f64,
    /// ½∫(p_t² + c²|∇p|²) over the water of the physical region.
    pub physical: f64,
}

/// The energy of all patches.
pub fn energy(patches: &mut [&mut Patch], ghosts: &Ghosts, geometry: &Geometry, scheme: Scheme) -> Energy {
    let of_patch = |patch: &mut &mut Patch| {
        let weighted = patch.energy(ghosts, scheme);
        let inside = geometry.physical(patch.block.level).overlaps(&patch.block.cells);
        let physical = match patch.band() {
            _ if !inside => 0.0,
            Some(band) => wet_energy(patch, band, scheme),
            None => weighted,
        };
        Energy { weighted, physical }
    };
    let parts: Vec<Energy> = patches.par_iter_mut().map(of_patch).collect();
    Energy {
        weighted: total(parts.iter().map(|part| part.weighted)),
        physical: total(parts.iter().map(|part| part.physical)),
    }
}

impl Patch {
    /// This patch's share of the scheme's energy.
    pub fn energy(&mut self, ghosts: &Ghosts, scheme: Scheme) -> f64 {
        if self.asleep {
            return 0.0;
        }
        ghosts.refresh(self);
        let band = match &self.medium {
            Medium::Layer(layer) if scheme == Scheme::Implicit => {
                return layer_implicit::energy(&self.metric, layer, &self.now, &self.before);
            }
            Medium::Band(band) => Some(&**band),
            _ => None,
        };
        let mut tally = Tally::new();
        for row in self.metric.frame.rows() {
            add_row(&self.metric, band, [&self.now, &self.before], scheme, row, &mut tally.0);
        }
        tally.sum() * self.metric.measure + self.correction_energy(&ghosts.exchange)
    }

    /// The energy per area in each cell under the coefficients `band`.
    pub fn energy_density(&self, band: &Band, ghosts: &Ghosts, method: &Method) -> Field {
        let (frame, mut now) = (self.metric.frame, self.now.clone());
        ghosts.exchange.fill_ghosts(self.number, &frame, &ghosts.current, &mut now);
        let mut density = Field::zeros(&frame);
        for row in frame.rows() {
            add_row(
                &self.metric,
                Some(band),
                [&now, &self.before],
                method.scheme,
                row.clone(),
                &mut density[row],
            );
        }
        density.iter_mut().for_each(|value| *value /= method.step * method.step);
        density
    }
}

fn wet_energy(patch: &Patch, band: &Band, scheme: Scheme) -> f64 {
    let of_row = |row: Range<usize>| {
        let mut values = [0.0; WIDTH];
        // In another medium, only the band has its density and speed.
        add_row(
            &patch.metric,
            patch.background.as_ref().map(|_| band),
            [&patch.now, &patch.before],
            scheme,
            row.clone(),
            &mut values,
        );
        values.iter().zip(&band.psi[row]).filter(|(_, psi)| **psi >= 0.5).map(|(value, _)| value).sum::<f64>()
    };
    patch.metric.frame.rows().map(of_row).sum::<f64>() * patch.metric.measure
}

/// Adds the energy of each cell of a row to `out`. A cell takes half of each of its faces.
#[multiversion(targets("x86_64+avx2"))]
fn add_row(
    metric: &Metric,
    band: Option<&Band>,
    levels: [&[f64]; 2],
    scheme: Scheme,
    row: Range<usize>,
    out: &mut [f64],
) {
    let (start, length, stride) = (row.start, row.len(), metric.frame.strides()[1]);
    let (p, old) = (Star::new(levels[0], start, length, stride), Star::new(levels[1], start, length, stride));
    // The implicit scheme squares the mean gradient: ((a + b)/2)² = ab + (a − b)²/4.
    let spread = if scheme == Scheme::Implicit { 0.25 } else { 0.0 };
    let out = &mut out[..length];
    let Some(band) = band else {
        let weight: [f64; DIM] = metric.courant_squared;
        for i in 0..length {
            let [west, east, south, north] = strains(&p, &old, spread, i);
            let faces = weight[0] * (west + east) + weight[1] * (south + north);
            out[i] += 0.5 * (p.centre[i] - old.centre[i]).powi(2) + 0.25 * faces;
        }
        return;
    };
    let w = Faces::new(&band.weight, start, length, stride);
    let (mass, stiffness) = (&band.mass[start..][..length], &band.stiffness[start..][..length]);
    let penalty = &band.penalty[start..][..length];
    for i in 0..length {
        let [west, east, south, north] = strains(&p, &old, spread, i);
        let faces = (w.low[0][i] * west + w.high[0][i] * east) + (w.low[1][i] * south + w.high[1][i] * north);
        let (new, old) = (p.centre[i], old.centre[i]);
        let cell = mass[i] * (new - old).powi(2) + stiffness[i] * (new + old).powi(2);
        out[i] += 0.5 * cell + 0.25 * (faces + penalty[i] * (new * new + old * old));
    }
}

/// The product of the two time levels' gradients on each face of a cell, plus `spread` times their squared difference.
#[inline(always)]
fn strains(p: &Star, old: &Star, spread: f64, i: usize) -> [f64; 4] {
    #[inline(always)]
    fn strain(new: f64, old: f64, spread: f64) -> f64 {
        new * old + spread * (new - old) * (new - old)
    }
    let (centre, old_centre) = (p.centre[i], old.centre[i]);
    [
        strain(p.low[0][i] - centre, old.low[0][i] - old_centre, spread),
        strain(p.high[0][i] - centre, old.high[0][i] - old_centre, spread),
        strain(p.low[1][i] - centre, old.low[1][i] - old_centre, spread),
        strain(p.high[1][i] - centre, old.high[1][i] - old_centre, spread),
    ]
}
