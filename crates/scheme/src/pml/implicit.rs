//! The Crank–Nicolson step in the perfectly matched layer, and its energy law.
//!
//! With p̄ = (pⁿ⁺¹ + 2pⁿ + pⁿ⁻¹)/4 and Λ the memory at the last half step, the trapezoid rule gives
//! λ̄ = (Λ + (other − own) ∇p̄)/(1 + own), so λ drops out of the linear system. χ = ∇p̄ + λ̄ is the flux.
//!
//! That law is known in two dimensions only, where these kernels run. In three, such a layer is made of bands.

use fearless_simd::Simd;
use soundwake_grid::{AnyField, vectorised};

use crate::forcing::{ScaledProfile, force_over};
use crate::ledger::Work;
use crate::metric::Metric;
use crate::pml::slice::{Around, BOTH, Slice, by_axes};
use crate::pml::state::{PmlPatch, Shift};
use crate::pml::walks::RimFace;
use crate::simd::{At, Sum, for_lanes, specialised};
use crate::stencil::{Faces, Stencil};

/// Writes the right-hand side to `out`.
pub fn right_side<const D: usize>(
    metric: &Metric<D>,
    layer: &mut PmlPatch<D>,
    [now, before]: [&[f64]; 2],
    force: Option<ScaledProfile>,
    out: &mut [f64],
) {
    assert!(const { D == 2 });
    let (frame, weight) = (metric.frame, metric.courant_squared);
    let (width, strides) = (frame.cells.size()[0], frame.strides());
    layer.shift_coarse_fine(&frame, |at| now[at], Shift::Implicit);
    let (lines, memory) = (layer.lines(), layer.memory.each_ref().map(AnyField::double));
    by_axes!(
        layer,
        2,
        DAMPED,
        vectorised!(|simd| for (number, start) in frame.row_starts() {
            let (row, p) = (
                Slice::<_, DAMPED, D>::new(&lines, number, width, strides),
                Stencil::new(now, start, width, strides),
            );
            let (before, out) = (&before[start..][..width], &mut out[start..][..width]);
            let memory = Faces::new(&memory, start, width, strides);
            let (profile, strength) = force_over(force, start, width);
            for_lanes!(simd, width, |at| {
                let Around { cell: own, low, high, sum, .. } = row.get(at);
                let (now, [back, ahead]) = (at.get(p.centre), p.gradients(at));
                let mut push = at.get(profile) * strength - (sum + sum) * (now - at.get(before));
                for axis in 0..2 {
                    let inflow = low[axis].implicit(at.get(memory.low[axis]), back[axis]).0;
                    let outflow = high[axis].implicit(at.get(memory.high[axis]), ahead[axis]).0;
                    push += (outflow - inflow) * weight[axis];
                }
                at.set(
                    out,
                    if DAMPED == BOTH { push - own[0].damping * (own[1].damping * 4.0) * now } else { push },
                );
            });
        })
    );
    layer.shift_coarse_fine(&frame, |at| now[at], Shift::Back);
}

/// Advances the memory, given `mean` = p̄ with its ghosts. With `ledger` it returns the step's dissipation,
/// the PML's share of the source's work, and the term that the varying damping adds to the energy law.
pub fn remember<const D: usize>(
    metric: &Metric<D>,
    layer: &mut PmlPatch<D>,
    mean: &[f64],
    force: Option<ScaledProfile>,
    ledger: bool,
) -> Work {
    assert!(const { D == 2 });
    layer.shift_coarse_fine(&metric.frame, |at| mean[at], Shift::Implicit);
    let on_rim = if ledger { rim_work(metric, layer, mean) } else { Work::default() };
    let mut memory = layer.take_memory();
    let [across_x, across_y] = memory.get_disjoint_mut([0, 1]).expect("there are two axes");
    let within = by_axes!(
        layer,
        2,
        DAMPED,
        specialised!(
            [LEDGER = ledger],
            vectorised!(|simd| sweep::<_, DAMPED, LEDGER, D>(
                simd,
                metric,
                layer,
                [across_x.double_mut(), across_y.double_mut()],
                mean,
                force
            ))
        )
    );
    layer.memory = memory;
    layer.shift_coarse_fine(&metric.frame, |at| mean[at], Shift::Implicit);
    (within + on_rim).scaled(2.0 * metric.measure)
}

