//! The guidance and the pointer's readout, which are drawn over the display.

use egui::{Align2, Rect, Ui, pos2, vec2};
use lapstrake::settings::choices::DynamicsMode;
use lapstrake::settings::{Settings, params};

use super::axes::Axes;
use crate::editor::node;
use crate::editor::page::Page;
use crate::editor::signal::Signal;
use crate::editor::theme;
use crate::editor::widgets::{announce, plate};

/// If the page's effect has nothing to do yet, says what the user must do first.
pub fn guidance(ui: &Ui, axes: &Axes, page: Page, settings: &Settings, signal: &Signal) {
    let is_keyed =
        page.is_on(settings) && settings.is(params::DYNAMICS_MODE, DynamicsMode::Sidechain);
    let text = match page {
        Page::Start if !Page::effects().any(|page| page.is_on(settings)) => {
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

/// Shows text in a box over the frequency labels, as near to `x` as the box fits. In that place the
/// text hides no node and no gain curve.
pub fn readout(ui: &Ui, display: Rect, x: f32, text: &str) {
    let galley = ui.painter().layout_no_wrap(text.to_owned(), theme::label(), theme::TEXT);
    let size = vec2(galley.size().x + 18.0, 19.0);
    let centre = display.shrink2(size / 2.0 + vec2(4.0, 1.0)).clamp(pos2(x, display.bottom()));
    let rect = Rect::from_center_size(centre, size);
    plate(ui.painter(), rect);
    ui.painter().galley(centre - galley.size() / 2.0, galley, theme::TEXT);
    announce(ui, rect, text);
}
