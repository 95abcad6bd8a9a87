//! One patch's part of the matrix `mass · u − Δ(coupling · ∇u)`.

use std::array::from_fn;

use soundwake_grid::vectorised;
use soundwake_grid::{Field, Frame, Index};

use crate::method::Scheme;
use crate::metric::Metric;
use crate::patch::band::Band;
use crate::patch::state::PatchKind;

use crate::pml::state::PmlPatch;
use crate::simd::{At, Number, for_lanes};
use crate::stencil::{Faces, Stencil};

/// The coefficients, in as little memory as the medium allows.
#[derive(Debug)]
pub enum Matrix<const D: usize> {
    Uniform(Uniform<D>),
    Separable(Separable<D>),
    Stored(Box<Stored<D>>),
}

/// Open fluid has mass 1, and one coupling across each axis.
#[derive(Clone, Copy, Debug)]
pub struct Uniform<const D: usize> {
    coupling: [f64; D],
    inverse_diagonal: f64,
}

/// In a 2D PML, each coefficient is a factor that varies along x times one that varies along y.
#[derive(Debug)]
pub struct Separable<const D: usize>([Factors; D]);

#[derive(Debug)]
struct Factors {
    mass: Vec<f64>,
    inverse_mass: Vec<f64>,
    /// On the faces across this axis.
    coupling: Vec<f64>,
}

/// Coefficients for every cell.
#[derive(Debug)]
pub struct Stored<const D: usize> {
    mass: Field,
    coupling: [Field; D],
    inverse_diagonal: Field,
    inverse_lump: Field,
}

/// The matrix over one row of cells.
pub trait Row<const D: usize> {
    /// The matrix times `u`.
    fn product<A: At<Real = f64>>(&self, at: A, u: &Stencil<D>) -> A::Values;

    fn inverse_diagonal<A: At<Real = f64>>(&self, at: A) -> A::Values;

    /// One over the lump: the matrix as a smooth field sees it, which is its mass, raised where the
    /// coupling is too strong for relaxation to converge.
    fn inverse_lump<A: At<Real = f64>>(&self, at: A) -> A::Values;
}

/// Compiles the body for each kind of matrix, which it sees as something with a method `row`.
macro_rules! by_kind {
    ($matrix:expr, |$kind:ident| $body:expr) => {
        match $matrix {
            $crate::linear::matrix::Matrix::Uniform($kind) => $body,
            $crate::linear::matrix::Matrix::Separable($kind) => {
                assert!(const { D == 2 });
                $body
            }
            $crate::linear::matrix::Matrix::Stored($kind) => $body,
        }
    };
}

pub(crate) use by_kind;

impl<const D: usize> Matrix<D> {
    pub fn uniform(metric: &Metric<D>) -> Self {
        let coupling = metric.courant_squared.map(|squared| squared / 4.0);
        Self::Uniform(Uniform {
            coupling,
            inverse_diagonal: 1.0 / (1.0 + 2.0 * coupling.iter().sum::<f64>()),
        })
    }

    /// Takes the coefficients of a medium.
    pub fn update(&mut self, metric: &Metric<D>, kind: &PatchKind<D>, scheme: Scheme) {
        match kind {
            PatchKind::Uniform => *self = Self::uniform(metric),
            PatchKind::Pml(layer) if layer.coarse_fine_faces.is_empty() => {
                *self = Self::Separable(Separable::new(metric, layer))
            }
            PatchKind::Pml(layer) => self.stored(&metric.frame).set_layer(metric, layer),
            PatchKind::Band(band) => self.stored(&metric.frame).set_band(&metric.frame, band, scheme),
        }
    }

    fn stored(&mut self, frame: &Frame<D>) -> &mut Stored<D> {
        if !matches!(self, Self::Stored(_)) {
            let [mass, inverse_diagonal, inverse_lump] = from_fn(|_| Field::zeros(frame));
            *self = Self::Stored(Box::new(Stored {
                mass,
                coupling: from_fn(|_| Field::zeros(frame)),
                inverse_diagonal,
                inverse_lump,
            }));
        }
        match self {
            Self::Stored(stored) => stored,
            _ => unreachable!("made so above"),
        }
    }

    /// The mass of one cell.
    pub fn mass(&self, frame: &Frame<D>, cell: Index<D>) -> f64 {
        match self {
            Self::Uniform(_) => 1.0,
            Self::Separable(Separable(axes)) => {
                (0..D).map(|axis| axes[axis].mass[within(frame, cell, axis)]).product()
            }
            Self::Stored(stored) => stored.mass[frame.offset(cell)],
        }
    }

