//! The term that makes the explicit scheme fourth order, in space and time, in open fluid.
//!
//! With L the scaled Laplacian and δ² the second difference along an axis, the modified equation adds
//! (L L − Σ σ² δ² δ²) p / 12. Written as Σ δ² Q with Q = B σ² (L p − δ² p)/12, it stays symmetric for
//! any mask B, so it has an energy. B is 0 beside walls, coarse-fine boundaries and the edge of the physical region.
//!
//! In a medium, σ² δ² becomes D = δ w δ, and the term is Σ D B (L p/m − D p/w)/12. That needs no mask at an
//! interface, since D acts on the flux, and it is stable up to the limit of the second-order scheme.

use soundwake_grid::vectorised;
use soundwake_grid::{Edges, Exchange, Field, Geometry};

use crate::metric::Metric;
use crate::patch::band::Band;
use crate::patch::fourth_order::FourthOrder;
use crate::patch::ghosts::Ghosts;
use crate::patch::state::{Patch, PatchKind};
use crate::stencil::{Faces, Stencil, dot};

/// B is 1 where ψ is above this, which is 2.2 interface widths from a wall.
const OPEN: f64 = 1.0 - 2e-6;

fn in_medium(kind: &PatchKind) -> Option<&Band> {
    match kind {
        PatchKind::Band(band) if band.is_in_medium => Some(band),
        _ => None,
    }
}

impl FourthOrder {
    fn find_moments(
        &mut self,
        number: usize,
        metric: &Metric,
        kind: &PatchKind,
        exchange: &Exchange,
        p: &[f64],
    ) {
        let [across_x, across_y] = &mut self.moments;
        let (across_x, across_y): (&mut [f64], &mut [f64]) = (across_x, across_y);
        match in_medium(kind) {
            Some(band) => vectorised!(moments_in_medium(metric, band, p, across_x, across_y)),
            None => vectorised!(moments(metric, p, across_x, across_y)),
        }
        if let PatchKind::Band(band) = kind {
            if band.has_smooth_mask {
                vectorised!(smooth_mask(&band.psi, across_x, across_y))
            } else {
                vectorised!(mask(&band.psi, across_x, across_y))
            }
        }
        exchange.for_each_closed_cell(number, &metric.frame, self.at_edge, |at| {
            (across_x[at], across_y[at]) = (0.0, 0.0)
        });
    }

    /// Makes the term from the moments, once the neighbours have published theirs.
    pub fn complete(
        &mut self,
        number: usize,
        metric: &Metric,
        kind: &PatchKind,
        exchange: &Exchange,
        edges: &[Edges],
    ) {
        self.moments.iter_mut().for_each(|moment| exchange.fill_ghosts(number, &metric.frame, edges, moment));
        let [across_x, across_y] = &self.moments;
        match in_medium(kind) {
            Some(band) => vectorised!(divergence_in_medium(metric, band, across_x, across_y, &mut self.term)),
            None => vectorised!(divergence(metric, across_x, across_y, &mut self.term)),
        }
    }
}

