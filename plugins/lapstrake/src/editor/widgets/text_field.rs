//! A single-line text field in the editor's style.

use egui::{Align2, Frame, Rect, Response, Stroke, StrokeKind, TextEdit, Ui, UiBuilder, vec2};

use super::id;
use crate::editor::theme;

/// Shows one line of editable text. `name` is the placeholder while the field is empty. It is also
/// the field's id, so the name must be unique in the window.
pub fn text_field(ui: &mut Ui, rect: Rect, name: &str, text: &mut String) -> Response {
    let key = id(("text field", name));
    let focused = ui.memory(|memory| memory.has_focus(key));
    let edge = Stroke::new(1.0, if focused { theme::OUTPUT } else { theme::LINE });
    ui.painter().rect(rect, theme::RADIUS, theme::WELL, edge, StrokeKind::Inside);
    let inside = rect.shrink2(vec2(7.0, 0.0));
    let edit = TextEdit::singleline(text)
        .id(key)
        .frame(Frame::NONE)
        .margin(0.0)
        .hint_text(name.to_owned())
        .align(Align2::LEFT_CENTER)
        .min_size(inside.size())
        .desired_width(inside.width());
    ui.new_child(UiBuilder::new().max_rect(inside)).add(edit).accessible_name(name)
}
