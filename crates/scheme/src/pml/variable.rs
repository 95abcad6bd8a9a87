//! The perfectly matched layer where the medium varies. Such a patch is a band: the terms in a and b
//! join its damping and stiffness, and ∇·(w λ) is a term of its own, whose work the ledger counts.

use soundwake_grid::vectorised;
use soundwake_grid::{Field, Frame};

use crate::method::Scheme;
use crate::metric::Metric;

use crate::pml::state::PmlPatch;
use crate::simd::specialised;

/// A band's part of the PML.
#[derive(Debug)]
pub struct VariablePml<const D: usize> {
    /// Its damping and memory.
    pub layer: PmlPatch<D>,
    scheme: Scheme,
    flux: Field,
    /// ∇·(w λ), with zeros on the ghosts.
    pub(crate) term: Field,
}

/// Which λ the term is made from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PmlStage {
    /// λⁿ of an explicit step; the memory advances.
    Explicit,
    /// The part of an implicit step's λ̄ that is known before the solve.
    Known,
    /// λ̄, given p̄; the memory advances.
    Solved,
}

impl<const D: usize> VariablePml<D> {
    /// Space for a layer's term.
    pub fn new(layer: PmlPatch<D>, frame: &Frame<D>, scheme: Scheme) -> Box<Self> {
        Box::new(Self { layer, scheme, flux: Field::zeros(frame), term: Field::zeros(frame) })
    }

    /// Makes the term from the pressure `p`, under the band's m and w.
    pub(crate) fn update(
        &mut self,
        metric: &Metric<D>,
        mass: &[f64],
        weight: &[Field; D],
        p: &[f64],
        stage: PmlStage,
    ) {
        specialised!(
            [INTEGRAL = !self.layer.integral.is_empty()],
            match stage {
                PmlStage::Explicit =>
                    vectorised!(update::<false, true, INTEGRAL, D>(metric, self, weight, p)),
                PmlStage::Known => vectorised!(update::<true, false, INTEGRAL, D>(metric, self, weight, p)),
                PmlStage::Solved => vectorised!(update::<true, true, INTEGRAL, D>(metric, self, weight, p)),
            }
        );
        let integral = self.layer.integral.double();
        if integral.is_empty() {
            return;
        }
        // The term ξ₁ξ₂ξ₃ q. Its part in the unknown pressure is in the band's damping or stiffness.
        let newest = f64::from(stage == PmlStage::Explicit);
        for (row, xs, [y, z]) in self.layer.cell_rows(&metric.frame) {
            let cells = self.term[row.clone()]
                .iter_mut()
                .zip(&mass[row.clone()])
                .zip(integral[row.clone()].iter().zip(&p[row]));
            for (((term, mass), (integral, p)), x) in cells.zip(xs) {
                *term -= 4.0 * y * z * x * mass * (integral + newest * p);
            }
        }
        if stage != PmlStage::Known {
            self.layer.integrate(p);
        }
    }

    /// What the PML adds to τd/2 and to τ²k/4, per unit of m, where its damping along each axis is this.
    pub(crate) fn rates(&self, [x, y, z]: [f64; 3]) -> [f64; 2] {
        let implicit = f64::from(self.scheme == Scheme::Implicit);
        [x + y + z + (1.0 - implicit) * x * y * z, x * y + (x + y) * z + implicit * x * y * z]
    }
}

#[inline(always)]
fn update<const IMPLICIT: bool, const ADVANCES: bool, const INTEGRAL: bool, const D: usize>(
    metric: &Metric<D>,
    pml: &mut VariablePml<D>,
    weight: &[Field; D],
    p: &[f64],
) {
    let VariablePml { layer, flux, term, .. } = pml;
    let mut fields = layer.take_memory();
    term.fill(0.0);
    for (axis, step) in metric.frame.strides().into_iter().enumerate() {
        let (memory, integral) = (fields[axis].double_mut(), layer.integral.double());
        layer.face_rows(
            &metric.frame,
            axis,
            #[inline(always)]
            |row| {
                let ([below, above], length, weight) = (row.beside(p), row.len(), row.of(&weight[axis]));
                let (memory, flux) = (&mut memory[row.start..][..length], &mut flux[row.start..][..length]);
                let (product, earlier) =
                    (&row.product[..length], row.beside(if INTEGRAL { integral } else { p }));
                for (i, face) in row.faces().enumerate() {
                    let (lambda, next) = match INTEGRAL {
                        true => face.update_with::<IMPLICIT>(
                            product[i] * (earlier[1][i] - earlier[0][i]),
                            memory[i],
                            above[i] - below[i],
                        ),
                        false => face.update::<IMPLICIT>(memory[i], above[i] - below[i]),
                    };
                    flux[i] = weight[i] * lambda;
                    if ADVANCES {
                        memory[i] = next;
                    }
                }
            },
        );
        for span in metric.frame.spans() {
            let faces = flux[span.start..].iter().zip(&flux[span.start + step..]);
            term[span.clone()].iter_mut().zip(faces).for_each(|(out, (low, high))| *out += high - low);
        }
    }
    layer.memory = fields;
    metric.frame.clear_ghosts(term);
}
