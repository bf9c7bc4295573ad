//! Words on the display.

use egui::{Align2, Pos2, Rect, Ui, vec2};
use lapstrake::settings::choices::DynamicsMode;
use lapstrake::settings::{Settings, params};

use super::axes::Axes;
use crate::editor::node;
use crate::editor::page::Page;
use crate::editor::signal::Signal;
use crate::editor::theme;
use crate::editor::widgets::{announce, plate};

/// Says what keeps the page from doing anything, if something does.
pub fn guidance(ui: &Ui, axes: &Axes, page: Page, settings: &Settings, signal: &Signal) {
    let mut effects = Page::all().filter(|page| page.switch().is_some());
    let is_keyed =
        page.is_on(settings) && settings.is(params::DYNAMICS_MODE, DynamicsMode::Sidechain);
    let text = match page {
        Page::Start if !effects.any(|page| page.is_on(settings)) => {
            "No effect is on yet. Choose a job below."
        }
        Page::EQ if !page.nodes().iter().any(|node| node::is_placed(settings, node)) => {
            "Drag the line up or down to boost or cut."
        }
        Page::DYNAMICS if is_keyed && signal.curves.is_some() && !signal.has_heard_sidechain => {
            "The sidechain is silent. In your host, send it the track to make room for."
        }
        _ => return,
    };
    let at = axes.grid().center_top() + vec2(0.0, 20.0);
    let font = egui::FontId::proportional(15.0);
    announce(ui, ui.painter().text(at, Align2::CENTER_CENTER, text, font, theme::TEXT), text);
}

/// Text on a plate, beside a point.
pub fn readout(ui: &Ui, bounds: Rect, at: Pos2, text: &str) {
    let galley = ui.painter().layout_no_wrap(text.to_owned(), theme::label(), theme::TEXT);
    let size = galley.size() + vec2(18.0, 10.0);
    let lift = if at.y - bounds.top() < 50.0 { 32.0 } else { -28.0 };
    let centre = bounds.shrink2(size / 2.0 + vec2(4.0, 0.0)).clamp(at + vec2(0.0, lift));
    let rect = Rect::from_center_size(centre, size);
    plate(ui.painter(), rect);
    ui.painter().galley(centre - galley.size() / 2.0, galley, theme::TEXT);
    announce(ui, rect, text);
}
