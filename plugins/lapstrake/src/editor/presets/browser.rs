//! The preset browser: a dialog to find, load, save, rename and delete presets.

use egui::{Align2, Key, OpenUrl, Rect, Stroke, Ui, vec2};
use lapstrake::settings::Preset;

use super::category::{self, ALL, FAVOURITES, YOURS};
use super::library::{DEFAULT_NAME, Library};
use super::list::{Action, List, ROW};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::editor::widgets::{
    Button, Cut, dialog, id, ignore_second_click, line, prose, row, text_field,
};

pub struct Browser {
    category: String,
    search: String,
    /// Set until the first visible frame, in which the search field takes the keyboard focus.
    /// Without the focus, typed keys would go to the host.
    wants_search_focus: bool,
    /// The text in the field that names the preset to be saved.
    name: String,
    list: List,
    /// A message that reports the last save, rename, deletion or failure.
    message: Option<String>,
    /// The name of the preset that a save would overwrite, while the user is asked to confirm.
    name_to_confirm: Option<String>,
}

impl Browser {
    pub fn open(library: &mut Library, edits: &Edits<'_>) -> Self {
        library.refresh();
        let own = library.current(edits).filter(|it| it.path.is_some() && it.name != DEFAULT_NAME);
        Self {
            category: ALL.to_owned(),
            search: String::new(),
            wants_search_focus: true,
            name: own.map(|preset| preset.name.clone()).unwrap_or_default(),
            list: List::default(),
            message: None,
            name_to_confirm: None,
        }
    }

    /// Shows the browser, and returns whether it should close.
    pub fn show(&mut self, ui: &Ui, edits: &mut Edits<'_>, library: &mut Library) -> bool {
        let mut done = false;
        let dismissed = dialog(ui, "Presets", vec2(680.0, 470.0), |ui, mut rect| {
            rect.cut_top(8.0);
            let (footer, status) = (rect.cut_bottom(28.0), rect.cut_bottom(54.0));
            self.show_categories(ui, rect.cut_left(170.0), library);
            rect.cut_left(12.0);
            let search = text_field(ui, rect.cut_top(28.0), "Search presets", &mut self.search);
            // egui first measures a dialog in an invisible pass, in which nothing can take the
            // focus.
            if !ui.is_sizing_pass() && std::mem::take(&mut self.wants_search_focus) {
                search.request_focus();
            }
            rect.cut_top(6.0);

            let shown: Vec<_> = library.all().filter(|it| self.is_listed(it, library)).collect();
            if shown.is_empty() {
                prose(
                    ui,
                    rect,
                    Align2::CENTER_CENTER,
                    self.empty_list_message(),
                    theme::body(),
                    theme::FAINT,
                );
            }
            if let Some((preset, action)) = self.list.show(ui, edits, rect, library, &shown) {
                done = matches!(action, Action::LoadAndClose);
                self.perform(ui, edits, library, &preset, action);
            }
            self.show_status(ui, edits, status, library);
            self.show_footer(ui, edits, footer, library);
        });
        done || dismissed
    }

    /// Returns whether a preset belongs in the list. A search covers every category.
    fn is_listed(&self, preset: &Preset, library: &Library) -> bool {
        match self.search.trim().to_lowercase().as_str() {
            "" => category::contains(&self.category, preset, library),
            wanted => [&preset.name, &preset.description, &preset.category]
                .iter()
                .any(|text| text.to_lowercase().contains(wanted)),
        }
    }

