//! A software rasteriser for egui's triangles, so that a screenshot needs no display or graphics
//! card.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use egui::epaint::{Primitive, Vertex};
use egui::{
    Color32, ColorImage, Context, FullOutput, ImageData, Pos2, Rect, TextureId, TexturesDelta,
};
use egui_kittest::TestRenderer;

type Colour = [f32; 4];

#[derive(Clone, Default)]
pub struct Textures(Rc<RefCell<HashMap<TextureId, ColorImage>>>);

impl TestRenderer for Textures {
    fn handle_delta(&mut self, delta: &mut TexturesDelta) {
        let mut textures = self.0.borrow_mut();
        for (id, changes) in delta.set.drain() {
            for change in changes {
                let ImageData::Color(image) = &change.image;
                let Some(([left, top], whole)) = change.pos.zip(textures.get_mut(&id)) else {
                    textures.insert(id, ColorImage::clone(image));
                    continue;
                };
                for (index, &pixel) in image.pixels.iter().enumerate() {
                    whole[(left + index % image.width(), top + index / image.width())] = pixel;
                }
            }
        }
        delta.clear();
    }
}

impl Textures {
    pub fn paint(&self, context: &Context, output: &FullOutput) -> ColorImage {
        let scale = output.pixels_per_point;
        let window = context.content_rect() * scale;
        let mut image =
            ColorImage::filled([window.width() as usize, window.height() as usize], Color32::BLACK);
        for clipped in context.tessellate(output.shapes.clone(), scale) {
            let Primitive::Mesh(mesh) = clipped.primitive else { continue };
            let texture = &self.0.borrow()[&mesh.texture_id];
            for corners in mesh.triangles() {
                let corners = corners.map(|index| mesh.vertices[index as usize]);
                let corners = corners.map(|corner| Vertex { pos: corner.pos * scale, ..corner });
                triangle(
                    &mut image,
                    (clipped.clip_rect * scale).intersect(window),
                    corners,
                    texture,
                );
            }
        }
        image
    }
}

fn triangle(image: &mut ColorImage, clip: Rect, corners: [Vertex; 3], texture: &ColorImage) {
    // The corners are converted to fixed point, because exact arithmetic gives each pixel on a
    // shared edge to exactly one triangle.
    let fixed = |at: Pos2| [(at.x * 256.0).round() as i64, (at.y * 256.0).round() as i64];
    let side = |[ax, ay]: [i64; 2], [bx, by]: [i64; 2], x: i64, y: i64| {
        (bx - ax) * (y - ay) - (by - ay) * (x - ax)
    };
    let [a, b, c] = corners.map(|corner| fixed(corner.pos));
    let area = side(a, b, c[0], c[1]);
    let bounds = Rect::from_points(&corners.map(|corner| corner.pos)).expand(1.0).intersect(clip);
    if area == 0 {
        return;
    }
    let colours = corners.map(|corner| colour(corner.color));
    let flat = corners
        .iter()
        .all(|corner| corner.uv == corners[0].uv)
        .then(|| sample(texture, corners[0].uv));
    let owns = |from: [i64; 2], to: [i64; 2]| i64::from((from < to) == (area > 0));
    let (sign, ties) = (area.signum(), [owns(b, c), owns(c, a), owns(a, b)]);
    for row in bounds.top().round() as usize..bounds.bottom().round() as usize {
        for column in bounds.left().round() as usize..bounds.right().round() as usize {
            let (x, y) = (column as i64 * 256 + 128, row as i64 * 256 + 128);
            let (u, v) = (side(b, c, x, y), side(c, a, x, y));
            let w = area - u - v;
            if u * sign < ties[0] || v * sign < ties[1] || w * sign < ties[2] {
                continue;
            }
            let (u, v, w) =
                (u as f32 / area as f32, v as f32 / area as f32, w as f32 / area as f32);
            let texel = match flat {
                Some(texel) => texel,
                None => sample(
                    texture,
                    corners[0].uv * u + corners[1].uv.to_vec2() * v + corners[2].uv.to_vec2() * w,
                ),
            };
            let source = |n: usize| {
                (colours[0][n] * u + colours[1][n] * v + colours[2][n] * w) * texel[n] / 255.0
            };
            let pixel = &mut image[(column, row)];
            let (old, kept) = (colour(*pixel), 1.0 - source(3) / 255.0);
            let blend = |n: usize| (source(n) + old[n] * kept + 0.5) as u8;
            *pixel = Color32::from_rgb(blend(0), blend(1), blend(2));
        }
    }
}

fn colour(colour: Color32) -> Colour {
    [colour.r().into(), colour.g().into(), colour.b().into(), colour.a().into()]
}

fn sample(texture: &ColorImage, uv: Pos2) -> Colour {
    let [width, height] = texture.size;
    let (x, y) = ((uv.x * width as f32 - 0.5).max(0.0), (uv.y * height as f32 - 0.5).max(0.0));
    let mut sum = [0.0; 4];
    for (row, down) in [(y as usize, 1.0 - y.fract()), (y as usize + 1, y.fract())] {
        for (column, across) in [(x as usize, 1.0 - x.fract()), (x as usize + 1, x.fract())] {
            let texel = colour(texture[(column.min(width - 1), row.min(height - 1))]);
            (0..4).for_each(|n| sum[n] += texel[n] * down * across);
        }
    }
    sum
}
