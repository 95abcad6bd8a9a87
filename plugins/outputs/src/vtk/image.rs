//! One box of one level, as a `.vti` file.

use std::io;

use soundwake_plugin::{Geometry, IndexBox};
use vtkio::model::{DataSet, Extent, ImageDataPiece, Piece};

use super::arrays::{View, range};
use super::encoding::{File, Packed, on_cells};

pub fn file(view: &View, level: usize, cells: IndexBox) -> io::Result<File> {
    let strips: Vec<_> = cells.strips().map(|strip| (level, strip)).collect();
    with_arrays(view.snapshot.geometry(), level, cells, view.cell_arrays(&strips))
}

/// A file of named maps.
pub fn maps(
    geometry: &Geometry,
    level: usize,
    cells: IndexBox,
    maps: Vec<(String, Vec<f64>)>,
) -> io::Result<File> {
    let pack = |(name, values): (String, Vec<f64>)| (name, Packed::new(&values).with_range(range(&values)));
    with_arrays(geometry, level, cells, maps.into_iter().map(pack).collect())
}

fn with_arrays(
    geometry: &Geometry,
    level: usize,
    cells: IndexBox,
    arrays: Vec<(String, Packed)>,
) -> io::Result<File> {
    let [width, height] = cells.size().map(|count| count as i32);
    let extent = Extent::Ranges([0..=width, 0..=height, 0..=0]);
    let piece = Piece::Inline(Box::new(ImageDataPiece { extent: extent.clone(), data: on_cells(&arrays) }));
    let image =
        DataSet::ImageData { extent, origin: [0.0; 3], spacing: [1.0; 3], meta: None, pieces: vec![piece] };

    // vtkio holds the origin and the spacing as f32, which would shift the cells of a large grid.
    let ([x, y], [dx, dy]) = (geometry.bounds(level, &cells).low, geometry.spacing(level));
    let place = format!("Origin=\"{x:?} {y:?} 0\" Spacing=\"{dx:?} {dy:?} {dx:?}\"");
    File::new(image)?
        .correct("Origin=\"0 0 0\" Spacing=\"1 1 1\"", &place)?
        .fill(arrays.into_iter().map(|(_, array)| array))
}
