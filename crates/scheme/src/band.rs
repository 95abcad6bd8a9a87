//! Cells near and inside bodies, where every coefficient of the wall equation varies.

use std::array::from_fn;

use multiversion::multiversion;
use soundwake_grid::{DIM, Field, Frame, Point};

use crate::forcing::{Force, force_over, or_zeros};
use crate::patch::Metric;
use crate::stencil::{Faces, Soundness, Star, Tally, pieces};
use crate::{Lining, Method, Work};

/// The factors that turn physical coefficients into those that a [`Band`] holds.
#[derive(Clone, Copy, Debug)]
pub struct Scales {
    /// For d, k, s and g.
    pub cell: [f64; 4],
    /// For w and ν, on the faces across each axis.
    pub face: [[f64; 2]; DIM],
}

impl Scales {
    /// The factors for cells of this size.
    pub fn new(spacing: Point, method: &Method) -> Self {
        let step = method.step;
        let face = spacing.map(|h| [(method.speed * step / h).powi(2), step / (2.0 * h * h)]);
        Self { cell: [step / 2.0, step * step / 4.0, step * step, step * step], face }
    }
}

/// The coefficients of `m p_tt + d p_t + k p + s p = c² ∇·(w ∇p) + ∇·(ν ∇p_t) + m f + g`.
///
/// Write them times their [`Scales`], on the frame's whole rows, and then call [`Band::seal`].
#[derive(Debug)]
pub struct Band {
    /// The phase field ψ: 1 in water, 0 in bodies.
    pub psi: Field,
    /// m.
    pub mass: Field,
    /// d, scaled to τd/2.
    pub damping: Field,
    /// k, scaled to τ²k/4.
    pub stiffness: Field,
    /// s, scaled to τ²s.
    pub penalty: Field,
    /// g, scaled to τ²g.
    pub source: Field,
    /// w on the faces across each axis, scaled to (cτ/h)² w.
    pub weight: [Field; DIM],
    /// ν on the faces across each axis, scaled to τν/2h².
    pub viscosity: [Field; DIM],
    /// Its part of the perfectly matched layer, if it lies there.
    pub lining: Option<Box<Lining>>,
    /// `source` without an incident wave's part, once that has been added.
    pub(crate) radiation: Option<Field>,
    /// Which of its rare terms are anything but zeros.
    pub rare: RareTerms,
    /// Whether the fourth-order term fades in beside walls. An edge that jumped from cell to cell with a
    /// moving wall would make the potential hiss.
    pub has_smooth_mask: bool,
}

/// A flag for each of the terms that most walls lack.
#[derive(Clone, Copy, Debug, Default)]
pub struct RareTerms {
    /// g.
    pub source: bool,
    /// ν.
    pub viscosity: bool,
}

impl Band {
    /// Space for the coefficients.
    pub fn new(frame: &Frame) -> Self {
        let zeros = || Field::zeros(frame);
        Self {
            psi: zeros(),
            mass: zeros(),
            damping: zeros(),
            stiffness: zeros(),
            penalty: zeros(),
            source: zeros(),
            weight: from_fn(|_| zeros()),
            viscosity: from_fn(|_| zeros()),
            lining: None,
            radiation: None,
            rare: RareTerms::default(),
            has_smooth_mask: false,
        }
    }

    /// Sets the coefficients of open water.
    pub fn clear(&mut self, scales: &Scales) {
        [&mut self.psi, &mut self.mass].into_iter().for_each(|field| field.fill(1.0));
        self.weight.iter_mut().zip(scales.face).for_each(|(field, [scale, _])| field.fill(scale));
        let added = [&mut self.damping, &mut self.stiffness, &mut self.penalty, &mut self.source];
        added.into_iter().chain(&mut self.viscosity).for_each(|field| field.fill(0.0));
    }

    /// Makes new coefficients ready for the kernels. `rare` says which terms any wall has set.
    pub fn seal(&mut self, frame: &Frame, rare: RareTerms) {
        self.add_lining(frame);
        (self.radiation, self.rare) = (None, rare);
        // Sums over a whole span then skip the ghosts by themselves.
        let summed =
            [&mut self.damping, &mut self.penalty].into_iter().chain(rare.source.then_some(&mut self.source));
        summed.for_each(|field| frame.clear_ghosts(field));
    }

    /// How many times longer than the step it was scaled for an explicit step may be, on all but its first
    /// and last row. This is Gershgorin's bound on the symmetrised operator, less what the penalty holds down.
    pub fn stable_step_factor(&self, frame: &Frame) -> f64 {
        let (mass, strides) = (&*self.mass, frame.strides());
        let bound = |at: usize| {
            let face =
                |weight: f64, beyond: usize| weight / mass[at] + weight / (mass[at] * mass[beyond]).sqrt();
            let faces = self
                .weight
                .iter()
                .zip(strides)
                .map(|(w, step)| face(w[at], at - step) + face(w[at + step], at + step));
            faces.sum::<f64>() - self.penalty[at] / mass[at]
        };
        let rows = frame.rows().take(frame.cells.size()[1] - 1).skip(1);
        2.0 / rows.flatten().map(bound).fold(0.0, f64::max).sqrt()
    }

