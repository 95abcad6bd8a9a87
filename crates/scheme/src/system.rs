//! One patch's part of the linear system `mass · u − Δ(coupling · ∇u) = right side`.

use std::array::from_fn;

use multiversion::multiversion;
use soundwake_grid::{DIM, Field};

use crate::patch::Metric;
use crate::stencil::{Faces, Star, Tally, dot, pieces};
use crate::{Medium, Scheme, layer_implicit};

/// Coefficients that vary from cell to cell.
#[derive(Debug)]
pub struct Matrix {
    pub mass: Field,
    pub coupling: [Field; DIM],
    inverse_diagonal: Field,
}

/// The vectors of the conjugate gradient method on one patch.
#[derive(Debug)]
pub struct System {
    /// `None` in open water, where the coefficients are constants.
    pub matrix: Option<Matrix>,
    pub matrix_stale: bool,
    /// u. Its ghosts come for free, because it is a sum of directions with theirs.
    pub solution: Field,
    pub residual: Field,
    pub direction: Field,
    /// In turn the preconditioned residual and the matrix times the direction.
    pub scratch: Field,
    /// This patch's share of the latest inner product.
    pub product: f64,
    /// How far along the direction the solution has yet to move.
    pub pending: f64,
}

impl System {
    pub fn new(metric: &Metric) -> Self {
        let [solution, residual, direction, scratch] = from_fn(|_| Field::zeros(&metric.frame));
        Self {
            matrix: None,
            matrix_stale: true,
            solution,
            residual,
            direction,
            scratch,
            product: 0.0,
            pending: 0.0,
        }
    }

    /// Rebuilds the matrix if the coefficients have changed, and says whether they had.
    pub fn update_matrix(&mut self, metric: &Metric, medium: &Medium, scheme: Scheme) -> bool {
        let stale = std::mem::take(&mut self.matrix_stale);
        if !stale || matches!(medium, Medium::Water) {
            return stale;
        }
        let zeros = || Field::zeros(&metric.frame);
        let matrix = self.matrix.get_or_insert_with(|| Matrix {
            mass: Field::filled(&metric.frame, 1.0),
            coupling: from_fn(|_| zeros()),
            inverse_diagonal: zeros(),
        });
        match medium {
            Medium::Layer(layer) => {
                layer_implicit::matrix(metric, layer, &mut matrix.mass, &mut matrix.coupling)
            }
            Medium::Band(band) => {
                band.matrix(scheme, &mut matrix.mass, &mut matrix.coupling);
                band.couple_lining(&metric.frame, &mut matrix.coupling);
            }
            Medium::Water => {}
        }
        invert_diagonal(metric, matrix);
        true
    }

    /// Starts from u = 0, with the right-hand side in `residual`.
    pub fn start(&mut self, metric: &Metric) {
        metric.frame.clear_ghosts(&mut self.residual);
        self.solution.fill(0.0);
        self.product = precondition(metric, self.matrix.as_ref(), &self.residual, &mut self.scratch);
    }

    /// Takes the inner product of the residual with `scratch`.
    pub fn measure_residual(&mut self, metric: &Metric) {
        self.product = dot(&self.residual, &self.scratch) * metric.measure;
    }

    /// Turns the direction, multiplies it by the matrix, and takes their inner product. `scratch`
    /// must hold the preconditioned residual with its ghosts.
    pub fn turn(&mut self, metric: &Metric, keep: f64) {
        if keep == 0.0 {
            std::mem::swap(&mut self.direction, &mut self.scratch);
        }
        turn(metric, self.matrix.as_ref(), keep, &mut self.direction, &mut self.scratch);
        metric.frame.clear_ghosts(&mut self.scratch);
        self.product = dot(&self.direction, &self.scratch) * metric.measure;
    }

    /// Moves along the direction, divides the new residual by the diagonal, and takes their inner product.
    pub fn descend(&mut self, metric: &Metric, length: f64) {
        let vectors = [&mut *self.solution, &mut *self.residual, &mut *self.scratch];
        self.product = descend(metric, self.matrix.as_ref(), length, &self.direction, vectors);
    }
}

