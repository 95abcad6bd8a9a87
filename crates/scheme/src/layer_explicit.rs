//! The explicit step in the perfectly matched layer: one sweep updates memory and pressure in place.

use multiversion::multiversion;

use crate::Layer;
use crate::forcing::{Force, force_over};
use crate::patch::Metric;
use crate::stencil::{Soundness, Star, Tally, WIDTH, flush};

/// The trapezoid rule for one face: returns λⁿ, and leaves in `memory` what λⁿ⁺¹ inherits.
#[inline(always)]
fn remember(memory: &mut f64, gradient: f64, own: f64, inverse: f64, other: f64) -> f64 {
    let gain = (other - own) * inverse * gradient;
    let lambda = *memory + gain;
    *memory = flush((1.0 - own) * inverse * lambda + gain);
    lambda
}

/// Overwrites `before` with the next pressure. Returns whether that is finite, and with `LEDGER`
/// the work of the layer's terms.
#[multiversion(targets("x86_64+avx2"))]
pub fn advance<const LEDGER: bool>(
    metric: &Metric,
    layer: &mut Layer,
    now: &[f64],
    before: &mut [f64],
    force: Option<Force<'_>>,
) -> (bool, f64) {
    let ([width, height], stride) = (metric.frame.cells.size(), metric.frame.strides()[1]);
    let weight = metric.courant_squared;
    let ([x, y], [memory_x, memory_y]) = (&layer.profiles, &mut layer.memory);
    let (memory_x, memory_y): (&mut [f64], &mut [f64]) = (memory_x, memory_y);
    let (mut lambda_x, mut lambda_y, mut tally) = ([0.0; WIDTH + 1], [0.0; WIDTH], Tally::new());
    let (lambda_x, lambda_y, work) =
        (&mut lambda_x[..width + 1], &mut lambda_y[..width], &mut tally.0[..width]);
    let (damping, inverse) = (&x.cell[..width], &x.cell_inverse[..width]);
    let (face, face_inverse) = (&x.face[..width + 1], &x.face_inverse[..width + 1]);
    let mut soundness = Soundness::new();

    let first = metric.frame.span().start;
    let (p, memory, other) =
        (Star::new(now, first, width, stride), &mut memory_y[first..][..width], &x.rim[0][..width]);
    for i in 0..width {
        lambda_y[i] =
            remember(&mut memory[i], p.centre[i] - p.low[1][i], y.face[0], y.face_inverse[0], other[i]);
    }
    for row in 0..height {
        let start = first + row * stride;
        let (row_damping, row_inverse) = (y.cell[row], y.cell_inverse[row]);

        // The two rim faces may see another damping, so the sweep's values there are redone.
        let (left, right) = (&now[start - 1..][..width + 1], &now[start..][..width + 1]);
        let memory = &mut memory_x[start..][..width + 1];
        let rims = [(0, memory[0], y.rim[0][row]), (width, memory[width], y.rim[1][row])];
        for i in 0..width {
            lambda_x[i] = remember(&mut memory[i], right[i] - left[i], face[i], face_inverse[i], row_damping);
        }
        for (i, mut old, other) in rims {
            if i == width || other != row_damping {
                lambda_x[i] = remember(&mut old, right[i] - left[i], face[i], face_inverse[i], other);
                memory[i] = old;
            }
        }

        let p = Star::new(now, start, width, stride);
        let (west, east) = (&lambda_x[..width], &lambda_x[1..][..width]);
        let (memory, out) = (&mut memory_y[start + stride..][..width], &mut before[start..][..width]);
        let other = &(if row + 1 == height { &x.rim[1] } else { &x.cell })[..width];
        let (own, own_inverse) = (y.face[row + 1], y.face_inverse[row + 1]);
        let (profile, strength) = force_over(force, start, width);
        for i in 0..width {
            let north = remember(&mut memory[i], p.high[1][i] - p.centre[i], own, own_inverse, other[i]);
            let divergence = weight[0] * (east[i] - west[i]) + weight[1] * (north - lambda_y[i]);
            lambda_y[i] = north;
            let (sum, product) = (damping[i] + row_damping, damping[i] * row_damping);
            let change = p.centre[i] - out[i];
            let drag = divergence - 2.0 * sum * change - 4.0 * product * p.centre[i];
            let second = (p.laplacian(i, weight) + drag + strength * profile[i]) * (inverse[i] * row_inverse);
            out[i] = soundness.pass(p.centre[i] + (change + second));
            if LEDGER {
                work[i] += (drag - (sum + product) * second) * (change + 0.5 * second);
            }
        }
    }
    (soundness.holds(), if LEDGER { tally.sum() * metric.measure } else { 0.0 })
}
