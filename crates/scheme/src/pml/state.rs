//! The perfectly matched layer's damping and memory.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::Range;

use soundwake_grid::{Block, DIM, Field, Frame, Geometry};

use crate::pml::hoop::{Hoop, mean_ramp};
use crate::pml::profile::{Profile, RimFace, face_rows, for_rim};
use crate::stencil::flush_all;

/// A stretch of a patch's side that meets another level: its axis, whether it is the upper side,
/// its cells along that side, and whether the other level is the coarser.
pub type CoarseFineSide = (usize, bool, Range<usize>, bool);

/// A patch's part of the perfectly matched layer.
#[derive(Debug)]
pub struct PmlPatch {
    /// The auxiliary field λ, times h/c, on the faces across each axis. The implicit scheme keeps it
    /// at the last half step. The explicit one keeps the part of λⁿ that does not depend on pⁿ.
    pub memory: [Field; DIM],
    /// The integral of p up to the last half step, over τ/2, with its ghosts. It is empty unless there is a `hoop`.
    pub integral: Field,
    pub(crate) profiles: [Profile; DIM],
    pub(crate) hoop: Option<Hoop>,
    peak: [f64; DIM],
    pub(crate) coarse_fine_faces: Vec<CoarseFineFace>,
}

/// The share of the peak damping at a fractional index.
fn ramp(geometry: &Geometry, level: usize, axis: usize, index: f64) -> f64 {
    let cells = (geometry.layer_thickness()[axis] / geometry.spacing(level)[axis]).round();
    let depth = (-index).max(index - geometry.physical(level).high[axis] as f64).max(0.0) / cells;
    if geometry.is_open(axis, index > 0.0) { (depth - (TAU * depth).sin() / TAU).max(0.0) } else { 0.0 }
}

impl PmlPatch {
    /// A silent layer whose damping ξ rises to `strength` at the outer boundary.
    pub fn new(geometry: &Geometry, block: &Block, strength: [f64; DIM], step: f64) -> Self {
        let peak = strength.map(|strength| strength * step / 2.0);
        let planar =
            Self::damped_by(block, peak, |axis, index| peak[axis] * ramp(geometry, block.level, axis, index));
        let hoop = Hoop::new(geometry, block, peak[1]);
        let integral =
            if hoop.is_some() { Field::zeros(&Frame { cells: block.cells }) } else { Field::default() };
        Self { hoop, integral, ..planar }
    }

    /// A silent layer with τξ/2 given by axis and fractional index.
    pub(crate) fn damped_by(block: &Block, peak: [f64; DIM], damping: impl Fn(usize, f64) -> f64) -> Self {
        let profiles = from_fn(|axis| {
            let at = |index: f64| damping(axis, index);
            let cells = block.cells.range(axis);
            let cell: Vec<f64> = cells.clone().map(|i| at(i as f64 + 0.5)).collect();
            let face: Vec<f64> = (cells.start..=cells.end).map(|i| at(i as f64)).collect();
            let invert = |values: &[f64]| values.iter().map(|value| 1.0 / (1.0 + value)).collect();
            let rim = [cell.clone(), cell.clone()];
            let face_share = face.iter().map(|value| value / (1.0 + value)).collect();
            Profile { face_share, cell_inverse: invert(&cell), face_inverse: invert(&face), rim, cell, face }
        });
        Self {
            memory: from_fn(|_| Field::zeros(&Frame { cells: block.cells })),
            integral: Field::default(),
            profiles,
            hoop: None,
            peak,
            coarse_fine_faces: Vec::new(),
        }
    }

