//! Kernels for open fluid.

use soundwake_grid::vectorised;

use crate::forcing::ScaledProfile;
use crate::ledger::{LedgerTerms, PatchOutcome, Work};
use crate::metric::Metric;
use crate::simd::{At, Number, Sum, for_lanes, specialised};
use crate::stencil::{Stencil, is_bounded};

/// An explicit step: overwrites `before` with the next pressure. `extra` is the fourth-order term.
pub fn advance(
    metric: &Metric,
    now: &[f64],
    before: &mut [f64],
    (force, extra): (Option<ScaledProfile>, Option<&[f64]>),
    ledger_terms: LedgerTerms,
) -> PatchOutcome {
    let (span, weight) = (metric.frame.span(), metric.courant_squared);
    let ([width, height], stride) = (metric.frame.cells.size(), metric.frame.strides()[1]);
    let ScaledProfile { profile, strength } = force.unwrap_or(ScaledProfile { profile: now, strength: 0.0 });
    specialised!(
        [ENERGY = ledger_terms == LedgerTerms::Energy, FORCED = force.is_some(), EXTRA = extra.is_some()],
        vectorised!(|simd| {
            let [mut size, mut supplied, mut stored] = [Sum::new(simd); 3];
            // One run over the whole span is faster, but the energy must leave out the ghosts in it.
            let (runs, length) = if ENERGY { (height, width) } else { (1, span.len()) };
            for start in (0..runs).map(|run| span.start + run * stride) {
                let (p, out) = (Stencil::new(now, start, length, stride), &mut before[start..][..length]);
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
pub fn right_side(metric: &Metric, now: &[f64], force: Option<ScaledProfile<'_>>, out: &mut [f64]) {
    vectorised!({
        let span = metric.frame.span();
        let (start, length, weight) = (span.start, span.len(), metric.courant_squared);
        let p = Stencil::new(now, start, length, metric.frame.strides()[1]);
        let out = &mut out[start..][..length];
        for i in 0..length {
            out[i] = p.laplacian(i, weight);
        }
        if let Some(ScaledProfile { profile, strength }) = force {
            out.iter_mut().zip(&profile[span]).for_each(|(out, profile)| *out += strength * profile);
        }
    })
}
