//! The explicit step in the perfectly matched layer: one sweep updates memory and pressure in place.

use std::marker::PhantomData;

use fearless_simd::Simd;
use soundwake_grid::{AnyField, Real, in_precision, vectorised, widest};

use crate::forcing::ScaledProfile;
use crate::lanes::{Cell, Columns, MOST_LANES, Scalar, Size, for_cells};
use crate::ledger::{LedgerTerms, PatchOutcome, Work};
use crate::metric::Metric;
use crate::pml::slice::{Around, Slice, along, by_axes, over_damped};
use crate::pml::state::{PmlPatch, Shift};
use crate::pml::tables::{Lines, Tables};
use crate::simd::{At, Number, each_axis, specialised, sum_axes};
use crate::stencil::{Stencil, is_bounded};

/// What a sweep reads.
struct Inputs<'a, T, const D: usize> {
    metric: &'a Metric<D>,
    lines: Lines<'a, T, D>,
    mask: &'a [T],
    now: &'a [T],
    integral: &'a [T],
    force: Option<ScaledProfile<'a>>,
    ledger_terms: LedgerTerms,
}

/// Overwrites `before` with the next pressure.
pub fn advance<const D: usize>(
    metric: &Metric<D>,
    layer: &mut PmlPatch<D>,
    now: &AnyField,
    before: &mut AnyField,
    force: Option<ScaledProfile>,
    ledger_terms: LedgerTerms,
) -> PatchOutcome {
    layer.shift_coarse_fine(&metric.frame, |at| now.get(at), Shift::Explicit);
    let mut memory = layer.take_memory();
    let tables = layer
        .tables
        .take()
        .unwrap_or_else(|| Tables::new(&layer.profiles, layer.kernel(), &metric.frame, now.precision()));
    let outcome = in_precision!(now, |now| {
        let (lines, mask, integral) = (tables.lines(), Real::of(&tables.mask), Real::of(&layer.integral));
        let inputs = Inputs { metric, lines, mask, now, integral, force, ledger_terms };
        dispatch(layer, &inputs, memory.each_mut().map(Real::of_mut), Real::of_mut(before))
    });
    (layer.memory, layer.tables) = (memory, Some(tables));
    layer.shift_coarse_fine(&metric.frame, |at| now.get(at), Shift::Explicit);
    in_precision!(now, |now| layer.integrate(now));
    outcome
}

fn dispatch<T: Scalar, const D: usize>(
    layer: &PmlPatch<D>,
    inputs: &Inputs<T, D>,
    memory: [&mut [T]; D],
    before: &mut [T],
) -> PatchOutcome {
    // Most patches of most runs have neither a source nor a ledger.
    let is_plain = inputs.force.is_none() && inputs.ledger_terms == LedgerTerms::None;
    by_axes!(
        layer,
        D,
        DAMPED,
        specialised!(
            [PLAIN = is_plain],
            // The rows of a 2D layer are too short for the widest vectors.
            if const { D > 2 && PLAIN } {
                widest!(|simd| sweep::<_, T, DAMPED, PLAIN, D>(simd, inputs, memory, before))
            } else {
                vectorised!(|simd| sweep::<_, T, DAMPED, PLAIN, D>(simd, inputs, memory, before))
            }
        )
    )
}

