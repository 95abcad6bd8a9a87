//! Kernels for a band, where every coefficient varies.

use soundwake_grid::Field;
use soundwake_grid::{vectorised, widest};

use crate::forcing::{ScaledProfile, force_over, or_zeros};
use crate::ledger::Work;
use crate::metric::Metric;
use crate::patch::band::Band;
use crate::simd::specialised;
use crate::stencil::{ColumnSums, Faces, FiniteCheck, Stencil, pieces};

impl<const D: usize> Band<D> {
    /// The dissipation and source work of a solved step; `rate` is (pⁿ⁺¹ − pⁿ⁻¹)/2, with its ghosts.
    pub(crate) fn work(&self, metric: &Metric<D>, rate: &[f64], force: Option<ScaledProfile>) -> Work {
        let mut work = vectorised!(cell_work(metric, self, rate, force));
        for (axis, step) in metric.frame.strides().into_iter().enumerate().filter(|_| self.rare.viscosity) {
            let viscosity: &[f64] = &self.viscosity[axis];
            work.dissipated +=
                2.0 * metric.frame.sum_faces(axis, |at| viscosity[at] * (rate[at] - rate[at - step]).powi(2));
        }
        work.scaled(metric.measure)
    }
}

/// The coefficients of a run of cells.
struct CoefficientRun<'a, const D: usize> {
    mass: &'a [f64],
    damping: &'a [f64],
    stiffness: &'a [f64],
    penalty: &'a [f64],
    source: &'a [f64],
    weight: Faces<'a, D>,
    profile: &'a [f64],
    strength: f64,
}

impl<'a, const D: usize> CoefficientRun<'a, D> {
    #[inline(always)]
    fn new(
        band: &'a Band<D>,
        force: Option<ScaledProfile<'a>>,
        start: usize,
        length: usize,
        strides: [usize; D],
    ) -> Self {
        let cut = |field: &'a Field| &field[start..][..length];
        let (profile, strength) = force_over(force, start, length);
        Self {
            mass: cut(&band.mass),
            damping: cut(&band.damping),
            stiffness: cut(&band.stiffness),
            penalty: cut(&band.penalty),
            source: or_zeros(band.rare.source.then_some(&band.source), start, length),
            weight: Faces::new(&band.weight, start, length, strides),
            profile,
            strength,
        }
    }

    #[inline(always)]
    fn drive(&self, i: usize) -> f64 {
        self.mass[i] * self.strength * self.profile[i] + self.source[i]
    }

    /// The right-hand side without viscosity.
    #[inline(always)]
    fn right_side(&self, i: usize, p: &Stencil<D>, change: f64) -> f64 {
        let restoring = 4.0 * self.stiffness[i] * p.centre[i] + self.penalty[i] * (p.centre[i] + change);
        p.divergence(i, &self.weight) - 2.0 * self.damping[i] * change - restoring + self.drive(i)
    }

    #[inline(always)]
    fn dissipation(&self, i: usize, rate: f64) -> f64 {
        (2.0 * self.damping[i] + self.penalty[i]) * rate * rate
    }
}

/// An explicit step without viscosity: overwrites `before` with the next pressure. Returns whether
/// that is finite, and with `ledger` the step's work.
pub(crate) fn advance<const D: usize>(
    metric: &Metric<D>,
    band: &Band<D>,
    now: &[f64],
    before: &mut [f64],
    (force, extra): (Option<ScaledProfile>, Option<&[f64]>),
    ledger: bool,
) -> (bool, Work) {
    specialised!(
        [LEDGER = ledger],
        widest!(advance_cells::<LEDGER, D>(metric, band, now, before, force, extra))
    )
}

#[inline(always)]
fn advance_cells<const LEDGER: bool, const D: usize>(
    metric: &Metric<D>,
    band: &Band<D>,
    now: &[f64],
    before: &mut [f64],
    force: Option<ScaledProfile<'_>>,
    extra: Option<&[f64]>,
) -> (bool, Work) {
    let strides = metric.frame.strides();
    let (mut finite, mut dissipated, mut supplied) =
        (FiniteCheck::new(), ColumnSums::new(), ColumnSums::new());
    for piece in pieces(&metric.frame) {
        let (start, length) = (piece.start, piece.len());
        let (run, p) = (
            CoefficientRun::new(band, force, start, length, strides),
            Stencil::new(now, start, length, strides),
        );
        let (out, extra) = (&mut before[start..][..length], or_zeros(extra, start, length));
        let (dissipated, supplied) = (&mut dissipated.0[..length], &mut supplied.0[..length]);
        for i in 0..length {
            let change = p.centre[i] - out[i];
            let second = (run.right_side(i, &p, change) + extra[i])
                / (run.mass[i] + run.damping[i] + run.stiffness[i] + run.penalty[i]);
            out[i] = finite.pass(p.centre[i] + (change + second));
            if LEDGER {
                let rate = change + 0.5 * second;
                dissipated[i] += run.dissipation(i, rate);
                supplied[i] += run.drive(i) * rate;
            }
        }
    }
    let work = if LEDGER {
        Work { dissipated: dissipated.sum(), source: supplied.sum(), layer: 0.0 }
    } else {
        Work::default()
    };
    (finite.holds(), work.scaled(metric.measure))
}

/// The right-hand side of a step that needs a solve.
pub(crate) fn right_side<const D: usize>(
    metric: &Metric<D>,
    band: &Band<D>,
    [now, before]: [&[f64]; 2],
    force: Option<ScaledProfile>,
    out: &mut [f64],
) {
    vectorised!(write_right_side(metric, band, now, before, force, out));
}

#[inline(always)]
fn write_right_side<const D: usize>(
    metric: &Metric<D>,
    band: &Band<D>,
    now: &[f64],
    before: &[f64],
    force: Option<ScaledProfile<'_>>,
    out: &mut [f64],
) {
    let strides = metric.frame.strides();
    for piece in pieces(&metric.frame) {
        let (start, length) = (piece.start, piece.len());
        let (p, old) =
            (Stencil::new(now, start, length, strides), Stencil::new(before, start, length, strides));
        let (run, out) =
            (CoefficientRun::new(band, force, start, length, strides), &mut out[start..][..length]);
        if band.rare.viscosity {
            let viscosity = Faces::new(&band.viscosity, start, length, strides);
            for i in 0..length {
                let viscous = p.divergence(i, &viscosity) - old.divergence(i, &viscosity);
                out[i] = run.right_side(i, &p, p.centre[i] - old.centre[i]) + 2.0 * viscous;
            }
        } else {
            for i in 0..length {
                out[i] = run.right_side(i, &p, p.centre[i] - old.centre[i]);
            }
        }
    }
}

#[inline(always)]
fn cell_work<const D: usize>(
    metric: &Metric<D>,
    band: &Band<D>,
    rate: &[f64],
    force: Option<ScaledProfile<'_>>,
) -> Work {
    let (mut dissipated, mut supplied) = (ColumnSums::new(), ColumnSums::new());
    for piece in pieces(&metric.frame) {
        let (start, length) = (piece.start, piece.len());
        let (run, rate) = (
            CoefficientRun::new(band, force, start, length, metric.frame.strides()),
            &rate[start..][..length],
        );
        let (dissipated, supplied) = (&mut dissipated.0[..length], &mut supplied.0[..length]);
        for i in 0..length {
            dissipated[i] += run.dissipation(i, rate[i]);
            supplied[i] += run.drive(i) * rate[i];
        }
    }
    Work { dissipated: dissipated.sum(), source: supplied.sum(), layer: 0.0 }
}