    /// The coupling on one face across `axis`.
    pub fn coupling(&self, frame: &Frame<D>, axis: usize, face: Index<D>) -> f64 {
        match self {
            Self::Uniform(uniform) => uniform.coupling[axis],
            Self::Separable(Separable(axes)) => {
                axes[axis].coupling[within(frame, face, axis)]
                    * axes[1 - axis].mass[within(frame, face, 1 - axis)]
            }
            Self::Stored(stored) => stored.coupling[axis][frame.offset(face)],
        }
    }
}

fn within<const D: usize>(frame: &Frame<D>, cell: Index<D>, axis: usize) -> usize {
    (cell[axis] - frame.cells.low[axis]) as usize
}

impl<const D: usize> Uniform<D> {
    #[inline(always)]
    pub fn row(&self, _: &Frame<D>, _number: usize, _start: usize) -> Self {
        *self
    }
}

impl<const D: usize> Row<D> for Uniform<D> {
    #[inline(always)]
    fn product<A: At<Real = f64>>(&self, at: A, u: &Stencil<D>) -> A::Values {
        at.get(u.centre) - u.laplacian(at, self.coupling)
    }

    #[inline(always)]
    fn inverse_diagonal<A: At<Real = f64>>(&self, at: A) -> A::Values {
        at.all(self.inverse_diagonal)
    }

    #[inline(always)]
    fn inverse_lump<A: At<Real = f64>>(&self, at: A) -> A::Values {
        at.all(1.0)
    }
}

impl<const D: usize> Separable<D> {
    fn new(metric: &Metric<D>, layer: &PmlPatch<D>) -> Self {
        Self(from_fn(|axis| {
            let (profile, weight) = (&layer.profiles[axis], metric.courant_squared[axis] / 4.0);
            Factors {
                mass: profile.cell.iter().map(|damping| 1.0 + damping).collect(),
                inverse_mass: profile.cell_inverse.clone(),
                coupling: profile.face_inverse.iter().map(|inverse| weight * inverse).collect(),
            }
        }))
    }

    #[inline(always)]
    pub fn row(&self, frame: &Frame<D>, number: usize, _start: usize) -> SeparableRow<'_, D> {
        let (x, y, width) = (&self.0[0], &self.0[1], frame.cells.size()[0]);
        SeparableRow {
            mass: (&x.mass[..width], y.mass[number]),
            inverse_mass: (&x.inverse_mass[..width], y.inverse_mass[number]),
            low: (&x.coupling[..width], y.coupling[number]),
            high: (&x.coupling[1..][..width], y.coupling[number + 1]),
        }
    }
}

