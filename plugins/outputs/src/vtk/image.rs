//! One box of one level, as a `.vti` file.

use std::io;

use soundwake_plugin::{Geometry, IndexBox};
use vtkio::model::{Attribute, Attributes, DataSet, Extent, ImageDataPiece, Piece};

use super::arrays::{View, encode};

/// Rows that one thread fills at a time.
const STRIP: usize = 64;

pub fn file(view: &View, level: usize, cells: IndexBox) -> io::Result<Vec<u8>> {
    let strip = |low: i64| (level, cells.with_range(1, low..cells.high[1].min(low + STRIP as i64)));
    let strips: Vec<_> = cells.range(1).step_by(STRIP).map(strip).collect();
    with_arrays(view.snapshot.geometry(), level, cells, view.cell_arrays(&strips))
}

/// A file of named maps.
pub fn maps(
    geometry: &Geometry,
    level: usize,
    cells: IndexBox,
    maps: Vec<(String, Vec<f64>)>,
) -> io::Result<Vec<u8>> {
    let cell = maps.into_iter().map(|(name, values)| Attribute::scalars(name, 1).with_data(values)).collect();
    with_arrays(geometry, level, cells, Attributes { point: Vec::new(), cell })
}

fn with_arrays(geometry: &Geometry, level: usize, cells: IndexBox, data: Attributes) -> io::Result<Vec<u8>> {
    let [width, height] = cells.size().map(|count| count as i32);
    let extent = Extent::Ranges([0..=width, 0..=height, 0..=0]);
    let piece = Piece::Inline(Box::new(ImageDataPiece { extent: extent.clone(), data }));
    let mut bytes = encode(DataSet::ImageData {
        extent,
        origin: [0.0; 3],
        spacing: [1.0; 3],
        meta: None,
        pieces: vec![piece],
    })?;

    // vtkio holds the origin and the spacing as f32, which would shift the cells of a large grid.
    let ([x, y], [dx, dy]) = (geometry.bounds(level, &cells).low, geometry.spacing(level));
    let placeholder = b"Origin=\"0 0 0\" Spacing=\"1 1 1\"";
    let at = bytes.windows(placeholder.len()).position(|window| window == placeholder);
    let at = at.ok_or_else(|| io::Error::other("vtkio wrote an image header of an unknown form"))?;
    bytes.splice(
        at..at + placeholder.len(),
        format!("Origin=\"{x:?} {y:?} 0\" Spacing=\"{dx:?} {dy:?} {dx:?}\"").into_bytes(),
    );
    Ok(bytes)
}
