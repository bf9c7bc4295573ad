//! The preset browser.

use egui::{Align2, Key, OpenUrl, Rect, Stroke, Ui, vec2};
use lapstrake::settings::Preset;

use super::library::{DEFAULT_NAME, Library};
use super::list::{List, Wish};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::editor::widgets::{
    Button, Cut, dialog, id, ignore_second_click, line, prose, row, text_field,
};

const ALL: &str = "All";
const FAVOURITES: &str = "Favourites";
const YOURS: &str = "Yours";
pub const ROW: f32 = 26.0;

pub struct Browser {
    shelf: String,
    search: String,
    /// Whether no frame has been drawn yet. The search then takes the focus, or typing would reach the host.
    is_new: bool,
    name: String,
    list: List,
    /// The outcome of the last thing done to a file.
    message: Option<String>,
    /// The name of a preset that saving would replace, while the user is asked.
    asking: Option<String>,
}

impl Browser {
    pub fn open(library: &mut Library, edits: &Edits<'_>) -> Self {
        library.refresh();
        let own = library.current(edits).filter(|it| it.path.is_some() && it.name != DEFAULT_NAME);
        Self {
            shelf: ALL.to_owned(),
            search: String::new(),
            is_new: true,
            name: own.map(|preset| preset.name.clone()).unwrap_or_default(),
            list: List::default(),
            message: None,
            asking: None,
        }
    }

