//! What all VTK files share: cell arrays, and the encoding.

use std::io;

use rayon::prelude::*;
use soundwake_plugin::prelude::*;
use soundwake_plugin::{IndexBox, Quantity, Snapshot};
use vtkio::model::{Attribute, Attributes, ByteOrder, DataSet, IOBuffer, Version, Vtk};
use vtkio::xml::Compressor;

#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Precision {
    /// 32-bit floats, unless the values are beyond their range.
    #[default]
    Single,
    /// 64-bit floats.
    Double,
}

/// What one frame shows.
pub struct View<'a> {
    pub snapshot: &'a dyn Snapshot,
    pub time: f64,
    pub quantities: &'a [Quantity],
    pub with_layer: bool,
    pub precision: Precision,
}

impl View<'_> {
    /// The cells of a level that the frame spans.
    pub fn region(&self, level: usize) -> IndexBox {
        let geometry = self.snapshot.geometry();
        if self.with_layer { geometry.domain(level) } else { geometry.physical(level) }
    }

    /// The level and the cells of each patch in the frame.
    pub fn patches(&self) -> Vec<(usize, IndexBox)> {
        let blocks = self.snapshot.blocks().iter().map(|block| (block.level, block.cells));
        blocks.filter(|(level, cells)| cells.overlaps(&self.region(*level))).collect()
    }

    /// The arrays over these boxes, one box after another. Pressure comes first, so ParaView shows it.
    pub fn cell_arrays(&self, boxes: &[(usize, IndexBox)]) -> Attributes {
        let array = |&quantity: &Quantity| {
            let parts: Vec<Vec<f64>> = boxes
                .par_iter()
                .map(|&(level, cells)| self.snapshot.values(quantity, level, cells, self.time))
                .collect();
            let fits = |part: &Vec<f64>| part.iter().all(|value| value.abs() < f64::from(f32::MAX));
            let data: IOBuffer = match quantity {
                Quantity::Level => join(&parts, |value| value as u8).into(),
                Quantity::Patch => join(&parts, |value| value as i32).into(),
                _ if self.precision == Precision::Single && parts.iter().all(fits) => {
                    join(&parts, |value| value as f32).into()
                }
                _ => parts.concat().into(),
            };
            Attribute::scalars(quantity.name(), 1).with_data(data)
        };
        Attributes { point: Vec::new(), cell: self.quantities.par_iter().map(array).collect() }
    }
}

fn join<T>(parts: &[Vec<f64>], convert: impl Fn(f64) -> T) -> Vec<T> {
    let mut joined = Vec::with_capacity(parts.iter().map(Vec::len).sum());
    parts.iter().for_each(|part| joined.extend(part.iter().map(|&value| convert(value))));
    joined
}

/// The bytes of a file. They are made in memory, because vtkio does not report failed writes.
pub fn encode(data: DataSet) -> io::Result<Vec<u8>> {
    let version = Version::XML { major: 1, minor: 0 };
    let model =
        Vtk { version, title: String::new(), byte_order: ByteOrder::LittleEndian, data, file_path: None };
    let mut bytes = Vec::new();
    let written = model.try_into_xml_format(Compressor::LZ4, 1).and_then(|file| file.write(&mut bytes));
    written.map_err(|error| io::Error::other(format!("cannot encode a VTK file: {error}")))?;
    Ok(bytes)
}
