use std::ops::Range;

use soundwake_grid::{Block, Field, Frame, Geometry};

use crate::forcing::Forcing;
use crate::ledger::{PatchOutcome, Work};
use crate::method::Method;
use crate::metric::Metric;
use crate::patch::background::Background;
use crate::patch::band::Band;
use crate::patch::fourth_order::FourthOrder;
use crate::pml::state::PmlPatch;
use crate::stencil::is_zero;

/// What fills a patch. Each kind has its own kernels.
#[derive(Debug)]
pub enum PatchKind<const D: usize> {
    /// Open fluid, which needs no coefficients.
    Uniform,
    /// Part of the perfectly matched layer.
    Pml(Box<PmlPatch<D>>),
    /// Cells near or inside bodies, or in another medium.
    Band(Box<Band<D>>),
}

impl<const D: usize> PatchKind<D> {
    /// Its part of the perfectly matched layer.
    pub fn pml_mut(&mut self) -> Option<&mut PmlPatch<D>> {
        match self {
            Self::Uniform => None,
            Self::Pml(layer) => Some(layer),
            Self::Band(band) => Some(&mut band.pml.as_mut()?.layer),
        }
    }
}

/// The state of one block of leaf cells.
#[derive(Debug)]
pub struct Patch<const D: usize> {
    /// The block's number in its layout.
    pub number: usize,
    /// Where it lies.
    pub block: Block<D>,
    /// The pressure pⁿ.
    pub now: Field,
    /// The pressure pⁿ⁻¹.
    pub before: Field,
    /// A copy of pⁿ⁻², if outputs have needed one. Steps do not use it.
    pub earlier: Field,
    /// Its coefficients.
    pub kind: PatchKind<D>,
    /// The medium under it, unless that is the ambient fluid.
    pub background: Option<Box<Background<D>>>,
    /// The sources that reach it.
    pub forcing: Forcing,
    pub(crate) metric: Metric<D>,
    pub(crate) correction: Option<Box<FourthOrder<D>>>,
    /// Whether its coefficients have changed since the solver made its matrix.
    pub(crate) matrix_stale: bool,
    /// No sound has reached it yet, so steps skip it.
    pub(crate) inactive: bool,
    pub(crate) ghosts_stale: bool,
    pub(crate) outcome: PatchOutcome,
}

impl<const D: usize> Patch<D> {
    /// Silent open fluid.
    pub fn new(number: usize, block: Block<D>, geometry: &Geometry<D>, method: &Method) -> Self {
        let frame = Frame { cells: block.cells };
        let spacing = geometry.spacing(block.level);
        let courant_squared = spacing.map(|h| (method.speed * method.step / h).powi(2));
        let measure = spacing.iter().product::<f64>() / method.step.powi(2);
        Self {
            number,
            block,
            now: Field::zeros(&frame),
            before: Field::zeros(&frame),
            earlier: Field::default(),
            kind: PatchKind::Uniform,
            background: None,
            forcing: Forcing::default(),
            metric: Metric { frame, courant_squared, measure },
            correction: method.fourth_order.then(|| FourthOrder::new(&block, geometry)).flatten(),
            matrix_stale: true,
            inactive: false,
            ghosts_stale: true,
            outcome: PatchOutcome { is_finite: true, work: Work::default(), bulk: None },
        }
    }

    /// How its fields lie in memory.
    pub fn frame(&self) -> Frame<D> {
        self.metric.frame
    }

    /// Whether it is known to hold only zeros.
    pub fn is_inactive(&self) -> bool {
        self.inactive
    }

    /// Its part of the PML, if it lies there.
    pub fn pml(&self) -> Option<&PmlPatch<D>> {
        match &self.kind {
            PatchKind::Pml(layer) => Some(layer),
            PatchKind::Band(band) => Some(&band.pml.as_ref()?.layer),
            PatchKind::Uniform => None,
        }
    }

    /// Its layer's memory on the faces across `axis`, if it is part of the PML.
    pub fn memory(&self, axis: usize) -> Option<&[f64]> {
        Some(&self.pml()?.memory[axis])
    }

    /// Its layer's integral of the pressure, if it keeps one.
    pub fn integral(&self) -> Option<&[f64]> {
        Some(&*self.pml()?.integral).filter(|integral| !integral.is_empty())
    }

    /// Its band, if it is near a body.
    pub fn band(&self) -> Option<&Band<D>> {
        match &self.kind {
            PatchKind::Band(band) => Some(band),
            _ => None,
        }
    }

    /// Its band, for new coefficients. Open fluid becomes a band.
    pub fn band_mut(&mut self) -> &mut Band<D> {
        if self.band().is_none() {
            self.kind = PatchKind::Band(Box::new(Band::new(&self.metric.frame)));
        }
        self.matrix_stale = true;
        match &mut self.kind {
            PatchKind::Band(band) => band,
            _ => unreachable!("made a band above"),
        }
    }

    /// The rows that make up its state, each as a field's number and its places: the cells of pⁿ (0) and
    /// pⁿ⁻¹ (1), and in the PML the faces of the memory across each axis (from 2), and last all of its integral.
    pub fn stored_rows(&self) -> impl Iterator<Item = (usize, Range<usize>)> + use<D> {
        let (frame, fields) = (self.frame(), if self.memory(0).is_some() { 2 + D } else { 2 });
        let integral = self.integral().map(|integral| (2 + D, 0..integral.len()));
        let rows = (0..fields).flat_map(move |field| {
            let places = field.checked_sub(2).map_or(frame.cells, |axis| frame.cells.faces(axis));
            places
                .row_starts()
                .map(move |row| frame.offset(row))
                .map(move |start| (field, start..start + places.size()[0]))
        });
        rows.chain(integral)
    }

    /// A field by its number in [`Self::stored_rows`].
    pub fn stored(&self, field: usize) -> &[f64] {
        match field {
            0 => &self.now,
            1 => &self.before,
            _ => self.pml().map_or(&[], |layer| layer.memory.get(field - 2).unwrap_or(&layer.integral)),
        }
    }

    /// As [`Self::stored`], to write to.
    pub fn stored_mut(&mut self, field: usize) -> &mut [f64] {
        match field {
            0 => &mut self.now,
            1 => &mut self.before,
            _ => self
                .kind
                .pml_mut()
                .map_or(&mut [], |layer| layer.memory.get_mut(field - 2).unwrap_or(&mut layer.integral)),
        }
    }

    /// Ends a step that has written the next pressure over `before`.
    pub(crate) fn swap_levels(&mut self) {
        std::mem::swap(&mut self.now, &mut self.before);
        self.ghosts_stale = true;
    }

    pub(crate) fn is_all_zero(&self) -> bool {
        (0..3 + D).all(|field| is_zero(self.stored(field)))
    }
}
