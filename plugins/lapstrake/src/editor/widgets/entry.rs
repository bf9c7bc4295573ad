//! The text box that opens over a control so that its value can be typed.

use egui::text::{CCursor, CCursorRange};
use egui::{Key, Rect, Response, RichText, TextEdit, Tooltip, Ui};
use lapstrake::settings::Param;

use super::text_field;
use crate::editor::edits::Edits;
use crate::editor::{format, theme};

/// A click this soon after the text box opens counts as the second half of a double click.
const DOUBLE_CLICK_SECONDS: f64 = 0.7;

#[derive(Clone, Default)]
struct Entry {
    text: String,
    error: Option<String>,
    /// The time at which the box was first drawn, in seconds on egui's clock.
    opened_at: Option<f64>,
    /// Whether the text is still the control's displayed value, which the first keystroke replaces.
    is_untouched: bool,
}

/// Opens the text box with the control's current value in it, all selected.
pub fn edit(ui: &Ui, edits: &Edits<'_>, control: &Response, param: Param) {
    let text = format::value(param, edits.get(param));
    let entry = Entry { text, is_untouched: true, ..Entry::default() };
    ui.data_mut(|data| data.insert_temp(control.id, entry));
}

/// Opens the text box with the characters that the user has just typed over the control.
pub fn begin_with(ui: &Ui, control: &Response, text: String) {
    ui.data_mut(|data| data.insert_temp(control.id, Entry { text, ..Entry::default() }));
}

/// Shows the control's text box if it is open, and applies the typed value when the box loses the
/// keyboard focus.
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
            // The box takes the focus only after it has been drawn once, so that the key which
            // opened it is not typed into it as well.
            entry.opened_at = Some(now);
            response.request_focus();
            if entry.is_untouched {
                select_all(ui, &response, &entry.text);
            } else {
                set_cursor(ui, &response, CCursorRange::one(end_of(&entry.text)));
            }
        }
        Some(opened_at) if ui.memory(|memory| memory.has_focus(response.id)) => {
            // On a double click egui selects one word, such as the number without its unit. Select
            // everything, so that typing replaces the whole value.
            let is_second = now - opened_at < DOUBLE_CLICK_SECONDS && entry.is_untouched;
            let released = response.clicked() || response.drag_stopped();
            if released && (is_second || response.double_clicked()) {
                select_all(ui, &response, &entry.text);
            }
        }
        Some(_) => {
            entry.error = None;
            match format::parse(param, &entry.text) {
                // The displayed value is rounded, so applying untouched text would change the
                // parameter slightly.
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
            select_all(ui, &response, &entry.text);
        }
    }
    if let Some(error) = &entry.error {
        Tooltip::for_widget(&response)
            .show(|ui| ui.label(RichText::new(error).color(theme::ACCENT)));
    }
    ui.data_mut(|data| data.insert_temp(control.id, entry));
}

/// Selects the whole `text` of a text field, so that the next keystroke replaces the text.
pub fn select_all(ui: &Ui, field: &Response, text: &str) {
    set_cursor(ui, field, CCursorRange::two(CCursor::new(0), end_of(text)));
}

fn end_of(text: &str) -> CCursor {
    CCursor::new(text.chars().count())
}

fn set_cursor(ui: &Ui, field: &Response, range: CCursorRange) {
    let mut state = TextEdit::load_state(ui.ctx(), field.id).unwrap_or_default();
    state.cursor.set_char_range(Some(range));
    state.store(ui.ctx(), field.id);
    ui.request_repaint();
}
