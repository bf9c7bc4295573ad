//! The factory presets and the user's own, with the operations that load, save, rename and delete
//! them.
//!
//! Every error here is a message that can be shown to the user.

use std::path::{Path, PathBuf};

use lapstrake::settings::{Param, Preset, Settings, params};
use nice_plug::prelude::nice_error;

use super::favourites::{self, Favourites};
use super::trash::TrashedFile;
use crate::editor::edits::{Edits, MOMENTARY, without_momentary};

/// If the user has a preset of this name, every new instance of the plugin starts from it.
pub const DEFAULT_NAME: &str = "My default";
const DEFAULT_FILE: &str = "my-default.toml";
const NO_FOLDER: &str = "This system names no folder for your presets.";

/// The way to move through a list of presets.
#[derive(Clone, Copy)]
pub enum Direction {
    Previous,
    Next,
}

struct DeletedPreset {
    name: String,
    file: TrashedFile,
}

#[derive(Default)]
pub struct Library {
    pub folder: Option<PathBuf>,
    /// One message for each file in the preset folder that could not be read.
    pub read_errors: Vec<String>,
    user: Vec<Preset>,
    favourites: Favourites,
    /// The file of the preset that was last loaded or saved. It tells apart presets that share a
    /// name.
    loaded_path: Option<PathBuf>,
    /// The deletions that can be undone, with the latest last.
    deleted: Vec<DeletedPreset>,
}

impl Library {
    pub fn read(folder: Option<PathBuf>) -> Self {
        let mut library = Self { folder, ..Self::default() };
        library.refresh();
        library
    }

    pub fn refresh(&mut self) {
        let Some(folder) = &self.folder else { return };
        let (user, errors) = Preset::in_folder(folder);
        (self.user, self.read_errors) = (user, errors.iter().map(ToString::to_string).collect());
        self.favourites = favourites::read(folder).unwrap_or_else(|problem| {
            self.read_errors.push(problem);
            Favourites::new()
        });
    }

    pub fn all(&self) -> impl Iterator<Item = &Preset> + Clone {
        Preset::factory().iter().chain(&self.user)
    }

    /// Returns the preset that the current settings came from. A new instance has no preset name
    /// yet, and gets the first factory preset, which holds the default settings.
    pub fn current(&self, edits: &Edits<'_>) -> Option<&Preset> {
        let name = &edits.view.preset;
        let named = self.all().filter(|preset| name.is_empty() || preset.name == *name);
        named.min_by_key(|preset| !name.is_empty() && preset.path != self.loaded_path)
    }

    pub fn load(&mut self, edits: &mut Edits<'_>, preset: &Preset) {
        edits.load_preset(&preset.name, &settings_after_loading(preset, edits.settings()));
        self.loaded_path.clone_from(&preset.path);
    }

    /// Returns the preset in `among` that comes before or after the current preset, wrapping round
    /// at the ends. If the current preset is not in `among`, returns the last or the first.
    pub fn neighbour(
        &self,
        edits: &Edits<'_>,
        among: &[&Preset],
        direction: Direction,
    ) -> Option<Preset> {
        let current = self.current(edits).and_then(|one| among.iter().position(|it| *it == one));
        let last = among.len().checked_sub(1)?;
        let next = match (current, direction) {
            (Some(at), Direction::Next) => at + 1,
            (Some(at), Direction::Previous) => at + last,
            (None, Direction::Next) => 0,
            (None, Direction::Previous) => last,
        };
        Some(among[next % among.len()].clone())
    }

    /// Loads the preset that comes before or after the current one in the whole library.
    pub fn load_neighbour(&mut self, edits: &mut Edits<'_>, direction: Direction) {
        if let Some(next) = self.neighbour(edits, &self.all().collect::<Vec<_>>(), direction) {
            self.load(edits, &next);
        }
    }

    pub fn is_favourite(&self, preset: &Preset) -> bool {
        !self.favourites.is_empty() && self.favourites.contains(&preset.id())
    }

    pub fn set_favourite(&mut self, preset: &Preset, on: bool) -> Result<(), String> {
        let outcome = favourites::change(self.folder.as_ref().ok_or(NO_FOLDER)?, |ids| {
            if on {
                ids.insert(preset.id())
            } else {
                ids.remove(&preset.id())
            };
        });
        self.refresh();
        outcome
    }

