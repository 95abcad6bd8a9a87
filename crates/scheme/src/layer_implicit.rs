//! The Crank–Nicolson step in the perfectly matched layer, and its energy law.
//!
//! With p̄ = (pⁿ⁺¹ + 2pⁿ + pⁿ⁻¹)/4 and Λ the memory at the last half step, the trapezoid rule gives
//! λ̄ = (Λ + (other − own) ∇p̄)/(1 + own), so λ drops out of the linear system. χ = ∇p̄ + λ̄ is the flux.

use soundwake_grid::{DIM, Field};

use crate::forcing::Force;
use crate::patch::Metric;
use crate::stencil::flush;
use crate::{Layer, Work};

impl Layer {
    /// Calls `visit(place, τa/2, τ²b/4)` for each cell.
    #[inline(always)]
    fn for_each_cell(&self, metric: &Metric, mut visit: impl FnMut(usize, f64, f64)) {
        for (row, y) in metric.frame.rows().zip(&self.profiles[1].cell) {
            row.zip(&self.profiles[0].cell).for_each(|(at, x)| visit(at, x + y, x * y));
        }
    }

    pub(crate) fn matrix(&self, metric: &Metric, mass: &mut [f64], coupling: &mut [Field; DIM]) {
        self.for_each_cell(metric, |at, sum, product| mass[at] = 1.0 + sum + product);
        for (axis, coupling) in coupling.iter_mut().enumerate() {
            let weight = metric.courant_squared[axis] / 4.0;
            self.for_each_face(&metric.frame, axis, |at, own, other, _| {
                coupling[at] = weight * (1.0 + other) / (1.0 + own)
            });
        }
    }

    /// Writes the right-hand side to `out`. `flux` is scratch space.
    pub(crate) fn right_side(
        &self,
        metric: &Metric,
        now: &[f64],
        before: &[f64],
        flux: &mut [f64],
        out: &mut [f64],
    ) {
        self.for_each_cell(metric, |at, sum, product| {
            out[at] = -2.0 * sum * (now[at] - before[at]) - 4.0 * product * now[at]
        });
        for (axis, step) in metric.frame.strides().into_iter().enumerate() {
            let (memory, weight): (&[f64], _) = (&self.memory[axis], metric.courant_squared[axis]);
            self.for_each_face(&metric.frame, axis, |at, own, other, _| {
                flux[at] = weight * ((now[at] - now[at - step]) * (1.0 + other) + memory[at]) / (1.0 + own);
            });
            let span = metric.frame.span();
            let faces = flux[span.start..].iter().zip(&flux[span.start + step..]);
            out[span].iter_mut().zip(faces).for_each(|(out, (low, high))| *out += high - low);
        }
    }

    /// Advances the memory, given `mean` = p̄ with its ghosts.
    pub(crate) fn remember(&mut self, metric: &Metric, mean: &[f64]) {
        for (axis, step) in metric.frame.strides().into_iter().enumerate() {
            self.update_memory(&metric.frame, axis, |at, memory, own, other| {
                flush(2.0 * (memory + (other - own) * (mean[at] - mean[at - step])) / (1.0 + own) - memory)
            });
        }
    }

    /// The step's dissipation, the layer's share of the source's work, and the term that the varying
    /// damping adds to the energy law. Call it before [`Self::remember`]; `flux` is scratch space.
    pub(crate) fn work(&self, metric: &Metric, mean: &[f64], force: Option<Force>, flux: &mut [f64]) -> Work {
        let mut work = Work::default();
        self.for_each_cell(metric, |at, sum, product| {
            work.dissipated += 8.0 * sum * product * mean[at] * mean[at]
        });
        if let Some(Force { profile, strength }) = force {
            self.for_each_cell(metric, |at, sum, _| {
                work.source += strength * profile[at] * 2.0 * sum * mean[at]
            });
        }
        for (axis, step) in metric.frame.strides().into_iter().enumerate() {
            let memory: &[f64] = &self.memory[axis];
            let (mut dissipated, mut exchanged) = (0.0, 0.0);
            self.for_each_face(&metric.frame, axis, |at, own, other, share| {
                let gradient = mean[at] - mean[at - step];
                let chi = (gradient * (1.0 + other) + memory[at]) / (1.0 + own);
                let part = own_part(own, other);
                flux[at] = chi;
                dissipated +=
                    2.0 * share * (own * (1.0 + part) * chi * chi + other * part * gradient * gradient);
                exchanged += 2.0 * share * (own + other) * chi * gradient;
            });
            self.for_each_cell(metric, |at, sum, _| {
                exchanged += 2.0 * sum * mean[at] * (flux[at + step] - flux[at])
            });
            work.dissipated += metric.courant_squared[axis] * dissipated;
            work.layer += metric.courant_squared[axis] * exchanged;
        }
        work.scaled(metric.measure)
    }

    /// The implicit scheme's energy at the half step between `before` and `now`.
    pub(crate) fn energy(&self, metric: &Metric, now: &[f64], before: &[f64]) -> f64 {
        let mean = |at: usize| (now[at] + before[at]) / 2.0;
        let mut twice = 0.0;
        self.for_each_cell(metric, |at, sum, product| {
            twice += (now[at] - before[at] + 2.0 * sum * mean(at)).powi(2) + 4.0 * product * mean(at).powi(2);
        });
        for (axis, step) in metric.frame.strides().into_iter().enumerate() {
            let (memory, weight): (&[f64], _) = (&self.memory[axis], metric.courant_squared[axis]);
            self.for_each_face(&metric.frame, axis, |at, own, other, share| {
                let chi = mean(at) - mean(at - step) + memory[at];
                twice += weight * share * (chi * chi + own_part(own, other) * memory[at] * memory[at]);
            });
        }
        twice / 2.0 * metric.measure
    }
}

/// ξ_own / (ξ_own + ξ_other), and zero on an undamped face.
#[inline(always)]
fn own_part(own: f64, other: f64) -> f64 {
    own / (own + other + f64::MIN_POSITIVE)
}
