//! Kernels for open fluid.

use soundwake_grid::vectorised;

use crate::forcing::ScaledProfile;
use crate::ledger::{LedgerTerms, PatchOutcome, Work};
use crate::metric::Metric;
use crate::simd::{At, Number, Sum, for_lanes, specialised};
use crate::stencil::{Stencil, is_bounded};

/// An explicit step: overwrites `before` with the next pressure. `extra` is the fourth-order term.
pub fn advance<const D: usize>(
    metric: &Metric<D>,
    now: &[f64],
    before: &mut [f64],
    (force, extra): (Option<ScaledProfile>, Option<&[f64]>),
    ledger_terms: LedgerTerms,
) -> PatchOutcome {
    let (frame, weight, strides) = (metric.frame, metric.courant_squared, metric.frame.strides());
    let ScaledProfile { profile, strength } = force.unwrap_or(ScaledProfile { profile: now, strength: 0.0 });
    specialised!(
        [ENERGY = ledger_terms == LedgerTerms::Energy, FORCED = force.is_some(), EXTRA = extra.is_some()],
        vectorised!(|simd| {
            let [mut size, mut supplied, mut stored] = [Sum::new(simd); 3];
            // One run over a whole plane is faster, but the energy must leave out the ghosts in it.
            let (mut rows, mut spans) = (frame.rows(), frame.spans());
            while let Some(run) = if ENERGY { rows.next() } else { spans.next() } {
                // Copies, which the compiler knows that no store can change.
                let (start, length, weight, strength) = (run.start, run.len(), weight, strength);
                let (p, out) = (Stencil::new(now, start, length, strides), &mut before[start..][..length]);
                let (profile, extra) =
                    (&profile[start..][..length], &extra.unwrap_or(now)[start..][..length]);
                for_lanes!(simd, length, |at| {
                    let (now, old, laplacian) = (at.get(p.centre), at.get(out), p.laplacian(at, weight));
                    let new = now * 2.0 - old + laplacian;
                    let new = if EXTRA { new + at.get(extra) } else { new };
                    let new = if FORCED { new + at.get(profile) * strength } else { new };
                    at.set(out, new.flushed());
                    size += new.magnitude();
                    if FORCED {
                        supplied += at.get(profile) * (new - old);
                    }
                    if ENERGY {
                        stored += (new - now) * (new - now) - new * laplacian;
                    }
                });
            }
            let work = Work { source: strength * supplied.total() / 2.0 * metric.measure, ..Work::default() };
            PatchOutcome { is_finite: is_bounded(size.total()), work, bulk: ENERGY.then(|| stored.total()) }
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
        if let Some(ScaledProfile { profile, strength }) = force {
            out.iter_mut().zip(&profile[span]).for_each(|(out, profile)| *out += strength * profile);
        }
    })
}
