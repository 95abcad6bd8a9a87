use soundwake_grid::{Bounds, DIM, Geometry};

/// Decides where the mesh is refined. It may name zones outright, or read the field, or both.
pub trait Sensor: Send + Sync {
    /// Areas that must reach some level until the next regrid.
    fn zones(&self, regrid: &RegridContext) -> Vec<Zone> {
        let _ = regrid;
        Vec::new()
    }

    /// Writes an indicator for each cell of a patch to `out`, which is laid out like the patch's
    /// fields, and returns true. A sensor that does not read the field returns false.
    fn measure(&self, patch: &PatchView, out: &mut [f64]) -> bool {
        let _ = (patch, out);
        false
    }

    /// The level wanted for a tile of cells on `level` whose largest indicator is `reading`.
    fn level(&self, reading: f64, level: usize, regrid: &RegridContext) -> usize {
        let _ = (reading, level, regrid);
        0
    }
}

/// Detail that is known in advance: an active source, or initial data.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Feature {
    /// Where it is.
    pub bounds: Bounds,
    /// The length over which it varies; 0 for a point.
    pub length: f64,
}

impl Feature {
    /// Detail within `bounds` that varies over `length`.
    pub fn new(bounds: Bounds, length: f64) -> Self {
        Self { bounds, length }
    }
}

/// What sensors know at a regrid.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct RegridContext<'a> {
    /// The grid.
    pub geometry: &'a Geometry,
    /// The largest pressure in the fluid at any regrid so far.
    pub peak: f64,
    /// The features between now and the next regrid.
    pub features: &'a [Feature],
}

impl<'a> RegridContext<'a> {
    /// An regrid of these parts.
    pub fn new(geometry: &'a Geometry, peak: f64, features: &'a [Feature]) -> Self {
        Self { geometry, peak, features }
    }
}

/// A part of the domain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Area {
    /// A rectangle.
    Fixed(Bounds),
    /// A rectangle that sound is about to leave, so that the buffer is added around it.
    Sounding(Bounds),
    /// All within this many interface widths of a wall.
    Walls(f64),
}

/// An area and the lowest level that it may have.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Zone {
    /// Where.
    pub area: Area,
    /// The level; anything above the finest means the finest.
    pub level: usize,
}

impl Zone {
    /// An area at a level.
    pub fn new(area: Area, level: usize) -> Self {
        Self { area, level }
    }
}

/// A patch's fields, row by row, inside one ring of ghost cells.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct PatchView<'a> {
    /// The newest pressure.
    pub now: &'a [f64],
    /// The pressure one step earlier.
    pub before: &'a [f64],
    /// The length of a row, its two ghosts included.
    pub stride: usize,
    /// cτ/h on each axis.
    pub courant: [f64; DIM],
}

impl<'a> PatchView<'a> {
    /// A view of these parts.
    pub fn new(now: &'a [f64], before: &'a [f64], stride: usize, courant: [f64; DIM]) -> Self {
        Self { now, before, stride, courant }
    }

    /// The places from the first own cell to the last. All have four neighbours; what is written for
    /// the ghosts among them is ignored.
    pub fn span(&self) -> std::ops::Range<usize> {
        self.stride + 1..self.now.len() - self.stride - 1
    }
}
