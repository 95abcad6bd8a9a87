//! Kernels for open water.

use multiversion::multiversion;

use crate::forcing::Force;
use crate::patch::Metric;
use crate::stencil::{Soundness, Star};

/// An explicit step: overwrites `before` with the next pressure, and says whether it is finite.
/// `extra` is the fourth-order term.
#[multiversion(targets("x86_64+avx2"))]
pub fn advance(
    metric: &Metric,
    now: &[f64],
    before: &mut [f64],
    force: Option<Force<'_>>,
    extra: Option<&[f64]>,
) -> bool {
    let span = metric.frame.span();
    let (start, length, weight) = (span.start, span.len(), metric.courant_squared);
    let p = Star::new(now, start, length, metric.frame.strides()[1]);
    let out = &mut before[start..][..length];
    let mut soundness = Soundness::new();
    let free = |i: usize, before: f64| 2.0 * p.centre[i] - before + p.laplacian(i, weight);
    let strength = force.map_or(0.0, |force| force.strength);
    match (force.map(|force| &force.profile[start..][..length]), extra.map(|extra| &extra[start..][..length]))
    {
        (None, None) => {
            for i in 0..length {
                out[i] = soundness.pass(free(i, out[i]));
            }
        }
        (Some(profile), None) => {
            for i in 0..length {
                out[i] = soundness.pass(free(i, out[i]) + strength * profile[i]);
            }
        }
        (profile, Some(extra)) => {
            let profile = &profile.unwrap_or(extra)[..length];
            for i in 0..length {
                out[i] = soundness.pass(free(i, out[i]) + (extra[i] + strength * profile[i]));
            }
        }
    }
    soundness.holds()
}

/// The right-hand side of an implicit step.
#[multiversion(targets("x86_64+avx2"))]
pub fn right_side(metric: &Metric, now: &[f64], force: Option<Force<'_>>, out: &mut [f64]) {
    let span = metric.frame.span();
    let (start, length, weight) = (span.start, span.len(), metric.courant_squared);
    let p = Star::new(now, start, length, metric.frame.strides()[1]);
    let out = &mut out[start..][..length];
    for i in 0..length {
        out[i] = p.laplacian(i, weight);
    }
    if let Some(Force { profile, strength }) = force {
        out.iter_mut().zip(&profile[span]).for_each(|(out, profile)| *out += strength * profile);
    }
}

/// (pⁿ⁺¹ − pⁿ⁻¹)/2, given the second difference.
#[multiversion(targets("x86_64+avx2"))]
pub fn rate(now: &[f64], before: &[f64], second: &[f64], out: &mut [f64]) {
    let levels = now.iter().zip(before).zip(second);
    out.iter_mut().zip(levels).for_each(|(out, ((now, before), second))| *out = now - before + second / 2.0);
}

/// Writes `a` plus `factor` times `b` to `out`.
#[multiversion(targets("x86_64+avx2"))]
pub fn combine(a: &[f64], factor: f64, b: &[f64], out: &mut [f64]) {
    out.iter_mut().zip(a.iter().zip(b)).for_each(|(out, (a, b))| *out = a + factor * b);
}

/// Overwrites `before` with the next pressure, given the solved second difference.
#[multiversion(targets("x86_64+avx2"))]
pub fn add_second_difference(now: &[f64], second: &[f64], before: &mut [f64]) -> bool {
    let mut soundness = Soundness::new();
    for ((out, now), second) in before.iter_mut().zip(now).zip(second) {
        *out = soundness.pass(now + ((now - *out) + second));
    }
    soundness.holds()
}
