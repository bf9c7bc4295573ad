//! The live curves.

use egui::{Color32, Mesh, Painter, Pos2, Shape, Stroke, pos2};
use lapstrake::settings::choices::DynamicsMode;
use lapstrake::settings::{Settings, params};

use super::axes::Axes;
use super::legend::{Legend, Look};
use crate::editor::page::Page;
use crate::editor::signal::Signal;
use crate::editor::theme;
use crate::editor::widgets::extend_strip;

/// The effects whose gains the engine reports, as one curve.
const REDUCERS: [Page; 5] =
    [Page::DENOISE, Page::GATE, Page::DEESS, Page::RESONANCE, Page::DYNAMICS];
/// Those that also report their own gain, which their pages show in place of that curve.
const SHOWN_ALONE: [Page; 2] = [Page::DEESS, Page::RESONANCE];

pub fn paint(
    painter: &Painter,
    axes: &Axes,
    page: Page,
    settings: &Settings,
    signal: &Signal,
) -> Legend {
    let mut legend = Legend::default();
    // Brightest at the top, so that the fills do not hide the grid and the labels.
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

    if let Some(name) = reduction_name(page, settings) {
        let (gain, zero) = (axes.gains(&signal.gain), axes.y(axes.gain, 0.0));
        let depth = |y: f32| ((y - zero).abs() / 70.0).min(1.0);
        fill(painter, &gain, zero, |y| theme::REDUCTION.gamma_multiply(0.12 + 0.3 * depth(y)));
        painter.line(gain, Stroke::new(1.2, theme::REDUCTION.gamma_multiply(0.9)));
        legend.add(&name, theme::REDUCTION, Look::Area);
    }

    if !page.is_on(settings) {
        return legend;
    }
    let curves = signal.curves.as_ref();
    let mode: DynamicsMode = settings.chosen(params::DYNAMICS_MODE);
    let (compared, limit) = match page {
        Page::DENOISE => (None, Some(("Noise", curves.and_then(|curves| curves.noise)))),
        Page::CODEC => (None, Some(("Masking threshold", curves.and_then(|curves| curves.mask)))),
        Page::DYNAMICS if mode == DynamicsMode::Sidechain => {
            (Some(("Sidechain", curves.and_then(|curves| curves.sidechain))), None)
        }
        // With the margin there are curves enough, so what it comes to waits for a drag.
        Page::DYNAMICS if mode == DynamicsMode::Adaptive => {
            let threshold = curves.and_then(|curves| curves.dynamics_threshold);
            (None, painter.ctx().dragged_id().map(|_| ("Cut above", threshold)))
        }
        Page::GATE | Page::DYNAMICS => (Some(("Band level", Some(signal.level))), None),
        _ => (None, None),
    };
    if let Some((name, curve)) = compared {
        let colour = theme::TEXT.gamma_multiply(0.5);
        if let Some(curve) = curve {
            painter.line(axes.levels(&curve), Stroke::new(1.0, colour));
        }
        legend.add(name, colour, Look::Line);
    }
    if let Some((name, curve)) = limit {
        let colour = theme::ACCENT.gamma_multiply(if page == Page::DYNAMICS { 0.55 } else { 1.0 });
        if let Some(curve) = curve {
            let stroke = Stroke::new(1.3, colour);
            painter.add(Shape::dashed_line(&axes.levels(&curve), stroke, 4.5, 3.0));
        }
        legend.add(name, colour, Look::Dashed);
    }
    legend
}

/// What the red curve is on a page, or `None` if that page's effect has no part in it.
pub fn reduction_name(page: Page, settings: &Settings) -> Option<String> {
    let counts =
        |other: &Page| other.is_on(settings) && (*other == page || !SHOWN_ALONE.contains(&page));
    let working: Vec<_> = REDUCERS.into_iter().filter(counts).collect();
    let names: Vec<_> = working.iter().map(|page| page.name()).collect();
    let is_overview = page.switch().is_none() && !working.is_empty();
    (is_overview || working.contains(&page)).then(|| format!("Cut by {}", names.join(" + ")))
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
