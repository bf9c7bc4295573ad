//! A small RGB canvas that draws rectangles, lines and text, and encodes itself as PNG.

use ab_glyph::{Font, FontRef, ScaleFont, point};
use anyhow::Result;

pub type Colour = [u8; 3];

pub const PAPER: Colour = [18, 20, 26];
pub const PANEL: Colour = [29, 32, 41];
pub const INK: Colour = [232, 234, 240];
pub const FAINT: Colour = [150, 156, 170];
pub const BLUE: Colour = [96, 168, 240];
pub const ORANGE: Colour = [255, 166, 64];

/// The font size of all text except the title, in pixels.
pub const TEXT: f32 = 16.0;
/// The space between two entries of a legend, in pixels.
pub const LEGEND_GAP: i32 = 24;

#[derive(Clone, Copy)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub width: i32,
    pub height: i32,
}

impl Rect {
    pub fn right(self) -> i32 {
        self.left + self.width
    }

    pub fn bottom(self) -> i32 {
        self.top + self.height
    }
}

#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Centre,
    Right,
}

pub struct Canvas {
    width: i32,
    height: i32,
    pixels: Vec<Colour>,
    font: FontRef<'static>,
}

impl Canvas {
    pub fn new(width: i32, height: i32) -> Result<Self> {
        let font = FontRef::try_from_slice(damascene_fonts_inter::INTER_VARIABLE)?;
        Ok(Self { width, height, pixels: vec![PAPER; (width * height) as usize], font })
    }

    pub fn blend(&mut self, x: i32, y: i32, colour: Colour, opacity: f32) {
        if (0..self.width).contains(&x) && (0..self.height).contains(&y) {
            for (old, new) in self.pixels[(y * self.width + x) as usize].iter_mut().zip(colour) {
                let step = (f32::from(new) - f32::from(*old)) * opacity.clamp(0.0, 1.0);
                *old = (f32::from(*old) + step).round() as u8;
            }
        }
    }

    pub fn fill(&mut self, area: Rect, colour: Colour, opacity: f32) {
        for y in area.top..area.bottom() {
            (area.left..area.right()).for_each(|x| self.blend(x, y, colour, opacity));
        }
    }

    /// Draws a vertical line one pixel wide between two heights, with anti-aliased ends.
    pub fn column(&mut self, x: i32, from: f32, to: f32, colour: Colour, opacity: f32) {
        let (top, bottom) = (from.min(to), from.max(to));
        for y in top.floor() as i32..bottom.ceil() as i32 {
            let cover = bottom.min(y as f32 + 1.0) - top.max(y as f32);
            self.blend(x, y, colour, opacity * cover);
        }
    }

    /// The width in pixels of a line of text at this font size.
    pub fn text_width(&self, size: f32, text: &str) -> f32 {
        let font = self.font.as_scaled(size);
        text.chars().map(|character| font.h_advance(font.glyph_id(character))).sum()
    }

    /// Draws a line of text that is vertically centred on `y`, and returns the x at which it ends.
    pub fn text(
        &mut self,
        x: i32,
        y: i32,
        align: Align,
        size: f32,
        colour: Colour,
        text: &str,
    ) -> i32 {
        let width = self.text_width(size, text).round();
        let left = x as f32
            - match align {
                Align::Left => 0.0,
                Align::Centre => (width / 2.0).round(),
                Align::Right => width,
            };
        let baseline = (y as f32 + 0.32 * size).round();
        let mut origin = point(left, baseline);
        for character in text.chars() {
            let glyph = self.font.glyph_id(character).with_scale_and_position(size, origin);
            origin.x += self.font.as_scaled(size).h_advance(glyph.id);
            if let Some(outline) = self.font.outline_glyph(glyph) {
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, cover| {
                    self.blend(
                        corner.x as i32 + x as i32,
                        corner.y as i32 + y as i32,
                        colour,
                        cover,
                    );
                });
            }
        }
        (left + width) as i32
    }

    pub fn to_png(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.add_text_chunk("Software".to_owned(), crate::output::MARK.to_owned())?;
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}
