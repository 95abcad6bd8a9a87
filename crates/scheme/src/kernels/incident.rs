//! With an incident wave, the patches hold only the scattered field. The wave then acts as a source
//! wherever the coefficients differ from those of open fluid, and exactly nowhere else.

use soundwake_grid::vectorised;

use crate::method::Scheme;
use crate::metric::Metric;
use crate::patch::band::Band;
use crate::patch::state::{Patch, PatchKind};
use crate::stencil::{Faces, Stencil, is_zero};

impl<const D: usize> Patch<D> {
    /// Sets a band's source from the incident pressure at the steps n − 1, n and n + 1, given on its
    /// cells and their ghosts. The first two are overwritten.
    #[inline(never)]
    pub fn add_incident_source(&mut self, [before, now, next]: [&mut [f64]; 3], scheme: Scheme) {
        let PatchKind::Band(band) = &mut self.kind else { return };
        // The PML absorbs only what was scattered. A ground that runs through it is part of the incident wave.
        if band.pml.is_some() {
            return;
        }
        let mut source = std::mem::take(&mut band.source);
        let radiation = band.radiation.get_or_insert_with(|| source.clone());
        source.copy_from_slice(radiation);
        vectorised!(add_term(&self.metric, band, before, now, next, scheme, &mut source));
        self.metric.frame.clear_ghosts(&mut source);
        (band.rare.source, band.source) = (!is_zero(&source), source);
    }
}

/// The scheme applied to the incident wave, less m times the open-fluid scheme applied to it.
#[inline(always)]
fn add_term<const D: usize>(
    metric: &Metric<D>,
    band: &Band<D>,
    before: &mut [f64],
    now: &mut [f64],
    next: &[f64],
    scheme: Scheme,
    out: &mut [f64],
) {
    let (count, share) = (out.len(), if scheme == Scheme::Implicit { 0.25 } else { 0.0 });
    let (before, now, next) = (&mut before[..count], &mut now[..count], &next[..count]);
    let (damping, stiffness, penalty) =
        (&band.damping[..count], &band.stiffness[..count], &band.penalty[..count]);
    for i in 0..count {
        out[i] -= damping[i] * (next[i] - before[i])
            + stiffness[i] * (next[i] + 2.0 * now[i] + before[i])
            + penalty[i] * next[i];
        (now[i], before[i]) = (now[i] + share * (next[i] - 2.0 * now[i] + before[i]), next[i] - before[i]);
    }
    let strides = metric.frame.strides();
    for span in metric.frame.spans() {
        let (start, length) = (span.start, span.len());
        let (mean, change) =
            (Stencil::new(now, start, length, strides), Stencil::new(before, start, length, strides));
        let (weight, viscosity) = (
            Faces::new(&band.weight, start, length, strides),
            Faces::new(&band.viscosity, start, length, strides),
        );
        let (mass, out) = (&band.mass[start..][..length], &mut out[start..][..length]);
        for i in 0..length {
            out[i] += mean.divergence(i, &weight) + change.divergence(i, &viscosity)
                - mass[i] * mean.laplacian(i, metric.courant_squared);
        }
    }
}
