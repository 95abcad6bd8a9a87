//! One box of one level, as a `.vti` file.

use crate::window::{Pieces, Window};
use soundwake_plugin::generic::vector::resized;
use std::io;

use soundwake_plugin::generic::{Geometry, IndexBox};
use vtkio::model::{DataSet, Extent, ImageDataPiece, Piece};

use super::arrays::View;
use super::encoding::{File, Packed, on_cells};

pub fn file<const D: usize>(view: &View<D>, level: usize, cells: IndexBox<D>) -> io::Result<File> {
    let window = Window::new(level, cells, view.slice);
    with_arrays(view.snapshot.geometry(), [window; 2], view.cell_arrays(&strips(window)))
}

/// The boxes that a window's arrays are made from.
pub fn strips<const D: usize>(window: Window<D>) -> Vec<(usize, IndexBox<D>)> {
    window.cells.strips().filter(|strip| !strip.is_empty()).map(|strip| (window.level, strip)).collect()
}

/// Writes a file of maps, each with its name and range, whose values `fill` gives.
pub fn write_maps<const D: usize>(
    geometry: &Geometry<D>,
    window: Window<D>,
    maps: Vec<(String, [f64; 2])>,
    out: &mut dyn io::Write,
    fill: impl Fn(usize, Pieces) -> io::Result<()>,
) -> io::Result<()> {
    let arrays = maps.into_iter().map(|(name, range)| (name, Packed::new::<f64>(&[]).with_range(range)));
    with_arrays(geometry, [window; 2], arrays.collect())?.write_streamed(window.cells.count(), out, fill)
}

/// The first and the last point of a part of a window, along each axis.
pub fn extent<const D: usize>([part, whole]: [Window<D>; 2]) -> [[i64; 2]; 3] {
    let mut extent = [[0; 2]; 3];
    for axis in whole.axes() {
        extent[axis] = [part.cells.low, part.cells.high].map(|end| end[axis] - whole.cells.low[axis]);
    }
    extent
}

/// The attributes that say where a window lies.
pub fn place<const D: usize>(geometry: &Geometry<D>, window: Window<D>) -> String {
    let mut origin: [f64; 3] = resized(geometry.bounds(window.level, &window.cells).low);
    window.slice.into_iter().for_each(|slice| origin[slice.axis] = slice.place);
    format!("Origin=\"{}\" Spacing=\"{}\"", triple(origin), spacing(geometry, window.level))
}

/// The file of a part of a window.
pub fn with_arrays<const D: usize>(
    geometry: &Geometry<D>,
    [part, whole]: [Window<D>; 2],
    arrays: Vec<(String, Packed)>,
) -> io::Result<File> {
    let extent = Extent::Ranges(extent([part, whole]).map(|[first, last]| first as i32..=last as i32));
    let piece = Piece::Inline(Box::new(ImageDataPiece { extent: extent.clone(), data: on_cells(&arrays) }));
    let image =
        DataSet::ImageData { extent, origin: [0.0; 3], spacing: [1.0; 3], meta: None, pieces: vec![piece] };

    // vtkio holds the origin and the spacing as f32, which would shift the cells of a large grid.
    File::new(image)?
        .correct("Origin=\"0 0 0\" Spacing=\"1 1 1\"", &place(geometry, whole))?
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
