//! One patch's part of the linear system, and the solver's operations on it.

use std::array::from_fn;

use soundwake_grid::Field;
use soundwake_grid::vectorised;

use crate::linear::matrix::{Matrix, Row, by_kind};
use crate::metric::Metric;
use crate::pml::state::PmlPatch;
use crate::simd::{At, Sum, for_lanes, specialised};
use crate::stencil::Stencil;

/// The matrix and the vectors. A residual norm is the residual squared over the diagonal, summed over the patch.
#[derive(Debug)]
pub struct System<const D: usize> {
    metric: Metric<D>,
    pub matrix: Matrix<D>,
    pub right_side: Field,
    /// The second difference, u.
    pub solution: Field,
    /// In turn the next guess, the preconditioned residual, the matrix times the direction, and the multiplier.
    pub scratch: Field,
    /// Empty, like `direction`, until conjugate gradients need it.
    pub residual: Field,
    direction: Field,
}

/// Runs the body for each row of cells, with the matrix there and a sum, which it returns.
macro_rules! sum_over_rows {
    ($system:ident, |$simd:ident, $row:ident, $cells:ident, $sums:pat_param| $body:expr) => {{
        let (frame, measure) = ($system.metric.frame, $system.metric.measure);
        by_kind!(&$system.matrix, |matrix| vectorised!(|$simd| {
            let mut sums = [Sum::new($simd); 2];
            for (number, start) in frame.row_starts() {
                let ($row, $sums) = (matrix.row(&frame, number, start), &mut sums);
                let $cells = Cells { number, start, width: frame.cells.size()[0], strides: frame.strides() };
                $body;
            }
            [sums[0].total() * measure, sums[1].total() * measure]
        }))
    }};
}

/// Where one row of cells lies in a field.
#[derive(Clone, Copy)]
struct Cells<const D: usize> {
    number: usize,
    start: usize,
    width: usize,
    strides: [usize; D],
}

impl<const D: usize> Cells<D> {
    #[inline(always)]
    fn of(self, field: &[f64]) -> &[f64] {
        &field[self.start..][..self.width]
    }

    #[inline(always)]
    fn of_mut(self, field: &mut [f64]) -> &mut [f64] {
        &mut field[self.start..][..self.width]
    }

    #[inline(always)]
    fn star(self, field: &[f64]) -> Stencil<'_, D> {
        Stencil::new(field, self.start, self.width, self.strides)
    }
}

impl<const D: usize> System<D> {
    pub fn new(metric: &Metric<D>) -> Self {
        let [right_side, solution, scratch] = from_fn(|_| Field::zeros(&metric.frame));
        let (matrix, residual, direction) = (Matrix::uniform(metric), Field::default(), Field::default());
        Self { metric: *metric, matrix, right_side, solution, scratch, residual, direction }
    }

    /// Adds the residual over the lump to the solution, and returns the residual norm that it had. Unless it
    /// starts `from_zero`, it needs the solution's ghosts.
    pub fn relax(&mut self, from_zero: bool) -> f64 {
        let (right_side, solution, next) = (&*self.right_side, &*self.solution, &mut *self.scratch);
        let [residual_norm, _] = specialised!(
            [FROM_ZERO = from_zero],
            sum_over_rows!(self, |simd, row, cells, [residual_norm, _]| {
                let (right_side, u, next) = (cells.of(right_side), cells.star(solution), cells.of_mut(next));
                for_lanes!(simd, cells.width, |at| {
                    let residual =
                        if FROM_ZERO { at.get(right_side) } else { at.get(right_side) - row.product(at, &u) };
                    let change = residual * row.inverse_lump(at);
                    at.set(next, if FROM_ZERO { change } else { at.get(u.centre) + change });
                    *residual_norm += residual * row.inverse_diagonal(at) * residual;
                })
            })
        );
        std::mem::swap(&mut self.solution, &mut self.scratch);
        residual_norm
    }

    /// Starts conjugate gradients: finds the residual, puts it over the diagonal in `scratch`, and returns the residual norm.
    pub fn begin(&mut self, from_zero: bool) -> f64 {
        self.make_room();
        if from_zero {
            self.solution.fill(0.0);
        }
        let (right_side, solution) = (&*self.right_side, &*self.solution);
        let (residuals, preconditioned) = (&mut *self.residual, &mut *self.scratch);
        specialised!(
            [FROM_ZERO = from_zero],
            sum_over_rows!(self, |simd, row, cells, [residual_norm, _]| {
                let (right_side, u) = (cells.of(right_side), cells.star(solution));
                let (residuals, preconditioned) = (cells.of_mut(residuals), cells.of_mut(preconditioned));
                for_lanes!(simd, cells.width, |at| {
                    let residual =
                        if FROM_ZERO { at.get(right_side) } else { at.get(right_side) - row.product(at, &u) };
                    let scaled = residual * row.inverse_diagonal(at);
                    at.set(residuals, residual);
                    at.set(preconditioned, scaled);
                    *residual_norm += scaled * residual;
                })
            })
        )[0]
    }