impl Patch {
    /// Makes a source's values on the cells and their ghosts into the profile that a step adds. At
    /// fourth order that includes a twelfth of their Laplacian, where sound is `relative_speed` times as fast as in
    /// the ambient fluid.
    pub fn as_profile(&self, mut values: Field, relative_speed: f64, geometry: &Geometry) -> Field {
        let frame = self.metric.frame;
        let courant_squared = self.metric.courant_squared.map(|squared| squared * relative_speed.powi(2));
        if self.correction.is_some() {
            let (plain, span) = (values.clone(), frame.span());
            let star = Stencil::new(&plain, span.start, span.len(), frame.strides()[1]);
            values[span]
                .iter_mut()
                .enumerate()
                .for_each(|(i, value)| *value += star.laplacian(i, courant_squared) / 12.0);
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
    pub(crate) fn publish_moments(&mut self, exchange: &Exchange, edges: &mut Edges) {
        if let Some(correction) = &mut self.correction {
            correction.find_moments(self.number, &self.metric, &self.kind, exchange, &self.now);
            edges.publish_per_axis(&self.metric.frame, [&correction.moments[0], &correction.moments[1]]);
        }
    }

    /// The term's share of the energy: −½ Σ (δ² pⁿ, Q of pⁿ⁻¹).
    pub(crate) fn correction_energy(&mut self, ghosts: &Ghosts) -> f64 {
        if self.correction.is_some() {
            ghosts.refresh(self);
        }
        let Some(correction) = &mut self.correction else { return 0.0 };
        correction.find_moments(self.number, &self.metric, &self.kind, &ghosts.exchange, &self.before);
        let (frame, mut sum) = (self.metric.frame, 0.0);
        for (axis, (moment, step)) in correction.moments.iter_mut().zip(frame.strides()).enumerate() {
            frame.clear_ghosts(moment);
            let (span, now) = (frame.span(), &*self.now);
            if let Some(band) = in_medium(&self.kind) {
                let (weight, moment): (&[f64], &[f64]) = (&band.weight[axis], moment);
                let flux = |at: usize| weight[at] * (now[at] - now[at - step]);
                sum += frame.sum_cells(|at| moment[at] * (flux(at + step) - flux(at)))
                    / self.metric.courant_squared[axis];
                continue;
            }
            let with = |start: usize| dot(&moment[span.clone()], &now[start..][..span.len()]);
            sum += with(span.start - step) + with(span.start + step) - 2.0 * with(span.start);
        }
        -0.5 * sum * self.metric.measure
    }
}

#[inline(always)]
fn moments(metric: &Metric, p: &[f64], across_x: &mut [f64], across_y: &mut [f64]) {
    let span = metric.frame.span();
    let (start, length, [weight_x, weight_y]) = (span.start, span.len(), metric.courant_squared);
    let p = Stencil::new(p, start, length, metric.frame.strides()[1]);
    let (across_x, across_y) = (&mut across_x[start..][..length], &mut across_y[start..][..length]);
    for i in 0..length {
        let (x, y) =
            (p.low[0][i] + p.high[0][i] - 2.0 * p.centre[i], p.low[1][i] + p.high[1][i] - 2.0 * p.centre[i]);
        let laplacian = weight_x * x + weight_y * y;
        (across_x[i], across_y[i]) = (weight_x / 12.0 * (laplacian - x), weight_y / 12.0 * (laplacian - y));
    }
}

#[inline(always)]
fn moments_in_medium(metric: &Metric, band: &Band, p: &[f64], across_x: &mut [f64], across_y: &mut [f64]) {
    let (span, stride) = (metric.frame.span(), metric.frame.strides()[1]);
    let (start, length, scale) =
        (span.start, span.len(), metric.courant_squared.map(|squared| squared / 12.0));
    let (p, w) = (Stencil::new(p, start, length, stride), Faces::new(&band.weight, start, length, stride));
    let (across_x, across_y) = (&mut across_x[start..][..length], &mut across_y[start..][..length]);
    let mass = &band.mass[start..][..length];
    for i in 0..length {
        let (x, y) = (p.divergence_along(i, &w, 0), p.divergence_along(i, &w, 1));
        // Inside a body w may be 0.
        let mean = |axis: usize| 0.5 * (w.low[axis][i] + w.high[axis][i]) + f64::MIN_POSITIVE;
        let second = (x + y) / mass[i];
        (across_x[i], across_y[i]) = (scale[0] * (second - x / mean(0)), scale[1] * (second - y / mean(1)));
    }
}

#[inline(always)]
fn divergence_in_medium(metric: &Metric, band: &Band, across_x: &[f64], across_y: &[f64], out: &mut [f64]) {
    let (span, stride) = (metric.frame.span(), metric.frame.strides()[1]);
    let (start, length, scale) = (span.start, span.len(), metric.courant_squared.map(f64::recip));
    let (x, y) =
        (Stencil::new(across_x, start, length, stride), Stencil::new(across_y, start, length, stride));
    let (w, out) = (Faces::new(&band.weight, start, length, stride), &mut out[start..][..length]);
    for i in 0..length {
        out[i] = scale[0] * x.divergence_along(i, &w, 0) + scale[1] * y.divergence_along(i, &w, 1);
    }
}

#[inline(always)]
fn mask(psi: &[f64], across_x: &mut [f64], across_y: &mut [f64]) {
    for ((psi, x), y) in psi.iter().zip(across_x).zip(across_y) {
        (*x, *y) = if *psi > OPEN { (*x, *y) } else { (0.0, 0.0) };
    }
}

/// As [`mask`], rising over the width of an interface.
#[inline(always)]
fn smooth_mask(psi: &[f64], across_x: &mut [f64], across_y: &mut [f64]) {
    for ((psi, x), y) in psi.iter().zip(across_x).zip(across_y) {
        let share = if *psi > 0.99 { (1.0 - OPEN) / (1.0 - OPEN + (1.0 - psi)) } else { 0.0 };
        (*x, *y) = (share * *x, share * *y);
    }
}

#[inline(always)]
fn divergence(metric: &Metric, across_x: &[f64], across_y: &[f64], out: &mut [f64]) {
    let (span, stride) = (metric.frame.span(), metric.frame.strides()[1]);
    let (start, length) = (span.start, span.len());
    let (x, y) =
        (Stencil::new(across_x, start, length, stride), Stencil::new(across_y, start, length, stride));
    let out = &mut out[start..][..length];
    for i in 0..length {
        out[i] =
            (x.low[0][i] + x.high[0][i]) + (y.low[1][i] + y.high[1][i]) - 2.0 * (x.centre[i] + y.centre[i]);
    }
}
