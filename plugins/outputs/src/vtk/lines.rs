//! Closed lines as `.vtp` files.

use std::io;

use soundwake_plugin::Point;
use vtkio::model::{Attribute, Attributes, DataSet, PolyDataPiece, VertexNumbers};

use super::arrays::View;
use super::encoding::File;

/// The walls, each with its body's number.
pub fn bodies(view: &View) -> io::Result<File> {
    let outlines = view.snapshot.outlines(view.time).into_iter().enumerate();
    file(
        "body",
        outlines.flat_map(|(number, outline)| outline.loops.into_iter().map(move |points| (number, points))),
    )
}

/// The outlines of the patches, each with its level.
pub fn patches(view: &View) -> io::Result<File> {
    let outline = |(level, cells)| (level, view.snapshot.geometry().bounds(level, &cells).corners().to_vec());
    file("level", view.patches().into_iter().map(outline))
}

fn file(label: &str, loops: impl Iterator<Item = (usize, Vec<Point>)>) -> io::Result<File> {
    let (mut points, mut connectivity, mut offsets, mut labels) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (value, corners) in loops {
        let first = points.len() as u64 / 3;
        connectivity.extend((first..first + corners.len() as u64).chain([first]));
        points.extend(corners.iter().flat_map(|&[x, y]| [x, y, 0.0]));
        offsets.push(connectivity.len() as u64);
        labels.push(value as i32);
    }
    let data = Attributes { point: Vec::new(), cell: vec![Attribute::generic(label, 1).with_data(labels)] };
    let lines = Some(VertexNumbers::XML { connectivity, offsets });
    File::new(DataSet::inline(PolyDataPiece { points: points.into(), lines, data, ..Default::default() }))
}
