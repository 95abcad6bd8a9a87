//! The perfectly matched layer where the medium varies. Such a patch is a band: the terms in a and b
//! join its damping and stiffness, and ∇·(w λ) is a term of its own, whose work the ledger counts.

use multiversion::multiversion;
use soundwake_grid::{DIM, Field, Frame};

use crate::layer::{cell_rows, face_rows};
use crate::patch::Metric;
use crate::{Band, Layer};

/// A band's part of the layer.
#[derive(Debug)]
pub struct Lining {
    /// Its damping and memory.
    pub layer: Layer,
    flux: Field,
    /// ∇·(w λ), with zeros on the ghosts.
    pub(crate) term: Field,
}

/// Which λ the term is made from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    /// λⁿ of an explicit step; the memory advances.
    Explicit,
    /// The part of an implicit step's λ̄ that is known before the solve.
    Known,
    /// λ̄, given p̄; the memory advances.
    Solved,
}

impl Lining {
    /// Space for a layer's term.
    pub fn new(layer: Layer, frame: &Frame) -> Box<Self> {
        Box::new(Self { layer, flux: Field::zeros(frame), term: Field::zeros(frame) })
    }
}

impl Band {
    /// Adds the layer's damping to fresh coefficients.
    pub(crate) fn add_lining(&mut self, frame: &Frame) {
        let Some(lining) = &self.lining else { return };
        for (row, xs, y) in cell_rows(&lining.layer.profiles, frame) {
            for (at, x) in row.zip(xs) {
                self.damping[at] += self.mass[at] * (x + y);
                self.stiffness[at] += self.mass[at] * x * y;
            }
        }
    }

    /// Makes the lining's term from the pressure `p`.
    pub(crate) fn update_lining(&mut self, metric: &Metric, p: &[f64], stage: Stage) {
        if let Some(lining) = &mut self.lining {
            update(metric, lining, &self.weight, p, stage);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn update(metric: &Metric, lining: &mut Lining, weight: &[Field; DIM], p: &[f64], stage: Stage) {
    let (Lining { layer, flux, term }, span) = (lining, metric.frame.span());
    term.fill(0.0);
    for (axis, step) in metric.frame.strides().into_iter().enumerate() {
        let memory = &mut layer.memory[axis];
        face_rows(&layer.profiles, &metric.frame, axis, |row| {
            let ([below, above], length, weight) = (row.beside(p), row.own.len(), row.of(&weight[axis]));
            let (memory, flux) = (&mut memory[row.start..][..length], &mut flux[row.start..][..length]);
            let (other, inverse) = (&row.other[..length], &row.inverse[..length]);
            for i in 0..length {
                let (early, late) =
                    if stage == Stage::Explicit { (1.0, inverse[i]) } else { (inverse[i], 1.0) };
                let lambda = early * memory[i] + (other[i] - row.own[i]) * inverse[i] * (above[i] - below[i]);
                flux[i] = weight[i] * lambda;
                memory[i] = if stage == Stage::Known { memory[i] } else { 2.0 * late * lambda - memory[i] };
            }
        });
        let faces = flux[span.start..].iter().zip(&flux[span.start + step..]);
        term[span.clone()].iter_mut().zip(faces).for_each(|(out, (low, high))| *out += high - low);
    }
    metric.frame.clear_ghosts(term);
}
