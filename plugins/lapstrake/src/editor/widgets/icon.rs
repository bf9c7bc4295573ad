//! The editor's icons, which are drawn as vector lines.

use std::f32::consts::{PI, TAU};

use egui::{Color32, Painter, Pos2, Stroke, Vec2, vec2};

use super::arc;
use crate::editor::node::Shape;

#[derive(Clone, Copy)]
pub enum Icon {
    Left,
    Right,
    Down,
    Undo,
    Redo,
    Close,
    Power,
    EmptyStar,
    FilledStar,
    /// A sketch of the response of a node with this shape.
    Shape(Shape),
}

impl Icon {
    pub fn paint(self, painter: &Painter, centre: Pos2, colour: Color32) {
        let stroke = Stroke::new(1.5, colour);
        let path = |points: &[(f32, f32)]| {
            painter.line(points.iter().map(|&point| centre + Vec2::from(point)).collect(), stroke);
        };
        match self {
            Self::Left => path(&[(2.0, -4.5), (-2.5, 0.0), (2.0, 4.5)]),
            Self::Right => path(&[(-2.0, -4.5), (2.5, 0.0), (-2.0, 4.5)]),
            Self::Down => path(&[(-3.5, -1.5), (0.0, 2.0), (3.5, -1.5)]),
            Self::Close => {
                path(&[(-4.0, -4.0), (4.0, 4.0)]);
                path(&[(-4.0, 4.0), (4.0, -4.0)]);
            }
            Self::Undo | Self::Redo => {
                let x = if matches!(self, Self::Undo) { 1.0 } else { -1.0 };
                let mut points = vec![centre + vec2(-5.5 * x, -2.5)];
                points.extend(arc(centre + vec2(2.0 * x, 1.5), 4.0, 0.0, PI * x));
                points.push(centre + vec2(-2.0 * x, 5.5));
                painter.line(points, stroke);
                path(&[(-2.5 * x, -5.8), (-5.8 * x, -2.5), (-2.5 * x, 0.8)]);
            }
            Self::Power => {
                painter.line(arc(centre + vec2(0.0, 0.4), 4.6, 0.7, TAU - 0.7), stroke);
                path(&[(0.0, -5.4), (0.0, 0.0)]);
            }
            Self::EmptyStar | Self::FilledStar => {
                let is_filled = matches!(self, Self::FilledStar);
                let corner = |index: usize| {
                    let radius = if index.is_multiple_of(2) { 6.0 } else { 2.7 };
                    centre + radius * super::direction(index as f32 * TAU / 10.0)
                };
                for tip in (2..=10).step_by(2).filter(|_| is_filled) {
                    let ray = vec![centre, corner(tip - 1), corner(tip), corner(tip + 1)];
                    painter.add(egui::Shape::convex_polygon(ray, colour, Stroke::new(0.5, colour)));
                }
                let outline = (0..10).map(corner).collect();
                painter.add(egui::Shape::closed_line(outline, Stroke::new(1.0, colour)));
            }
            Self::Shape(shape) => {
                let point = |step| {
                    let x = step as f32 / 8.0 - 1.0;
                    centre + vec2(8.0 * x, -4.0 * response(shape, x))
                };
                painter.line((0..=16).map(point).collect(), stroke);
            }
        }
    }
}

/// Returns the height at `x` of a shape's frequency response, as the shape's icon draws it. Both
/// `x` and the height run from about −1 to 1.
fn response(shape: Shape, x: f32) -> f32 {
    let cut = |x: f32| 0.9 - 2.1 * (x + 0.1).max(0.0).powi(2) / 1.21;
    match shape {
        Shape::LowShelf => -0.8 * (5.0 * x).tanh(),
        Shape::HighShelf => 0.8 * (5.0 * x).tanh(),
        Shape::LowCut => cut(-x),
        Shape::HighCut => cut(x),
        Shape::Tilt => 0.8 * x,
        Shape::Notch => 0.9 - 2.1 * (-5.0 * x.abs()).exp(),
        Shape::BandPass => 1.0 - 2.2 * x * x,
        Shape::Bell => 2.0 * (-7.0 * x * x).exp() - 1.0,
    }
}
