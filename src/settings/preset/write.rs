//! Writes a preset as TOML that is easy for people to read.

use super::definition::Preset;
use super::format::{FROZEN_SOUND, VERSION, quoted};
use crate::settings::{Param, Range};

pub(super) fn preset(preset: &Preset) -> String {
    let Preset { name, category, description, settings, .. } = preset;
    let mut text = format!("version = {VERSION}\n");
    for (key, value) in [("name", name), ("category", category), ("description", description)] {
        if !value.is_empty() {
            text += &format!("{key} = {}\n", quoted(value));
        }
    }

    let mut changed: Vec<Param> = settings.changed().collect();
    changed.sort_by_key(|&param| Param::all().position(|other| effect(other) == effect(param)));
    for paragraph in changed.chunk_by(|&a, &b| effect(a) == effect(b)) {
        text.push('\n');
        for &param in paragraph {
            // Numbers are quoted too, so that a file which is cut off in the middle of a number is
            // refused and not misread.
            let value = param.format(settings.get(param));
            let value = if param.range() == Range::Toggle { value } else { quoted(&value) };
            text += &format!("{} = {value}\n", param.id());
        }
    }

    if let Some(sound) = settings.frozen_sound() {
        text += &format!("\n{FROZEN_SOUND} = \"{sound}\"\n");
    }
    if let Some(profile) = settings.noise_profile() {
        text += &super::profile::write(profile);
    }
    text
}

fn effect(param: Param) -> Option<&'static str> {
    param.id().split_once('.').map(|(effect, _)| effect)
}