/// Each cell moves on the memory of its two low faces, and counts their work.
#[inline(always)]
fn sweep<S: Simd, const DAMPED: usize, const LEDGER: bool, const D: usize>(
    simd: S,
    metric: &Metric<D>,
    layer: &PmlPatch<D>,
    [memory_x, memory_y]: [&mut [f64]; 2],
    mean: &[f64],
    force: Option<ScaledProfile>,
) -> Work {
    let (frame, weight) = (metric.frame, metric.courant_squared);
    let (width, height, strides) = (frame.cells.size()[0], frame.cells.size()[1], frame.strides());
    let (lines, [mut dissipated, mut supplied, mut exchanged]) = (layer.lines(), [Sum::new(simd); 3]);
    for (number, start) in frame.row_starts() {
        let (row, p) = (
            Slice::<_, DAMPED, D>::new(&lines, number, width, strides),
            Stencil::new(mean, start, width, strides),
        );
        let sides = &mut memory_x[start..][..width + 1];
        let (below, above) = memory_y[start..].split_at_mut(strides[1]);
        let (below, above) = (&mut below[..width], &mut above[..width]);
        let (profile, strength) = force_over(force, start, width);
        for_lanes!(simd, width, |at| {
            let (Around { cell: own, low, high, sum, .. }, [back, ahead]) = (row.get(at), p.gradients(at));
            let (west, next_x) = low[0].implicit(at.get(&sides[..width]), back[0]);
            let (south, next_y) = low[1].implicit(at.get(below), back[1]);
            if LEDGER {
                let east = high[0].implicit(at.get(&sides[1..]), ahead[0]).0;
                let north = high[1].implicit(at.get(above), ahead[1]).0;
                let (across, up) = (low[0].work(west, back[0]), low[1].work(south, back[1]));
                let (mean, faces) = (at.get(p.centre), across[0] * weight[0] + up[0] * weight[1]);
                let damped = sum * mean;
                dissipated += if DAMPED == BOTH {
                    faces + own[0].damping * (own[1].damping * 4.0) * damped * mean
                } else {
                    faces
                };
                supplied += at.get(profile) * strength * damped;
                exchanged += (across[1] + damped * (east - west)) * weight[0]
                    + (up[1] + damped * (north - south)) * weight[1];
            }
            at.set(&mut sides[..width], next_x);
            at.set(below, next_y);
        });
        let last = width - 1;
        sides[width] = row.get(last).high[0].implicit(sides[width], p.gradients(last)[1][0]).1;
        if number + 1 == height {
            for_lanes!(simd, width, |at| at
                .set(above, row.get(at).high[1].implicit(at.get(above), p.gradients(at)[1][1]).1));
        }
    }
    Work { dissipated: dissipated.total(), source: supplied.total(), layer: exchanged.total() }
}

/// What the work on each cell's low faces lacks.
fn rim_work<const D: usize>(metric: &Metric<D>, layer: &PmlPatch<D>, mean: &[f64]) -> Work {
    let mut work = Work::default();
    layer.for_rim(&metric.frame, |face| {
        let gradient = mean[face.at] - mean[face.below];
        let flux = face.plain.implicit(layer.memory[face.axis].get(face.at), gradient).0;
        let [plain, actual] = [face.plain, face.actual].map(|face| face.work(flux, gradient));
        work.dissipated += missing(metric, &face, plain[0], actual[0]);
        work.layer += missing(metric, &face, plain[1], actual[1]);
    });
    work
}

/// A rim face counts half, since the neighbour counts the other half. A low one was counted whole, as `plain`.
#[inline(always)]
fn missing<const D: usize>(metric: &Metric<D>, face: &RimFace, plain: f64, actual: f64) -> f64 {
    metric.courant_squared[face.axis] * (actual / 2.0 - if face.upper { 0.0 } else { plain })
}

/// The energy at the half step between `before` and `now`.
pub fn energy<const D: usize>(metric: &Metric<D>, layer: &PmlPatch<D>, now: &[f64], before: &[f64]) -> f64 {
    assert!(const { D == 2 });
    let (frame, weight) = (metric.frame, metric.courant_squared);
    let (width, strides) = (frame.cells.size()[0], frame.strides());
    let (lines, memory) = (layer.lines(), layer.memory.each_ref().map(AnyField::double));
    let mut twice = by_axes!(
        layer,
        2,
        DAMPED,
        vectorised!(|simd| {
            let mut twice = Sum::new(simd);
            for (number, start) in frame.row_starts() {
                let row = Slice::<_, DAMPED, D>::new(&lines, number, width, strides);
                let (p, old) =
                    (Stencil::new(now, start, width, strides), Stencil::new(before, start, width, strides));
                let memory = Faces::new(&memory, start, width, strides);
                for_lanes!(simd, width, |at| {
                    let Around { cell: own, low, sum, .. } = row.get(at);
                    let (now, before) = (at.get(p.centre), at.get(old.centre));
                    let (both, rate) = (now + before, now - before + sum * (now + before));
                    let mut cell = rate * rate + own[0].damping * own[1].damping * both * both;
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
    layer.for_rim(&frame, |face| {
        let gradient = ((now[face.at] - now[face.below]) + (before[face.at] - before[face.below])) * 0.5;
        let memory = layer.memory[face.axis].get(face.at);
        let [plain, actual] = [face.plain, face.actual].map(|face| face.twice_energy(memory, gradient));
        twice += missing(metric, &face, plain, actual);
    });
    twice / 2.0 * metric.measure
}
