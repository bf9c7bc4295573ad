//! The live curves, and the legend that names them.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Shape, Stroke, pos2, vec2};
use lapstrake::settings::{Settings, params};

use super::axes::{Axes, Scale};
use crate::editor::page::Page;
use crate::editor::signal::{Curve, Signal};
use crate::editor::theme;
use crate::editor::widgets::extend_strip;

#[derive(Clone, Copy)]
pub enum Look {
    Area,
    Line,
    Dashed,
}

#[derive(Default)]
pub struct Legend(Vec<(&'static str, Color32, Look)>);

impl Legend {
    pub fn add(&mut self, name: &'static str, colour: Color32, look: Look) {
        self.0.push((name, colour, look));
    }

    pub fn paint(&self, painter: &Painter, mut at: Pos2) {
        for &(name, colour, look) in &self.0 {
            let (ends, stroke) = ([at, at + vec2(12.0, 0.0)], Stroke::new(1.5, colour));
            match look {
                Look::Area => painter.add(Shape::line_segment(ends, Stroke::new(7.0, colour))),
                Look::Line => painter.add(Shape::line_segment(ends, stroke)),
                Look::Dashed => painter.add(Shape::dashed_line(&ends, stroke, 4.5, 3.0)),
            };
            let text = at + vec2(17.0, 0.0);
            let text = painter.text(text, Align2::LEFT_CENTER, name, theme::small(), theme::MUTED);
            at.x = text.right() + 14.0;
        }
    }
}

pub fn paint(
    painter: &Painter,
    axes: &Axes,
    page: Page,
    settings: &Settings,
    signal: &Signal,
) -> Legend {
    let mut legend = Legend::default();
    let levels = |curve| points(axes, Scale::LEVEL, curve);
    // Brightest at the top, so that the fills do not hide the grid and the labels.
    let glow = |colour: Color32, strength: f32| {
        move |y: f32| {
            let height = (axes.rect.bottom() - y) / axes.rect.height();
            colour.gamma_multiply(strength * (0.12 + height).clamp(0.0, 1.0))
        }
    };

    fill(painter, &levels(&signal.input), axes.rect.bottom(), glow(theme::INPUT, 0.75));
    legend.add("Input", theme::INPUT, Look::Area);
    let output = levels(&signal.output);
    fill(painter, &output, axes.rect.bottom(), glow(theme::OUTPUT, 0.42));
    painter.line(output, Stroke::new(1.3, theme::OUTPUT));
    legend.add("Output", theme::OUTPUT, Look::Line);

    if has_reduction(settings) {
        let (gain, zero) = (points(axes, axes.gain, &signal.gain), axes.y(axes.gain, 0.0));
        let depth = |y: f32| ((y - zero).abs() / 70.0).min(1.0);
        fill(painter, &gain, zero, |y| theme::REDUCTION.gamma_multiply(0.08 + 0.2 * depth(y)));
        painter.line(gain, Stroke::new(1.2, theme::REDUCTION.gamma_multiply(0.9)));
        legend.add("Gain reduction", theme::REDUCTION, Look::Area);
    }

    if !page.is_on(settings) {
        return legend;
    }
    let curves = signal.curves.as_ref();
    let mode = settings.choice(params::DYNAMICS_MODE);
    let (compared, limit) = match page {
        Page::Denoise => (None, Some(("Noise", curves.and_then(|curves| curves.noise)))),
        Page::Codec => (None, Some(("Masking threshold", curves.and_then(|curves| curves.mask)))),
        Page::Dynamics if mode == "sidechain" => {
            (Some(("Sidechain", curves.and_then(|curves| curves.sidechain))), None)
        }
        Page::Dynamics if mode == "adaptive" => {
            let threshold = curves.and_then(|curves| curves.dynamics_threshold);
            // With the margin there are curves enough, so the level waits for a drag.
            let level = painter.ctx().dragged_id().map(|_| ("Band level", Some(signal.level)));
            (level, Some(("Threshold", threshold)))
        }
        Page::Gate | Page::Dynamics => (Some(("Band level", Some(signal.level))), None),
        _ => (None, None),
    };
    if let Some((name, curve)) = compared {
        let colour = theme::TEXT.gamma_multiply(0.5);
        if let Some(curve) = curve {
            painter.line(points(axes, Scale::LEVEL, &curve), Stroke::new(1.0, colour));
        }
        legend.add(name, colour, Look::Line);
    }
    if let Some((name, curve)) = limit {
        let colour = theme::ACCENT.gamma_multiply(if page == Page::Dynamics { 0.55 } else { 1.0 });
        if let Some(curve) = curve {
            let points = points(axes, Scale::LEVEL, &curve);
            painter.add(Shape::dashed_line(&points, Stroke::new(1.3, colour), 4.5, 3.0));
        }
        legend.add(name, colour, Look::Dashed);
    }
    legend
}

pub fn has_reduction(settings: &Settings) -> bool {
    [Page::Denoise, Page::Gate, Page::Dynamics].into_iter().any(|page| page.is_on(settings))
}

pub fn points(axes: &Axes, scale: Scale, curve: &Curve) -> Vec<Pos2> {
    let point = |(index, &db)| pos2(axes.point_x(index), axes.y(scale, db));
    curve.iter().enumerate().map(point).collect()
}

/// Fills between a curve and a level line, with a colour for each height.
pub fn fill(painter: &Painter, curve: &[Pos2], base: f32, colour: impl Fn(f32) -> Color32) {
    let mut mesh = Mesh::default();
    for &point in curve {
        mesh.colored_vertex(point, colour(point.y));
        mesh.colored_vertex(pos2(point.x, base), colour(base));
        extend_strip(&mut mesh);
    }
    painter.add(mesh);
}
