//! Pixels, rectangles and text in an embedded font.

use ab_glyph::{Font, FontRef, ScaleFont, point};
use anyhow::Result;

pub type Colour = [u8; 3];

pub const PAPER: Colour = [18, 20, 26];
pub const PANEL: Colour = [29, 32, 41];
pub const INK: Colour = [232, 234, 240];
pub const FAINT: Colour = [150, 156, 170];
pub const BLUE: Colour = [96, 168, 240];
pub const ORANGE: Colour = [255, 166, 64];

/// The size of all text but the title.
pub const TEXT: f32 = 15.0;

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
        let font = FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR)?;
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

    /// A line one pixel wide between two heights, with soft ends.
    pub fn column(&mut self, x: i32, from: f32, to: f32, colour: Colour, opacity: f32) {
        let (top, bottom) = (from.min(to), from.max(to));
        for y in top.floor() as i32..bottom.ceil() as i32 {
            let cover = bottom.min(y as f32 + 1.0) - top.max(y as f32);
            self.blend(x, y, colour, opacity * cover);
        }
    }

    /// The width of one character: the font is monospaced.
    pub fn advance(&self, size: f32) -> f32 {
        self.font.as_scaled(size).h_advance(self.font.glyph_id('0')).round()
    }

    /// Draws a line of text whose middle is at the height `y`, and returns where it ends.
    pub fn text(
        &mut self,
        (x, y): (i32, i32),
        align: Align,
        size: f32,
        colour: Colour,
        text: &str,
    ) -> i32 {
        let advance = self.advance(size);
        let width = advance * text.chars().count() as f32;
        let left = x as f32
            - match align {
                Align::Left => 0.0,
                Align::Centre => (width / 2.0).round(),
                Align::Right => width,
            };
        let baseline = (y as f32 + 0.32 * size).round();
        for (index, character) in text.chars().enumerate() {
            let origin = point(left + advance * index as f32, baseline);
            let glyph = self.font.glyph_id(character).with_scale_and_position(size, origin);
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