    /// Returns the file that a preset of this name would be saved to. That is the existing preset's
    /// file if there is one, except that the default preset always has the same file name.
    pub fn path_for(&self, name: &str) -> Result<PathBuf, &'static str> {
        let id = Preset::new(name, Settings::default()).id();
        let folder = self.folder.as_ref().ok_or(NO_FOLDER)?;
        if id.is_empty() {
            return Err("A name needs at least one letter or digit.");
        }
        if Preset::factory().iter().any(|preset| preset.id() == id) {
            return Err("A factory preset has this name; choose another.");
        }
        let existing = self.user.iter().find(|preset| preset.id() == id && name != DEFAULT_NAME);
        let existing = existing.and_then(|preset| preset.path.clone());
        Ok(existing.unwrap_or_else(|| folder.join(format!("{id}.toml"))))
    }

    pub fn save(&mut self, edits: &mut Edits<'_>, name: &str) -> Result<PathBuf, String> {
        let path = self.path_for(name)?;
        let mut preset = Preset::new(name, *without_momentary(edits.settings()));
        if let Some(old) = self.user.iter().find(|old| old.path.as_ref() == Some(&path)) {
            preset.description.clone_from(&old.description);
            preset.category.clone_from(&old.category);
        }
        preset.save(&path).map_err(|error| error.to_string())?;
        (edits.view.preset, self.loaded_path) = (preset.name, Some(path.clone()));
        self.refresh();
        Ok(path)
    }

    /// Renames a preset by saving a copy under the new name. The old file is moved to the `deleted`
    /// folder, because it may hold comments that the copy lacks.
    pub fn rename(&mut self, edits: &mut Edits<'_>, from: &Path, name: &str) -> Result<(), String> {
        self.refresh();
        let old = Preset::load(from).map_err(|error| error.to_string())?;
        let to = self.path_for(name)?;
        if to != from && to.exists() {
            return Err(format!("You already have a preset called \"{name}\"."));
        }
        let mut new = old.clone();
        name.clone_into(&mut new.name);
        let file = TrashedFile::move_to_trash(from)?;
        if let Err(error) = new.save(&to) {
            file.restore()?;
            return Err(error.to_string());
        }
        if self.current(edits) == Some(&old) {
            (edits.view.preset, self.loaded_path) = (new.name.clone(), Some(to));
        }
        self.refresh();
        if self.is_favourite(&old) {
            self.set_favourite(&old, false)?;
            self.set_favourite(&new, true)?;
        }
        Ok(())
    }

    pub fn delete(&mut self, name: &str, path: &Path) -> Result<(), String> {
        let file = TrashedFile::move_to_trash(path);
        self.refresh();
        self.deleted.push(DeletedPreset { name: name.to_owned(), file: file? });
        Ok(())
    }

    pub fn can_restore(&self) -> bool {
        !self.deleted.is_empty()
    }

    /// Restores the most recently deleted preset, and returns its name.
    pub fn restore(&mut self) -> Result<String, String> {
        let DeletedPreset { name, file } = self.deleted.pop().ok_or("Nothing was deleted.")?;
        file.restore()?;
        self.refresh();
        Ok(name)
    }
}

/// Loads the preset that the user has saved as the default for new instances, if there is one.
pub fn saved_default(folder: &Path) -> Option<Box<Preset>> {
    let path = Some(folder.join(DEFAULT_FILE)).filter(|path| path.is_file())?;
    let report = |error| nice_error!("Lapstrake starts from its own defaults: {error}");
    let mut preset = Preset::load(path).map(Box::new).map_err(report).ok()?;
    preset.settings = *without_momentary(&preset.settings);
    // With Hold on, a new track would play the stored frozen sound, or freeze its first input.
    preset.settings.set_nearest(params::FREEZE_HOLD, 0.0);
    preset.settings.captures_mut().frozen_sound = None;
    Some(preset)
}

/// Returns whether loading `preset` again would change any parameter.
pub fn is_modified(preset: &Preset, settings: &Settings) -> bool {
    let loaded = settings_after_loading(preset, settings);
    Param::all()
        .any(|param| !MOMENTARY.contains(&param) && loaded.get(param) != settings.get(param))
}

/// Returns the settings that loading `preset` gives. The current latency floor and noise profile
/// are kept, unless the preset has its own.
fn settings_after_loading(preset: &Preset, current: &Settings) -> Settings {
    let mut settings = preset.settings.clone();
    if settings.get(params::LATENCY_FLOOR) == 0.0 {
        settings.set_nearest(params::LATENCY_FLOOR, current.get(params::LATENCY_FLOOR));
    }
    if settings.noise_profile().is_none() {
        settings.set_noise_profile(current.noise_profile().copied());
    }
    settings
}
