//! A picture of at most 256 colours, which PNG and GIF can both hold as it is.

use std::convert::Infallible;
use std::io;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::iso_8859_1::FONT_7X13;
use embedded_graphics::pixelcolor::Gray8;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Line, PrimitiveStyle};
use embedded_graphics::text::{Alignment, Text};

/// The colours 0 to `SHADES - 1` run from blue through white to red.
pub const SHADES: u8 = 127;
pub const WHITE: u8 = SHADES;
pub const BLACK: u8 = SHADES + 1;
pub const BODY: u8 = SHADES + 2;
pub const PALE: u8 = SHADES + 3;
pub const GREEN: u8 = SHADES + 4;
pub const ORANGE: u8 = SHADES + 5;

const SOFTWARE: &str = "soundwake";

pub fn palette() -> Vec<u8> {
    let shade = |shade: u8| {
        colorous::RED_BLUE.eval_continuous(1.0 - f64::from(shade) / f64::from(SHADES - 1)).into_array()
    };
    let named = [[255; 3], [0; 3], [150; 3], [225; 3], [0, 130, 70], [220, 110, 0]];
    (0..SHADES).map(shade).chain(named).flatten().collect()
}

/// The colour of a value between −1 and 1.
pub fn shade(value: f64) -> u8 {
    ((value.clamp(-1.0, 1.0) + 1.0) / 2.0 * f64::from(SHADES - 1)).round() as u8
}

/// Whether these are the bytes of a PNG that soundwake drew.
pub fn is_our_png(bytes: &[u8]) -> bool {
    let signed = |reader: png::Reader<_>| {
        reader.info().uncompressed_latin1_text.iter().any(|chunk| chunk.text == SOFTWARE)
    };
    png::Decoder::new(io::Cursor::new(bytes)).read_info().is_ok_and(signed)
}

pub struct Canvas {
    pub size: [usize; 2],
    /// Row by row from the top.
    pub pixels: Vec<u8>,
}

impl Canvas {
    pub fn new(size: [usize; 2]) -> Self {
        Self { size, pixels: vec![WHITE; size[0] * size[1]] }
    }

    pub fn set(&mut self, [x, y]: [i32; 2], colour: u8) {
        if (0..self.size[0] as i32).contains(&x) && (0..self.size[1] as i32).contains(&y) {
            self.pixels[y as usize * self.size[0] + x as usize] = colour;
        }
    }

    pub fn line(&mut self, from: [i32; 2], to: [i32; 2], colour: u8) {
        let Ok(()) = Line::new(from.into(), to.into())
            .into_styled(PrimitiveStyle::with_stroke(Gray8::new(colour), 1))
            .draw(self);
    }

    /// Text whose baseline passes through `place`.
    pub fn text(&mut self, text: &str, place: [i32; 2], alignment: Alignment, colour: u8) {
        let Ok(_) = Text::with_alignment(
            text,
            place.into(),
            MonoTextStyle::new(&FONT_7X13, Gray8::new(colour)),
            alignment,
        )
        .draw(self);
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette());
        encoder.add_text_chunk("Software".into(), SOFTWARE.into())?;
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels)?;
        writer.finish()?;
        Ok(bytes)
    }
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        Size::new(self.size[0] as u32, self.size[1] as u32)
    }
}

// The drawing library sees palette numbers as shades of grey.
impl DrawTarget for Canvas {
    type Color = Gray8;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Gray8>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        pixels.into_iter().for_each(|Pixel(point, colour)| self.set([point.x, point.y], colour.luma()));
        Ok(())
    }
}
