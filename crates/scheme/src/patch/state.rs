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
pub enum PatchKind {
    /// Open fluid, which needs no coefficients.
    Uniform,
    /// Part of the perfectly matched layer.
    Pml(Box<PmlPatch>),
    /// Cells near or inside bodies, or in another medium.
    Band(Box<Band>),
}

impl PatchKind {
    /// Its part of the perfectly matched layer.
    pub fn pml_mut(&mut self) -> Option<&mut PmlPatch> {
        match self {
            Self::Uniform => None,
            Self::Pml(layer) => Some(layer),
            Self::Band(band) => Some(&mut band.pml.as_mut()?.layer),
        }
    }
}

/// The state of one block of leaf cells.
#[derive(Debug)]
pub struct Patch {
    /// The block's number in its layout.
    pub number: usize,
    /// Where it lies.
    pub block: Block,
    /// The pressure pⁿ.
    pub now: Field,
    /// The pressure pⁿ⁻¹.
    pub before: Field,
    /// A copy of pⁿ⁻², if outputs have needed one. Steps do not use it.
    pub earlier: Field,
    /// Its coefficients.
    pub kind: PatchKind,
    /// The medium under it, unless that is the ambient fluid.
    pub background: Option<Box<Background>>,
    /// The sources that reach it.
    pub forcing: Forcing,
    pub(crate) metric: Metric,
    pub(crate) correction: Option<Box<FourthOrder>>,
    /// Whether its coefficients have changed since the solver made its matrix.
    pub(crate) matrix_stale: bool,
    /// No sound has reached it yet, so steps skip it.
    pub(crate) inactive: bool,
    pub(crate) ghosts_stale: bool,
    pub(crate) outcome: PatchOutcome,
}

impl Patch {
    /// Silent open fluid.
    pub fn new(number: usize, block: Block, geometry: &Geometry, method: &Method) -> Self {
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
    pub fn frame(&self) -> Frame {
        self.metric.frame
    }

    /// Whether it is known to hold only zeros.
    pub fn is_inactive(&self) -> bool {
        self.inactive
    }

    /// Its layer's memory on the faces across `axis`, if it is part of the PML.
    pub fn memory(&self, axis: usize) -> Option<&[f64]> {
        match &self.kind {
            PatchKind::Pml(layer) => Some(&layer.memory[axis]),
            PatchKind::Band(band) => Some(&band.pml.as_ref()?.layer.memory[axis]),
            PatchKind::Uniform => None,
        }
    }

    /// Its layer's integral of the pressure, if it keeps one.
    pub fn integral(&self) -> Option<&[f64]> {
        Some(&*self.band()?.pml.as_ref()?.layer.integral).filter(|integral| !integral.is_empty())
    }

    /// Its band, if it is near a body.
    pub fn band(&self) -> Option<&Band> {
        match &self.kind {
            PatchKind::Band(band) => Some(band),
            _ => None,
        }
    }

    /// Its band, for new coefficients. Open fluid becomes a band.
    pub fn band_mut(&mut self) -> &mut Band {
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
    /// pⁿ⁻¹ (1), and in the PML the faces of the memory across x (2) and y (3), and all of its integral (4).
    pub fn stored_rows(&self) -> impl Iterator<Item = (usize, Range<usize>)> + use<> {
        let (frame, fields) = (self.frame(), if self.memory(0).is_some() { 4 } else { 2 });
        let integral = self.integral().map(|integral| (4, 0..integral.len()));
        let rows = (0..fields).flat_map(move |field| {
            let [width, height] =
                [0, 1].map(|axis| frame.cells.size()[axis] + usize::from(field == 2 + axis));
            (0..height)
                .map(move |row| frame.span().start + row * frame.strides()[1])
                .map(move |start| (field, start..start + width))
        });
        rows.chain(integral)
    }

    /// A field by its number in [`Self::stored_rows`].
    pub fn stored(&self, field: usize) -> &[f64] {
        [Some(&*self.now), Some(&*self.before), self.memory(0), self.memory(1), self.integral()][field]
            .unwrap_or_default()
    }

    /// As [`Self::stored`], to write to.
    pub fn stored_mut(&mut self, field: usize) -> &mut [f64] {
        match field {
            0 => &mut self.now,
            1 => &mut self.before,
            4 => self.kind.pml_mut().map_or(&mut [], |layer| &mut layer.integral),
            _ => self.kind.pml_mut().map_or(&mut [], |layer| &mut layer.memory[field - 2]),
        }
    }

    /// Ends a step that has written the next pressure over `before`.
    pub(crate) fn swap_levels(&mut self) {
        std::mem::swap(&mut self.now, &mut self.before);
        self.ghosts_stale = true;
    }

    pub(crate) fn is_all_zero(&self) -> bool {
        (0..5).all(|field| is_zero(self.stored(field)))
    }
}
