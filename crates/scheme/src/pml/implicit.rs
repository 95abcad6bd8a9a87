//! The Crank–Nicolson step in the perfectly matched layer, and its energy law.
//!
//! With p̄ = (pⁿ⁺¹ + 2pⁿ + pⁿ⁻¹)/4 and Λ the memory at the last half step, the trapezoid rule gives
//! λ̄ = (Λ + (other − own) ∇p̄)/(1 + own), so λ drops out of the linear system. χ = ∇p̄ + λ̄ is the flux.

use fearless_simd::Simd;
use soundwake_grid::vectorised;

use crate::forcing::{ScaledProfile, force_over};
use crate::ledger::Work;
use crate::metric::Metric;
use crate::pml::profile::{RimFace, for_rim};
use crate::pml::row::Row;
use crate::pml::row::{Around, by_axes};
use crate::pml::state::{PmlPatch, Shift};
use crate::simd::{At, Sum, for_lanes, specialised};
use crate::stencil::{Faces, Stencil};

/// Writes the right-hand side to `out`.
pub fn right_side(
    metric: &Metric,
    layer: &mut PmlPatch,
    [now, before]: [&[f64]; 2],
    force: Option<ScaledProfile>,
    out: &mut [f64],
) {
    let (frame, weight) = (metric.frame, metric.courant_squared);
    let (width, stride) = (frame.cells.size()[0], frame.strides()[1]);
    layer.shift_coarse_fine(&frame, now, Shift::Implicit);
    by_axes!(
        layer,
        [X, Y],
        vectorised!(|simd| for (number, start) in frame.row_starts() {
            let (row, p) = (Row::<X, Y>::new(layer, &frame, number), Stencil::new(now, start, width, stride));
            let (before, out) = (&before[start..][..width], &mut out[start..][..width]);
            let memory = Faces::new(&layer.memory, start, width, stride);
            let (profile, strength) = force_over(force, start, width);
            for_lanes!(simd, width, |at| {
                let Around { cell: [x, y], low, high, sum } = row.get(at);
                let (now, [back, ahead]) = (at.get(p.centre), p.gradients(at));
                let mut push = at.get(profile) * strength - (sum + sum) * (now - at.get(before));
                for axis in 0..2 {
                    let inflow = low[axis].implicit(at.get(memory.low[axis]), back[axis]).0;
                    let outflow = high[axis].implicit(at.get(memory.high[axis]), ahead[axis]).0;
                    push += (outflow - inflow) * weight[axis];
                }
                at.set(out, if X && Y { push - x.damping * (y.damping * 4.0) * now } else { push });
            });
        })
    );
    layer.shift_coarse_fine(&frame, now, Shift::Back);
}

/// Advances the memory, given `mean` = p̄ with its ghosts. With `ledger` it returns the step's dissipation,
/// the PML's share of the source's work, and the term that the varying damping adds to the energy law.
pub fn remember(
    metric: &Metric,
    layer: &mut PmlPatch,
    mean: &[f64],
    force: Option<ScaledProfile>,
    ledger: bool,
) -> Work {
    layer.shift_coarse_fine(&metric.frame, mean, Shift::Implicit);
    let on_rim = if ledger { rim_work(metric, layer, mean) } else { Work::default() };
    let mut memory = std::mem::take(&mut layer.memory);
    let [across_x, across_y] = &mut memory;
    let within = by_axes!(
        layer,
        [X, Y],
        specialised!(
            [LEDGER = ledger],
            vectorised!(|simd| sweep::<_, X, Y, LEDGER>(
                simd,
                metric,
                layer,
                [across_x, across_y],
                mean,
                force
            ))
        )
    );
    layer.memory = memory;
    layer.shift_coarse_fine(&metric.frame, mean, Shift::Implicit);
    (within + on_rim).scaled(2.0 * metric.measure)
}

