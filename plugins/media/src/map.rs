use std::error::Error;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use ndarray::{Array2, Axis};
use ndarray_npy::{ReadableElement, ViewElement, ViewNpyExt};
use soundwake_plugin::prelude::*;
use soundwake_plugin::{Material, Medium};

use crate::{Filling, rectangle};

const LIMIT_BYTES: u64 = 1 << 30;

/// One property from a two-dimensional `.npy` array or a PNG image. Each value fills one pixel of a rectangle.
#[derive(Deserialize, Serialize, JsonSchema)]
struct Map {
    /// An array is indexed [y, x] with y rising. An image stands as it looks.
    file: PathBuf,
    /// What it sets: speed, density or absorption.
    property: Property,
    /// For an image, the values of black and of white.
    range: Option<[f64; 2]>,
    /// The lowest and highest x that it covers. Default: the domain's.
    x: Option<[f64; 2]>,
    /// The lowest and highest y. Default: the domain's.
    y: Option<[f64; 2]>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Property {
    Speed,
    Density,
    Absorption,
}

struct Pixels {
    values: Array2<f64>,
    property: Property,
    bounds: Bounds,
}

impl Medium for Pixels {
    fn apply(&self, point: Point, material: &mut Material) {
        if self.bounds.clearance(point) >= 0.0 {
            let [column, row] = [(0, self.values.ncols()), (1, self.values.nrows())].map(|(axis, count)| {
                (((point[axis] - self.bounds.low[axis]) / self.bounds.size()[axis] * count as f64) as usize)
                    .min(count - 1)
            });
            let all = [Property::Speed, Property::Density, Property::Absorption];
            Filling(all.map(|property| (property == self.property).then(|| self.values[[row, column]])))
                .apply(material);
        }
    }

    fn bounds(&self) -> Bounds {
        self.bounds
    }
}

fn read_array(bytes: &[u8]) -> Result<Array2<f64>, Box<dyn Error>> {
    // A view checks the stated size against the file's before anything is allocated.
    fn of<T: ReadableElement + ViewElement + Copy>(
        bytes: &[u8],
        convert: fn(T) -> f64,
    ) -> Result<Array2<f64>, Box<dyn Error>> {
        Ok(ndarray::ArrayView2::<T>::view_npy(bytes)?.mapv(convert))
    }
    let narrower = || {
        of::<f32>(bytes, f64::from)
            .or_else(|_| of::<i64>(bytes, |value| value as f64))
            .or_else(|_| of::<i32>(bytes, f64::from))
    };
    of::<f64>(bytes, |value| value).or_else(|error| narrower().map_err(|_| error))
}

/// The brightness of each pixel, from 0 to 1, with the bottom row first.
fn read_image(bytes: &[u8]) -> Result<Array2<f64>, Box<dyn Error>> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info()?;
    let mut samples = vec![
        0;
        reader
            .output_buffer_size()
            .filter(|&size| size as u64 <= LIMIT_BYTES)
            .ok_or("it is too large")?
    ];
    let info = reader.next_frame(&mut samples)?;
    let (channels, width) =
        (info.color_type.samples(), if info.bit_depth == png::BitDepth::Sixteen { 2 } else { 1 });
    let colours = if channels < 3 { 1 } else { 3 };
    let level =
        |sample: &[u8]| f64::from(u16::from_be_bytes([sample[0], sample[width - 1]])) / f64::from(u16::MAX);
    let brightness =
        |pixel: &[u8]| pixel.chunks(width).take(colours).map(level).sum::<f64>() / colours as f64;
    let values = samples[..info.buffer_size()].chunks(channels * width).map(brightness).collect();
    let mut image = Array2::from_shape_vec((info.height as usize, info.width as usize), values)?;
    image.invert_axis(Axis(0));
    Ok(image)
}

fn read(path: &Path, range: Option<[f64; 2]>) -> Result<Array2<f64>, Invalid> {
    let unreadable = |error: &dyn std::fmt::Display| {
        Invalid::new(
            format!("cannot read {}: {error}", path.display()),
            "give a PNG image, or a two-dimensional .npy array of numbers, under 1 GB",
        )
        .at("file")
    };
    if std::fs::metadata(path).is_ok_and(|file| !file.is_file() || file.len() > LIMIT_BYTES) {
        return Err(unreadable(&"it is too large, or not a file"));
    }
    let bytes = std::fs::read(path).map_err(|error| unreadable(&error))?;
    let values = match (bytes.starts_with(b"\x89PNG"), range) {
        (true, Some([black, white])) => {
            read_image(&bytes).map(|image| image.mapv(|level| black + level * (white - black)))
        }
        (false, None) => read_array(&bytes),
        (true, None) => {
            return Err(Invalid::new(
                "an image has no units",
                "add `range`, with the values of black and of white",
            ));
        }
        (false, Some(_)) => {
            return Err(Invalid::new(
                "only a PNG image takes a range",
                "remove it, or save the image as PNG",
            )
            .at("range"));
        }
    };
    values
        .map_err(|error| unreadable(&error))
        .and_then(|values| if values.is_empty() { Err(unreadable(&"it is empty")) } else { Ok(values) })
}

impl Plugin for Map {
    type Kind = dyn Medium;
    const NAME: &'static str = "map";

    fn build(&mut self, context: &Context) -> Result<Box<dyn Medium>, Invalid> {
        let values = read(context.locate(&mut self.file), self.range)?;
        let is_fit = |value: f64| {
            value.is_finite() && (value > 0.0 || (value == 0.0 && self.property == Property::Absorption))
        };
        if let Some(((row, column), value)) = values.indexed_iter().find(|(_, value)| !is_fit(**value)) {
            let cause = format!("{} has {value} at [{row}, {column}]", self.file.display());
            return Err(
                Invalid::new(cause, "keep speed and density above 0, and absorption at 0 or more").at("file")
            );
        }
        let Bounds { low, high } = context.domain;
        let bounds = rectangle(
            Some(*self.x.get_or_insert([low[0], high[0]])),
            Some(*self.y.get_or_insert([low[1], high[1]])),
        )?;
        Ok(Box::new(Pixels { values, property: self.property, bounds }))
    }
}

register!(Map);
