//! The flags that choose the settings, which several subcommands share.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};
use lapstrake::engine::measure;
use lapstrake::settings::{Param, Preset, Settings, params};

use crate::console;

#[derive(clap::Args)]
pub struct SettingsArgs {
    /// Start from this preset (see `lapstrake presets`)
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// Set a parameter, after the preset (see `lapstrake params`); may be repeated
    #[arg(long = "set", value_name = "ID=VALUE")]
    sets: Vec<String>,
}

impl SettingsArgs {
    /// Loads the preset, or the default settings. They are boxed because they hold a 20 KB noise
    /// profile.
    pub fn preset(&self) -> Result<Box<Settings>> {
        match &self.preset {
            Some(name) => Ok(Box::new(Preset::find(name)?.settings)),
            None => Ok(Box::default()),
        }
    }

    /// The value of `--preset`, which may be a file's path or a preset's name.
    pub fn preset_path(&self) -> Option<&Path> {
        self.preset.as_deref()
    }

    /// Applies each `--set` in turn, and returns the parameters that were set.
    pub fn apply(&self, settings: &mut Settings) -> Result<Vec<Param>> {
        let mut given = Vec::new();
        for set in &self.sets {
            let (id, value) = set.split_once('=').with_context(|| {
                format!("`--set {set}` has no `=`; write it as in `--set bank=mdct`")
            })?;
            settings.set_text(id, value)?;
            given.push(Param::find(id)?);
        }
        Ok(given)
    }
}

/// Prints a note for each of the `given` parameters and each enabled effect that will make no
/// difference to the sound, with the reason.
pub fn note_ignored(settings: &Settings, given: &[Param]) {
    let mut told = Vec::new();
    for &param in params::EFFECTS.iter().filter(|&&switch| settings.is_on(switch)).chain(given) {
        let effect = param.id().split_once('.').map(|(effect, _)| format!("{effect}.enabled"));
        let switch = params::EFFECTS.iter().find(|switch| Some(switch.id()) == effect.as_deref());
        let (subject, reason) = match switch {
            Some(switch) if !settings.is_on(*switch) && given.contains(switch) => continue,
            Some(&switch) if !settings.is_on(switch) => {
                (switch, format!("Its effect is off; add `--set {}=true`.", switch.id()))
            }
            Some(switch) if told.contains(switch) => continue,
            _ => match settings.unused_because(param) {
                Some(reason) => (param, reason.to_owned()),
                None => continue,
            },
        };
        if !told.contains(&subject) {
            told.push(subject);
            console::note(format!("`{}` is ignored. {reason}", param.id()));
        }
    }
}

/// Prints a note if the bank's bands are too wide to follow the equaliser's curve. In a batch, only
/// the first file is checked.
pub fn note_coarse_curve(settings: &Settings, sample_rate: f32) {
    static CHECKED: AtomicBool = AtomicBool::new(false);
    if !CHECKED.swap(true, Ordering::Relaxed)
        && settings.is_on(params::CURVE_ENABLED)
        && settings.path() == lapstrake::settings::Path::Bank
        && let Some((hz, db)) = measure::curve_response(settings, sample_rate).miss
    {
        console::note(format!(
            "this bank misses `curve` by {db:.0} dB at {hz:.0} Hz. With `--set path=clean` it is exact."
        ));
    }
}

/// Warns if `stereo=side` is set for audio that is not stereo, which the engine passes through
/// unchanged.
pub fn note_missing_side(settings: &Settings, channels: usize) {
    if settings.selects_nothing_of(channels) {
        let channels = console::count(channels as u64, "channel");
        console::warn(format!(
            "`stereo=side` needs stereo, and the input has {channels}: there is no side, so nothing is done"
        ));
    }
}

/// Checks an output's extension, so that swapped arguments cannot replace a recording with a
/// picture or a preset.
pub fn require_ending(path: &Path, ending: &str) -> Result<()> {
    ensure!(
        path.extension().is_some_and(|found| found.eq_ignore_ascii_case(ending)),
        "cannot write {}: its name must end in .{ending}",
        path.display()
    );
    Ok(())
}
