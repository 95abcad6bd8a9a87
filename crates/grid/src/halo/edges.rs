//! The values that a block publishes for its neighbours.

use crate::field::Frame;
use crate::index_box::IndexBox;

/// The values on the sides of one block.
#[derive(Clone, Debug)]
pub struct Edges {
    pub(crate) values: Vec<f64>,
    pub(crate) silent: bool,
}

/// Where a side starts in [`Edges::values`].
pub(crate) fn side_start<const D: usize>(cells: &IndexBox<D>, axis: usize, upper: bool) -> usize {
    let area = |axis: usize| cells.layer(axis, 0).count();
    2 * (0..axis).map(area).sum::<usize>() + usize::from(upper) * area(axis)
}

impl Edges {
    /// Zeros for a block of these cells.
    pub fn new<const D: usize>(cells: &IndexBox<D>) -> Self {
        Self {
            values: vec![0.0; side_start(cells, D - 1, true) + cells.layer(D - 1, 0).count()],
            silent: true,
        }
    }

    /// Returns to zeros.
    pub fn clear(&mut self) {
        self.values.fill(0.0);
        self.silent = true;
    }

    /// Takes the outermost cells of `field`.
    pub fn publish<const D: usize>(&mut self, frame: &Frame<D>, field: &[f64]) {
        self.copy_sides(frame, [field; D], 0);
    }

    /// Takes the outermost cells, from one field for the two sides across each axis.
    pub fn publish_per_axis<const D: usize>(&mut self, frame: &Frame<D>, fields: [&[f64]; D]) {
        self.copy_sides(frame, fields, 0);
    }

    /// Takes the faces on the rim, from one field per axis.
    pub fn publish_faces<const D: usize>(&mut self, frame: &Frame<D>, fields: [&[f64]; D]) {
        self.copy_sides(frame, fields, 1);
    }

    fn copy_sides<const D: usize>(&mut self, frame: &Frame<D>, fields: [&[f64]; D], upper_shift: usize) {
        let mut rest = &mut self.values[..];
        for (axis, field) in fields.into_iter().enumerate() {
            let (low, across) = (frame.sheet(&frame.cells, axis), frame.cells.size()[axis] - 1 + upper_shift);
            for sheet in [low, low.shifted(across * frame.strides()[axis])] {
                for line in 0..sheet.counts[1] {
                    let (first, out);
                    (first, (out, rest)) = (sheet.place(0, line), rest.split_at_mut(sheet.counts[0]));
                    if axis > 0 {
                        out.copy_from_slice(&field[first..][..out.len()]);
                    } else {
                        out.iter_mut()
                            .enumerate()
                            .for_each(|(i, out)| *out = field[first + i * sheet.steps[0]]);
                    }
                }
            }
        }
        self.silent = self.values.iter().all(|&value| value == 0.0);
    }
}
