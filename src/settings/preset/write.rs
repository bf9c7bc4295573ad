//! Writes a preset for people to read.

use super::{FROZEN_SOUND, Preset, VERSION};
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
            // Numbers are quoted too, so that a file cut off within one is refused, not misread.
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

/// A TOML string on one line.
pub(super) fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => "\\n".to_owned(),
        _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
