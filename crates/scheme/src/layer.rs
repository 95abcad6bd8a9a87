//! The perfectly matched layer's damping and memory.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::Range;

use soundwake_grid::{Block, DIM, Field, Frame, Geometry};

/// The damping τξ/2 along one axis of a patch, with 1/(1 + τξ/2) beside it.
#[derive(Debug)]
pub(crate) struct Profile {
    pub cell: Vec<f64>,
    pub cell_inverse: Vec<f64>,
    pub face: Vec<f64>,
    pub face_inverse: Vec<f64>,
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
}

/// The share of the peak damping at a fractional index.
fn ramp(geometry: &Geometry, level: usize, axis: usize, index: f64) -> f64 {
    let cells = -geometry.domain(level).low[axis] as f64;
    let depth = (-index).max(index - geometry.physical(level).high[axis] as f64).max(0.0) / cells;
    (depth - (TAU * depth).sin() / TAU).max(0.0)
}

impl Layer {
    /// A silent layer whose damping ξ rises to `strength` at the outer boundary.
    pub fn new(geometry: &Geometry, block: &Block, strength: [f64; DIM], step: f64) -> Self {
        let peak = strength.map(|strength| strength * step / 2.0);
        let profiles = from_fn(|axis| {
            let at = |index: f64| peak[axis] * ramp(geometry, block.level, axis, index);
            let cells = block.cells.range(axis);
            let cell: Vec<f64> = cells.clone().map(|i| at(i as f64 + 0.5)).collect();
            let face: Vec<f64> = (cells.start..=cells.end).map(|i| at(i as f64)).collect();
            let invert = |values: &[f64]| values.iter().map(|value| 1.0 / (1.0 + value)).collect();
            let rim = [cell.clone(), cell.clone()];
            Profile { cell_inverse: invert(&cell), face_inverse: invert(&face), rim, cell, face }
        });
        Self { memory: from_fn(|_| Field::zeros(&Frame { cells: block.cells })), profiles, peak }
    }

    /// Gives the fine faces of each seam the coarse face's damping, so that they carry its flux.
    pub(crate) fn meet_coarser<I>(
        &mut self,
        geometry: &Geometry,
        block: &Block,
        seams: impl Fn(usize, bool) -> I,
    ) where
        I: Iterator<Item = Range<usize>>,
    {
        for (along, profile) in self.profiles.iter_mut().enumerate() {
            for (side, rim) in profile.rim.iter_mut().enumerate() {
                rim.copy_from_slice(&profile.cell);
                for i in seams(1 - along, side == 1).flatten() {
                    let parent = (block.cells.low[along] + i as i64).div_euclid(geometry.ratio());
                    rim[i] = self.peak[along] * ramp(geometry, block.level - 1, along, parent as f64 + 0.5);
                }
            }
        }
    }

    /// The damping across (`own`) and along (`other`) the face in `column` and `row`.
    #[inline(always)]
    pub(crate) fn face_damping(&self, axis: usize, [column, row]: [usize; DIM]) -> (f64, f64) {
        let (across, along) = if axis == 0 { (column, row) } else { (row, column) };
        (self.profiles[axis].face[across], self.along_faces(axis, across)[along])
    }

    /// The damping along one line of faces across `axis`.
    #[inline(always)]
    pub(crate) fn along_faces(&self, axis: usize, line: usize) -> &[f64] {
        let profile = &self.profiles[1 - axis];
        match line {
            0 => &profile.rim[0],
            _ if line == self.profiles[axis].cell.len() => &profile.rim[1],
            _ => &profile.cell,
        }
    }

    /// Calls `visit(place, own, other, share)` for each face across `axis`; `share` is ½ on the rim.
    #[inline(always)]
    pub(crate) fn for_each_face(
        &self,
        frame: &Frame,
        axis: usize,
        mut visit: impl FnMut(usize, f64, f64, f64),
    ) {
        let ([width, height], stride, first) = (frame.cells.size(), frame.strides()[1], frame.span().start);
        for row in 0..height + axis {
            for column in 0..width + 1 - axis {
                let (own, other) = self.face_damping(axis, [column, row]);
                let on_rim =
                    if axis == 0 { column == 0 || column == width } else { row == 0 || row == height };
                visit(first + row * stride + column, own, other, if on_rim { 0.5 } else { 1.0 });
            }
        }
    }

    /// Rewrites the memory from `value(place, memory, own, other)`.
    #[inline(always)]
    pub(crate) fn update_memory(
        &mut self,
        frame: &Frame,
        axis: usize,
        mut value: impl FnMut(usize, f64, f64, f64) -> f64,
    ) {
        let mut memory = std::mem::take(&mut self.memory[axis]);
        let values = &mut *memory;
        self.for_each_face(frame, axis, |at, own, other, _| values[at] = value(at, values[at], own, other));
        self.memory[axis] = memory;
    }

    /// Open water has no memory, so a face shared with it must have none; interpolation may leave some.
    pub(crate) fn forget_undamped_faces(&mut self, frame: &Frame) {
        let (size, strides, first) = (frame.cells.size(), frame.strides(), frame.span().start);
        for axis in 0..DIM {
            for line in [0, size[axis]].into_iter().filter(|&line| self.profiles[axis].face[line] == 0.0) {
                for along in 0..size[1 - axis] {
                    if self.along_faces(axis, line)[along] == 0.0 {
                        self.memory[axis][first + line * strides[axis] + along * strides[1 - axis]] = 0.0;
                    }
                }
            }
        }
    }

    /// Sets the memory that makes λ zero at the time of the pressure `now`.
    pub(crate) fn start(&mut self, frame: &Frame, now: &[f64]) {
        for (axis, step) in frame.strides().into_iter().enumerate() {
            self.update_memory(frame, axis, |at, _, own, other| {
                (own - other) / (1.0 + own) * (now[at] - now[at - step])
            });
        }
    }
}