    /// Gives conjugate gradients their vectors.
    pub fn make_room(&mut self) {
        if self.residual.is_empty() {
            [self.residual, self.direction] = from_fn(|_| Field::zeros(&self.metric.frame));
        }
    }

    /// Turns the direction, multiplies it by the matrix, and returns their inner product. `scratch`
    /// must hold the preconditioned residual with its ghosts.
    pub fn turn(&mut self, keep: f64) -> f64 {
        self.make_room();
        if keep == 0.0 {
            std::mem::swap(&mut self.direction, &mut self.scratch);
        } else {
            let pairs = self.direction.iter_mut().zip(&*self.scratch);
            vectorised!(for (direction, preconditioned) in pairs {
                *direction = preconditioned + keep * *direction;
            });
        }
        let (direction, products) = (&*self.direction, &mut *self.scratch);
        sum_over_rows!(self, |simd, row, cells, [stiffness, _]| {
            let (direction, products) = (cells.star(direction), cells.of_mut(products));
            for_lanes!(simd, cells.width, |at| {
                let product = row.product(at, &direction);
                at.set(products, product);
                *stiffness += product * at.get(direction.centre);
            })
        })[0]
    }

    /// Moves along the direction, puts the new residual over the diagonal in `scratch`, and returns the
    /// residual norm. The solution's ghosts move too, since the direction has its own.
    pub fn descend(&mut self, length: f64) -> f64 {
        let pairs = self.solution.iter_mut().zip(&*self.direction);
        vectorised!(for (solution, direction) in pairs {
            *solution += length * direction;
        });
        let (residuals, scratch) = (&mut *self.residual, &mut *self.scratch);
        sum_over_rows!(self, |simd, row, cells, [residual_norm, _]| {
            let (residuals, scratch) = (cells.of_mut(residuals), cells.of_mut(scratch));
            for_lanes!(simd, cells.width, |at| {
                let residual = at.get(residuals) - at.get(scratch) * length;
                let scaled = residual * row.inverse_diagonal(at);
                at.set(residuals, residual);
                at.set(scratch, scaled);
                *residual_norm += scaled * residual;
            })
        })[0]
    }

    /// Puts in `scratch` the field that the energy law multiplies the scheme by: (pⁿ⁺¹ − pⁿ⁻¹)/2, plus τa p̄
    /// in the PML. Returns the residual norm, and the residual's inner product with that multiplier.
    pub fn inspect(&mut self, [now, before]: [&[f64]; 2], layer: Option<&PmlPatch<D>>) -> [f64; 2] {
        let (right_side, solution, multipliers) = (&*self.right_side, &*self.solution, &mut *self.scratch);
        specialised!(
            [DAMPED = const { D == 2 } && layer.is_some()],
            sum_over_rows!(self, |simd, row, cells, [residual_norm, defect]| {
                let (right_side, u, multipliers) =
                    (cells.of(right_side), cells.star(solution), cells.of_mut(multipliers));
                let (now, before) = (cells.of(now), cells.of(before));
                let (across, up) = match layer {
                    Some(PmlPatch { profiles, .. }) => {
                        (&profiles[0].cell[..cells.width], profiles[1].cell[cells.number])
                    }
                    None => (now, 0.0),
                };
                for_lanes!(simd, cells.width, |at| {
                    let (residual, half) = (at.get(right_side) - row.product(at, &u), at.get(u.centre) * 0.5);
                    let mut multiplier = at.get(now) - at.get(before) + half;
                    if DAMPED {
                        multiplier += (at.get(across) + up) * (at.get(now) * 2.0 + half);
                    }
                    at.set(multipliers, multiplier);
                    *residual_norm += residual * row.inverse_diagonal(at) * residual;
                    *defect += residual * multiplier;
                })
            })
        )
    }

    /// The matrix times a field that has its ghosts.
    pub fn product(&self, field: &[f64]) -> Field {
        let frame = self.metric.frame;
        let (mut products, width) = (Field::zeros(&frame), frame.cells.size()[0]);
        by_kind!(&self.matrix, |matrix| for (number, start) in frame.row_starts() {
            let (row, field) =
                (matrix.row(&frame, number, start), Stencil::new(field, start, width, frame.strides()));
            (0..width).for_each(|at| products[start + at] = row.product(at, &field));
        });
        products
    }

    /// The inner product of `scratch`, with its ghosts, and the matrix times it.
    pub fn stiffness(&self) -> f64 {
        let field = &*self.scratch;
        sum_over_rows!(self, |simd, row, cells, [stiffness, _]| {
            let field = cells.star(field);
            for_lanes!(simd, cells.width, |at| *stiffness += row.product(at, &field) * at.get(field.centre))
        })[0]
    }
}
