//! Kernels for open fluid.

use soundwake_grid::{vectorised, widest};

use crate::forcing::ScaledProfile;
use crate::kernels::fourth_order::term;
use crate::lanes::{Columns, Scalar, Size, for_cells};
use crate::ledger::{LedgerTerms, PatchOutcome, Work};
use crate::metric::Metric;
use crate::simd::{At, Number, each_axis, specialised};
use crate::stencil::{Stencil, is_bounded};

/// An explicit step: overwrites `before` with the next pressure. `moments` are those of the fourth-order term.
pub fn advance<T: Scalar, const D: usize>(
    metric: &Metric<D>,
    now: &[T],
    before: &mut [T],
    (force, moments): (Option<ScaledProfile>, Option<[&[T]; D]>),
    ledger_terms: LedgerTerms,
) -> PatchOutcome {
    let (frame, weight, strides) = (metric.frame, metric.courant_squared, metric.frame.strides());
    let (strength, ledger) = (force.map_or(0.0, |force| force.strength), ledger_terms >= LedgerTerms::Work);
    specialised!(
        [ENERGY = ledger_terms == LedgerTerms::Energy, FOURTH = moments.is_some()],
        widest!(|simd| {
            let (mut size, [mut supplied, mut stored]) = (Size::<_, T>::new(simd), [Columns::ZERO; 2]);
            // One run over a whole plane is faster, but the energy must leave out the ghosts in it.
            let (mut rows, mut spans) = (frame.rows(), frame.spans());
            while let Some(run) = if ENERGY { rows.next() } else { spans.next() } {
                // Copies, which the compiler knows that no store can change.
                let (start, length, weight, strength) = (run.start, run.len(), weight, strength);
                let (p, out) = (Stencil::new(now, start, length, strides), &mut before[start..][..length]);
                let q = each_axis!(D, |axis| Stencil::new(
                    moments.map_or(now, |all| all[axis]),
                    start,
                    length,
                    strides
                ));
                let profile = force.and_then(|force| force.over(start, length));
                for_cells!(simd, T, length, |at| {
                    let (now, old, laplacian) = (at.get(p.centre), at.get(out), p.laplacian(at, weight));
                    let mut new = now * 2.0 - old + laplacian;
                    if FOURTH {
                        new = new + term(at, &q);
                    }
                    if let Some(profile) = profile {
                        let force = at.scaled(profile, strength);
                        new = new + force;
                        if ledger {
                            at.add_product(&mut supplied, force, new - old);
                        }
                    }
                    at.set(out, new.flushed());
                    size += new;
                    if ENERGY {
                        at.add_product(&mut stored, new - now, new - now);
                        at.add_product(&mut stored, -new, laplacian);
                    }
                });
            }
            let work = Work { source: supplied.total() / 2.0 * metric.measure, ..Work::default() };
            let size = size.total();
            PatchOutcome { is_finite: is_bounded(size), size, work, bulk: ENERGY.then(|| stored.total()) }
        })
    )
}

/// The right-hand side of an implicit step.
pub fn right_side<const D: usize>(
    metric: &Metric<D>,
    now: &[f64],
    force: Option<ScaledProfile<'_>>,
    out: &mut [f64],
) {
    vectorised!(for span in metric.frame.spans() {
        let (start, length, weight) = (span.start, span.len(), metric.courant_squared);
        let p = Stencil::new(now, start, length, metric.frame.strides());
        let out = &mut out[start..][..length];
        for i in 0..length {
            out[i] = p.laplacian(i, weight);
        }
        if let Some(ScaledProfile { profile, strength, .. }) = force {
            out.iter_mut().zip(&profile[span]).for_each(|(out, profile)| *out += strength * profile);
        }
    })
}
