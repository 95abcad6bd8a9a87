//! The values that a block publishes for its neighbours.

use crate::DIM;
use crate::field::Frame;
use crate::index_box::IndexBox;

/// The values along the four sides of one block.
#[derive(Clone, Debug)]
pub struct Edges {
    pub(crate) values: Vec<f64>,
    pub(crate) silent: bool,
}

/// Where a side starts in [`Edges::values`].
pub(crate) fn side_start(cells: &IndexBox, axis: usize, upper: bool) -> usize {
    let size = cells.size();
    2 * axis * size[1] + usize::from(upper) * size[1 - axis]
}

/// The place in a field of the first own cell on a side, and the step along that side.
pub(crate) fn side_cells(frame: &Frame, axis: usize, upper: bool) -> (usize, usize) {
    let strides = frame.strides();
    let across = usize::from(upper) * (frame.cells.size()[axis] - 1) * strides[axis];
    (frame.span().start + across, strides[1 - axis])
}

impl Edges {
    /// Zeros for a block of these cells.
    pub fn new(cells: &IndexBox) -> Self {
        Self { values: vec![0.0; 2 * cells.size().iter().sum::<usize>()], silent: true }
    }

    /// Returns to zeros.
    pub fn clear(&mut self) {
        self.values.fill(0.0);
        self.silent = true;
    }

    /// Takes the outermost cells of `field`.
    pub fn publish(&mut self, frame: &Frame, field: &[f64]) {
        self.copy_sides(frame, [field; DIM], 0);
    }

    /// Takes the outermost cells, from one field for the two sides across each axis.
    pub fn publish_per_axis(&mut self, frame: &Frame, fields: [&[f64]; DIM]) {
        self.copy_sides(frame, fields, 0);
    }

    /// Takes the faces on the rim, from one field per axis.
    pub fn publish_faces(&mut self, frame: &Frame, fields: [&[f64]; DIM]) {
        self.copy_sides(frame, fields, 1);
    }

    fn copy_sides(&mut self, frame: &Frame, fields: [&[f64]; DIM], upper_shift: usize) {
        for (axis, field) in fields.into_iter().enumerate() {
            for upper in [false, true] {
                let (first, step) = side_cells(frame, axis, upper);
                let first = first + usize::from(upper) * upper_shift * frame.strides()[axis];
                let length = frame.cells.size()[1 - axis];
                let side = &mut self.values[side_start(&frame.cells, axis, upper)..][..length];
                if step == 1 {
                    side.copy_from_slice(&field[first..first + length]);
                } else {
                    side.iter_mut().enumerate().for_each(|(i, value)| *value = field[first + i * step]);
                }
            }
        }
        self.silent = self.values.iter().all(|&value| value == 0.0);
    }
}
