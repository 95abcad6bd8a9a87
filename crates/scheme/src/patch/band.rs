//! Cells near and inside bodies, where every coefficient of the wall equation varies.

use std::array::from_fn;

use soundwake_grid::{Centring, Field, Frame, Point};

use crate::method::Method;
use crate::metric::Metric;
use crate::patch::background::{Background, Revolution};

use crate::pml::variable::{PmlStage, VariablePml};

/// The factors that turn physical coefficients into those that a [`Band`] holds.
#[derive(Clone, Copy, Debug)]
pub struct Scales<const D: usize> {
    /// For d, k, s and g.
    pub cell: [f64; 4],
    /// For w and ν, on the faces across each axis.
    pub face: [[f64; 2]; D],
}

impl<const D: usize> Scales<D> {
    /// The factors for cells of this size.
    pub fn new(spacing: Point<D>, method: &Method) -> Self {
        let step = method.step;
        let face = spacing.map(|h| [(method.speed * step / h).powi(2), step / (2.0 * h * h)]);
        Self { cell: [step / 2.0, step * step / 4.0, step * step, step * step], face }
    }
}

/// The coefficients of `m p_tt + d p_t + k p + s p = c² ∇·(w ∇p) + ∇·(ν ∇p_t) + m f + g`.
///
/// Write them times their [`Scales`], on the frame's whole rows, and then call [`Band::seal`].
#[derive(Debug)]
pub struct Band<const D: usize> {
    /// The phase field ψ: 1 in the fluid, 0 in bodies.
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
    pub weight: [Field; D],
    /// ν on the faces across each axis, scaled to τν/2h².
    pub viscosity: [Field; D],
    /// Its part of the perfectly matched layer, if it lies there.
    pub pml: Option<Box<VariablePml<D>>>,
    /// `source` without an incident wave's part, once that has been added.
    pub(crate) radiation: Option<Field>,
    /// Which of its rare terms are anything but zeros.
    pub rare: RareTerms,
    /// Whether the fourth-order term fades in beside walls. An edge that jumped from cell to cell with a
    /// moving wall would make the potential hiss.
    pub has_smooth_mask: bool,
    /// Whether a sharp rigid wall may cut its cells.
    pub is_cut: bool,
    /// Whether it has a background.
    pub(crate) is_in_medium: bool,
}

/// A flag for each of the terms that most walls lack.
#[derive(Clone, Copy, Debug, Default)]
pub struct RareTerms {
    /// g.
    pub source: bool,
    /// ν.
    pub viscosity: bool,
}

fn multiply<const D: usize>(field: &mut Field, factors: &Field, frame: &Frame<D>, centring: Centring) {
    let rows = frame.whole_rows(centring);
    field[rows.clone()].iter_mut().zip(&factors[rows]).for_each(|(value, factor)| *value *= factor)
}

