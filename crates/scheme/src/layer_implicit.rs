//! The Crank–Nicolson step in the perfectly matched layer, and its energy law.
//!
//! With p̄ = (pⁿ⁺¹ + 2pⁿ + pⁿ⁻¹)/4 and Λ the memory at the last half step, the trapezoid rule gives
//! λ̄ = (Λ + (other − own) ∇p̄)/(1 + own), so λ drops out of the linear system. χ = ∇p̄ + λ̄ is the flux.

use multiversion::multiversion;
use soundwake_grid::{DIM, Field};

use crate::forcing::{Force, force_over};
use crate::layer::{FaceRow, cell_rows, face_rows};
use crate::patch::Metric;
use crate::stencil::{Tally, flush};
use crate::{Layer, Work};

#[multiversion(targets("x86_64+avx2"))]
pub fn matrix(metric: &Metric, layer: &Layer, mass: &mut [f64], coupling: &mut [Field; DIM]) {
    for (row, xs, y) in cell_rows(&layer.profiles, &metric.frame) {
        mass[row].iter_mut().zip(xs).for_each(|(mass, x)| *mass = (1.0 + x) * (1.0 + y));
    }
    for (axis, coupling) in coupling.iter_mut().enumerate() {
        let weight = metric.courant_squared[axis] / 4.0;
        face_rows(&layer.profiles, &metric.frame, axis, |row| {
            let terms = row.other.iter().zip(row.inverse);
            coupling[row.start..]
                .iter_mut()
                .zip(terms)
                .for_each(|(out, (other, inverse))| *out = weight * (1.0 + other) * inverse);
        });
    }
}

/// Writes χ for the pressure `p` to the faces of one row.
#[inline(always)]
fn flux_row(row: &FaceRow, p: &[f64], memory: &[f64], flux: &mut [f64]) {
    let ([below, above], length) = (row.beside(p), row.own.len());
    let (memory, flux, other, inverse) =
        (row.of(memory), &mut flux[row.start..][..length], &row.other[..length], &row.inverse[..length]);
    for i in 0..length {
        flux[i] = ((above[i] - below[i]) * (1.0 + other[i]) + memory[i]) * inverse[i];
    }
}

/// Writes the right-hand side to `out`. `flux` is scratch space.
#[multiversion(targets("x86_64+avx2"))]
pub fn right_side(
    metric: &Metric,
    layer: &Layer,
    levels: [&[f64]; 2],
    force: Option<Force<'_>>,
    flux: &mut [f64],
    out: &mut [f64],
) {
    for (row, xs, y) in cell_rows(&layer.profiles, &metric.frame) {
        let (start, length) = (row.start, xs.len());
        let (now, before, out) =
            (&levels[0][start..][..length], &levels[1][start..][..length], &mut out[start..][..length]);
        let (profile, strength) = force_over(force, start, length);
        for i in 0..length {
            out[i] =
                strength * profile[i] - 2.0 * (xs[i] + y) * (now[i] - before[i]) - 4.0 * xs[i] * y * now[i];
        }
    }
    for (axis, step) in metric.frame.strides().into_iter().enumerate() {
        face_rows(&layer.profiles, &metric.frame, axis, |row| {
            flux_row(row, levels[0], &layer.memory[axis], flux)
        });
        let (span, weight) = (metric.frame.span(), metric.courant_squared[axis]);
        let faces = flux[span.start..].iter().zip(&flux[span.start + step..]);
        out[span].iter_mut().zip(faces).for_each(|(out, (low, high))| *out += weight * (high - low));
    }
}

/// Adds τa p̄ to the rate in `out`. That is what the energy law multiplies the scheme by.
#[multiversion(targets("x86_64+avx2"))]
pub fn add_to_multiplier(metric: &Metric, layer: &Layer, now: &[f64], second: &[f64], out: &mut [f64]) {
    for (row, xs, y) in cell_rows(&layer.profiles, &metric.frame) {
        let terms = xs.iter().zip(now[row.clone()].iter().zip(&second[row.clone()]));
        out[row]
            .iter_mut()
            .zip(terms)
            .for_each(|(out, (x, (now, second)))| *out += 2.0 * (x + y) * (now + second / 4.0));
    }
}

/// Advances the memory, given `mean` = p̄ with its ghosts.
#[multiversion(targets("x86_64+avx2"))]
pub fn remember(metric: &Metric, layer: &mut Layer, mean: &[f64]) {
    for (axis, memory) in layer.memory.iter_mut().enumerate() {
        face_rows(&layer.profiles, &metric.frame, axis, |row| {
            let ([below, above], length) = (row.beside(mean), row.own.len());
            let (memory, other, inverse) =
                (&mut memory[row.start..][..length], &row.other[..length], &row.inverse[..length]);
            for i in 0..length {
                memory[i] = flush(
                    2.0 * (memory[i] + (other[i] - row.own[i]) * (above[i] - below[i])) * inverse[i]
                        - memory[i],
                );
            }
        });
    }
}

