//! A picture of at most 256 colours, which PNG and GIF can both hold as it is.

use std::io;
use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, ScaleFont, point};

/// The colours 0 to `SHADES - 1` run from blue through white to red.
pub const SHADES: u8 = 127;
pub const WHITE: u8 = SHADES;
pub const BLACK: u8 = SHADES + 1;
pub const BODY: u8 = SHADES + 2;
pub const PALE: u8 = SHADES + 3;
pub const GREEN: u8 = SHADES + 4;
pub const ORANGE: u8 = SHADES + 5;

/// Those from `WHITE` on, as red, green and blue.
const NAMED: [[u8; 3]; 6] = [[255; 3], [0; 3], [150; 3], [225; 3], [0, 130, 70], [220, 110, 0]];

/// After them, each comes in so many steps from white, for the edges of letters.
const TINTS: u8 = 8;

/// The height of a line of text, in pixels.
const TEXT_SIZE: f32 = 14.0;

static FONT: LazyLock<FontRef> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the font is built in"));

/// Which end of a text is at its place.
#[derive(Clone, Copy, PartialEq)]
pub enum Alignment {
    Left,
    Right,
}

const SOFTWARE: &str = "soundwake";

pub fn palette() -> Vec<u8> {
    let shade = |shade: u8| {
        colorous::RED_BLUE.eval_continuous(1.0 - f64::from(shade) / f64::from(SHADES - 1)).into_array()
    };
    let tint = |colour: [u8; 3], step: u8| {
        colour.map(|part| 255 - (u16::from(255 - part) * u16::from(step) / u16::from(TINTS)) as u8)
    };
    let tints = NAMED.into_iter().flat_map(|colour| (1..=TINTS).map(move |step| tint(colour, step)));
    (0..SHADES).map(shade).chain(NAMED).chain(tints).flatten().collect()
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
        let steps = (to[0] - from[0]).abs().max((to[1] - from[1]).abs());
        for step in 0..=steps {
            let share = f64::from(step) / f64::from(steps.max(1));
            self.set(
                [0, 1].map(|axis| from[axis] + (share * f64::from(to[axis] - from[axis])).round() as i32),
                colour,
            );
        }
    }

    /// Text on a pale ground, whose baseline passes through `place`.
    pub fn text(&mut self, text: &str, place: [i32; 2], alignment: Alignment, colour: u8) {
        let font = FONT.as_scaled(TEXT_SIZE);
        let width: f32 = text.chars().map(|letter| font.h_advance(font.glyph_id(letter))).sum();
        let mut x = place[0] as f32 - if alignment == Alignment::Right { width.ceil() } else { 0.0 };
        for id in text.chars().map(|letter| font.glyph_id(letter)) {
            let glyph = id.with_scale_and_position(TEXT_SIZE, point(x, place[1] as f32));
            x += font.h_advance(id);
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|across, down, cover| {
                if let step @ 1.. = (cover.min(1.0) * f32::from(TINTS)).round() as u8 {
                    let tint = WHITE + NAMED.len() as u8 + (colour - WHITE) * TINTS + step - 1;
                    self.set([corner.x as i32 + across as i32, corner.y as i32 + down as i32], tint);
                }
            });
        }
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Indexed);
        // Neighbouring shades have neighbouring numbers, so differences are small.
        encoder.set_filter(png::Filter::Up);
        encoder.set_deflate_compression(png::DeflateCompression::Level(2));
        encoder.set_palette(palette());
        encoder.add_text_chunk("Software".into(), SOFTWARE.into())?;
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels)?;
        writer.finish()?;
        Ok(bytes)
    }
}
