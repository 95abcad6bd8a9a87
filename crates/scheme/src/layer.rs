//! The perfectly matched layer's damping and memory.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::Range;

use soundwake_grid::{Block, DIM, Field, Frame, Geometry};

use crate::Seam;
use crate::damping::{SeamFace, seam_faces};
use crate::stencil::{WIDTH, flush_all};

/// The damping τξ/2 along one axis of a patch, with 1/(1 + τξ/2) beside it.
#[derive(Debug)]
pub(crate) struct Profile {
    pub cell: Vec<f64>,
    pub cell_inverse: Vec<f64>,
    pub face: Vec<f64>,
    pub face_inverse: Vec<f64>,
    /// `face` times `face_inverse`.
    pub face_share: Vec<f64>,
    /// `cell`, as the faces on the two rims that run along this axis see it.
    pub rim: [Vec<f64>; 2],
}

/// A patch's part of the perfectly matched layer.
#[derive(Debug)]
pub struct Layer {
    /// The auxiliary field λ, times h/c, on the faces across each axis. The implicit scheme keeps it
    /// at the last half step. The explicit one keeps the part of λⁿ that does not depend on pⁿ.
    pub memory: [Field; DIM],
    pub(crate) profiles: [Profile; DIM],
    peak: [f64; DIM],
    pub(crate) seam_faces: Vec<SeamFace>,
}

/// The share of the peak damping at a fractional index.
fn ramp(geometry: &Geometry, level: usize, axis: usize, index: f64) -> f64 {
    let cells = (geometry.layer_thickness()[axis] / geometry.spacing(level)[axis]).round();
    let depth = (-index).max(index - geometry.physical(level).high[axis] as f64).max(0.0) / cells;
    (depth - (TAU * depth).sin() / TAU).max(0.0)
}

impl Layer {
    /// A silent layer whose damping ξ rises to `strength` at the outer boundary.
    pub fn new(geometry: &Geometry, block: &Block, strength: [f64; DIM], step: f64) -> Self {
        let peak = strength.map(|strength| strength * step / 2.0);
        Self::damped_by(block, peak, |axis, index| peak[axis] * ramp(geometry, block.level, axis, index))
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
            profiles,
            peak,
            seam_faces: Vec::new(),
        }
    }

    /// Gives the fine faces of each seam the coarse face's damping, so that they carry its flux.
    pub(crate) fn meet_coarser(
        &mut self,
        geometry: &Geometry,
        block: &Block,
        seams: impl Iterator<Item = Seam>,
    ) {
        for profile in &mut self.profiles {
            profile.rim.iter_mut().for_each(|rim| rim.copy_from_slice(&profile.cell));
        }
        for (axis, upper, stretch, _) in seams.filter(|seam| seam.3) {
            let along = 1 - axis;
            for i in stretch {
                let parent = (block.cells.low[along] + i as i64).div_euclid(geometry.ratio());
                self.profiles[along].rim[usize::from(upper)][i] =
                    self.peak[along] * ramp(geometry, block.level - 1, along, parent as f64 + 0.5);
            }
        }
        let differs = self.profiles.iter().any(|profile| profile.rim.iter().any(|rim| *rim != profile.cell));
        self.seam_faces =
            if differs { seam_faces(&self.profiles, &Frame { cells: block.cells }) } else { Vec::new() };
    }

    /// Whether there is any damping along each axis. It grows outwards, so the two ends tell.
    pub(crate) fn damped_axes(&self) -> [bool; DIM] {
        self.profiles.each_ref().map(|Profile { face, .. }| face[0] != 0.0 || face[face.len() - 1] != 0.0)
    }

    /// Open water has no memory, so a face shared with it must have none; interpolation may leave some.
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
        for (axis, memory) in self.memory.iter_mut().enumerate() {
            face_rows(&self.profiles, frame, axis, |row| {
                let [below, above] = row.beside(now);
                for i in 0..row.own.len() {
                    memory[row.start + i] =
                        (row.own[i] - row.other[i]) * row.inverse[i] * (above[i] - below[i]);
                }
            });
        }
    }
}

/// One row of faces, with the damping across (`own`) and along (`other`) each.
pub(crate) struct FaceRow<'a> {
    /// The place of the first face.
    pub start: usize,
    /// From a face's place back to the cell below it.
    step: usize,
    pub own: &'a [f64],
    /// 1/(1 + own).
    pub inverse: &'a [f64],
    pub other: &'a [f64],
}

impl FaceRow<'_> {
    #[inline(always)]
    pub fn of<'f>(&self, field: &'f [f64]) -> &'f [f64] {
        &field[self.start..][..self.own.len()]
    }

    /// The cells below and above the faces.
    #[inline(always)]
    pub fn beside<'f>(&self, field: &'f [f64]) -> [&'f [f64]; 2] {
        [&field[self.start - self.step..][..self.own.len()], self.of(field)]
    }
}

/// Visits the faces across `axis`, row by row.
#[inline(always)]
pub(crate) fn face_rows(
    [x, y]: &[Profile; DIM],
    frame: &Frame,
    axis: usize,
    mut visit: impl FnMut(&FaceRow),
) {
    let ([width, height], strides, first) = (frame.cells.size(), frame.strides(), frame.span().start);
    let length = width + 1 - axis;
    let (mut damping, mut inverse) = ([0.0; WIDTH + 1], [0.0; WIDTH + 1]);
    let (damping, inverse) = (&mut damping[..length], &mut inverse[..length]);
    for row in 0..height + axis {
        let (start, step) = (first + row * strides[1], strides[axis]);
        let row = if axis == 0 {
            damping.fill(y.cell[row]);
            (damping[0], damping[width]) = (y.rim[0][row], y.rim[1][row]);
            FaceRow { start, step, own: &x.face, inverse: &x.face_inverse, other: damping }
        } else {
            let rim = [0, height].iter().position(|&end| end == row);
            damping.fill(y.face[row]);
            inverse.fill(y.face_inverse[row]);
            FaceRow { start, step, own: damping, inverse, other: rim.map_or(&x.cell, |side| &x.rim[side]) }
        };
        visit(&row);
    }
}

/// Each row of cells: its places, the damping along x, and the damping along y.
#[inline(always)]
pub(crate) fn cell_rows<'a>(
    [x, y]: &'a [Profile; DIM],
    frame: &Frame,
) -> impl Iterator<Item = (Range<usize>, &'a [f64], f64)> + use<'a> {
    frame.rows().zip(&y.cell).map(|(row, &y)| (row, &x.cell[..], y))
}
