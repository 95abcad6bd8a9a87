//! The cells of one level that an output shows: a whole box, or a slice of it.

use std::io::{self, Write};

use npyz::{AutoSerialize, WriteOptions, WriterBuilder};
use soundwake_plugin::generic::{AXES, Folder, Geometry, IndexBox, Quantity, Ranks, Slice, Snapshot};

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

/// An array is read and written about so many cells at a time.
const SLAB: usize = 1 << 20;

/// Writes an array of a shape, whose values `fill` gives piece by piece.
fn write_array(
    name: &str,
    shape: &[usize],
    folder: &Folder,
    fill: impl FnOnce(Pieces) -> io::Result<()>,
) -> io::Result<()> {
    folder.write_with(&format!("{name}.npy"), false, |file: &mut dyn Write| {
        let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
        let options = WriteOptions::new_header_only().dtype(f64::default_dtype()).shape(&shape);
        let file = options.writer(file).write_header_only()?;
        fill(&mut |values| file.write_all(bytemuck::cast_slice(values)))
    })
}

/// Takes the pieces of an array in turn.
pub type Pieces<'a> = &'a mut dyn FnMut(&[f64]) -> io::Result<()>;

pub fn write_list(name: &str, values: &[f64], folder: &Folder) -> io::Result<()> {
    write_array(name, &[values.len()], folder, |write| write(values))
}

impl<const D: usize> Window<D> {
    pub fn new(level: usize, cells: IndexBox<D>, slice: Option<Slice>) -> Self {
        Self { level, cells: on_slice(cells, slice), slice }
    }

    pub fn values(&self, snapshot: &dyn Snapshot<D>, quantity: Quantity, time: f64) -> Vec<f64> {
        match self.slice {
            _ if self.cells.is_empty() => Vec::new(),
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
        self.axes().try_for_each(|axis| write_list(&format!("{into}/{}", AXES[axis]), &centres[axis], folder))
    }

    /// One of so many slabs, whose values follow each other in its own. It may be empty.
    pub fn slab(&self, number: usize, count: usize) -> Self {
        let axis = self.axes().last().unwrap_or(0);
        let end = |number: usize| self.cells.low[axis] + (self.cells.size()[axis] * number / count) as i64;
        Self { cells: self.cells.with_range(axis, end(number)..end(number + 1)), ..*self }
    }

    /// The slab that this rank is to see to.
    pub fn own_slab(&self, ranks: &Ranks) -> Self {
        self.slab(ranks.rank(), ranks.count())
    }

    /// Writes an array, with x as its last index but for a vector's components.
    pub fn write(
        &self,
        name: &str,
        components: usize,
        folder: &Folder,
        fill: impl FnOnce(Pieces) -> io::Result<()>,
    ) -> io::Result<()> {
        let sides = self.axes().rev().map(|axis| self.cells.size()[axis]);
        write_array(
            name,
            &sides.chain(Some(components).filter(|&count| count > 1)).collect::<Vec<_>>(),
            folder,
            fill,
        )
    }

    /// Writes a quantity as such an array, without holding all of it.
    pub fn write_quantity(
        &self,
        name: &str,
        (snapshot, quantity, time): (&dyn Snapshot<D>, Quantity, f64),
        folder: &Folder,
    ) -> io::Result<()> {
        let count = self.cells.count().div_ceil(SLAB);
        self.write(name, quantity.components_in(D), folder, |write| {
            (0..count)
                .try_for_each(|number| write(&self.slab(number, count).values(snapshot, quantity, time)))
        })
    }

    /// The most cells that [`Self::write_quantity`] holds.
    pub fn cells_at_once(&self) -> usize {
        self.cells.count().min(2 * SLAB)
    }
}