    /// The dissipation and source work of a solved step; `rate` is (pⁿ⁺¹ − pⁿ⁻¹)/2, with its ghosts.
    pub(crate) fn work(&self, metric: &Metric, rate: &[f64], force: Option<Force>) -> Work {
        let mut work = cell_work(metric, self, rate, force);
        for (axis, step) in metric.frame.strides().into_iter().enumerate().filter(|_| self.rare.viscosity) {
            let viscosity: &[f64] = &self.viscosity[axis];
            work.dissipated +=
                2.0 * metric.frame.sum_faces(axis, |at| viscosity[at] * (rate[at] - rate[at - step]).powi(2));
        }
        work.scaled(metric.measure)
    }
}

/// The coefficients of a run of cells.
struct Run<'a> {
    mass: &'a [f64],
    damping: &'a [f64],
    stiffness: &'a [f64],
    penalty: &'a [f64],
    source: &'a [f64],
    weight: Faces<'a>,
    profile: &'a [f64],
    strength: f64,
}

impl<'a> Run<'a> {
    #[inline(always)]
    fn new(band: &'a Band, force: Option<Force<'a>>, start: usize, length: usize, stride: usize) -> Self {
        let cut = |field: &'a Field| &field[start..][..length];
        let (profile, strength) = force_over(force, start, length);
        Self {
            mass: cut(&band.mass),
            damping: cut(&band.damping),
            stiffness: cut(&band.stiffness),
            penalty: cut(&band.penalty),
            source: or_zeros(band.rare.source.then_some(&band.source), start, length),
            weight: Faces::new(&band.weight, start, length, stride),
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
    fn right_side(&self, i: usize, p: &Star, change: f64) -> f64 {
        let restoring = 4.0 * self.stiffness[i] * p.centre[i] + self.penalty[i] * (p.centre[i] + change);
        p.divergence(i, &self.weight) - 2.0 * self.damping[i] * change - restoring + self.drive(i)
    }

    #[inline(always)]
    fn dissipation(&self, i: usize, rate: f64) -> f64 {
        (2.0 * self.damping[i] + self.penalty[i]) * rate * rate
    }
}

/// An explicit step without viscosity: overwrites `before` with the next pressure. Returns whether
/// that is finite, and with `LEDGER` the step's work.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn advance<const LEDGER: bool>(
    metric: &Metric,
    band: &Band,
    now: &[f64],
    before: &mut [f64],
    force: Option<Force<'_>>,
    extra: Option<&[f64]>,
) -> (bool, Work) {
    let stride = metric.frame.strides()[1];
    let (mut soundness, mut dissipated, mut supplied) = (Soundness::new(), Tally::new(), Tally::new());
    for piece in pieces(metric.frame.span()) {
        let (start, length) = (piece.start, piece.len());
        let (run, p) = (Run::new(band, force, start, length, stride), Star::new(now, start, length, stride));
        let (out, extra) = (&mut before[start..][..length], or_zeros(extra, start, length));
        let (dissipated, supplied) = (&mut dissipated.0[..length], &mut supplied.0[..length]);
        for i in 0..length {
            let change = p.centre[i] - out[i];
            let second = (run.right_side(i, &p, change) + extra[i])
                / (run.mass[i] + run.damping[i] + run.stiffness[i] + run.penalty[i]);
            out[i] = soundness.pass(p.centre[i] + (change + second));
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
    (soundness.holds(), work.scaled(metric.measure))
}

/// The right-hand side of a step that needs a solve.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn right_side(
    metric: &Metric,
    band: &Band,
    now: &[f64],
    before: &[f64],
    force: Option<Force<'_>>,
    out: &mut [f64],
) {
    let stride = metric.frame.strides()[1];
    for piece in pieces(metric.frame.span()) {
        let (start, length) = (piece.start, piece.len());
        let (p, old) = (Star::new(now, start, length, stride), Star::new(before, start, length, stride));
        let (run, out) = (Run::new(band, force, start, length, stride), &mut out[start..][..length]);
        if band.rare.viscosity {
            let viscosity = Faces::new(&band.viscosity, start, length, stride);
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

#[multiversion(targets("x86_64+avx2"))]
fn cell_work(metric: &Metric, band: &Band, rate: &[f64], force: Option<Force<'_>>) -> Work {
    let (mut dissipated, mut supplied) = (Tally::new(), Tally::new());
    for piece in pieces(metric.frame.span()) {
        let (start, length) = (piece.start, piece.len());
        let (run, rate) =
            (Run::new(band, force, start, length, metric.frame.strides()[1]), &rate[start..][..length]);
        let (dissipated, supplied) = (&mut dissipated.0[..length], &mut supplied.0[..length]);
        for i in 0..length {
            dissipated[i] += run.dissipation(i, rate[i]);
            supplied[i] += run.drive(i) * rate[i];
        }
    }
    Work { dissipated: dissipated.sum(), source: supplied.sum(), layer: 0.0 }
}
