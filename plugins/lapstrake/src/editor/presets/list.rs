//! The browser's list of presets.

use std::path::PathBuf;

use egui::{Align2, FocusDirection, Key, Rect, ScrollArea, Ui, UiBuilder, vec2};
use lapstrake::settings::Preset;

use super::category;
use super::library::{Direction, Library};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::editor::widgets::{Button, Cut, Icon, id, line, row, select_all, text_field};

/// The height of a row, in points.
pub const ROW: f32 = 26.0;

/// An action that the user has requested for one preset in the list.
pub enum Action {
    Load,
    LoadAndClose,
    SetFavourite(bool),
    Rename(PathBuf, String),
    Delete(PathBuf),
}

struct RowState {
    is_current: bool,
    is_favourite: bool,
}

/// The state of the text field in which a preset is being renamed.
struct Renaming {
    path: PathBuf,
    name: String,
    has_requested_focus: bool,
}

#[derive(Default)]
pub struct List {
    /// The description of the preset under the pointer.
    pub hovered_description: Option<String>,
    renaming: Option<Renaming>,
    /// Whether the list has already scrolled the current preset into view.
    has_scrolled_to_current: bool,
}

impl List {
    pub fn is_renaming(&self) -> bool {
        self.renaming.is_some()
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        edits: &Edits<'_>,
        rect: Rect,
        library: &Library,
        shown: &[&Preset],
    ) -> Option<(Preset, Action)> {
        let (current, mut action) = (library.current(edits), None);
        self.hovered_description = None;
        self.renaming
            .take_if(|it| !shown.iter().any(|preset| preset.path.as_ref() == Some(&it.path)));
        let mut list = ui.new_child(UiBuilder::new().max_rect(rect));
        list.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().auto_shrink(false).animated(false).show(&mut list, |ui| {
            for &preset in shown {
                let (_, cell) = ui.allocate_space(vec2(ui.available_width() - 8.0, ROW));
                let state = RowState {
                    is_current: current == Some(preset),
                    is_favourite: library.is_favourite(preset),
                };
                if let Some(asked) = self.show_row(ui, cell, preset, state) {
                    action = Some((preset.clone(), asked));
                }
            }
        });
        self.has_scrolled_to_current |= !ui.is_sizing_pass();

        let [up, down] =
            [Key::ArrowUp, Key::ArrowDown].map(|key| ui.input(|it| it.key_pressed(key)));
        if up != down && !self.is_renaming() {
            ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
            self.has_scrolled_to_current = false;
            let direction = if down { Direction::Next } else { Direction::Previous };
            return library.neighbour(edits, shown, direction).map(|next| (next, Action::Load));
        }
        action
    }

    fn show_row(
        &mut self,
        ui: &mut Ui,
        mut cell: Rect,
        preset: &Preset,
        state: RowState,
    ) -> Option<Action> {
        let RowState { is_current, is_favourite } = state;
        if self.renaming.as_ref().is_some_and(|it| Some(&it.path) == preset.path.as_ref()) {
            return self.show_rename_field(ui, cell);
        }
        let (key, name) = (id(("preset", &preset.name, &preset.path)), &preset.name);
        let response = row(ui, cell, key, &format!("Preset: {name}"), is_current);
        if response.gained_focus() || (is_current && !self.has_scrolled_to_current) {
            response.scroll_to_me(None);
        }
        if response.hovered() {
            self.hovered_description = Some(preset.description.clone());
        }
        let mut action = response.clicked().then_some(Action::Load);
        if response.double_clicked() {
            action = Some(Action::LoadAndClose);
        }

        cell.cut_left(7.0);
        let label = format!("Favourite: {name}");
        let icon = if is_favourite { Icon::FilledStar } else { Icon::EmptyStar };
        let star = Button::icon(icon, &label).key(key).tip("");
        if star.show(ui, cell.cut_left(24.0).shrink2(vec2(0.0, 2.0))).clicked() {
            action = Some(Action::SetFavourite(!is_favourite));
        }
        cell = cell.shrink2(vec2(5.0, 2.0));
        let mut right = cell.cut_right(124.0);
        line(ui.painter(), cell, Align2::LEFT_CENTER, name, theme::body(), theme::TEXT);
        let Some(path) = preset.path.as_ref().filter(|_| is_current || response.contains_pointer())
        else {
            line(
                ui.painter(),
                right,
                Align2::RIGHT_CENTER,
                category::of(preset),
                theme::small(),
                theme::FAINT,
            );
            return action;
        };
        let mut clicked = |text: &str| {
            let label = format!("{text}: {name}");
            let button = Button::new(text).name(&label).key(key).font(theme::label()).flat();
            button.show(ui, right.cut_left(62.0)).clicked()
        };
        if clicked("Rename") {
            let (path, name) = (path.clone(), name.clone());
            self.renaming = Some(Renaming { path, name, has_requested_focus: false });
            ui.request_repaint();
        }
        clicked("Delete").then(|| Action::Delete(path.clone())).or(action)
    }

    fn show_rename_field(&mut self, ui: &mut Ui, cell: Rect) -> Option<Action> {
        let mut renaming = self.renaming.take()?;
        let field = text_field(ui, cell, "New name", &mut renaming.name);
        if !std::mem::replace(&mut renaming.has_requested_focus, true) || field.double_clicked() {
            field.request_focus();
            select_all(ui, &field, &renaming.name);
        } else if !ui.memory(|memory| memory.has_focus(field.id)) {
            ui.request_repaint();
            // Escape cancels the renaming. The key is consumed here, or it would close the browser
            // too.
            let cancelled = ui.input_mut(|it| it.consume_key(egui::Modifiers::NONE, Key::Escape));
            return (!cancelled)
                .then(|| Action::Rename(renaming.path, renaming.name.trim().into()));
        }
        self.renaming = Some(renaming);
        None
    }
}