/// The coupling across each axis in open water.
pub fn water_coupling(metric: &Metric) -> [f64; DIM] {
    metric.courant_squared.map(|squared| squared / 4.0)
}

#[multiversion(targets("x86_64+avx2"))]
fn invert_diagonal(metric: &Metric, matrix: &mut Matrix) {
    let span = metric.frame.span();
    let (start, length) = (span.start, span.len());
    let faces = Faces::new(&matrix.coupling, start, length, metric.frame.strides()[1]);
    let (mass, out) = (&matrix.mass[start..][..length], &mut matrix.inverse_diagonal[start..][..length]);
    for i in 0..length {
        out[i] = 1.0 / (mass[i] + faces.sum(i));
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn turn(metric: &Metric, matrix: Option<&Matrix>, keep: f64, direction: &mut [f64], scratch: &mut [f64]) {
    if keep != 0.0 {
        direction
            .iter_mut()
            .zip(&*scratch)
            .for_each(|(direction, downhill)| *direction = downhill + keep * *direction);
    }
    let (span, stride) = (metric.frame.span(), metric.frame.strides()[1]);
    let (start, length) = (span.start, span.len());
    let (d, out) = (Star::new(direction, start, length, stride), &mut scratch[start..][..length]);
    if let Some(matrix) = matrix {
        let (mass, faces) =
            (&matrix.mass[start..][..length], Faces::new(&matrix.coupling, start, length, stride));
        for i in 0..length {
            out[i] = mass[i] * d.centre[i] - d.divergence(i, &faces);
        }
    } else {
        let coupling = water_coupling(metric);
        for i in 0..length {
            out[i] = d.centre[i] - d.laplacian(i, coupling);
        }
    }
}

/// Writes the residual over the diagonal to `out`, and returns their inner product.
#[multiversion(targets("x86_64+avx2"))]
fn precondition(metric: &Metric, matrix: Option<&Matrix>, residual: &[f64], out: &mut [f64]) -> f64 {
    let mut product = Tally::new();
    for piece in pieces(0..residual.len()) {
        divide(metric, matrix, piece.start, &residual[piece.clone()], &mut out[piece], &mut product);
    }
    product.sum() * metric.measure
}

#[multiversion(targets("x86_64+avx2"))]
fn descend(
    metric: &Metric,
    matrix: Option<&Matrix>,
    length: f64,
    direction: &[f64],
    vectors: [&mut [f64]; 3],
) -> f64 {
    let ([solution, residual, scratch], mut product) = (vectors, Tally::new());
    for piece in pieces(0..direction.len()) {
        let (start, count) = (piece.start, piece.len());
        let (solution, direction) = (&mut solution[start..][..count], &direction[start..][..count]);
        let (residual, scratch) = (&mut residual[start..][..count], &mut scratch[start..][..count]);
        for i in 0..count {
            solution[i] += length * direction[i];
            residual[i] -= length * scratch[i];
        }
        divide(metric, matrix, start, residual, scratch, &mut product);
    }
    product.sum() * metric.measure
}

#[inline(always)]
fn divide(
    metric: &Metric,
    matrix: Option<&Matrix>,
    start: usize,
    residual: &[f64],
    out: &mut [f64],
    product: &mut Tally,
) {
    let count = residual.len();
    let (out, product) = (&mut out[..count], &mut product.0[..count]);
    if let Some(matrix) = matrix {
        let inverse = &matrix.inverse_diagonal[start..][..count];
        for i in 0..count {
            out[i] = inverse[i] * residual[i];
            product[i] += out[i] * residual[i];
        }
    } else {
        let [across, up] = water_coupling(metric);
        let inverse = 1.0 / (1.0 + 2.0 * (across + up));
        for i in 0..count {
            out[i] = inverse * residual[i];
            product[i] += out[i] * residual[i];
        }
    }
}
