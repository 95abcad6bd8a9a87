//! The explicit step in the perfectly matched layer: one sweep updates memory and pressure in place.

use fearless_simd::Simd;
use soundwake_grid::vectorised;

use crate::forcing::{ScaledProfile, force_over};
use crate::ledger::{LedgerTerms, PatchOutcome, Work};
use crate::metric::Metric;
use crate::pml::row::{ALL, Around, Row, by_axes};
use crate::pml::state::{PmlPatch, Shift};
use crate::simd::{At, Number, Sum, each_axis, for_lanes, specialised, sum_axes};
use crate::stencil::{Stencil, is_bounded};

/// Overwrites `before` with the next pressure.
pub fn advance<const D: usize>(
    metric: &Metric<D>,
    layer: &mut PmlPatch<D>,
    now: &[f64],
    before: &mut [f64],
    force: Option<ScaledProfile>,
    ledger_terms: LedgerTerms,
) -> PatchOutcome {
    layer.shift_coarse_fine(&metric.frame, now, Shift::Explicit);
    let mut memory = layer.take_memory();
    let outcome = by_axes!(
        layer,
        D,
        DAMPED,
        specialised!(
            [
                LEDGER = ledger_terms >= LedgerTerms::Work,
                ENERGY = ledger_terms == LedgerTerms::Energy,
                // In 3D one more term costs little, and fewer kernels compile sooner.
                FORCED = const { D > 2 } || force.is_some()
            ],
            vectorised!(|simd| sweep::<_, DAMPED, LEDGER, ENERGY, FORCED, D>(
                simd,
                metric,
                layer,
                memory.each_mut().map(|field| &mut **field),
                now,
                before,
                force
            ))
        )
    );
    layer.memory = memory;
    layer.shift_coarse_fine(&metric.frame, now, Shift::Explicit);
    layer.integrate(now);
    outcome
}

#[inline(always)]
fn sweep<
    S: Simd,
    const DAMPED: usize,
    const LEDGER: bool,
    const ENERGY: bool,
    const FORCED: bool,
    const D: usize,
>(
    simd: S,
    metric: &Metric<D>,
    layer: &PmlPatch<D>,
    mut memory: [&mut [f64]; D],
    now: &[f64],
    before: &mut [f64],
    force: Option<ScaledProfile>,
) -> PatchOutcome {
    let (frame, weight) = (metric.frame, metric.courant_squared);
    let (width, strides) = (frame.cells.size()[0], frame.strides());
    let (steps, integrates) =
        (each_axis!(D, |axis| if axis == 0 { 1 } else { strides[axis] }), D > 2 && DAMPED == ALL);
    let [mut size, mut exchanged, mut supplied, mut stored] = [Sum::new(simd); 4];
    for (number, start) in frame.row_starts() {
        let row = Row::<DAMPED, D>::new(layer, &frame, number);
        let (p, out) = (Stencil::new(now, start, width, strides), &mut before[start..][..width]);
        let q = Stencil::new(if integrates { &layer.integral } else { now }, start, width, strides);
        let memory = memory.each_mut().map(|field| &mut field[start..]);
        let (profile, strength) = force_over(force, start, width);
        // λ and the next memory on the low (0) or the high (1) faces of some cells.
        macro_rules! update {
            ($at:ident, $around:ident, $axis:expr, $side:expr) => {{
                let face = [$around.low, $around.high][$side][$axis];
                let old = $at.get(&memory[$axis][$side * steps[$axis]..][..width]);
                let gradient = p.gradients($at)[$side][$axis];
                match integrates {
                    true => face.update_with::<false>(
                        $around.product[$axis] * q.gradients($at)[$side][$axis],
                        old,
                        gradient,
                    ),
                    false => face.update::<false>(old, gradient),
                }
            }};
        }
        // A cell moves on the memory of its low faces, which no later cell reads.
        for_lanes!(simd, width, |at| {
            let around = row.get(at);
            let Around { cell, product, sum, .. } = around;
            let (now, old, [back, ahead]) = (at.get(p.centre), at.get(out), p.gradients(at));
            let low = each_axis!(D, |axis| update!(at, around, axis, 0));
            let pull = sum_axes!(D, |axis| (update!(at, around, axis, 1).0 - low[axis].0) * weight[axis]);
            let laplacian = sum_axes!(D, |axis| (ahead[axis] - back[axis]) * weight[axis]);
            let coast = (now - old) * 2.0;
            let push = pull + (laplacian + if FORCED { coast + at.get(profile) * strength } else { coast });
            // τ²b/4, and τ³ξ₁ξ₂ξ₃/8.
            let pairs = if integrates {
                sum_axes!(D, |axis| product[axis])
            } else {
                cell[0].damping * cell[1].damping
            };
            let triple = product[0] * cell[0].damping;
            let spring = pairs * 2.0 * (now + old);
            let spring = if integrates { spring + triple * 4.0 * (at.get(q.centre) + now) } else { spring };
            // From pⁿ⁻¹ to pⁿ⁺¹.
            let change = match (DAMPED, integrates) {
                (ALL, true) => cell[0].inverse * cell[1].inverse * cell[D - 1].inverse * (push - spring),
                (ALL, false) => cell[0].inverse * cell[1].inverse * (push - spring),
                _ => cell[DAMPED % D].inverse * push,
            };
            let new = old + change;
            each_axis!(D, |axis| at.set(&mut memory[axis][..width], low[axis].1));
            at.set(out, new.flushed());
            size += new.magnitude();
            if LEDGER {
                let drag = match (DAMPED, integrates) {
                    (ALL, true) => (sum + pairs + triple) * change + spring,
                    (ALL, false) => (sum + pairs) * change + spring,
                    _ => sum * change,
                };
                exchanged += (pull - drag) * change;
            }
            if LEDGER && FORCED {
                supplied += at.get(profile) * change;
            }
            if ENERGY {
                stored += (new - now) * (new - now) - new * laplacian;
            }
        });
        // No cell has the faces of the high sides below it.
        let (last, around) = (width - 1, row.get(width - 1));
        memory[0][width] = update!(last, around, 0, 1).1;
        each_axis!(D, |axis| if axis > 0 && row.place[axis] + 1 == frame.cells.size()[axis] {
            for_lanes!(simd, width, |at| {
                let around = row.get(at);
                let next = update!(at, around, axis, 1).1;
                at.set(&mut memory[axis][steps[axis]..][..width], next);
            });
        });
    }
    let source = force.map_or(0.0, |force| force.strength) * supplied.total();
    let work = Work { dissipated: 0.0, source, layer: exchanged.total() };
    PatchOutcome {
        is_finite: is_bounded(size.total()),
        work: work.scaled(metric.measure / 2.0),
        bulk: ENERGY.then(|| stored.total()),
    }
}
