//! The preset browser.

use egui::{Align2, Key, OpenUrl, Rect, ScrollArea, Stroke, Ui, UiBuilder, vec2};
use lapstrake::settings::Preset;

use super::edits::Edits;
use super::library::{self, Library};
use super::theme;
use super::widgets::{Button, Cut, dialog, id, line, prose, row, text_field};

const ALL: &str = "All";
const YOURS: &str = "Yours";
const ROW: f32 = 26.0;

pub struct Browser {
    shelf: String,
    search: String,
    name: String,
    /// The outcome of the last attempt to save.
    message: Option<String>,
    /// Whether the user has been told that saving will replace a file.
    warned: bool,
    just_opened: bool,
}

impl Browser {
    pub fn open(library: &mut Library, edits: &Edits<'_>) -> Self {
        library.refresh();
        let own = library.current(edits).filter(|preset| preset.path.is_some());
        Self {
            shelf: ALL.to_owned(),
            search: String::new(),
            name: own.map(|preset| preset.name.clone()).unwrap_or_default(),
            message: None,
            warned: false,
            just_opened: true,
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
            text_field(ui, rect.cut_top(28.0), "Search presets", &mut self.search);
            rect.cut_top(6.0);
            let pointed = self.list(ui, edits, rect, library, &mut done);

            let rule = Stroke::new(1.0, theme::LINE);
            ui.painter().hline(note.x_range(), note.top() + 6.5, rule);
            let problem = library.problems.first().map(|problem| match library.problems.len() {
                1 => format!("Skipped {problem}"),
                count => format!("Skipped {count} files. {}", library.problems.join(". ")),
            });
            let described = pointed.or(library.current(edits)).map(|preset| &preset.description);
            let (text, ink) = match (self.message.as_ref().or(problem.as_ref()), pointed) {
                (Some(message), None) => (message.as_str(), theme::ACCENT),
                _ => (described.map_or("", String::as_str), theme::MUTED),
            };
            let note = note.with_min_y(note.top() + 10.0);
            prose(ui, note, Align2::LEFT_CENTER, text, theme::label(), ink);
            self.saver(ui, edits, footer, library);
        });
        done || dismissed
    }

    fn shelves(&mut self, ui: &Ui, mut rect: Rect, library: &Library) {
        let mut shelves = vec![ALL, YOURS];
        for preset in Preset::factory() {
            if !shelves.contains(&shelf(preset)) {
                shelves.push(shelf(preset));
            }
        }
        for name in shelves {
            let cell = rect.cut_top(ROW);
            if row(ui, cell, id(("shelf", name)), &format!("Category: {name}"), self.shelf == name)
                .clicked()
            {
                name.clone_into(&mut self.shelf);
                self.search.clear();
            }
            let count = library.all().filter(|preset| name == ALL || shelf(preset) == name).count();
            let (painter, cell) = (ui.painter(), cell.shrink2(vec2(12.0, 0.0)));
            line(painter, cell, Align2::LEFT_CENTER, name, theme::body(), theme::TEXT);
            line(
                painter,
                cell,
                Align2::RIGHT_CENTER,
                &count.to_string(),
                theme::small(),
                theme::FAINT,
            );
        }
    }

    /// Returns the preset under the pointer.
    fn list<'a>(
        &mut self,
        ui: &mut Ui,
        edits: &mut Edits<'_>,
        rect: Rect,
        library: &'a Library,
        done: &mut bool,
    ) -> Option<&'a Preset> {
        let wanted = self.search.trim().to_lowercase();
        let is_shown = |preset: &&Preset| match wanted.as_str() {
            "" => self.shelf == ALL || shelf(preset) == self.shelf,
            wanted => [&preset.name, &preset.description, &preset.category]
                .iter()
                .any(|text| text.to_lowercase().contains(wanted)),
        };
        let shown: Vec<_> = library.all().filter(is_shown).collect();
        if shown.is_empty() {
            let text = if wanted.is_empty() {
                "Presets that you save appear here."
            } else {
                "No preset matches."
            };
            prose(ui, rect, Align2::CENTER_CENTER, text, theme::body(), theme::FAINT);
        }
        let (current, mut pointed) = (library.current(edits), None);
        let mut list = ui.new_child(UiBuilder::new().max_rect(rect));
        list.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().auto_shrink(false).show(&mut list, |ui| {
            for preset in shown {
                let (_, cell) = ui.allocate_space(vec2(ui.available_width(), ROW));
                let (key, chosen) =
                    (id(("preset", &preset.name, &preset.path)), current == Some(preset));
                let response = row(ui, cell, key, &format!("Preset: {}", preset.name), chosen);
                let (painter, mut cell) = (ui.painter(), cell.shrink2(vec2(12.0, 0.0)));
                line(
                    painter,
                    cell.cut_right(130.0),
                    Align2::RIGHT_CENTER,
                    shelf(preset),
                    theme::small(),
                    theme::FAINT,
                );
                line(painter, cell, Align2::LEFT_CENTER, &preset.name, theme::body(), theme::TEXT);
                if response.clicked() {
                    library::load(edits, preset);
                    self.message = None;
                }
                if response.gained_focus() || (chosen && self.just_opened) {
                    response.scroll_to_me(None);
                }
                *done |= response.double_clicked();
                if response.hovered() {
                    pointed = Some(preset);
                }
            }
        });
        self.just_opened &= ui.is_sizing_pass();
        pointed
    }

    fn saver(&mut self, ui: &mut Ui, edits: &mut Edits<'_>, mut rect: Rect, library: &mut Library) {
        let folder = library.folder.as_ref().filter(|folder| folder.is_dir());
        let button = Button::new("Open folder").enabled(folder.is_some());
        if let (true, Some(folder)) = (button.show(ui, rect.cut_left(170.0)).clicked(), folder) {
            ui.open_url(OpenUrl::new_tab(folder.display()));
        }
        rect.cut_left(12.0);
        let button = rect.cut_right(90.0);
        rect.cut_right(8.0);
        let field = text_field(ui, rect, "Name for the present settings", &mut self.name);
        if field.changed() {
            (self.warned, self.message) = (false, None);
        }
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let text = if self.warned { "Replace" } else { "Save" };
        if !Button::new(text).primary().show(ui, button).clicked() && !entered {
            return;
        }
        let name = self.name.trim();
        self.warned = !self.warned && library.path_for(name).is_ok_and(|path| path.exists());
        self.message = Some(match self.warned {
            true => format!("You already have a preset called \"{name}\". Replace it?"),
            false => match library.save(edits, name) {
                Ok(path) => {
                    YOURS.clone_into(&mut self.shelf);
                    self.search.clear();
                    format!("Saved as {}", path.display())
                }
                Err(reason) => format!("Not saved. {reason}"),
            },
        });
        ui.request_repaint();
    }
}

fn shelf(preset: &Preset) -> &str {
    if preset.path.is_some() { YOURS } else { &preset.category }
}
