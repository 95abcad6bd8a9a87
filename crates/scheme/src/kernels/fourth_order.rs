//! The term that makes the explicit scheme fourth order, in space and time, in open fluid.
//!
//! With L the scaled Laplacian and δ² the second difference along an axis, the modified equation adds
//! (L L − Σ σ² δ² δ²) p / 12. Written as Σ δ² Q with Q = B σ² (L p − δ² p)/12, it stays symmetric for
//! any mask B, so it has an energy. B is 0 beside walls, coarse-fine boundaries and the PML. At a hard or soft side Q is mirrored as p is.
//!
//! In a medium, σ² δ² becomes D = δ w δ, and the term is Σ D B (L p/m − D p/w)/12. That needs no mask at an
//! interface, since D acts on the flux, and it is stable up to the limit of the second-order scheme.

use crate::lanes::{Scalar, for_cells};
use soundwake_grid::{AnyField, Real, in_precision, vectorised, widest};
use soundwake_grid::{Edges, Exchange, Field, Geometry};

use crate::metric::Metric;
use crate::patch::band::Band;
use crate::patch::fourth_order::FourthOrder;
use crate::patch::ghosts::Ghosts;
use crate::patch::state::{Patch, PatchKind};
use crate::simd::{At, each_axis, for_lanes, sum_axes};
use crate::stencil::{Faces, Stencil, dot};

/// B is 1 where ψ is above this, which is 2.2 interface widths from a wall.
const OPEN: f64 = 1.0 - 2e-6;

fn in_medium<const D: usize>(kind: &PatchKind<D>) -> Option<&Band<D>> {
    match kind {
        PatchKind::Band(band) if band.is_in_medium => Some(band),
        _ => None,
    }
}

impl<const D: usize> FourthOrder<D> {
    fn find_moments(
        &mut self,
        number: usize,
        metric: &Metric<D>,
        kind: &PatchKind<D>,
        exchange: &Exchange<D>,
        p: &AnyField,
    ) {
        match in_medium(kind) {
            Some(band) => {
                moments_in_medium(metric, band, p.double(), self.moments.each_mut().map(AnyField::double_mut))
            }
            None => in_precision!(p, |p| moments(metric, p, self.moments.each_mut().map(Real::of_mut))),
        }
        for moment in &mut self.moments {
            match kind {
                PatchKind::Band(band) if band.has_smooth_mask => {
                    vectorised!(smooth_mask(&band.psi, moment.double_mut()))
                }
                PatchKind::Band(band) => vectorised!(mask(&band.psi, moment.double_mut())),
                _ => {}
            }
            in_precision!(moment, |moment| exchange.clear_closed_cells(number, self.at_edge, moment));
        }
    }

    /// Completes the moments, once the neighbours have published theirs. A band also gets its term.
    pub fn complete(
        &mut self,
        number: usize,
        metric: &Metric<D>,
        kind: &PatchKind<D>,
        exchange: &Exchange<D>,
        edges: &[Edges],
    ) {
        for (axis, moment) in self.moments.iter_mut().enumerate() {
            in_precision!(moment, |moment| exchange.fill_ghosts_across(
                axis..axis + 1,
                number,
                &metric.frame,
                edges,
                moment
            ));
        }
        if let PatchKind::Band(_) = kind {
            if self.term.is_empty() {
                self.term = Field::zeros(&metric.frame);
            }
            divergence(
                metric,
                in_medium(kind),
                self.moments.each_ref().map(AnyField::double),
                &mut self.term,
            );
        }
    }
}

impl<const D: usize> Patch<D> {
    /// Makes a source's values on the cells and their ghosts into the profile that a step adds. At
    /// fourth order that includes a twelfth of their Laplacian, where sound is `relative_speed` times as fast as in
    /// the ambient fluid.
    pub fn as_profile(&self, mut values: Field, relative_speed: f64, geometry: &Geometry<D>) -> Field {
        let frame = self.metric.frame;
        let courant_squared = self.metric.courant_squared.map(|squared| squared * relative_speed.powi(2));
        if self.correction.is_some() {
            let plain = values.clone();
            for span in frame.spans() {
                let star = Stencil::new(&plain, span.start, span.len(), frame.strides());
                values[span]
                    .iter_mut()
                    .enumerate()
                    .for_each(|(i, value)| *value += star.laplacian(i, courant_squared) / 12.0);
            }
            let stride = frame.strides()[1];
            for (row, j) in frame.rows().zip(frame.cells.range(1)).filter(|_| geometry.is_axisymmetric()) {
                // The term ∂/∂r over r.
                let factor = courant_squared[1] / 12.0 / (2 * j + 1) as f64;
                row.for_each(|at| values[at] += factor * (plain[at + stride] - plain[at - stride]));
            }
        }
        frame.clear_ghosts(&mut values);
        values
    }

    /// Finds Q for the newest pressure, and publishes it.
    pub(crate) fn publish_moments(&mut self, exchange: &Exchange<D>, edges: &mut Edges) {
        if let Some(correction) = &mut self.correction {
            correction.find_moments(self.number, &self.metric, &self.kind, exchange, &self.now);
            let (frame, moments) = (&self.metric.frame, correction.moments.each_ref());
            match self.now {
                AnyField::Double(_) => edges.publish_per_axis(frame, moments.map(f64::of)),
                AnyField::Single(_) => edges.publish_per_axis(frame, moments.map(f32::of)),
            }
        }
    }