    /// Returns whether the browser should close.
    pub fn show(&mut self, ui: &Ui, edits: &mut Edits<'_>, library: &mut Library) -> bool {
        let mut done = false;
        let dismissed = dialog(ui, "Presets", vec2(680.0, 470.0), |ui, mut rect| {
            rect.cut_top(8.0);
            let (footer, note) = (rect.cut_bottom(28.0), rect.cut_bottom(54.0));
            self.shelves(ui, rect.cut_left(170.0), library);
            rect.cut_left(12.0);
            let search = text_field(ui, rect.cut_top(28.0), "Search presets", &mut self.search);
            // egui first lays a dialog out unseen, and gives no focus then.
            if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
                search.request_focus();
            }
            rect.cut_top(6.0);

            let shown: Vec<_> = library.all().filter(|it| self.shows(it, library)).collect();
            if shown.is_empty() {
                prose(ui, rect, Align2::CENTER_CENTER, self.excuse(), theme::body(), theme::FAINT);
            }
            if let Some((preset, wish)) = self.list.show(ui, edits, rect, library, &shown) {
                done = matches!(wish, Wish::LoadAndClose);
                self.grant(ui, edits, library, &preset, wish);
            }
            self.note(ui, edits, note, library);
            self.footer(ui, edits, footer, library);
        });
        done || dismissed
    }

    fn shows(&self, preset: &Preset, library: &Library) -> bool {
        match self.search.trim().to_lowercase().as_str() {
            "" => is_on_shelf(preset, &self.shelf, library),
            wanted => [&preset.name, &preset.description, &preset.category]
                .iter()
                .any(|text| text.to_lowercase().contains(wanted)),
        }
    }

    /// Why the list is empty.
    fn excuse(&self) -> &'static str {
        match self.shelf.as_str() {
            _ if !self.search.trim().is_empty() => "No preset matches.",
            FAVOURITES => "Click a preset's star to keep it here.",
            _ => "Presets that you save appear here.",
        }
    }

    fn shelves(&mut self, ui: &Ui, mut rect: Rect, library: &Library) {
        let mut shelves = vec![ALL, FAVOURITES, YOURS];
        for preset in Preset::factory() {
            if !shelves.contains(&shelf(preset)) {
                shelves.push(shelf(preset));
            }
        }
        for name in shelves {
            let (cell, label) = (rect.cut_top(ROW), format!("Category: {name}"));
            if row(ui, cell, id(("shelf", name)), &label, self.shelf == name).clicked() {
                name.clone_into(&mut self.shelf);
                self.search.clear();
            }
            let count =
                library.all().filter(|it| is_on_shelf(it, name, library)).count().to_string();
            let (painter, cell) = (ui.painter(), cell.shrink2(vec2(12.0, 0.0)));
            line(painter, cell, Align2::LEFT_CENTER, name, theme::body(), theme::TEXT);
            line(painter, cell, Align2::RIGHT_CENTER, &count, theme::small(), theme::FAINT);
        }
    }

    fn grant(
        &mut self,
        ui: &Ui,
        edits: &mut Edits<'_>,
        library: &mut Library,
        preset: &Preset,
        wish: Wish,
    ) {
        let old = &preset.name;
        self.asking = None;
        self.message = match wish {
            Wish::Load | Wish::LoadAndClose => {
                library.load(edits, preset);
                None
            }
            Wish::Favour(on) => {
                library.set_favourite(preset, on).err().map(|reason| format!("Not saved. {reason}"))
            }
            Wish::Rename(_, name) if name == *old => None,
            Wish::Rename(path, name) => Some(match library.rename(edits, &path, &name) {
                Ok(()) => format!("Renamed \"{old}\" to \"{name}\"."),
                Err(reason) => format!("Not renamed. {reason}"),
            }),
            Wish::Delete(path) => {
                ignore_second_click(ui);
                Some(match library.delete(old, &path) {
                    Ok(()) => format!("Moved \"{old}\" to the folder \"deleted\"."),
                    Err(reason) => format!("Not deleted. {reason}"),
                })
            }
        };
        ui.request_repaint();
    }

    /// A message or a description, and the buttons that answer it.
    fn note(&mut self, ui: &Ui, edits: &mut Edits<'_>, mut rect: Rect, library: &mut Library) {
        ui.painter().hline(rect.x_range(), rect.top() + 6.5, Stroke::new(1.0, theme::LINE));
        rect.cut_top(10.0);
        let mut clicked = |button: Button<'_>| {
            button.show(ui, rect.cut_right(98.0).cut_right(90.0).shrink2(vec2(0.0, 9.0))).clicked()
        };
        if let Some(name) = self.asking.take() {
            match (clicked(Button::new("Replace")), clicked(Button::new("Keep it"))) {
                (true, _) => self.save(ui, edits, library, &name),
                (_, true) => self.message = None,
                _ => self.asking = Some(name),
            }
        } else if library.can_restore() && clicked(Button::new("Undo delete")) {
            self.message = Some(match library.restore() {
                Ok(name) => format!("\"{name}\" is back."),
                Err(reason) => format!("Not brought back. {reason}"),
            });
            ui.request_repaint();
        }

        let problem = match &library.problems[..] {
            [] => None,
            [problem] => Some(format!("Skipped {problem}")),
            all => Some(format!("Skipped {} files. {}", all.len(), all.join(". "))),
        };
        let described = library.current(edits).map_or("", |preset| &preset.description);
        let (text, ink) = match (&self.message, &self.list.pointed, &problem) {
            (Some(message), ..) | (None, None, Some(message)) => (message.as_str(), theme::ACCENT),
            (None, pointed, _) => (pointed.as_deref().unwrap_or(described), theme::MUTED),
        };
        prose(ui, rect, Align2::LEFT_CENTER, text, theme::label(), ink);
    }

    fn footer(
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
            self.offer(ui, edits, library, DEFAULT_NAME);
        }
        rect.cut_left(24.0);
        let button = rect.cut_right(90.0);
        rect.cut_right(8.0);
        let field = text_field(ui, rect, "Name for the present settings", &mut self.name);
        if field.changed() {
            (self.asking, self.message) = (None, None);
        }
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if Button::new("Save").primary().show(ui, button).clicked() || entered {
            self.offer(ui, edits, library, self.name.clone().trim());
        }
    }

    /// Saves, or asks first if that would replace a file.
    fn offer(&mut self, ui: &Ui, edits: &mut Edits<'_>, library: &mut Library, name: &str) {
        ignore_second_click(ui);
        if library.path_for(name).is_ok_and(|path| path.exists()) {
            self.asking = Some(name.to_owned());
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
            YOURS.clone_into(&mut self.shelf);
            self.search.clear();
        }
        self.asking = None;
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

pub fn shelf(preset: &Preset) -> &str {
    if preset.path.is_some() { YOURS } else { &preset.category }
}

fn is_on_shelf(preset: &Preset, name: &str, library: &Library) -> bool {
    match name {
        ALL => true,
        FAVOURITES => library.is_favourite(preset),
        _ => shelf(preset) == name,
    }
}