#[inline(always)]
fn sweep<S: Simd, T: Scalar, const DAMPED: usize, const PLAIN: bool, const D: usize>(
    simd: S,
    inputs: &Inputs<T, D>,
    mut memory: [&mut [T]; D],
    before: &mut [T],
) -> PatchOutcome {
    let Inputs { metric, now, force, ledger_terms, .. } = *inputs;
    let (frame, weight, strength) =
        (metric.frame, metric.courant_squared, force.map_or(0.0, |force| force.strength));
    let (counts, strides, axes) = (frame.cells.size(), frame.strides(), DAMPED.count_ones());
    let steps = each_axis!(D, |axis| if axis == 0 { 1 } else { strides[axis] });
    let (ledger, energy) =
        (!PLAIN && ledger_terms >= LedgerTerms::Work, !PLAIN && ledger_terms == LedgerTerms::Energy);
    let (mut size, [mut exchanged, mut supplied, mut stored]) = (Size::<S, T>::new(simd), [Columns::ZERO; 3]);
    for number in 0..counts[D - 1] {
        let (start, is_last) = (frame.first() + number * strides[D - 1], number + 1 == counts[D - 1]);
        // A plane takes in the ghosts above its cells, whose low faces are its rim, and more if they fill a vector.
        let needed = if D == 2 { counts[0] } else { counts[1] * strides[1] + counts[0] };
        let whole = needed.next_multiple_of(MOST_LANES);
        let length = if D > 2 && !is_last && whole <= strides[D - 1] { whole } else { needed };
        let slice = Slice::<T, DAMPED, D>::new(&inputs.lines, number, length, strides);
        let (p, out) = (Stencil::new(now, start, length, strides), &mut before[start..][..length]);
        let q = Stencil::new(if D > 2 && axes > 1 { inputs.integral } else { now }, start, length, strides);
        let memory = memory.each_mut().map(|field| &mut field[start..]);
        let mask = &inputs.mask[..if D > 2 { length } else { 0 }];
        let profile = force.filter(|_| !PLAIN).and_then(|force| force.over(start, length));
        // λ and the next memory on the low (0) or the high (1) faces of some cells.
        macro_rules! update {
            ($at:ident, $around:ident, $axis:expr, $side:expr) => {{
                let face = [$around.low, $around.high][$side][$axis];
                let old = $at.get(&memory[$axis][$side * steps[$axis]..][..length]);
                let gradient = p.gradients($at)[$side][$axis];
                match along(DAMPED, $axis).count_ones() {
                    2 => face.update_with::<false>(
                        $around.product[$axis] * q.gradients($at)[$side][$axis],
                        old,
                        gradient,
                    ),
                    _ => face.update::<false>(old, gradient),
                }
            }};
        }
        // A cell moves on the memory of its low faces, which no later cell reads.
        for_cells!(simd, T, length, |at| {
            let around = slice.get(at);
            let Around { cell, product, sum, .. } = around;
            let (now, old, [back, ahead]) = (at.get(p.centre), at.get(out), p.gradients(at));
            let own = if D > 2 { at.get(mask) } else { at.all(1.0) };
            let low = each_axis!(D, |axis| update!(at, around, axis, 0));
            let pull = sum_axes!(D, |axis| (update!(at, around, axis, 1).0 - low[axis].0) * weight[axis]);
            let laplacian = sum_axes!(D, |axis| (ahead[axis] - back[axis]) * weight[axis]);
            let (coast, mut force) = ((now - old) * 2.0, at.all(0.0));
            let mut push = pull + (laplacian + coast);
            if let Some(profile) = profile {
                force = at.scaled(profile, strength);
                push = push + force;
            }
            // The product of all dampings, which is τ³ξ₁ξ₂ξ₃/8 in a 3D corner, and τ²b/4.
            let all = over_damped!(DAMPED, D, *, |axis| cell[axis].damping);
            let pairs = if axes > 2 { sum_axes!(D, |axis| product[axis]) } else { all };
            let spring = pairs * 2.0 * (now + old);
            let spring = if axes > 2 { spring + all * 4.0 * (at.get(q.centre) + now) } else { spring };
            // From pⁿ⁻¹ to pⁿ⁺¹.
            let inverse = over_damped!(DAMPED, D, *, |axis| cell[axis].inverse);
            let change = inverse * (if axes > 1 { push - spring } else { push }) * own;
            let new = old + change;
            each_axis!(D, |axis| at.set(&mut memory[axis][..length], low[axis].1));
            at.set(out, new.flushed());
            size += new;
            if ledger {
                let drag = match axes {
                    1 => sum * change,
                    2 => (sum + pairs) * change + spring,
                    _ => (sum + pairs + all) * change + spring,
                };
                at.add_product(&mut exchanged, pull - drag, change);
                if profile.is_some() {
                    at.add_product(&mut supplied, force, change);
                }
            }
            if energy {
                at.add_product(&mut stored, (new - now) * own, new - now);
                at.add_product(&mut stored, -new * own, laplacian);
            }
        });
        // No cell has the faces of these high sides below it.
        if D == 2 {
            let last = Cell(length - 1, PhantomData);
            let around = slice.get(last);
            memory[0][length] = update!(last, around, 0, 1).1.0;
        }
        if is_last {
            for_cells!(simd, T, length, |at| {
                let around = slice.get(at);
                let next = update!(at, around, D - 1, 1).1;
                at.set(&mut memory[D - 1][steps[D - 1]..][..length], next);
            });
        }
    }
    let (size, work) =
        (size.total(), Work { dissipated: 0.0, source: supplied.total(), layer: exchanged.total() });
    PatchOutcome {
        is_finite: is_bounded(size),
        size,
        work: work.scaled(metric.measure / 2.0),
        bulk: energy.then(|| stored.total()),
    }
}
