//! Each scheme's energy at the last half step, and the work terms that change it.

use std::ops::Range;

use soundwake_grid::vectorised;
use soundwake_grid::{AnyField, Field, Geometry, threads};

use crate::method::{Method, Scheme};
use crate::metric::Metric;
use crate::patch::band::Band;
use crate::patch::ghosts::Ghosts;
use crate::patch::state::{Patch, PatchKind};
use crate::pml::implicit;
use crate::simd::{At, Number, for_lanes, specialised, sum_axes};
use crate::stencil::{ColumnSums, Faces, Stencil, WIDTH, dot};

/// The energy of a mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Energy {
    /// The one that the scheme's energy law is about.
    pub weighted: f64,
    /// ½∫(p_t² + c²|∇p|²) over the fluid of the physical region.
    pub physical: f64,
}

/// The energy of all ranks' patches.
///
/// If the last step's kernels summed it by parts ([`crate::LedgerTerms::Energy`]), every patch gives its share in that
/// form. The terms on the rims then cancel between neighbours, but for those around the physical region.
#[inline(never)]
pub fn energy<const D: usize>(
    patches: &mut [&mut Patch<D>],
    ghosts: &Ghosts<D>,
    geometry: &Geometry<D>,
    scheme: Scheme,
) -> Energy {
    let ranks = ghosts.exchange.ranks();
    let in_bulk = ranks.any(patches.iter().any(|patch| patch.outcome.bulk.is_some()));
    let of_patch = |patch: &mut &mut Patch<D>| {
        let (region, cells) = (geometry.physical(patch.block.level), patch.block.cells);
        let (share, excess) = match patch.outcome.bulk.take() {
            Some(bulk) => (bulk / 2.0 * patch.metric.measure + patch.correction_energy(ghosts), 0.0),
            None => (patch.energy(ghosts, scheme), patch.rim_energy(ghosts, |_, _| in_bulk)),
        };
        if !region.overlaps(&cells) || patch.inactive {
            return Energy { weighted: share - excess, physical: 0.0 };
        }
        let is_outermost = |axis: usize, upper: bool| match upper {
            true => in_bulk && cells.high[axis] == region.high[axis],
            false => in_bulk && cells.low[axis] == region.low[axis],
        };
        let fluid = patch.band().map_or(share, |band| fluid_energy(patch, band, scheme));
        Energy { weighted: share - excess, physical: fluid - excess + patch.rim_energy(ghosts, is_outermost) }
    };
    let parts = threads::map(patches, of_patch);
    let parts = patches.iter().zip(parts).map(|(patch, part)| (patch.number, [part.weighted, part.physical]));
    let [weighted, physical] = ranks.totals(parts);
    Energy { weighted, physical }
}

impl<const D: usize> Patch<D> {
    /// This patch's share of the scheme's energy.
    #[inline(never)]
    pub fn energy(&mut self, ghosts: &Ghosts<D>, scheme: Scheme) -> f64 {
        if self.inactive {
            return 0.0;
        }
        ghosts.refresh(self);
        let (now, before) = (self.now.widened(), self.before.widened());
        let (metric, levels) = (&self.metric, [&now[..], &before[..]]);
        let energy = match &self.kind {
            PatchKind::Pml(layer) if scheme == Scheme::Implicit => {
                implicit::energy(metric, layer, levels[0], levels[1])
            }
            PatchKind::Band(band) => {
                let mut sums = ColumnSums::new();
                metric.frame.rows().for_each(|row| {
                    vectorised!(add_row(metric, Some(band), levels, scheme, row, &mut sums.0))
                });
                sums.sum() * metric.measure
            }
            _ => uniform_energy(metric, levels, scheme),
        };
        energy + self.correction_energy(ghosts)
    }

    /// The work of one emitter, at unit strength, for a change of the field. Over a step that change is
    /// (pⁿ⁺¹ − pⁿ⁻¹)/2.
    pub fn work_of(&self, emitter: usize, change: &AnyField) -> f64 {
        let Some(profile) = self.forcing.profile(emitter) else { return 0.0 };
        let change = &change.widened()[..];
        let sum = match self.band() {
            Some(band) => self.frame().sum_cells(|at| band.mass[at] * profile[at] * change[at]),
            None => dot(profile, change),
        };
        sum * self.metric.measure
    }

    /// What summing by parts leaves on the sides that `counts` picks, by axis and whether they are the upper.
    fn rim_energy(&mut self, ghosts: &Ghosts<D>, counts: impl Fn(usize, bool) -> bool) -> f64 {
        let (frame, mut sum) = (self.metric.frame, 0.0);
        for (axis, step) in frame.strides().into_iter().enumerate() {
            for (upper, sign) in [(false, -1.0), (true, 1.0)].into_iter().filter(|side| counts(axis, side.0))
            {
                ghosts.refresh(self);
                let (now, before) = (&self.now, &self.before);
                let flow =
                    |at: usize| (before.get(at) - before.get(at - step)) * (now.get(at) + now.get(at - step));
                sum += sign
                    * self.metric.courant_squared[axis]
                    * frame.rim_faces(axis, upper).map(flow).sum::<f64>();
            }
        }
        if self.inactive { 0.0 } else { sum / 4.0 * self.metric.measure }
    }