/// The step's dissipation, the layer's share of the source's work, and the term that the varying
/// damping adds to the energy law. Call it before [`remember`]; `flux` is scratch space.
#[multiversion(targets("x86_64+avx2"))]
pub fn work(
    metric: &Metric,
    layer: &Layer,
    mean: &[f64],
    force: Option<Force<'_>>,
    flux: &mut [f64],
) -> Work {
    let (mut dissipated, mut supplied, mut exchanged) = (Tally::new(), Tally::new(), Tally::new());
    for (row, xs, y) in cell_rows(&layer.profiles, &metric.frame) {
        let length = xs.len();
        let (mean, (profile, strength)) =
            (&mean[row.start..][..length], force_over(force, row.start, length));
        let (dissipated, supplied) = (&mut dissipated.0[..length], &mut supplied.0[..length]);
        for i in 0..length {
            let damped = 2.0 * (xs[i] + y) * mean[i];
            dissipated[i] += 4.0 * xs[i] * y * damped * mean[i];
            supplied[i] += strength * profile[i] * damped;
        }
    }
    for (axis, step) in metric.frame.strides().into_iter().enumerate() {
        let weight = 2.0 * metric.courant_squared[axis];
        face_rows(&layer.profiles, &metric.frame, axis, |row| {
            flux_row(row, mean, &layer.memory[axis], flux);
            let ([below, above], length) = (row.beside(mean), row.own.len());
            let (chi, own, other, share) =
                (row.of(flux), row.own, &row.other[..length], &row.share[..length]);
            let (dissipated, exchanged) = (&mut dissipated.0[..length], &mut exchanged.0[..length]);
            for i in 0..length {
                let (gradient, part, weight) =
                    (above[i] - below[i], own_part(own[i], other[i]), weight * share[i]);
                dissipated[i] += weight
                    * (own[i] * (1.0 + part) * chi[i] * chi[i] + other[i] * part * gradient * gradient);
                exchanged[i] += weight * (own[i] + other[i]) * chi[i] * gradient;
            }
        });
        for (row, xs, y) in cell_rows(&layer.profiles, &metric.frame) {
            let (start, length) = (row.start, xs.len());
            let (mean, low, high) =
                (&mean[start..][..length], &flux[start..][..length], &flux[start + step..][..length]);
            let exchanged = &mut exchanged.0[..length];
            for i in 0..length {
                exchanged[i] += weight * (xs[i] + y) * mean[i] * (high[i] - low[i]);
            }
        }
    }
    Work { dissipated: dissipated.sum(), source: supplied.sum(), layer: exchanged.sum() }
        .scaled(metric.measure)
}

/// The energy at the half step between `before` and `now`.
#[multiversion(targets("x86_64+avx2"))]
pub fn energy(metric: &Metric, layer: &Layer, now: &[f64], before: &[f64]) -> f64 {
    let mut twice = Tally::new();
    for (row, xs, y) in cell_rows(&layer.profiles, &metric.frame) {
        let length = xs.len();
        let (now, before, twice) =
            (&now[row.start..][..length], &before[row.start..][..length], &mut twice.0[..length]);
        for i in 0..length {
            let sum = now[i] + before[i];
            twice[i] += (now[i] - before[i] + (xs[i] + y) * sum).powi(2) + xs[i] * y * sum * sum;
        }
    }
    for (axis, weight) in metric.courant_squared.into_iter().enumerate() {
        face_rows(&layer.profiles, &metric.frame, axis, |row| {
            let ([below, above], [old_below, old_above], length) =
                (row.beside(now), row.beside(before), row.own.len());
            let (memory, other, share) =
                (row.of(&layer.memory[axis]), &row.other[..length], &row.share[..length]);
            let twice = &mut twice.0[..length];
            for i in 0..length {
                let chi = ((above[i] - below[i]) + (old_above[i] - old_below[i])) / 2.0 + memory[i];
                twice[i] +=
                    weight * share[i] * (chi * chi + own_part(row.own[i], other[i]) * memory[i] * memory[i]);
            }
        });
    }
    twice.sum() / 2.0 * metric.measure
}

/// ξ_own / (ξ_own + ξ_other), and zero on an undamped face.
#[inline(always)]
fn own_part(own: f64, other: f64) -> f64 {
    own / (own + other + f64::MIN_POSITIVE)
}
