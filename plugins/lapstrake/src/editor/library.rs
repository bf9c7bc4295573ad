//! The presets on offer, and loading and saving them.

use std::path::PathBuf;

use lapstrake::settings::{Param, Preset, Settings, params};

use super::edits::{Edits, MOMENTARY, at_rest};

pub struct Library {
    pub folder: Option<PathBuf>,
    pub user: Vec<Preset>,
    /// Why some files in the folder could not be read.
    pub problems: Vec<String>,
}

impl Library {
    pub fn read(folder: Option<PathBuf>) -> Self {
        let (user, errors) = folder.as_deref().map(Preset::in_folder).unwrap_or_default();
        Self { folder, user, problems: errors.iter().map(ToString::to_string).collect() }
    }

    pub fn refresh(&mut self) {
        *self = Self::read(self.folder.take());
    }

    pub fn all(&self) -> impl Iterator<Item = &Preset> + Clone {
        Preset::factory().iter().chain(&self.user)
    }

    /// The preset that the settings came from; for a new instance, the one with the defaults.
    pub fn current(&self, edits: &Edits<'_>) -> Option<&Preset> {
        let name = &edits.view.preset;
        self.all().find(|preset| name.is_empty() || preset.name == *name)
    }

    /// Loads the preset before or after the present one.
    pub fn step(&self, edits: &mut Edits<'_>, forwards: bool) {
        let all: Vec<_> = self.all().collect();
        let current =
            self.current(edits).and_then(|one| all.iter().position(|other| *other == one));
        let next = current.map_or(0, |at| at + if forwards { 1 } else { all.len() - 1 });
        load(edits, all[next % all.len()]);
    }

    /// Where a preset of this name is saved.
    ///
    /// # Errors
    /// A sentence on why it cannot be.
    pub fn path_for(&self, name: &str) -> Result<PathBuf, &'static str> {
        let id = Preset::new(name, Settings::default()).id();
        let folder = self.folder.as_ref().ok_or("This system names no folder for your presets.")?;
        if id.is_empty() {
            return Err("A name needs at least one letter or digit.");
        }
        if Preset::factory().iter().any(|preset| preset.id() == id) {
            return Err("A factory preset has this name; choose another.");
        }
        let existing = self.user.iter().find(|preset| preset.id() == id);
        let existing = existing.and_then(|preset| preset.path.clone());
        Ok(existing.unwrap_or_else(|| folder.join(format!("{id}.toml"))))
    }

    /// # Errors
    /// A sentence on why the preset was not saved.
    pub fn save(&mut self, edits: &mut Edits<'_>, name: &str) -> Result<PathBuf, String> {
        let path = self.path_for(name)?;
        let mut preset = Preset::new(name, at_rest(edits.settings()));
        if let Some(old) = self.user.iter().find(|old| old.path.as_ref() == Some(&path)) {
            preset.description.clone_from(&old.description);
            preset.category.clone_from(&old.category);
        }
        preset.save(&path).map_err(|error| error.to_string())?;
        edits.view.preset = preset.name;
        self.refresh();
        Ok(path)
    }
}

pub fn load(edits: &mut Edits<'_>, preset: &Preset) {
    edits.load(&applied(preset, edits.settings()));
    edits.set_preset_name(&preset.name);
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