/// Each coefficient's factors along x and along y.
pub struct SeparableRow<'a, const D: usize> {
    mass: (&'a [f64], f64),
    inverse_mass: (&'a [f64], f64),
    low: (&'a [f64], f64),
    high: (&'a [f64], f64),
}

impl<const D: usize> Row<D> for SeparableRow<'_, D> {
    #[inline(always)]
    fn product<A: At<Real = f64>>(&self, at: A, u: &Stencil<D>) -> A::Values {
        let [back, ahead] = u.gradients(at);
        let across = at.get(self.high.0) * ahead[0] - at.get(self.low.0) * back[0];
        let up = ahead[1] * self.high.1 - back[1] * self.low.1;
        at.get(self.mass.0) * (at.get(u.centre) * self.mass.1 - up) - across * self.mass.1
    }

    #[inline(always)]
    fn inverse_diagonal<A: At<Real = f64>>(&self, at: A) -> A::Values {
        let across = at.get(self.low.0) + at.get(self.high.0);
        at.all(1.0) / (at.get(self.mass.0) * (self.mass.1 + self.low.1 + self.high.1) + across * self.mass.1)
    }

    #[inline(always)]
    fn inverse_lump<A: At<Real = f64>>(&self, at: A) -> A::Values {
        at.get(self.inverse_mass.0) * self.inverse_mass.1
    }
}

impl<const D: usize> Stored<D> {
    fn set_layer(&mut self, metric: &Metric<D>, layer: &PmlPatch<D>) {
        for (row, xs, [y, _]) in layer.cell_rows(&metric.frame) {
            self.mass[row].iter_mut().zip(xs).for_each(|(mass, x)| *mass = (1.0 + x) * (1.0 + y));
        }
        self.coupling
            .iter_mut()
            .zip(metric.courant_squared)
            .for_each(|(field, squared)| field.fill(squared / 4.0));
        self.eliminate_memory(&metric.frame, layer);
        self.invert(&metric.frame);
        self.invert_lump(&metric.frame, None);
    }

    fn set_band(&mut self, frame: &Frame<D>, band: &Band<D>, scheme: Scheme) {
        let share = if scheme == Scheme::Implicit { 0.25 } else { 0.0 };
        vectorised!({
            let terms = band.mass.iter().zip(&*band.damping).zip(band.stiffness.iter().zip(&*band.penalty));
            for (out, ((m, d), (k, s))) in self.mass.iter_mut().zip(terms) {
                *out = m + d + k + s;
            }
            for (axis, coupling) in self.coupling.iter_mut().enumerate() {
                let terms = band.weight[axis].iter().zip(&*band.viscosity[axis]);
                for (out, (weight, viscosity)) in coupling.iter_mut().zip(terms) {
                    *out = share * weight + viscosity;
                }
            }
        });
        if let Some(pml) = &band.pml {
            self.eliminate_memory(frame, &pml.layer);
        }
        self.invert(frame);
        if scheme == Scheme::Implicit {
            self.invert_lump(frame, Some(&band.mass));
        }
    }

    /// Gives the coupling the factor that eliminating λ brings.
    fn eliminate_memory(&mut self, frame: &Frame<D>, layer: &PmlPatch<D>) {
        for (axis, coupling) in self.coupling.iter_mut().enumerate() {
            layer.face_rows(frame, axis, |row| {
                for (out, (other, inverse)) in
                    coupling[row.start..].iter_mut().zip(row.other.iter().zip(row.inverse))
                {
                    *out *= (1.0 + other) * inverse;
                }
            });
        }
    }

    fn invert(&mut self, frame: &Frame<D>) {
        vectorised!(|simd| for span in frame.spans() {
            let (start, length) = (span.start, span.len());
            let faces = Faces::new(&self.coupling, start, length, frame.strides());
            let (mass, out) = (&self.mass[start..][..length], &mut self.inverse_diagonal[start..][..length]);
            for_lanes!(simd, length, |at| at.set(out, at.all(1.0) / (at.get(mass) + faces.sum(at))))
        });
    }

    /// `inertia` is the part of the mass that comes from p_tt. The lump is raised until that part bounds
    /// the coupling, so that a step stays stable however few relaxations it takes.
    fn invert_lump(&mut self, frame: &Frame<D>, inertia: Option<&[f64]>) {
        vectorised!(|simd| for span in frame.spans() {
            let (start, length) = (span.start, span.len());
            let faces = Faces::new(&self.coupling, start, length, frame.strides());
            let (mass, out) = (&self.mass[start..][..length], &mut self.inverse_lump[start..][..length]);
            let inertia = inertia.map_or(mass, |inertia| &inertia[start..][..length]);
            for_lanes!(simd, length, |at| {
                let excess = faces.sum(at) * 2.0 - at.get(inertia);
                at.set(out, at.all(1.0) / (at.get(mass) + (excess + excess.magnitude()) * 0.5));
            })
        });
    }

    #[inline(always)]
    pub fn row(&self, frame: &Frame<D>, _number: usize, start: usize) -> StoredRow<'_, D> {
        let width = frame.cells.size()[0];
        StoredRow {
            mass: &self.mass[start..][..width],
            coupling: Faces::new(&self.coupling, start, width, frame.strides()),
            inverse_diagonal: &self.inverse_diagonal[start..][..width],
            inverse_lump: &self.inverse_lump[start..][..width],
        }
    }
}

pub struct StoredRow<'a, const D: usize> {
    mass: &'a [f64],
    coupling: Faces<'a, D>,
    inverse_diagonal: &'a [f64],
    inverse_lump: &'a [f64],
}

impl<const D: usize> Row<D> for StoredRow<'_, D> {
    #[inline(always)]
    fn product<A: At<Real = f64>>(&self, at: A, u: &Stencil<D>) -> A::Values {
        at.get(self.mass) * at.get(u.centre) - u.divergence(at, &self.coupling)
    }

    #[inline(always)]
    fn inverse_diagonal<A: At<Real = f64>>(&self, at: A) -> A::Values {
        at.get(self.inverse_diagonal)
    }

    #[inline(always)]
    fn inverse_lump<A: At<Real = f64>>(&self, at: A) -> A::Values {
        at.get(self.inverse_lump)
    }
}
