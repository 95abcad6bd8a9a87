//! The perfectly matched layer where the medium varies. Such a patch is a band: the terms in a and b
//! join its damping and stiffness, and ∇·(w λ) is a term of its own, whose work the ledger counts.

use soundwake_grid::vectorised;
use soundwake_grid::{DIM, Field, Frame};

use crate::metric::Metric;
use crate::pml::profile::face_rows;
use crate::pml::state::PmlPatch;

/// A band's part of the PML.
#[derive(Debug)]
pub struct VariablePml {
    /// Its damping and memory.
    pub layer: PmlPatch,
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

impl VariablePml {
    /// Space for a layer's term.
    pub fn new(layer: PmlPatch, frame: &Frame) -> Box<Self> {
        Box::new(Self { layer, flux: Field::zeros(frame), term: Field::zeros(frame) })
    }

    /// Makes the term from the pressure `p`, under the band's `weight`.
    pub(crate) fn update(&mut self, metric: &Metric, weight: &[Field; DIM], p: &[f64], stage: PmlStage) {
        match stage {
            PmlStage::Explicit => vectorised!(update::<false, true>(metric, self, weight, p)),
            PmlStage::Known => vectorised!(update::<true, false>(metric, self, weight, p)),
            PmlStage::Solved => vectorised!(update::<true, true>(metric, self, weight, p)),
        }
    }
}

#[inline(always)]
fn update<const IMPLICIT: bool, const ADVANCES: bool>(
    metric: &Metric,
    pml: &mut VariablePml,
    weight: &[Field; DIM],
    p: &[f64],
) {
    let (VariablePml { layer, flux, term }, span) = (pml, metric.frame.span());
    term.fill(0.0);
    for (axis, step) in metric.frame.strides().into_iter().enumerate() {
        let memory = &mut layer.memory[axis];
        face_rows(
            &layer.profiles,
            &metric.frame,
            axis,
            #[inline(always)]
            |row| {
                let ([below, above], length, weight) = (row.beside(p), row.len(), row.of(&weight[axis]));
                let (memory, flux) = (&mut memory[row.start..][..length], &mut flux[row.start..][..length]);
                for (i, face) in row.faces().enumerate() {
                    let (lambda, next) = face.update::<IMPLICIT>(memory[i], above[i] - below[i]);
                    flux[i] = weight[i] * lambda;
                    if ADVANCES {
                        memory[i] = next;
                    }
                }
            },
        );
        let faces = flux[span.start..].iter().zip(&flux[span.start + step..]);
        term[span.clone()].iter_mut().zip(faces).for_each(|(out, (low, high))| *out += high - low);
    }
    metric.frame.clear_ghosts(term);
}