    /// The term's share of the energy: −½ Σ (δ² pⁿ, Q of pⁿ⁻¹).
    pub(crate) fn correction_energy(&mut self, ghosts: &Ghosts<D>) -> f64 {
        if self.correction.is_some() {
            ghosts.refresh(self);
        }
        let Some(correction) = &mut self.correction else { return 0.0 };
        correction.find_moments(self.number, &self.metric, &self.kind, &ghosts.exchange, &self.before);
        let (frame, now, mut sum) = (self.metric.frame, self.now.widened(), 0.0);
        for (axis, (moment, step)) in correction.moments.iter_mut().zip(frame.strides()).enumerate() {
            in_precision!(&mut *moment, |moment| frame.clear_ghosts(moment));
            let moment = moment.widened();
            if let Some(band) = in_medium(&self.kind) {
                let (weight, moment): (&[f64], &[f64]) = (&band.weight[axis], &moment);
                let flux = |at: usize| weight[at] * (now[at] - now[at - step]);
                sum += frame.sum_cells(|at| moment[at] * (flux(at + step) - flux(at)))
                    / self.metric.courant_squared[axis];
                continue;
            }
            for span in frame.spans() {
                let with = |start: usize| dot(&moment[span.clone()], &now[start..][..span.len()]);
                sum += with(span.start - step) + with(span.start + step) - 2.0 * with(span.start);
            }
        }
        -0.5 * sum * self.metric.measure
    }
}

/// Q along each axis.
fn moments<T: Scalar, const D: usize>(metric: &Metric<D>, p: &[T], mut out: [&mut [T]; D]) {
    let strides = metric.frame.strides();
    widest!(|simd| for span in metric.frame.spans() {
        let (weight, twelfth) =
            (metric.courant_squared, metric.courant_squared.map(|squared| squared / 12.0));
        let (start, length) = (span.start, span.len());
        let (p, out) = (
            Stencil::new(p, start, length, strides),
            out.each_mut().map(|field| &mut field[start..][..length]),
        );
        for_cells!(simd, T, length, |at| {
            let twice = at.get(p.centre) * 2.0;
            let parts = each_axis!(D, |axis| at.get(p.low[axis]) + at.get(p.high[axis]) - twice);
            let laplacian = sum_axes!(D, |axis| parts[axis] * weight[axis]);
            each_axis!(D, |axis| at.set(&mut out[axis][..length], (laplacian - parts[axis]) * twelfth[axis]));
        });
    })
}

/// As [`moments`], with m and w from a band.
fn moments_in_medium<const D: usize>(
    metric: &Metric<D>,
    band: &Band<D>,
    p: &[f64],
    mut out: [&mut [f64]; D],
) {
    let strides = metric.frame.strides();
    vectorised!(|simd| for span in metric.frame.spans() {
        let (start, length, twelfth) =
            (span.start, span.len(), metric.courant_squared.map(|squared| squared / 12.0));
        let (p, out) = (
            Stencil::new(p, start, length, strides),
            out.each_mut().map(|field| &mut field[start..][..length]),
        );
        let (w, mass) = (Faces::new(&band.weight, start, length, strides), &band.mass[start..][..length]);
        for_lanes!(simd, length, |at| {
            let parts = each_axis!(D, |axis| p.divergence_along(at, &w, axis));
            let second = sum_axes!(D, |axis| parts[axis]) / at.get(mass);
            each_axis!(D, |axis| {
                // Inside a body w may be 0.
                let mean = (at.get(w.low[axis]) + at.get(w.high[axis])) * 0.5 + f64::MIN_POSITIVE;
                at.set(&mut out[axis][..length], (second - parts[axis] / mean) * twelfth[axis])
            });
        });
    })
}

/// Σ δ² Q in the ambient fluid.
#[inline(always)]
pub fn term<A: At, const D: usize>(at: A, q: &[Stencil<D, A::Real>; D]) -> A::Values {
    let beside = sum_axes!(D, |axis| at.get(q[axis].low[axis]) + at.get(q[axis].high[axis]));
    beside - sum_axes!(D, |axis| at.get(q[axis].centre)) * 2.0
}

#[inline(always)]
fn mask(psi: &[f64], moment: &mut [f64]) {
    for (psi, value) in psi.iter().zip(moment) {
        *value = if *psi > OPEN { *value } else { 0.0 };
    }
}

/// As [`mask`], rising over the width of an interface.
#[inline(always)]
fn smooth_mask(psi: &[f64], moment: &mut [f64]) {
    for (psi, value) in psi.iter().zip(moment) {
        *value *= if *psi > 0.99 { (1.0 - OPEN) / (1.0 - OPEN + (1.0 - psi)) } else { 0.0 };
    }
}

/// The whole term, from the moments and their ghosts.
fn divergence<const D: usize>(
    metric: &Metric<D>,
    band: Option<&Band<D>>,
    moments: [&[f64]; D],
    out: &mut [f64],
) {
    let (strides, scale) = (metric.frame.strides(), metric.courant_squared.map(f64::recip));
    vectorised!(|simd| for span in metric.frame.spans() {
        let (start, length) = (span.start, span.len());
        let (q, out) = (
            each_axis!(D, |axis| Stencil::new(moments[axis], start, length, strides)),
            &mut out[start..][..length],
        );
        if let Some(band) = band {
            let w = Faces::new(&band.weight, start, length, strides);
            for_lanes!(simd, length, |at| at
                .set(out, sum_axes!(D, |a| q[a].divergence_along(at, &w, a) * scale[a])));
        } else {
            for_lanes!(simd, length, |at| at.set(out, term(at, &q)));
        }
    })
}
