//! What comes before and after the solve, on a patch whose step needs one.

use crate::lanes::{At, Number, Sum, for_lanes, specialised, vectorised};
use crate::lining::Stage;
use crate::stencil::{dot, is_sound};
use crate::system::System;
use crate::{Books, Medium, Patch, Step, Work, band, layer_implicit, water};

/// Writes the right-hand side to `out`.
pub fn assemble(step: &Step, patch: &mut Patch, out: &mut [f64]) {
    let Patch { metric, now, before, medium, forcing, correction, .. } = patch;
    let force = forcing.force(&metric.frame, step.strengths);
    let mut extra = correction.as_ref().map(|correction| &correction.term);
    match medium {
        Medium::Water => water::right_side(metric, now, force, out),
        Medium::Band(band) => {
            band::right_side(metric, band, now, before, force, out);
            band.update_lining(metric, now, Stage::Known);
            extra = band.lining.as_ref().map(|lining| &lining.term).or(extra);
        }
        Medium::Layer(layer) => layer_implicit::right_side(metric, layer, [now, before], force, out),
    }
    if let Some(extra) = extra {
        out.iter_mut().zip(&**extra).for_each(|(out, term)| *out += term);
    }
}

/// Completes the step, with `pending` times the system's scratch field added to its solution.
pub fn finish(step: &Step, patch: &mut Patch, system: &mut System, pending: f64) {
    let Patch { metric, now, before, medium, forcing, .. } = patch;
    let force = forcing.force(&metric.frame, step.strengths);
    let ledger = step.books >= Books::Work;
    let needs_mean = medium.layer_mut().is_some();
    let needs_rate = ledger && (force.is_some() || matches!(medium, Medium::Band(_)));
    patch.outcome.sound = update(now, before, system, pending, [needs_mean, needs_rate]);
    let (mean, rate) = (&*system.solution, &*system.scratch);
    let source = force.filter(|_| ledger).map_or(0.0, |force| force.strength * dot(force.profile, rate));
    let driven = Work { source: source * metric.measure, ..Work::default() };
    patch.outcome.work = match medium {
        Medium::Water => driven,
        Medium::Layer(layer) => driven + layer_implicit::remember(metric, layer, mean, force, ledger),
        Medium::Band(band) => {
            band.update_lining(metric, mean, Stage::Solved);
            let layer =
                |band: &band::Band| band.lining.as_ref().map_or(0.0, |lining| dot(&lining.term, rate));
            match ledger {
                true => Work { layer: layer(band) * metric.measure, ..band.work(metric, rate, force) },
                false => Work::default(),
            }
        }
    };
    patch.swap_levels();
}

/// Overwrites `before` with the next pressure, and says whether that is finite. If they are `wanted`, it
/// leaves p̄ in place of the solution, and (pⁿ⁺¹ − pⁿ⁻¹)/2 in the scratch field, both with their ghosts.
fn update(now: &[f64], before: &mut [f64], system: &mut System, pending: f64, wanted: [bool; 2]) -> bool {
    specialised!(
        [MEAN = wanted[0], RATE = wanted[1]],
        vectorised!(|simd| {
            let (length, mut size) = (now.len(), Sum::new(simd));
            let (before, solution) = (&mut before[..length], &mut system.solution[..length]);
            let scratch = &mut system.scratch[..length];
            for_lanes!(simd, length, |at| {
                let (now, second) = (at.get(now), at.get(solution) + at.get(scratch) * pending);
                let change = now - at.get(before);
                let new = now + (change + second);
                at.set(before, new.flushed());
                size += new.magnitude();
                if MEAN {
                    at.set(solution, now + second * 0.25);
                }
                if RATE {
                    at.set(scratch, change + second * 0.5);
                }
            });
            is_sound(size.total())
        })
    )
}
