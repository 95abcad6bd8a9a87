//! What comes before and after the solve, on a patch whose step needs one.

use soundwake_grid::vectorised;

use crate::kernels::{uniform, variable};
use crate::ledger::Work;
use crate::linear::system::System;
use crate::patch::band::Band;
use crate::patch::state::{Patch, PatchKind};
use crate::pml::implicit;
use crate::pml::variable::PmlStage;
use crate::simd::{At, Number, Sum, for_lanes, specialised};
use crate::stencil::{dot, is_bounded};

/// Writes the right-hand side to `out`.
pub fn assemble<const D: usize>(strengths: &[f64], patch: &mut Patch<D>, out: &mut [f64]) {
    let Patch { metric, now, before, kind, forcing, correction, .. } = patch;
    let (now, before, force) = (now.double(), before.double(), forcing.force(&metric.frame, strengths));
    let mut extra = correction.as_ref().map(|correction| &correction.term);
    match kind {
        PatchKind::Uniform => uniform::right_side(metric, now, force, out),
        PatchKind::Band(band) => {
            variable::right_side(metric, band, [now, before], force, out);
            band.update_pml(metric, now, PmlStage::Known);
            extra = band.pml.as_ref().map(|pml| &pml.term).or(extra);
        }
        PatchKind::Pml(layer) => implicit::right_side(metric, layer, [now, before], force, out),
    }
    if let Some(extra) = extra {
        out.iter_mut().zip(&**extra).for_each(|(out, term)| *out += term);
    }
}

/// Completes the step, with `pending` times the system's scratch field added to its solution.
pub fn finish<const D: usize>(
    (strengths, ledger): (&[f64], bool),
    patch: &mut Patch<D>,
    system: &mut System<D>,
    pending: f64,
) {
    let Patch { metric, now, before, kind, forcing, .. } = patch;
    let force = forcing.force(&metric.frame, strengths);
    let needs_mean = kind.pml_mut().is_some();
    let needs_rate = ledger && (force.is_some() || matches!(kind, PatchKind::Band(_)));
    patch.outcome.is_finite =
        update(now.double(), before.double_mut(), system, pending, [needs_mean, needs_rate]);
    let (mean, rate) = (&*system.solution, &*system.scratch);
    let source = force.filter(|_| ledger).map_or(0.0, |force| force.strength * dot(force.profile, rate));
    let driven = Work { source: source * metric.measure, ..Work::default() };
    patch.outcome.work = match kind {
        PatchKind::Uniform => driven,
        PatchKind::Pml(layer) => driven + implicit::remember(metric, layer, mean, force, ledger),
        PatchKind::Band(band) => {
            band.update_pml(metric, mean, PmlStage::Solved);
            let layer = |band: &Band<D>| band.pml.as_ref().map_or(0.0, |pml| dot(&pml.term, rate));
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
fn update<const D: usize>(
    now: &[f64],
    before: &mut [f64],
    system: &mut System<D>,
    pending: f64,
    wanted: [bool; 2],
) -> bool {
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
            is_bounded(size.total())
        })
    )
}