    fn empty_list_message(&self) -> &'static str {
        match self.category.as_str() {
            _ if !self.search.trim().is_empty() => "No preset matches.",
            FAVOURITES => "Click a preset's star to keep it here.",
            _ => "Presets that you save appear here.",
        }
    }

    fn show_categories(&mut self, ui: &Ui, mut rect: Rect, library: &Library) {
        let mut categories = vec![ALL, FAVOURITES, YOURS];
        for preset in Preset::factory() {
            if !categories.contains(&category::of(preset)) {
                categories.push(category::of(preset));
            }
        }
        for name in categories {
            let (cell, label) = (rect.cut_top(ROW), format!("Category: {name}"));
            if row(ui, cell, id(("category", name)), &label, self.category == name).clicked() {
                name.clone_into(&mut self.category);
                self.search.clear();
            }
            let count = library
                .all()
                .filter(|it| category::contains(name, it, library))
                .count()
                .to_string();
            let (painter, cell) = (ui.painter(), cell.shrink2(vec2(12.0, 0.0)));
            line(painter, cell, Align2::LEFT_CENTER, name, theme::body(), theme::TEXT);
            line(painter, cell, Align2::RIGHT_CENTER, &count, theme::small(), theme::FAINT);
        }
    }

    fn perform(
        &mut self,
        ui: &Ui,
        edits: &mut Edits<'_>,
        library: &mut Library,
        preset: &Preset,
        action: Action,
    ) {
        let old = &preset.name;
        self.name_to_confirm = None;
        self.message = match action {
            Action::Load | Action::LoadAndClose => {
                library.load(edits, preset);
                None
            }
            Action::SetFavourite(on) => {
                library.set_favourite(preset, on).err().map(|reason| format!("Not saved. {reason}"))
            }
            Action::Rename(_, name) if name == *old => None,
            Action::Rename(path, name) => Some(match library.rename(edits, &path, &name) {
                Ok(()) => format!("Renamed \"{old}\" to \"{name}\"."),
                Err(reason) => format!("Not renamed. {reason}"),
            }),
            Action::Delete(path) => {
                ignore_second_click(ui);
                Some(match library.delete(old, &path) {
                    Ok(()) => format!("Moved \"{old}\" to the folder \"deleted\"."),
                    Err(reason) => format!("Not deleted. {reason}"),
                })
            }
        };
        ui.request_repaint();
    }

    /// Shows the status line, which holds a message or a preset's description, and the buttons that
    /// confirm an overwrite or undo a deletion.
    fn show_status(
        &mut self,
        ui: &Ui,
        edits: &mut Edits<'_>,
        mut rect: Rect,
        library: &mut Library,
    ) {
        ui.painter().hline(rect.x_range(), rect.top() + 6.5, Stroke::new(1.0, theme::LINE));
        rect.cut_top(10.0);
        let mut clicked = |button: Button<'_>| {
            button.show(ui, rect.cut_right(98.0).cut_right(90.0).shrink2(vec2(0.0, 9.0))).clicked()
        };
        if let Some(name) = self.name_to_confirm.take() {
            match (clicked(Button::new("Replace")), clicked(Button::new("Keep it"))) {
                (true, _) => self.save(ui, edits, library, &name),
                (_, true) => self.message = None,
                _ => self.name_to_confirm = Some(name),
            }
        } else if library.can_restore() && clicked(Button::new("Undo delete")) {
            self.message = Some(match library.restore() {
                Ok(name) => format!("\"{name}\" is back."),
                Err(reason) => format!("Not brought back. {reason}"),
            });
            ui.request_repaint();
        }

        let read_error = match &library.read_errors[..] {
            [] => None,
            [problem] => Some(format!("Skipped {problem}")),
            all => Some(format!("Skipped {} files. {}", all.len(), all.join(". "))),
        };
        let described = library.current(edits).map_or("", |preset| &preset.description);
        let (text, ink) = match (&self.message, &self.list.hovered_description, &read_error) {
            (Some(message), ..) | (None, None, Some(message)) => (message.as_str(), theme::ACCENT),
            (None, hovered, _) => (hovered.as_deref().unwrap_or(described), theme::MUTED),
        };
        prose(ui, rect, Align2::LEFT_CENTER, text, theme::label(), ink);
    }

    fn show_footer(
        &mut self,
        ui: &mut Ui,
        edits: &mut Edits<'_>,
        mut rect: Rect,
        library: &mut Library,
    ) {
        let folder = library.folder.as_ref().filter(|folder| folder.is_dir());
        let button = Button::new("Open folder").enabled(folder.is_some());
        if let (true, Some(folder)) = (button.show(ui, rect.cut_left(100.0)).clicked(), folder) {
            ui.open_url(OpenUrl::new_tab(folder.display()));
        }
        rect.cut_left(8.0);
        let button = Button::new("Save as default").tip("Start new instances with these settings.");
        if button.show(ui, rect.cut_left(120.0)).clicked() {
            self.save_or_ask(ui, edits, library, DEFAULT_NAME);
        }
        rect.cut_left(24.0);
        let button = rect.cut_right(90.0);
        rect.cut_right(8.0);
        let field = text_field(ui, rect, "Name for the present settings", &mut self.name);
        if field.changed() {
            (self.name_to_confirm, self.message) = (None, None);
        }
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if Button::new("Save").primary().show(ui, button).clicked() || entered {
            self.save_or_ask(ui, edits, library, self.name.clone().trim());
        }
    }

    /// Saves the settings under `name`, but asks the user first if that would overwrite a preset.
    fn save_or_ask(&mut self, ui: &Ui, edits: &mut Edits<'_>, library: &mut Library, name: &str) {
        ignore_second_click(ui);
        if library.path_for(name).is_ok_and(|path| path.exists()) {
            self.name_to_confirm = Some(name.to_owned());
            self.message =
                Some(format!("You already have a preset called \"{name}\". Replace it?"));
            ui.request_repaint();
        } else {
            self.save(ui, edits, library, name);
        }
    }

    fn save(&mut self, ui: &Ui, edits: &mut Edits<'_>, library: &mut Library, name: &str) {
        let saved = library.save(edits, name);
        if saved.is_ok() {
            YOURS.clone_into(&mut self.category);
            self.search.clear();
        }
        self.name_to_confirm = None;
        self.message = Some(match saved {
            Ok(_) if name == DEFAULT_NAME => {
                format!("New instances start from \"{name}\", until you delete or rename it.")
            }
            Ok(path) => format!("Saved as {}", path.display()),
            Err(reason) => format!("Not saved. {reason}"),
        });
        ui.request_repaint();
    }
}