    /// The energy per volume in each cell under the coefficients `band`.
    pub fn energy_density(&self, band: &Band<D>, ghosts: &Ghosts<D>, method: &Method) -> Field {
        let (frame, mut now) = (self.metric.frame, self.now.widened().into_owned());
        let before = self.before.widened();
        ghosts.exchange.fill_ghosts(self.number, &frame, &ghosts.current, &mut now);
        let mut density = Field::zeros(&frame);
        for row in frame.rows() {
            vectorised!(add_row(
                &self.metric,
                Some(band),
                [&now, &before],
                method.scheme,
                row.clone(),
                &mut density[row],
            ));
        }
        density.iter_mut().for_each(|value| *value /= method.step * method.step);
        density
    }
}

/// The sum of [`add_row`] without a band, at half the cost: each face is visited once.
fn uniform_energy<const D: usize>(metric: &Metric<D>, [now, before]: [&[f64]; 2], scheme: Scheme) -> f64 {
    let (frame, weight) = (metric.frame, metric.courant_squared);
    let (width, strides) = (frame.cells.size()[0], frame.strides());
    let twice = specialised!([IMPLICIT = scheme == Scheme::Implicit], {
        let within = vectorised!(|simd| {
            let mut twice = crate::simd::Sum::new(simd);
            for (_, start) in frame.row_starts() {
                let (p, old) =
                    (Stencil::new(now, start, width, strides), Stencil::new(before, start, width, strides));
                for_lanes!(simd, width, |at| {
                    let change = at.get(p.centre) - at.get(old.centre);
                    let (new, old) = (p.gradients(at)[0], old.gradients(at)[0]);
                    let faces = sum_axes!(D, |axis| strain(new[axis], old[axis], IMPLICIT) * weight[axis]);
                    twice += change * change + faces;
                });
            }
            twice.total()
        });
        let on_rim = |axis: usize| {
            let step = strides[axis];
            frame.sum_rim(axis, |at| {
                strain(now[at] - now[at - step], before[at] - before[at - step], IMPLICIT)
            })
        };
        (0..D).fold(within, |sum, axis| sum + weight[axis] * on_rim(axis))
    });
    twice / 2.0 * metric.measure
}

fn fluid_energy<const D: usize>(patch: &Patch<D>, band: &Band<D>, scheme: Scheme) -> f64 {
    // Only the band has another medium's density and speed, and knows which faces a wall closes.
    let (kind, levels) =
        ((band.is_in_medium || band.is_cut).then_some(band), [patch.now.double(), patch.before.double()]);
    let (mut values, mut sums) = ([0.0; WIDTH], ColumnSums::new());
    for row in patch.metric.frame.rows() {
        vectorised!(add_row(&patch.metric, kind, levels, scheme, row.clone(), &mut values));
        for ((sum, value), &psi) in sums.0.iter_mut().zip(&mut values).zip(&band.psi[row]) {
            let value = std::mem::take(value);
            *sum += if psi >= 0.5 { value } else { 0.0 };
        }
    }
    sums.sum() * patch.metric.measure
}

/// Adds the energy of each cell of a row to `out`. A cell takes half of each of its faces.
#[inline(always)]
fn add_row<const D: usize>(
    metric: &Metric<D>,
    band: Option<&Band<D>>,
    levels: [&[f64]; 2],
    scheme: Scheme,
    row: Range<usize>,
    out: &mut [f64],
) {
    let (start, length, strides) = (row.start, row.len(), metric.frame.strides());
    let (p, old) =
        (Stencil::new(levels[0], start, length, strides), Stencil::new(levels[1], start, length, strides));
    let implicit = scheme == Scheme::Implicit;
    let out = &mut out[..length];
    let Some(band) = band else {
        let weight: [f64; D] = metric.courant_squared;
        for i in 0..length {
            let faces = sum_axes!(D, |axis| weight[axis] * strains(&p, &old, implicit, i, axis, [1.0; 2]));
            out[i] += 0.5 * (p.centre[i] - old.centre[i]).powi(2) + 0.25 * faces;
        }
        return;
    };
    let w = Faces::new(&band.weight, start, length, strides);
    let (mass, stiffness) = (&band.mass[start..][..length], &band.stiffness[start..][..length]);
    let penalty = &band.penalty[start..][..length];
    for i in 0..length {
        let faces =
            sum_axes!(D, |axis| strains(&p, &old, implicit, i, axis, [w.low[axis][i], w.high[axis][i]]));
        let (new, old) = (p.centre[i], old.centre[i]);
        let cell = mass[i] * (new - old).powi(2) + stiffness[i] * (new + old).powi(2);
        out[i] += 0.5 * cell + 0.25 * (faces + penalty[i] * (new * new + old * old));
    }
}

/// The [`strain`] on the low and the high face of a cell across an axis, summed with these weights.
#[inline(always)]
fn strains<const D: usize>(
    p: &Stencil<D>,
    old: &Stencil<D>,
    implicit: bool,
    i: usize,
    axis: usize,
    [low, high]: [f64; 2],
) -> f64 {
    let ([back, ahead], [old_back, old_ahead]) = (p.gradients(i), old.gradients(i));
    low * strain(back[axis], old_back[axis], implicit) + high * strain(ahead[axis], old_ahead[axis], implicit)
}

/// The explicit scheme multiplies the gradients of the two time levels, and the implicit one squares their mean.
#[inline(always)]
fn strain<V: Number>(new: V, old: V, implicit: bool) -> V {
    if implicit { (new + old) * (new + old) * 0.25 } else { new * old }
}