/// Each cell moves on the memory of its two low faces, and counts their work.
#[inline(always)]
fn sweep<S: Simd, const X: bool, const Y: bool, const LEDGER: bool>(
    simd: S,
    metric: &Metric,
    layer: &PmlPatch,
    [memory_x, memory_y]: [&mut [f64]; 2],
    mean: &[f64],
    force: Option<ScaledProfile>,
) -> Work {
    let (frame, weight) = (metric.frame, metric.courant_squared);
    let ([width, height], stride) = (frame.cells.size(), frame.strides()[1]);
    let [mut dissipated, mut supplied, mut exchanged] = [Sum::new(simd); 3];
    for (number, start) in frame.row_starts() {
        let (row, p) = (Row::<X, Y>::new(layer, &frame, number), Stencil::new(mean, start, width, stride));
        let sides = &mut memory_x[start..][..width + 1];
        let (below, above) = memory_y[start..].split_at_mut(stride);
        let (below, above) = (&mut below[..width], &mut above[..width]);
        let (profile, strength) = force_over(force, start, width);
        for_lanes!(simd, width, |at| {
            let (Around { cell: [x, y], low, high, sum }, [back, ahead]) = (row.get(at), p.gradients(at));
            let (west, next_x) = low[0].implicit(at.get(&sides[..width]), back[0]);
            let (south, next_y) = low[1].implicit(at.get(below), back[1]);
            if LEDGER {
                let east = high[0].implicit(at.get(&sides[1..]), ahead[0]).0;
                let north = high[1].implicit(at.get(above), ahead[1]).0;
                let (across, up) = (low[0].work(west, back[0]), low[1].work(south, back[1]));
                let (mean, faces) = (at.get(p.centre), across[0] * weight[0] + up[0] * weight[1]);
                let damped = sum * mean;
                dissipated +=
                    if X && Y { faces + x.damping * (y.damping * 4.0) * damped * mean } else { faces };
                supplied += at.get(profile) * strength * damped;
                exchanged += (across[1] + damped * (east - west)) * weight[0]
                    + (up[1] + damped * (north - south)) * weight[1];
            }
            at.set(&mut sides[..width], next_x);
            at.set(below, next_y);
        });
        row.update_high_faces::<_, true>(simd, &p, sides, (number + 1 == height).then_some(above));
    }
    Work { dissipated: dissipated.total(), source: supplied.total(), layer: exchanged.total() }
}

/// What the work on each cell's low faces lacks.
fn rim_work(metric: &Metric, layer: &PmlPatch, mean: &[f64]) -> Work {
    let mut work = Work::default();
    for_rim(&layer.profiles, &metric.frame, |face| {
        let gradient = mean[face.at] - mean[face.below];
        let flux = face.plain.implicit(layer.memory[face.axis][face.at], gradient).0;
        let [plain, actual] = [face.plain, face.actual].map(|face| face.work(flux, gradient));
        work.dissipated += missing(metric, &face, plain[0], actual[0]);
        work.layer += missing(metric, &face, plain[1], actual[1]);
    });
    work
}

/// A rim face counts half, since the neighbour counts the other half. A low one was counted whole, as `plain`.
#[inline(always)]
fn missing(metric: &Metric, face: &RimFace, plain: f64, actual: f64) -> f64 {
    metric.courant_squared[face.axis] * (actual / 2.0 - if face.upper { 0.0 } else { plain })
}

/// The energy at the half step between `before` and `now`.
pub fn energy(metric: &Metric, layer: &PmlPatch, now: &[f64], before: &[f64]) -> f64 {
    let (frame, weight) = (metric.frame, metric.courant_squared);
    let (width, stride) = (frame.cells.size()[0], frame.strides()[1]);
    let mut twice = by_axes!(
        layer,
        [X, Y],
        vectorised!(|simd| {
            let mut twice = Sum::new(simd);
            for (number, start) in frame.row_starts() {
                let row = Row::<X, Y>::new(layer, &frame, number);
                let (p, old) =
                    (Stencil::new(now, start, width, stride), Stencil::new(before, start, width, stride));
                let memory = Faces::new(&layer.memory, start, width, stride);
                for_lanes!(simd, width, |at| {
                    let Around { cell: [x, y], low, sum, .. } = row.get(at);
                    let (now, before) = (at.get(p.centre), at.get(old.centre));
                    let (both, rate) = (now + before, now - before + sum * (now + before));
                    let mut cell = rate * rate + x.damping * y.damping * both * both;
                    for axis in 0..2 {
                        let gradient = (p.gradients(at)[0][axis] + old.gradients(at)[0][axis]) * 0.5;
                        cell += low[axis].twice_energy(at.get(memory.low[axis]), gradient) * weight[axis];
                    }
                    twice += cell;
                });
            }
            twice.total()
        })
    );
    for_rim(&layer.profiles, &frame, |face| {
        let gradient = ((now[face.at] - now[face.below]) + (before[face.at] - before[face.below])) * 0.5;
        let memory = layer.memory[face.axis][face.at];
        let [plain, actual] = [face.plain, face.actual].map(|face| face.twice_energy(memory, gradient));
        twice += missing(metric, &face, plain, actual);
    });
    twice / 2.0 * metric.measure
}