    /// Gives the fine faces of each coarse-fine boundary the coarse face's damping, so that they carry its flux.
    pub(crate) fn meet_coarser(
        &mut self,
        geometry: &Geometry,
        block: &Block,
        coarse_fine_sides: impl Iterator<Item = CoarseFineSide>,
    ) {
        for profile in &mut self.profiles {
            profile.rim.iter_mut().for_each(|rim| rim.copy_from_slice(&profile.cell));
        }
        if let Some(Hoop { rim, cell, .. }) = &mut self.hoop {
            rim.iter_mut().for_each(|rim| rim.copy_from_slice(cell));
        }
        for (axis, upper, stretch, _) in coarse_fine_sides.filter(|side| side.3) {
            let along = 1 - axis;
            for i in stretch {
                let parent = (block.cells.low[along] + i as i64).div_euclid(geometry.ratio());
                self.profiles[along].rim[usize::from(upper)][i] =
                    self.peak[along] * ramp(geometry, block.level - 1, along, parent as f64 + 0.5);
                if let Some(hoop) = self.hoop.as_mut().filter(|_| axis == 0) {
                    hoop.rim[usize::from(upper)][i] =
                        self.peak[1] * mean_ramp(geometry, block.level - 1, parent);
                }
            }
        }
        let differs = self.profiles.iter().any(|profile| profile.rim.iter().any(|rim| *rim != profile.cell));
        self.coarse_fine_faces = if differs {
            coarse_fine_faces(&self.profiles, &Frame { cells: block.cells })
        } else {
            Vec::new()
        };
    }

    /// Whether there is any damping along each axis. It grows outwards, so the two ends tell.
    pub(crate) fn damped_axes(&self) -> [bool; DIM] {
        self.profiles.each_ref().map(|Profile { face, .. }| face[0] != 0.0 || face[face.len() - 1] != 0.0)
    }

    /// Open fluid has no memory, so a face shared with it must have none; interpolation may leave some.
    pub(crate) fn forget_undamped_faces(&mut self, frame: &Frame) {
        let size = frame.cells.size();
        for axis in 0..DIM {
            for line in [0, size[axis]].into_iter().filter(|&line| self.profiles[axis].face[line] == 0.0) {
                let rim = &self.profiles[1 - axis].rim[usize::from(line > 0)];
                for (at, _) in frame.rim_faces(axis, line > 0).zip(rim).filter(|face| *face.1 == 0.0) {
                    self.memory[axis][at] = 0.0;
                }
            }
        }
    }

    /// Keeps a memory that is dying away out of the denormal numbers.
    pub(crate) fn flush(&mut self) {
        self.memory.iter_mut().for_each(|memory| flush_all(memory));
    }

    /// Sets the memory that makes λ zero at the time of the pressure `now`.
    pub(crate) fn start(&mut self, frame: &Frame, now: &[f64]) {
        self.integral.iter_mut().zip(now).for_each(|(integral, now)| *integral = -now);
        for (axis, memory) in self.memory.iter_mut().enumerate() {
            face_rows(&self.profiles, frame, axis, |row| {
                let [below, above] = row.beside(now);
                for (i, face) in row.faces().enumerate() {
                    memory[row.start + i] = -face.driven(above[i] - below[i]);
                }
            });
        }
    }
}

impl PmlPatch {
    /// Adds to the memory on coarse-fine boundaries what their damping adds to λ, which the kernels do not know of. A
    /// kernel that moves the memory on takes that out twice, so it must then be added again.
    pub(crate) fn shift_coarse_fine(&mut self, frame: &Frame, p: &[f64], shift: Shift) {
        let strides = frame.strides();
        for &CoarseFineFace { axis, at, excess, inverse } in &self.coarse_fine_faces {
            let factor = match shift {
                Shift::Explicit => inverse,
                Shift::Implicit => 1.0,
                Shift::Back => -1.0,
            };
            self.memory[axis][at] += factor * excess * (p[at] - p[at - strides[axis]]);
        }
    }
}

/// A face whose damping along it is not that of its cell.
#[derive(Debug)]
pub struct CoarseFineFace {
    axis: usize,
    at: usize,
    /// How much more it is.
    excess: f64,
    inverse: f64,
}

pub fn coarse_fine_faces(profiles: &[Profile; DIM], frame: &Frame) -> Vec<CoarseFineFace> {
    let mut faces = Vec::new();
    for_rim(profiles, frame, |RimFace { axis, at, plain, actual, .. }| {
        let excess = actual.other - plain.other;
        faces.extend((excess != 0.0).then_some(CoarseFineFace { axis, at, excess, inverse: plain.inverse }));
    });
    faces
}

/// Which λ [`PmlPatch::shift_coarse_fine`] corrects.
#[derive(Clone, Copy)]
pub enum Shift {
    Explicit,
    Implicit,
    /// Takes back `Implicit`.
    Back,
}
