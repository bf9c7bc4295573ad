//! The box in which a control's value is typed.

use egui::text::{CCursor, CCursorRange};
use egui::{Key, Rect, Response, RichText, TextEdit, Tooltip, Ui};
use lapstrake::settings::Param;

use super::text_field;
use crate::editor::edits::Edits;
use crate::editor::{format, theme};

/// Seconds after a box opens in which a click is taken as the rest of a double click.
const SECOND_CLICK: f64 = 0.7;

#[derive(Clone, Default)]
struct Entry {
    text: String,
    error: Option<String>,
    opened_at: Option<f64>,
    /// Whether it still holds the value as shown, which typing replaces.
    is_untouched: bool,
}

/// Opens the box with the control's present value.
pub fn edit(ui: &Ui, edits: &Edits<'_>, control: &Response, param: Param) {
    let text = format::value(param, edits.get(param));
    let entry = Entry { text, is_untouched: true, ..Entry::default() };
    ui.data_mut(|data| data.insert_temp(control.id, entry));
}

/// Opens the box with the start of a new value.
pub fn begin_with(ui: &Ui, control: &Response, text: String) {
    ui.data_mut(|data| data.insert_temp(control.id, Entry { text, ..Entry::default() }));
}

/// Shows the box, while there is one.
pub fn show(ui: &mut Ui, edits: &mut Edits<'_>, rect: Rect, control: &Response, param: Param) {
    let Some(mut entry) = ui.data_mut(|data| data.remove_temp::<Entry>(control.id)) else { return };
    let now = ui.input(|input| input.time);
    let response = text_field(ui, rect, &format!("Value of {}", param.name()), &mut entry.text);
    if response.changed() {
        (entry.error, entry.is_untouched) = (None, false);
    }
    let pressed = |key| ui.input(|input| input.key_pressed(key));
    match entry.opened_at {
        None => {
            // Focus comes last, so that the key which opened the box is not typed into it as well.
            entry.opened_at = Some(now);
            response.request_focus();
            select(ui, &response, &entry.text, entry.is_untouched);
        }
        Some(opened_at) if ui.memory(|memory| memory.has_focus(response.id)) => {
            // A text box would select one word, and what is typed would be mixed with the rest.
            let is_second = now - opened_at < SECOND_CLICK && entry.is_untouched;
            let released = response.clicked() || response.drag_stopped();
            if released && (is_second || response.double_clicked()) {
                select(ui, &response, &entry.text, true);
            }
        }
        Some(_) => {
            entry.error = None;
            match format::parse(param, &entry.text) {
                // The shown value is rounded, so leaving it as it is must not set it.
                _ if entry.is_untouched || pressed(Key::Escape) => {}
                Ok(value) => edits.set(param, value),
                Err(error) => entry.error = pressed(Key::Enter).then_some(error),
            }
            ui.request_repaint();
            if entry.error.is_none() {
                if pressed(Key::Enter) {
                    control.request_focus();
                }
                return;
            }
            response.request_focus();
            select(ui, &response, &entry.text, true);
        }
    }
    if let Some(error) = &entry.error {
        Tooltip::for_widget(&response)
            .show(|ui| ui.label(RichText::new(error).color(theme::ACCENT)));
    }
    ui.data_mut(|data| data.insert_temp(control.id, entry));
}

/// Puts the cursor at the end of a box's text, with all of it selected or none.
pub fn select(ui: &Ui, field: &Response, text: &str, all: bool) {
    let end = CCursor::new(text.chars().count());
    let start = if all { CCursor::new(0) } else { end };
    let mut state = TextEdit::load_state(ui.ctx(), field.id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(start, end)));
    state.store(ui.ctx(), field.id);
    ui.request_repaint();
}
