use soundwake_grid::{Block, DIM, Field, Frame, Geometry};

use crate::dispersion::Correction;
use crate::stencil::is_zero;
use crate::system::System;
use crate::{Band, Forcing, Layer, Method, Work};

/// What fills a patch. Each kind has its own kernels.
#[derive(Debug)]
pub enum Medium {
    /// Open water, which needs no coefficients.
    Water,
    /// Part of the perfectly matched layer.
    Layer(Box<Layer>),
    /// Cells near or inside bodies.
    Band(Box<Band>),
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
    /// Its coefficients.
    pub medium: Medium,
    /// The sources that reach it.
    pub forcing: Forcing,
    pub(crate) metric: Metric,
    pub(crate) correction: Option<Box<Correction>>,
    pub(crate) system: Option<Box<System>>,
    /// No sound has reached it yet, so steps skip it.
    pub(crate) asleep: bool,
    pub(crate) ghosts_stale: bool,
    /// Whether the last step left only finite values.
    pub(crate) sound: bool,
    /// The last step's entries for the ledger.
    pub(crate) work: Work,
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
            medium: Medium::Water,
            forcing: Forcing::default(),
            metric: Metric { frame, courant_squared, measure },
            correction: method.fourth_order.then(|| Correction::new(&block, geometry)).flatten(),
            system: None,
            asleep: false,
            ghosts_stale: true,
            sound: true,
            work: Work::default(),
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
            _ => None,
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

    pub(crate) fn is_all_zero(&self) -> bool {
        let fields = [Some(&*self.now), Some(&*self.before), self.memory(0), self.memory(1)];
        fields.into_iter().flatten().all(|field| is_zero(field))
    }
}
