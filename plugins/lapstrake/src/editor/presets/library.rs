//! The presets on offer, and everything that is done to their files.
//!
//! Each error is a sentence for the user.

use std::path::{Path, PathBuf};

use lapstrake::settings::{Param, Preset, Settings, params};
use nice_plug::prelude::nice_error;

use super::bin::Binned;
use super::favourites::{self, Favourites};
use crate::editor::edits::{Edits, MOMENTARY, at_rest};

/// The user's preset of this name is what a new instance starts from.
pub const DEFAULT_NAME: &str = "My default";
const DEFAULT_FILE: &str = "my-default.toml";
const NO_FOLDER: &str = "This system names no folder for your presets.";

#[derive(Default)]
pub struct Library {
    pub folder: Option<PathBuf>,
    /// Why some files in the folder could not be read.
    pub problems: Vec<String>,
    user: Vec<Preset>,
    favourites: Favourites,
    /// The file last loaded, which tells presets of one name apart.
    loaded: Option<PathBuf>,
    deleted: Vec<(String, Binned)>,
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
        (self.user, self.problems) = (user, errors.iter().map(ToString::to_string).collect());
        self.favourites = favourites::read(folder).unwrap_or_else(|problem| {
            self.problems.push(problem);
            Favourites::new()
        });
    }

    pub fn all(&self) -> impl Iterator<Item = &Preset> + Clone {
        Preset::factory().iter().chain(&self.user)
    }

    /// The preset that the settings came from; for a new instance, the one with the defaults.
    pub fn current(&self, edits: &Edits<'_>) -> Option<&Preset> {
        let name = &edits.view.preset;
        let named = self.all().filter(|preset| name.is_empty() || preset.name == *name);
        named.min_by_key(|preset| !name.is_empty() && preset.path != self.loaded)
    }

    pub fn load(&mut self, edits: &mut Edits<'_>, preset: &Preset) {
        edits.load(&applied(preset, edits.settings()));
        edits.set_preset_name(&preset.name);
        self.loaded.clone_from(&preset.path);
    }

    /// The one of `among` that comes before or after the present preset.
    pub fn neighbour(
        &self,
        edits: &Edits<'_>,
        among: &[&Preset],
        forwards: bool,
    ) -> Option<Preset> {
        let current = self.current(edits).and_then(|one| among.iter().position(|it| *it == one));
        let last = among.len().checked_sub(1)?;
        let next = match (current, forwards) {
            (Some(at), true) => at + 1,
            (Some(at), false) => at + last,
            (None, true) => 0,
            (None, false) => last,
        };
        Some(among[next % among.len()].clone())
    }

    /// Loads the preset before or after the present one.
    pub fn step(&mut self, edits: &mut Edits<'_>, forwards: bool) {
        if let Some(next) = self.neighbour(edits, &self.all().collect::<Vec<_>>(), forwards) {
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

    /// Where a preset of this name is saved.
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
        let mut preset = Preset::new(name, *at_rest(edits.settings()));
        if let Some(old) = self.user.iter().find(|old| old.path.as_ref() == Some(&path)) {
            preset.description.clone_from(&old.description);
            preset.category.clone_from(&old.category);
        }
        preset.save(&path).map_err(|error| error.to_string())?;
        (edits.view.preset, self.loaded) = (preset.name, Some(path.clone()));
        self.refresh();
        Ok(path)
    }

    /// The old file goes to the bin, as it may hold comments that the new one lacks.
    pub fn rename(&mut self, edits: &mut Edits<'_>, from: &Path, name: &str) -> Result<(), String> {
        self.refresh();
        let old = Preset::load(from).map_err(|error| error.to_string())?;
        let to = self.path_for(name)?;
        if to != from && to.exists() {
            return Err(format!("You already have a preset called \"{name}\"."));
        }
        let mut new = old.clone();
        name.clone_into(&mut new.name);
        let binned = Binned::new(from)?;
        if let Err(error) = new.save(&to) {
            binned.restore()?;
            return Err(error.to_string());
        }
        if self.current(edits) == Some(&old) {
            (edits.view.preset, self.loaded) = (new.name.clone(), Some(to));
        }
        self.refresh();
        if self.is_favourite(&old) {
            self.set_favourite(&old, false)?;
            self.set_favourite(&new, true)?;
        }
        Ok(())
    }

    pub fn delete(&mut self, name: &str, path: &Path) -> Result<(), String> {
        let binned = Binned::new(path);
        self.refresh();
        self.deleted.push((name.to_owned(), binned?));
        Ok(())
    }

    pub fn can_restore(&self) -> bool {
        !self.deleted.is_empty()
    }

    /// Brings back the preset last deleted, and returns its name.
    pub fn restore(&mut self) -> Result<String, String> {
        let (name, binned) = self.deleted.pop().ok_or("Nothing was deleted.")?;
        binned.restore()?;
        self.refresh();
        Ok(name)
    }
}

/// The preset that the user wants new instances to start from.
pub fn saved_default(folder: &Path) -> Option<Box<Preset>> {
    let path = Some(folder.join(DEFAULT_FILE)).filter(|path| path.is_file())?;
    let report = |error| nice_error!("Lapstrake starts from its own defaults: {error}");
    let mut preset = Preset::load(path).map(Box::new).map_err(report).ok()?;
    preset.settings = *at_rest(&preset.settings);
    // A new track must not start with a drone, nor freeze its first sound.
    preset.settings.set_nearest(params::FREEZE_HOLD, 0.0);
    preset.settings.captures_mut().frozen_sound = None;
    Some(preset)
}

pub fn is_modified(preset: &Preset, settings: &Settings) -> bool {
    let applied = applied(preset, settings);
    Param::all()
        .any(|param| !MOMENTARY.contains(&param) && applied.get(param) != settings.get(param))
}

/// The preset's settings, keeping the latency floor and the learned noise unless it has its own.
fn applied(preset: &Preset, present: &Settings) -> Settings {
    let mut settings = preset.settings.clone();
    if settings.get(params::LATENCY_FLOOR) == 0.0 {
        settings.set_nearest(params::LATENCY_FLOOR, present.get(params::LATENCY_FLOOR));
    }
    if settings.noise_profile().is_none() {
        settings.set_noise_profile(present.noise_profile().copied());
    }
    settings
}
