//! The explicit step in the perfectly matched layer: one sweep updates memory and pressure in place.

use multiversion::multiversion;

use crate::Layer;
use crate::forcing::{Force, force_over};
use crate::patch::Metric;
use crate::stencil::{Soundness, Star, Tally, WIDTH};

/// The trapezoid rule for one face: returns the flux ∇p + λⁿ, and leaves in `memory` what λⁿ⁺¹ inherits.
#[inline(always)]
fn flux(memory: &mut f64, gradient: f64, own: f64, inverse: f64, other: f64) -> f64 {
    let lambda = *memory + (other - own) * inverse * gradient;
    *memory = (inverse + inverse) * lambda - *memory;
    gradient + lambda
}

/// Overwrites `before` with the next pressure. Returns whether that is finite, and with `ledger`
/// the work of the layer's terms.
pub fn advance(
    metric: &Metric,
    layer: &mut Layer,
    now: &[f64],
    before: &mut [f64],
    force: Option<Force>,
    ledger: bool,
) -> (bool, f64) {
    let mut memory = std::mem::take(&mut layer.memory);
    let [across_x, across_y] = &mut memory;
    let kernel = match (ledger, force.is_some()) {
        (false, false) => sweep::<false, false>,
        (false, true) => sweep::<false, true>,
        (true, false) => sweep::<true, false>,
        (true, true) => sweep::<true, true>,
    };
    let outcome = kernel(metric, layer, across_x, across_y, now, before, force);
    layer.memory = memory;
    outcome
}

// Separate arguments tell the compiler that the slices do not overlap.
#[multiversion(targets("x86_64+avx2"))]
fn sweep<const LEDGER: bool, const FORCED: bool>(
    metric: &Metric,
    layer: &Layer,
    memory_x: &mut [f64],
    memory_y: &mut [f64],
    now: &[f64],
    before: &mut [f64],
    force: Option<Force<'_>>,
) -> (bool, f64) {
    let ([width, height], stride) = (metric.frame.cells.size(), metric.frame.strides()[1]);
    let ([x, y], weight) = (&layer.profiles, metric.courant_squared);
    let (mut flux_x, mut flux_y, mut push, mut tally) =
        ([0.0; WIDTH + 1], [0.0; WIDTH], [0.0; WIDTH], Tally::new());
    let (flux_x, flux_y) = (&mut flux_x[..width + 1], &mut flux_y[..width]);
    let (push, work) = (&mut push[..width], &mut tally.0[..width]);
    let (damping, inverse, decay) = (&x.cell[..width], &x.cell_inverse[..width], &x.cell_decay[..width]);
    let (face, face_inverse) = (&x.face[..width + 1], &x.face_inverse[..width + 1]);
    let mut soundness = Soundness::new();

    let first = metric.frame.span().start;
    let (p, memory, other) =
        (Star::new(now, first, width, stride), &mut memory_y[first..][..width], &x.rim[0][..width]);
    for i in 0..width {
        flux_y[i] = flux(&mut memory[i], p.centre[i] - p.low[1][i], y.face[0], y.face_inverse[0], other[i]);
    }
    for row in 0..height {
        let start = first + row * stride;
        let (row_damping, row_inverse, row_decay) = (y.cell[row], y.cell_inverse[row], y.cell_decay[row]);

        // The two rim faces may see another damping, so they are done on their own.
        let (left, right) = (&now[start - 1..][..width + 1], &now[start..][..width + 1]);
        let memory = &mut memory_x[start..][..width + 1];
        let mut on_low_rim = memory[0];
        flux_x[width] = flux(
            &mut memory[width],
            right[width] - left[width],
            face[width],
            face_inverse[width],
            y.rim[1][row],
        );
        for i in 0..width {
            flux_x[i] = flux(&mut memory[i], right[i] - left[i], face[i], face_inverse[i], row_damping);
        }
        if y.rim[0][row] != row_damping {
            flux_x[0] = flux(&mut on_low_rim, right[0] - left[0], face[0], face_inverse[0], y.rim[0][row]);
            memory[0] = on_low_rim;
        }

        // Two short loops keep the processor busier than one long chain of operations.
        let (p, west, east) = (Star::new(now, start, width, stride), &flux_x[..width], &flux_x[1..][..width]);
        let (memory, out) = (&mut memory_y[start + stride..][..width], &mut before[start..][..width]);
        let other = &(if row + 1 == height { &x.rim[1] } else { &x.cell })[..width];
        let (own, own_inverse) = (y.face[row + 1], y.face_inverse[row + 1]);
        for i in 0..width {
            let north = flux(&mut memory[i], p.high[1][i] - p.centre[i], own, own_inverse, other[i]);
            push[i] = weight[0] * (east[i] - west[i]) + weight[1] * (north - flux_y[i]);
            flux_y[i] = north;
        }
        let (profile, strength) = force_over(force, start, width);
        for i in 0..width {
            let (now, old) = (p.centre[i], out[i]);
            let driven = if FORCED { push[i] + strength * profile[i] } else { push[i] };
            let new =
                (decay[i] + row_decay) * now - decay[i] * row_decay * old + inverse[i] * row_inverse * driven;
            out[i] = soundness.pass(new);
            if LEDGER {
                let drag = (damping[i] + row_damping) * (new - old)
                    + damping[i] * row_damping * (new + 2.0 * now + old);
                work[i] += (push[i] - p.laplacian(i, weight) - drag) * (new - old);
            }
        }
    }
    (soundness.holds(), if LEDGER { tally.sum() / 2.0 * metric.measure } else { 0.0 })
}
