//! The cells of one level that an output shows: a whole box, or a slice of it.

use std::io;

use ndarray::{Array1, ArrayD};
use ndarray_npy::WriteNpyExt;
use soundwake_plugin::generic::{AXES, Folder, Geometry, IndexBox, Quantity, Slice, Snapshot};

#[derive(Clone, Copy)]
pub struct Window<const D: usize> {
    pub level: usize,
    /// Across a slice they are one cell thick.
    pub cells: IndexBox<D>,
    pub slice: Option<Slice>,
}

/// One layer of some cells, if there is a slice.
pub fn on_slice<const D: usize>(cells: IndexBox<D>, slice: Option<Slice>) -> IndexBox<D> {
    slice.map_or(cells, |slice| cells.layer(slice.axis, 0))
}

pub fn write_array(name: &str, array: impl WriteNpyExt, folder: &Folder) -> io::Result<()> {
    folder.write_with(&format!("{name}.npy"), false, |file| array.write_npy(file).map_err(io::Error::other))
}

impl<const D: usize> Window<D> {
    pub fn new(level: usize, cells: IndexBox<D>, slice: Option<Slice>) -> Self {
        Self { level, cells: on_slice(cells, slice), slice }
    }

    pub fn values(&self, snapshot: &dyn Snapshot<D>, quantity: Quantity, time: f64) -> Vec<f64> {
        match self.slice {
            Some(slice) => slice.values(snapshot, quantity, self.level, self.cells, time),
            None => snapshot.values(quantity, self.level, self.cells, time),
        }
    }

    /// The axes that it extends along.
    pub fn axes(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..D).filter(|&axis| self.slice.is_none_or(|slice| slice.axis != axis))
    }

    /// Writes the centres of its cells along each of those, into a folder of arrays.
    pub fn write_coordinates(&self, into: &str, geometry: &Geometry<D>, folder: &Folder) -> io::Result<()> {
        let centres = geometry.centres(self.level, &self.cells);
        self.axes().try_for_each(|axis| {
            write_array(&format!("{into}/{}", AXES[axis]), Array1::from(centres[axis].clone()), folder)
        })
    }

    /// Writes values as an array, with x as its last index but for a vector's components.
    pub fn write(&self, name: &str, values: Vec<f64>, folder: &Folder) -> io::Result<()> {
        let components = Some(values.len() / self.cells.count()).filter(|&count| count > 1);
        let shape: Vec<usize> =
            self.axes().rev().map(|axis| self.cells.size()[axis]).chain(components).collect();
        write_array(name, ArrayD::from_shape_vec(shape, values).map_err(io::Error::other)?, folder)
    }
}
