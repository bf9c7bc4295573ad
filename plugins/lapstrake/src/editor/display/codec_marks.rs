//! Marks the codec's bandwidth, its band-replication crossover and its current bitrate on the
//! display.

use egui::{Align2, CursorIcon, Rect, Sense, Stroke, Ui, pos2, vec2};
use lapstrake::settings::{Param, params};

use super::axes::{Axes, REACH};
use crate::editor::edits::Edits;
use crate::editor::page::Page;
use crate::editor::signal::Signal;
use crate::editor::theme;
use crate::editor::widgets::id;

pub fn show(ui: &Ui, edits: &mut Edits<'_>, axes: &Axes, signal: &Signal) {
    edge(ui, edits, axes, params::CODEC_BANDWIDTH, "Bandwidth", 0.0);
    if edits.is_on(params::CODEC_REPLICATION) {
        edge(ui, edits, axes, params::CODEC_CROSSOVER, "Replicate above", 20.0);
    }
    let [_, coded] = edits.settings().codec_edges();
    let crosses =
        edits.is_on(params::CODEC_REPLICATION) && coded == edits.get(params::CODEC_CROSSOVER);
    if coded < edits.get(params::CODEC_BANDWIDTH) && !crosses {
        let (x, top) = (axes.x(coded), axes.grid().top());
        ui.painter().vline(x, top + 40.0..=axes.rect.bottom(), Stroke::new(1.2, theme::FAINT));
        let (at, text) = (pos2(x - 7.0, top + 50.0), "Auto bandwidth");
        ui.painter().text(at, Align2::RIGHT_CENTER, text, theme::small(), theme::TEXT);
    }
    if let Some(rate) = signal.curves.as_ref().and_then(|curves| curves.bitrate) {
        let (at, text) =
            (axes.grid().center_top() + vec2(40.0, 10.0), format!("{rate:.0} kbit/s now"));
        ui.painter().text(at, Align2::RIGHT_CENTER, text, theme::strong(11.5), theme::TEXT);
    }
}

/// Shows a frequency parameter as a vertical line that can be dragged. The label is moved down by
/// `drop` points, so that the labels of two lines do not overlap.
fn edge(ui: &Ui, edits: &mut Edits<'_>, axes: &Axes, param: Param, label: &str, drop: f32) {
    let (x, key) = (axes.x(edits.get(param)), id(("edge", param)));
    if !axes.rect.expand(1.0).x_range().contains(x) && !ui.ctx().is_being_dragged(key) {
        return;
    }
    let x = x.clamp(axes.rect.left() + 2.0, axes.rect.right() - 2.0);
    let rect = Rect::from_x_y_ranges(x - REACH..=x + REACH, axes.grid().y_range());
    let response = ui.interact(rect, key, Sense::DRAG);
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
        edits.drag(param, axes.hz(pointer.x));
    }
    let colour =
        if Page::CODEC.is_on(edits.settings()) { theme::effect(Page::CODEC) } else { theme::FAINT };
    let width = if response.hovered() || response.dragged() { 2.5 } else { 1.2 };
    ui.painter().vline(x, axes.grid().top()..=axes.rect.bottom(), Stroke::new(width, colour));
    let at = pos2((x - 7.0).min(axes.rect.right() - 58.0), axes.grid().top() + 10.0 + drop);
    ui.painter().text(at, Align2::RIGHT_CENTER, label, theme::small(), colour);
    response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
}
