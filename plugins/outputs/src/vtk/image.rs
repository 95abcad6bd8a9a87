//! One box of one level, as a `.vti` file.

use crate::window::Window;
use soundwake_plugin::generic::vector::resized;
use std::io;

use soundwake_plugin::generic::{Geometry, IndexBox};
use vtkio::model::{DataSet, Extent, ImageDataPiece, Piece};

use super::arrays::{View, range};
use super::encoding::{File, Packed, on_cells};

pub fn file<const D: usize>(view: &View<D>, level: usize, cells: IndexBox<D>) -> io::Result<File> {
    let window = Window::new(level, cells, view.slice);
    let strips: Vec<_> = window.cells.strips().map(|strip| (level, strip)).collect();
    with_arrays(view.snapshot.geometry(), window, view.cell_arrays(&strips))
}

/// A file of named maps.
pub fn maps<const D: usize>(
    geometry: &Geometry<D>,
    window: Window<D>,
    maps: Vec<(String, Vec<f64>)>,
) -> io::Result<File> {
    let pack = |(name, values): (String, Vec<f64>)| (name, Packed::new(&values).with_range(range(&values)));
    with_arrays(geometry, window, maps.into_iter().map(pack).collect())
}

fn with_arrays<const D: usize>(
    geometry: &Geometry<D>,
    window: Window<D>,
    arrays: Vec<(String, Packed)>,
) -> io::Result<File> {
    let Window { level, cells, slice } = window;
    let (mut counts, mut origin): ([usize; 3], [f64; 3]) =
        (resized(cells.size()), resized(geometry.bounds(level, &cells).low));
    if let Some(slice) = slice {
        (counts[slice.axis], origin[slice.axis]) = (0, slice.place);
    }
    let extent = Extent::Ranges(counts.map(|count| 0..=count as i32));
    let piece = Piece::Inline(Box::new(ImageDataPiece { extent: extent.clone(), data: on_cells(&arrays) }));
    let image =
        DataSet::ImageData { extent, origin: [0.0; 3], spacing: [1.0; 3], meta: None, pieces: vec![piece] };

    // vtkio holds the origin and the spacing as f32, which would shift the cells of a large grid.
    let place = format!("Origin=\"{}\" Spacing=\"{}\"", triple(origin), spacing(geometry, level));
    File::new(image)?
        .correct("Origin=\"0 0 0\" Spacing=\"1 1 1\"", &place)?
        .fill(arrays.into_iter().map(|(_, array)| array))
}

/// Three numbers as VTK's attributes have them.
pub fn triple(values: [f64; 3]) -> String {
    values.map(|value| format!("{value:?}")).join(" ")
}

/// The cell size on a level. A plane takes that along x for z.
pub fn spacing<const D: usize>(geometry: &Geometry<D>, level: usize) -> String {
    triple([0, 1, 2].map(|axis| geometry.spacing(level)[axis % D]))
}
