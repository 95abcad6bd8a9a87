//! A VTK file, ready to be written.
//!
//! vtkio encodes an array on one thread and then escapes it as text, which takes as long as dozens of
//! time steps. So it is given large arrays empty, and their content is put in here. It also writes only
//! to memory, because it does not report failed writes.

use std::io::{self, BufWriter, Write};

use base64::prelude::BASE64_STANDARD;
use base64::write::EncoderWriter;
use bytemuck::Pod;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use rayon::prelude::*;
use vtkio::model::{Attribute, Attributes, ByteOrder, DataSet, IOBuffer, Version, Vtk};
use vtkio::xml::Compressor;

use crate::window::Pieces;

/// The bytes that are compressed as one. ParaView uses the same.
const BLOCK: usize = 1 << 15;

/// An array, which is compressed block by block when it is put into a file.
pub struct Packed {
    /// An empty array of its type.
    pub stand_in: IOBuffer,
    /// The least and the greatest value, if they are to be noted.
    pub range: Option<[f64; 2]>,
    pub components: usize,
    bytes: usize,
    blocks: Vec<Vec<u8>>,
}

impl Packed {
    pub fn new<T: Pod>(values: &[T]) -> Self
    where
        IOBuffer: From<Vec<T>>,
    {
        let bytes: &[u8] = bytemuck::cast_slice(values);
        let blocks = bytes.chunks(BLOCK).map(<[u8]>::to_vec).collect();
        Self { stand_in: Vec::new().into(), range: None, components: 1, bytes: bytes.len(), blocks }
    }

    pub fn with_components(self, components: usize) -> Self {
        Self { components, ..self }
    }

    pub fn with_range(self, range: [f64; 2]) -> Self {
        Self { range: Some(range), ..self }
    }

    /// The header holds the number of blocks, their size, that of a shorter last one, and each one's compressed size.
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let sizes = [self.blocks.len(), BLOCK, self.bytes % BLOCK]
            .into_iter()
            .chain(self.blocks.iter().map(Vec::len));
        let header = sizes.flat_map(|size| (size as u64).to_ne_bytes()).collect();
        for pieces in [&vec![header], &self.blocks] {
            let mut text = EncoderWriter::new(&mut *out, &BASE64_STANDARD);
            pieces.iter().try_for_each(|piece| text.write_all(piece))?;
            text.finish()?;
        }
        Ok(())
    }
}

/// The stand-ins of named arrays on cells.
pub fn on_cells(arrays: &[(String, Packed)]) -> Attributes {
    let stand_in = |(name, array): &(String, Packed)| {
        let attribute =
            if array.components == 1 { Attribute::scalars(name, 1) } else { Attribute::vectors(name) };
        attribute.with_data(array.stand_in.clone())
    };
    Attributes { point: Vec::new(), cell: arrays.iter().map(stand_in).collect() }
}

/// Text, with arrays between its pieces.
pub struct File {
    pieces: Vec<(String, Packed)>,
    ending: String,
    compress: fn(&[u8]) -> io::Result<Vec<u8>>,
}

fn zlib(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes)?;
    encoder.finish()
}

impl File {
    pub fn of_text(text: String) -> Self {
        Self { pieces: Vec::new(), ending: text, compress: |bytes| Ok(lz4_flex::compress(bytes)) }
    }

    /// Compresses with zlib, which is slower than LZ4 but which meshio reads.
    pub fn with_zlib(self) -> io::Result<Self> {
        Self { compress: zlib, ..self }.correct("vtkLZ4DataCompressor", "vtkZLibDataCompressor")
    }

    /// The file as vtkio writes it.
    pub fn new(data: DataSet) -> io::Result<Self> {
        let version = Version::XML { major: 1, minor: 0 };
        let byte_order =
            if cfg!(target_endian = "big") { ByteOrder::BigEndian } else { ByteOrder::LittleEndian };
        let model = Vtk { version, title: String::new(), byte_order, data, file_path: None };
        let mut bytes = Vec::new();
        let written = model.try_into_xml_format(Compressor::LZ4, 1).and_then(|file| file.write(&mut bytes));
        written.map_err(|error| io::Error::other(format!("cannot encode a VTK file: {error}")))?;
        String::from_utf8(bytes).map(Self::of_text).map_err(io::Error::other)
    }

    /// Replaces a piece of the text. It must come before any array is put in.
    pub fn correct(mut self, wrong: &str, right: &str) -> io::Result<Self> {
        let at = self.ending.find(wrong).ok_or_else(unknown_form)?;
        self.ending.replace_range(at..at + wrong.len(), right);
        Ok(self)
    }

    /// Puts arrays in the places of their stand-ins, in the file's order.
    pub fn fill(mut self, arrays: impl Iterator<Item = Packed>) -> io::Result<Self> {
        for mut array in arrays {
            array.blocks = array
                .blocks
                .into_par_iter()
                .map(|block| (self.compress)(&block))
                .collect::<io::Result<_>>()?;
            let start = self.ending.find("<DataArray").ok_or_else(unknown_form)?;
            let (tag, rest) = self.ending[start..].split_once('>').ok_or_else(unknown_form)?;
            let range =
                array.range.map(|[least, most]| format!(" RangeMin=\"{least:?}\" RangeMax=\"{most:?}\""));
            self.pieces.push(([&self.ending[..start], tag, &range.unwrap_or_default(), ">"].concat(), array));
            self.ending = rest[rest.find("</DataArray>").ok_or_else(unknown_form)?..].into();
        }
        Ok(self)
    }

    /// Writes it with arrays of so many doubles, which `fill` gives piece by piece. They stay uncompressed, since the
    /// sizes of compressed blocks would have to come first.
    pub fn write_streamed(
        &self,
        length: usize,
        out: &mut dyn Write,
        fill: impl Fn(usize, Pieces) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(4 * BLOCK, out);
        for (number, (text, _)) in self.pieces.iter().enumerate() {
            out.write_all(text.replace(" compressor=\"vtkLZ4DataCompressor\"", "").as_bytes())?;
            let mut text = EncoderWriter::new(&mut out, &BASE64_STANDARD);
            text.write_all(&(8 * length as u64).to_ne_bytes())?;
            fill(number, &mut |values| text.write_all(bytemuck::cast_slice(values)))?;
            text.finish()?;
        }
        out.write_all(self.ending.as_bytes())?;
        out.flush()
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(4 * BLOCK, out);
        for (text, array) in &self.pieces {
            out.write_all(text.as_bytes())?;
            array.write(&mut out)?;
        }
        out.write_all(self.ending.as_bytes())?;
        out.flush()
    }
}

fn unknown_form() -> io::Error {
    io::Error::other("vtkio wrote a file of an unknown form")
}
