//! Small line drawings.

use std::f32::consts::{PI, TAU};

use egui::{Color32, Painter, Pos2, Stroke, Vec2, vec2};

use super::arc;

#[derive(Clone, Copy)]
pub enum Icon {
    Left,
    Right,
    Down,
    Undo,
    Redo,
    Close,
    Power,
    /// The response of the node shape with this id.
    Shape(&'static str),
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

/// A sketch of a node's response; both axes run from -1 to 1.
fn response(shape: &str, x: f32) -> f32 {
    let cut = |x: f32| 0.9 - 2.1 * (x + 0.1).max(0.0).powi(2) / 1.21;
    match shape {
        "low-shelf" => -0.8 * (5.0 * x).tanh(),
        "high-shelf" => 0.8 * (5.0 * x).tanh(),
        "low-cut" => cut(-x),
        "high-cut" => cut(x),
        "tilt" => 0.8 * x,
        _ => 2.0 * (-7.0 * x * x).exp() - 1.0,
    }
}
