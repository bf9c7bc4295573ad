//! Draws the curves on the level axis: the input and output spectra, and the levels that an effect
//! measures.

use egui::{Color32, Mesh, Painter, Pos2, Stroke, pos2};
use lapstrake::settings::choices::DynamicsMode;
use lapstrake::settings::params;

use super::axes::Axes;
use super::legend::{Legend, Look};
use crate::editor::edits::Edits;
use crate::editor::page::Page;
use crate::editor::signal::{Curve, Signal};
use crate::editor::theme;
use crate::editor::widgets::extend_strip;

pub fn paint_spectra(painter: &Painter, axes: &Axes, signal: &Signal, legend: &mut Legend) {
    // The shading fades towards the bottom, so that it does not hide the grid and the frequency
    // labels.
    let glow = |colour: Color32, strength: f32| {
        move |y: f32| {
            let height = (axes.rect.bottom() - y) / axes.rect.height();
            colour.gamma_multiply(strength * (0.12 + height).clamp(0.0, 1.0))
        }
    };
    fill(painter, &axes.levels(&signal.input), axes.rect.bottom(), glow(theme::INPUT, 0.75));
    legend.add("Input", theme::INPUT, Look::Area);
    let output = axes.levels(&signal.output);
    fill(painter, &output, axes.rect.bottom(), glow(theme::OUTPUT, 0.42));
    painter.line(output, Stroke::new(1.3, theme::OUTPUT));
    legend.add("Output", theme::OUTPUT, Look::Line);
}

/// Paints the level that the open page's effect measures, or the threshold that the effect has
/// computed.
pub fn paint_detector(
    painter: &Painter,
    axes: &Axes,
    edits: &Edits<'_>,
    signal: &Signal,
    legend: &mut Legend,
) {
    let curves = signal.curves.as_ref();
    let (name, level) = match (edits.page(), edits.settings().chosen(params::DYNAMICS_MODE)) {
        (Page::CODEC, _) => {
            let mask = curves.and_then(|curves| curves.mask);
            return paint_limit(painter, axes, "Masking threshold", mask, legend);
        }
        (Page::DYNAMICS, DynamicsMode::Adaptive) => {
            // The adaptive threshold is shown only during a drag, to keep the display uncluttered.
            if painter.ctx().dragged_id().is_some() {
                let threshold = curves.and_then(|curves| curves.dynamics_threshold);
                paint_limit(painter, axes, "Cut above", threshold, legend);
            }
            return;
        }
        (Page::DYNAMICS, DynamicsMode::Sidechain) => {
            ("Sidechain", curves.and_then(|curves| curves.sidechain))
        }
        (Page::GATE | Page::DYNAMICS, _) => ("Band level", Some(signal.level)),
        _ => return,
    };
    let colour = theme::TEXT.gamma_multiply(0.5);
    if let Some(level) = level {
        painter.line(axes.levels(&level), Stroke::new(1.0, colour));
    }
    legend.add(name, colour, Look::Line);
}

/// Paints a dashed line for a level that an effect compares the sound with, such as the denoiser's
/// noise estimate.
pub fn paint_limit(
    painter: &Painter,
    axes: &Axes,
    name: &str,
    limit: Option<Curve>,
    legend: &mut Legend,
) {
    if let Some(limit) = limit {
        Look::DASHED.paint(painter, &axes.levels(&limit), Stroke::new(1.3, theme::MUTED));
    }
    legend.add(name, theme::MUTED, Look::DASHED);
}

/// Shades the area between a curve and the horizontal line at `base`. `colour` gives the colour for
/// each y position.
pub fn fill(painter: &Painter, curve: &[Pos2], base: f32, colour: impl Fn(f32) -> Color32) {
    let mut mesh = Mesh::default();
    for &point in curve {
        mesh.colored_vertex(point, colour(point.y));
        mesh.colored_vertex(pos2(point.x, base), colour(base));
        extend_strip(&mut mesh);
    }
    painter.add(mesh);
}
