use std::ops::Range;

use soundwake_grid::{Block, DIM, Field, Frame, Geometry};

use crate::dispersion::Correction;
use crate::stencil::is_zero;
use crate::system::System;
use crate::{Background, Band, Forcing, Layer, Method, Work};

/// What fills a patch. Each kind has its own kernels.
#[derive(Debug)]
pub enum Medium {
    /// Open water, which needs no coefficients.
    Water,
    /// Part of the perfectly matched layer.
    Layer(Box<Layer>),
    /// Cells near or inside bodies, or in another medium.
    Band(Box<Band>),
}

impl Medium {
    /// Its part of the perfectly matched layer.
    pub fn layer_mut(&mut self) -> Option<&mut Layer> {
        match self {
            Self::Water => None,
            Self::Layer(layer) => Some(layer),
            Self::Band(band) => Some(&mut band.lining.as_mut()?.layer),
        }
    }
}

/// The constants that turn a patch's undivided differences into physical terms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Metric {
    pub frame: Frame,
    /// (cτ/h)² on each axis.
    pub courant_squared: [f64; DIM],
    /// Cell area over τ²: turns a sum of scaled terms into an energy.
    pub measure: f64,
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
    pub medium: Medium,
    /// The medium under it, unless that is the ambient water.
    pub background: Option<Box<Background>>,
    /// The sources that reach it.
    pub forcing: Forcing,
    pub(crate) metric: Metric,
    pub(crate) correction: Option<Box<Correction>>,
    pub(crate) system: Option<Box<System>>,
    /// No sound has reached it yet, so steps skip it.
    pub(crate) asleep: bool,
    pub(crate) ghosts_stale: bool,
    pub(crate) outcome: Outcome,
}

/// What the last step found on a patch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    /// Whether it left only finite values.
    pub sound: bool,
    /// Its entries for the ledger.
    pub work: Work,
    /// Σ (pⁿ⁺¹ − pⁿ)² − pⁿ⁺¹ L pⁿ, if its kernel took that on the way. By parts, it is twice the
    /// explicit energy but for a term on the rim.
    pub bulk: Option<f64>,
}

impl Patch {
    /// Silent open water.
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
            medium: Medium::Water,
            background: None,
            forcing: Forcing::default(),
            metric: Metric { frame, courant_squared, measure },
            correction: method.fourth_order.then(|| Correction::new(&block, geometry)).flatten(),
            system: None,
            asleep: false,
            ghosts_stale: true,
            outcome: Outcome { sound: true, work: Work::default(), bulk: None },
        }
    }

    /// How its fields lie in memory.
    pub fn frame(&self) -> Frame {
        self.metric.frame
    }

    /// Whether it is known to hold only zeros.
    pub fn is_asleep(&self) -> bool {
        self.asleep
    }

    /// Its layer's memory on the faces across `axis`, if it is part of the layer.
    pub fn memory(&self, axis: usize) -> Option<&[f64]> {
        match &self.medium {
            Medium::Layer(layer) => Some(&layer.memory[axis]),
            Medium::Band(band) => Some(&band.lining.as_ref()?.layer.memory[axis]),
            Medium::Water => None,
        }
    }

    /// Its band, if it is near a body.
    pub fn band(&self) -> Option<&Band> {
        match &self.medium {
            Medium::Band(band) => Some(band),
            _ => None,
        }
    }

    /// Its band, for new coefficients. Water becomes a band.
    pub fn band_mut(&mut self) -> &mut Band {
        if self.band().is_none() {
            self.medium = Medium::Band(Box::new(Band::new(&self.metric.frame)));
        }
        if let Some(system) = &mut self.system {
            system.matrix_stale = true;
        }
        match &mut self.medium {
            Medium::Band(band) => band,
            _ => unreachable!("made a band above"),
        }
    }

    /// The rows that make up its state, each as a field's number and its places: the cells of pⁿ (0) and
    /// pⁿ⁻¹ (1), and in the layer the faces of the memory across x (2) and y (3).
    pub fn stored_rows(&self) -> impl Iterator<Item = (usize, Range<usize>)> + use<> {
        let (frame, fields) = (self.frame(), if self.memory(0).is_some() { 4 } else { 2 });
        (0..fields).flat_map(move |field| {
            let [width, height] =
                [0, 1].map(|axis| frame.cells.size()[axis] + usize::from(field == 2 + axis));
            (0..height)
                .map(move |row| frame.span().start + row * frame.strides()[1])
                .map(move |start| (field, start..start + width))
        })
    }

    /// A field by its number in [`Self::stored_rows`].
    pub fn stored(&self, field: usize) -> &[f64] {
        [&*self.now, &*self.before].get(field).copied().or_else(|| self.memory(field - 2)).unwrap_or_default()
    }

    /// As [`Self::stored`], to write to.
    pub fn stored_mut(&mut self, field: usize) -> &mut [f64] {
        match field {
            0 => &mut self.now,
            1 => &mut self.before,
            _ => self.medium.layer_mut().map_or(&mut [], |layer| &mut layer.memory[field - 2]),
        }
    }

    /// Ends a step that has written the next pressure over `before`.
    pub(crate) fn swap_levels(&mut self) {
        std::mem::swap(&mut self.now, &mut self.before);
        self.ghosts_stale = true;
    }

    pub(crate) fn is_all_zero(&self) -> bool {
        let fields = [Some(&*self.now), Some(&*self.before), self.memory(0), self.memory(1)];
        fields.into_iter().flatten().all(is_zero)
    }
}
