use std::ops::Range;

use soundwake_grid::{AnyField, Block, Edges, Frame, Geometry, Precision, in_precision};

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
    pub now: AnyField,
    /// The pressure pⁿ⁻¹.
    pub before: AnyField,
    /// A copy of pⁿ⁻², if outputs have needed one. Steps do not use it.
    pub earlier: AnyField,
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
        let precision = if block.mark.is_some() && !geometry.reaches_layer(block.level, &block.cells) {
            Precision::Double
        } else {
            method.precision
        };
        let spacing = geometry.spacing(block.level);
        let courant_squared = spacing.map(|h| (method.speed * method.step / h).powi(2));
        let measure = spacing.iter().product::<f64>() / method.step.powi(2);
        Self {
            number,
            block,
            now: AnyField::zeros(&frame, precision),
            before: AnyField::zeros(&frame, precision),
            earlier: AnyField::default(),
            kind: PatchKind::Uniform,
            background: None,
            forcing: Forcing::default(),
            metric: Metric { frame, courant_squared, measure },
            correction: method.fourth_order.then(|| FourthOrder::new(&block, geometry, precision)).flatten(),
            matrix_stale: true,
            inactive: false,
            ghosts_stale: true,
            outcome: PatchOutcome { is_finite: true, size: 0.0, work: Work::default(), bulk: None },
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
    pub fn memory(&self, axis: usize) -> Option<&AnyField> {
        Some(&self.pml()?.memory[axis])
    }

    /// Its layer's integral of the pressure, if it keeps one.
    pub fn integral(&self) -> Option<&AnyField> {
        Some(&self.pml()?.integral).filter(|integral| !integral.is_empty())
    }

    /// Its band, if it is near a body.
    pub fn band(&self) -> Option<&Band<D>> {
        match &self.kind {
            PatchKind::Band(band) => Some(band),
            _ => None,
        }
    }

    /// Its band, for new coefficients. Open fluid becomes a band, in double precision.
    pub fn band_mut(&mut self) -> &mut Band<D> {
        if self.band().is_none() {
            let moments = self.correction.iter_mut().flat_map(|correction| &mut correction.moments);
            [&mut self.now, &mut self.before].into_iter().chain(moments).for_each(AnyField::widen);
            self.kind = PatchKind::Band(Box::new(Band::new(&self.metric.frame)));
        }
        self.matrix_stale = true;
        match &mut self.kind {
            PatchKind::Band(band) => band,
            _ => unreachable!("made a band above"),
        }
    }

    /// The fields that make up its state: pⁿ, pⁿ⁻¹, and in the PML the memory across each axis and the integral.
    pub fn fields(&self) -> impl Iterator<Item = &AnyField> {
        let layer = self.pml().into_iter().flat_map(|layer| layer.memory.iter().chain([&layer.integral]));
        [&self.now, &self.before].into_iter().chain(layer)
    }

    /// The same, to write to.
    pub fn fields_mut(&mut self) -> impl Iterator<Item = &mut AnyField> {
        let layer = self.kind.pml_mut().into_iter();
        let layer = layer.flat_map(|layer| layer.memory.iter_mut().chain([&mut layer.integral]));
        [&mut self.now, &mut self.before].into_iter().chain(layer)
    }

    /// The places of one of those that a checkpoint holds, row by row: cells, faces, or all of the integral.
    fn stored_rows(frame: Frame<D>, field: usize) -> impl Iterator<Item = Range<usize>> {
        let places = match field.checked_sub(2) {
            None => frame.cells,
            Some(axis) if axis < D => frame.cells.faces(axis),
            Some(_) => frame.padded(),
        };
        places
            .row_starts()
            .map(move |row| frame.offset(row))
            .map(move |start| start..start + places.size()[0])
    }

    /// Passes its state to `write`, row by row.
    pub fn save<E>(&self, mut write: impl FnMut(&[f64]) -> Result<(), E>) -> Result<(), E> {
        self.fields().enumerate().filter(|(_, field)| !field.is_empty()).try_for_each(|(number, field)| {
            let values = field.widened();
            Self::stored_rows(self.frame(), number).try_for_each(|row| write(&values[row]))
        })
    }

    /// How many values [`Self::save`] gives.
    pub fn saved_length(&self) -> usize {
        let stored = self.fields().enumerate().filter(|(_, field)| !field.is_empty());
        stored.flat_map(|(number, _)| Self::stored_rows(self.frame(), number)).map(|row| row.len()).sum()
    }

    /// Has `read` fill the rows that [`Self::save`] gave.
    pub fn restore<E>(&mut self, mut read: impl FnMut(&mut [f64]) -> Result<(), E>) -> Result<(), E> {
        let frame = self.frame();
        self.fields_mut().enumerate().filter(|(_, field)| !field.is_empty()).try_for_each(
            |(number, field)| {
                field.edit(|values| {
                    Self::stored_rows(frame, number).try_for_each(|row| read(&mut values[row]))
                })
            },
        )
    }

    /// Publishes its newest pressure.
    pub(crate) fn publish(&self, edges: &mut Edges) {
        in_precision!(&self.now, |now| edges.publish(&self.metric.frame, now));
    }

    /// Ends a step that has written the next pressure over `before`.
    pub(crate) fn swap_levels(&mut self) {
        std::mem::swap(&mut self.now, &mut self.before);
        self.ghosts_stale = true;
    }

    pub(crate) fn is_all_zero(&self) -> bool {
        self.fields().all(|field| in_precision!(field, |field| is_zero(field)))
    }
}
