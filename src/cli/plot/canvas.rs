//! Pixels, text and PNG.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use std::io;

pub type Colour = [u8; 3];

pub const LETTER_HEIGHT: usize = RasterHeight::Size16.val();
pub const LETTER_WIDTH: usize = get_raster_width(FontWeight::Regular, RasterHeight::Size16);

pub struct Canvas {
    width: usize,
    pixels: Vec<Colour>,
}

impl Canvas {
    pub fn new(width: usize, height: usize, background: Colour) -> Self {
        Self {
            width,
            pixels: vec![background; width * height],
        }
    }

    /// Paints a rectangle from its top left corner.
    pub fn fill(&mut self, [x, y]: [usize; 2], [width, height]: [usize; 2], colour: Colour) {
        for row in self.pixels.chunks_mut(self.width).skip(y).take(height) {
            row.iter_mut().skip(x).take(width).for_each(|p| *p = colour);
        }
    }

    /// Writes from the text's top left corner. A letter that the font lacks becomes `?`.
    pub fn write(&mut self, [x, y]: [usize; 2], text: &str, colour: Colour) {
        let raster = |letter| get_raster(letter, FontWeight::Regular, RasterHeight::Size16);
        let letters = text.chars().filter_map(|c| raster(c).or(raster('?')));
        for (index, letter) in letters.enumerate() {
            let rows = self.pixels.chunks_mut(self.width).skip(y);
            for (row, coverages) in rows.zip(letter.rows()) {
                let pixels = row.iter_mut().skip(x + index * LETTER_WIDTH);
                for (pixel, &coverage) in pixels.zip(coverages) {
                    let fraction = f32::from(coverage) / 255.0;
                    let blend =
                        |a: u8, b: u8| (1.0 - fraction) * f32::from(a) + fraction * f32::from(b);
                    *pixel = std::array::from_fn(|n| blend(pixel[n], colour[n]).round() as u8);
                }
            }
        }
    }

    pub fn to_png(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let height = self.pixels.len() / self.width;
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}