impl<const D: usize> Band<D> {
    /// Space for the coefficients.
    pub fn new(frame: &Frame<D>) -> Self {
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
            pml: None,
            radiation: None,
            rare: RareTerms::default(),
            has_smooth_mask: false,
            is_cut: false,
            is_in_medium: false,
        }
    }

    /// Sets the coefficients of open fluid.
    pub fn clear(&mut self, scales: &Scales<D>) {
        [&mut self.psi, &mut self.mass].into_iter().for_each(|field| field.fill(1.0));
        self.weight.iter_mut().zip(scales.face).for_each(|(field, [scale, _])| field.fill(scale));
        let added = [&mut self.damping, &mut self.stiffness, &mut self.penalty, &mut self.source];
        added.into_iter().chain(&mut self.viscosity).for_each(|field| field.fill(0.0));
    }

    /// Puts the walls' coefficients, which were made for ambient fluid, into their medium and the PML, and makes
    /// them ready for the kernels. `rare` says which terms any wall has set.
    pub fn seal(
        &mut self,
        frame: &Frame<D>,
        rare: RareTerms,
        background: Option<&Background<D>>,
        scales: &Scales<D>,
    ) {
        background.inspect(|background| self.immerse(background, frame));
        // The PML stretches a lining that runs through it, as it does the fluid.
        self.for_pml_cells(frame, |_, [damping, stiffness], [rate, _]| *stiffness += *damping * rate);
        if let Some(background) = background {
            let (damping, rate) = (&mut *self.damping, &*background.damping);
            let (mass, medium) = (&*self.mass, &*background.mass);
            frame
                .spans()
                .flatten()
                .for_each(|at| damping[at] += scales.cell[0] * rate[at] * (mass[at] / medium[at]));
        }
        self.for_pml_cells(frame, |mass, [damping, stiffness], [rate, square]| {
            *damping += mass * rate;
            *stiffness += mass * square;
        });
        if let Some(Revolution { cell, face }) =
            background.and_then(|background| background.revolution.as_ref())
        {
            let fields =
                [&mut self.mass, &mut self.damping, &mut self.stiffness, &mut self.penalty, &mut self.source];
            fields.into_iter().for_each(|field| multiply(field, cell, frame, Centring::Cell));
            self.multiply_faces(face, frame);
        }
        (self.radiation, self.rare, self.is_in_medium) = (None, rare, background.is_some());
        // Sums over a whole span then skip the ghosts by themselves.
        let summed =
            [&mut self.damping, &mut self.penalty].into_iter().chain(rare.source.then_some(&mut self.source));
        summed.for_each(|field| frame.clear_ghosts(field));
    }

    /// A wall's terms take the medium's scale, so that the wall acts in it as it would in the ambient fluid.
    fn immerse(&mut self, background: &Background<D>, frame: &Frame<D>) {
        for at in frame.spans().flatten() {
            let (weight, mass) = (background.mean_weight(frame, at), background.mass[at]);
            self.damping[at] *= (mass * weight).sqrt();
            self.stiffness[at] *= weight;
            self.penalty[at] *= weight;
        }
        multiply(&mut self.mass, &background.mass, frame, Centring::Cell);
        self.multiply_faces(&background.weight, frame);
    }

    fn multiply_faces(&mut self, factors: &[Field; D], frame: &Frame<D>) {
        for (axis, factors) in factors.iter().enumerate() {
            multiply(&mut self.weight[axis], factors, frame, Centring::Face(axis));
            multiply(&mut self.viscosity[axis], factors, frame, Centring::Face(axis));
        }
    }

    /// Visits m, d and k of each cell with its [`VariablePml::rates`], if it lies in the PML.
    fn for_pml_cells(&mut self, frame: &Frame<D>, visit: impl Fn(f64, [&mut f64; 2], [f64; 2])) {
        let Some(pml) = &self.pml else { return };
        for (row, xs, [y, z]) in pml.layer.cell_rows(frame) {
            for (at, &x) in row.zip(xs) {
                visit(self.mass[at], [&mut self.damping[at], &mut self.stiffness[at]], pml.rates([x, y, z]));
            }
        }
    }

    /// Makes the term of its part of the PML, if it has one, from the pressure `p`.
    pub(crate) fn update_pml(&mut self, metric: &Metric<D>, p: &[f64], stage: PmlStage) {
        if let Some(pml) = &mut self.pml {
            pml.update(metric, &self.mass, &self.weight, p, stage);
        }
    }

    /// How many times longer than the step it was scaled for an explicit step may be, on all but its outermost
    /// cells across y and z. This is Gershgorin's bound on the symmetrised operator, less what the penalty holds down.
    ///
    /// Any positive scaling gives a bound. It is tightest without the share of m that `cut` gives for each place.
    pub fn stable_step_factor(&self, frame: &Frame<D>, cut: impl Fn(usize) -> f64) -> f64 {
        let (mass, strides) = (&*self.mass, frame.strides());
        let bound = |at: usize| {
            let face = |weight: f64, beyond: usize| {
                weight / mass[at] + weight / (mass[at] * mass[beyond] * (cut(at) / cut(beyond))).sqrt()
            };
            let faces = self
                .weight
                .iter()
                .zip(strides)
                .map(|(w, step)| face(w[at], at - step) + face(w[at + step], at + step));
            faces.sum::<f64>() - self.penalty[at] / mass[at]
        };
        let inner = frame.cells.grow(-1).with_range(0, frame.cells.range(0));
        2.0 / inner.indices().map(|cell| bound(frame.offset(cell))).fold(0.0, f64::max).sqrt()
    }
}
