//! Draws each effect's cut, which is the gain that the effect is applying at each frequency. Each
//! cut has its own colour and line pattern.

use egui::{Painter, Stroke};
use lapstrake::effect::Role;

use super::axes::{Axes, Axis};
use super::legend::{Legend, Look};
use super::traces::fill;
use crate::editor::edits::Edits;
use crate::editor::signal::Reductions;
use crate::editor::theme;

/// A cut is drawn only where it is at least this many points from 0 dB. Otherwise the lines of
/// all the effects would lie on one another there.
const LEAST_DEPTH: f32 = 1.0;
/// The shading between a cut and the 0 dB line reaches its full opacity at this depth, in points.
const FULL_SHADE_DEPTH: f32 = 70.0;

pub fn paint(
    painter: &Painter,
    axes: &Axes,
    edits: &Edits<'_>,
    reductions: &Reductions,
    legend: &mut Legend,
) {
    let zero = axes.y(Axis::Gain, 0.0);
    for (page, gain) in reductions.gains() {
        if page.role() != Some(Role::Gains) || !page.is_on(edits.settings()) {
            continue;
        }
        // The other effects' cuts are drawn fainter, so that the open page's cut stands out.
        let is_behind = edits.page() != page && edits.page().role() == Some(Role::Gains);
        let (shade, width) = if is_behind { (0.35, 1.2) } else { (1.0, 1.6) };
        let (colour, look) = (theme::effect(page), Look::Pattern(theme::dashes(page)));
        let points = axes.gains(gain);
        let depth = |y: f32| (y - zero).abs();
        fill(painter, &points, zero, |y| {
            colour.gamma_multiply(shade * (0.05 + 0.2 * (depth(y) / FULL_SHADE_DEPTH).min(1.0)))
        });
        let is_cut = |at: usize| points.get(at).is_some_and(|point| depth(point.y) >= LEAST_DEPTH);
        // The point on each side of a cut is drawn too, so that the cut's line starts and ends at 0
        // dB.
        let is_drawn = |&at: &usize| (at.saturating_sub(1)..=at + 1).any(is_cut);
        let drawn: Vec<_> = (0..points.len()).filter(is_drawn).collect();
        for stretch in drawn.chunk_by(|a, b| a + 1 == *b) {
            let stretch = &points[stretch[0]..=stretch[stretch.len() - 1]];
            look.paint(painter, stretch, Stroke::new(width, colour));
        }
        legend.add_cut(page.name(), colour, look);
    }
}
