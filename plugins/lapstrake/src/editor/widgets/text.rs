//! Paints text, and makes painted text available to screen readers.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, FontId, Galley, Painter, Rect, Response, Role, Sense, Ui, WidgetInfo};

use super::input::id;
use crate::editor::theme;

/// The width of one line of text, in whole points.
pub fn text_width(ui: &Ui, text: &str, font: FontId) -> f32 {
    ui.painter().layout_no_wrap(text.to_owned(), font, theme::TEXT).size().x.ceil()
}

/// Paints one line of text, cut short with an ellipsis where it would leave `rect`.
pub fn line(
    painter: &Painter,
    rect: Rect,
    align: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(rect.width());
    place(painter, rect, align, painter.layout_job(job))
}

/// Paints wrapped text, and makes the text available to screen readers.
pub fn prose(ui: &Ui, rect: Rect, align: Align2, text: &str, font: FontId, colour: Color32) {
    let mut job = LayoutJob::simple(text.to_owned(), font.clone(), colour, rect.width());
    job.halign = align.x();
    job.sections[0].format.line_height = Some((font.size * 1.4).round());
    job.wrap.max_rows = ((rect.height() / (font.size * 1.4)) as usize).max(1);
    let galley = ui.painter().layout_job(job);
    let is_cut_short = galley.elided;
    let response = announce(ui, place(ui.painter(), rect, align, galley), text);
    if is_cut_short {
        response.on_hover_text(text);
    }
}

/// Tells a screen reader of text that is painted at `rect`.
pub fn announce(ui: &Ui, rect: Rect, text: &str) -> Response {
    let place = (rect.left() as i32, rect.top() as i32);
    let response = ui.interact(rect, id(("text", text, place)), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
    response
}

fn place(painter: &Painter, rect: Rect, align: Align2, galley: Arc<Galley>) -> Rect {
    let placed = align.align_size_within_rect(galley.size(), rect);
    painter.galley(placed.min - galley.rect.min.to_vec2(), galley, theme::TEXT);
    placed
}
