//! The explicit step in the perfectly matched layer: one sweep updates memory and pressure in place.

use fearless_simd::Simd;
use soundwake_grid::vectorised;

use crate::forcing::{ScaledProfile, force_over};
use crate::ledger::{LedgerTerms, PatchOutcome, Work};
use crate::metric::Metric;
use crate::pml::row::Row;
use crate::pml::row::{Around, by_axes};
use crate::pml::state::{PmlPatch, Shift};
use crate::simd::{At, Number, Sum, for_lanes, specialised};
use crate::stencil::{Stencil, is_bounded};

/// Overwrites `before` with the next pressure.
pub fn advance(
    metric: &Metric,
    layer: &mut PmlPatch,
    now: &[f64],
    before: &mut [f64],
    force: Option<ScaledProfile>,
    ledger_terms: LedgerTerms,
) -> PatchOutcome {
    layer.shift_coarse_fine(&metric.frame, now, Shift::Explicit);
    let mut memory = std::mem::take(&mut layer.memory);
    let [across_x, across_y] = &mut memory;
    let outcome = by_axes!(
        layer,
        [X, Y],
        specialised!(
            [
                LEDGER = ledger_terms >= LedgerTerms::Work,
                ENERGY = ledger_terms == LedgerTerms::Energy,
                FORCED = force.is_some()
            ],
            vectorised!(|simd| sweep::<_, X, Y, LEDGER, ENERGY, FORCED>(
                simd,
                metric,
                layer,
                [across_x, across_y],
                now,
                before,
                force
            ))
        )
    );
    layer.memory = memory;
    layer.shift_coarse_fine(&metric.frame, now, Shift::Explicit);
    outcome
}

#[inline(always)]
fn sweep<
    S: Simd,
    const X: bool,
    const Y: bool,
    const LEDGER: bool,
    const ENERGY: bool,
    const FORCED: bool,
>(
    simd: S,
    metric: &Metric,
    layer: &PmlPatch,
    [memory_x, memory_y]: [&mut [f64]; 2],
    now: &[f64],
    before: &mut [f64],
    force: Option<ScaledProfile>,
) -> PatchOutcome {
    let (frame, weight) = (metric.frame, metric.courant_squared);
    let ([width, height], stride) = (frame.cells.size(), frame.strides()[1]);
    let [mut size, mut exchanged, mut supplied, mut stored] = [Sum::new(simd); 4];
    for (number, start) in frame.row_starts() {
        let row = Row::<X, Y>::new(layer, &frame, number);
        let (p, out) = (Stencil::new(now, start, width, stride), &mut before[start..][..width]);
        let sides = &mut memory_x[start..][..width + 1];
        let (below, above) = memory_y[start..].split_at_mut(stride);
        let (below, above) = (&mut below[..width], &mut above[..width]);
        let (profile, strength) = force_over(force, start, width);
        // A cell moves on the memory of its two low faces, which no later cell reads.
        for_lanes!(simd, width, |at| {
            let Around { cell: [x, y], low, high, sum } = row.get(at);
            let (now, old, [back, ahead]) = (at.get(p.centre), at.get(out), p.gradients(at));
            let (west, next_x) = low[0].update::<false>(at.get(&sides[..width]), back[0]);
            let (south, next_y) = low[1].update::<false>(at.get(below), back[1]);
            let east = high[0].update::<false>(at.get(&sides[1..]), ahead[0]).0;
            let north = high[1].update::<false>(at.get(above), ahead[1]).0;
            let pull = (east - west) * weight[0] + (north - south) * weight[1];
            let laplacian = (ahead[0] - back[0]) * weight[0] + (ahead[1] - back[1]) * weight[1];
            let coast = (now - old) * 2.0;
            let push = pull + (laplacian + if FORCED { coast + at.get(profile) * strength } else { coast });
            let spring = x.damping * (y.damping * 2.0) * (now + old);
            // From pⁿ⁻¹ to pⁿ⁺¹.
            let change = match (X, Y) {
                (true, false) => x.inverse * push,
                (false, true) => y.inverse * push,
                _ => x.inverse * y.inverse * (push - spring),
            };
            let new = old + change;
            at.set(&mut sides[..width], next_x);
            at.set(below, next_y);
            at.set(out, new.flushed());
            size += new.magnitude();
            if LEDGER {
                let drag =
                    if X && Y { (sum + x.damping * y.damping) * change + spring } else { sum * change };
                exchanged += (pull - drag) * change;
            }
            if LEDGER && FORCED {
                supplied += at.get(profile) * change;
            }
            if ENERGY {
                stored += (new - now) * (new - now) - new * laplacian;
            }
        });
        row.update_high_faces::<_, false>(simd, &p, sides, (number + 1 == height).then_some(above));
    }
    let source = force.map_or(0.0, |force| force.strength) * supplied.total();
    let work = Work { dissipated: 0.0, source, layer: exchanged.total() };
    PatchOutcome {
        is_finite: is_bounded(size.total()),
        work: work.scaled(metric.measure / 2.0),
        bulk: ENERGY.then(|| stored.total()),
    }
}
