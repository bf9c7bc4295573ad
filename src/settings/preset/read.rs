//! Parses a preset, and tolerates mistakes whose intended meaning is clear.

use std::collections::HashMap;
use std::fmt::Display;

use toml::de::{DeTable, DeValue};

use super::definition::Preset;
use super::error::PresetError;
use super::format::{FROZEN_SOUND, NOISE_PROFILE, VERSION, quoted, scalar};
use crate::settings::{Param, SettingError, Settings};
use crate::text;

const MAX_DEPTH: usize = 8;
const MAX_KEY_BYTES: usize = 64;
const OTHER_KEYS: [&str; 6] =
    ["version", "name", "description", "category", NOISE_PROFILE, FROZEN_SOUND];

/// One value of the file, with its full dotted key in lower case and the key's byte offset.
struct Entry<'a> {
    key: String,
    offset: usize,
    value: &'a DeValue<'a>,
}

pub(super) fn preset(bytes: &[u8]) -> Result<Preset, PresetError> {
    if bytes.len() > Preset::MAX_BYTES {
        return Err(PresetError::TooLarge);
    }
    let mut text = text::decode(bytes).map_err(|error| invalid(None, error))?;
    if DeTable::parse(&text).is_err() {
        text = quote_bare_values(&text);
    }
    let line = |offset| Some(text::line_at(text.as_bytes(), offset));
    let table = DeTable::parse(&text)
        .map_err(|error| invalid(error.span().and_then(|span| line(span.start)), syntax(&error)))?;

    // The version is checked first, because a newer file may contain keys that this release does
    // not know.
    let mut stated = 1;
    for (key, value) in table.get_ref() {
        if key.get_ref().eq_ignore_ascii_case("version") {
            match scalar(value.get_ref()).and_then(|text| version(&text)) {
                Some(version @ 1..=VERSION) => stated = version,
                Some(version @ 1..) => return Err(PresetError::Newer { version }),
                _ => return Err(invalid(line(key.span().start), "`version` must be 1 or 2")),
            }
        }
    }

    let mut entries = Vec::new();
    flatten(table.get_ref(), "", 1, &mut entries)
        .map_err(|(offset, message)| invalid(line(offset), message))?;
    if entries.is_empty() {
        return Err(invalid(
            None,
            "the file is empty; a preset has lines such as `bank = \"mdct\"`",
        ));
    }
    entries.sort_by_key(|entry| entry.offset);

    let mut preset = Preset::new("", Settings::default());
    if stated == 1 {
        preset.settings.migrate_from_version_1();
    }
    let mut seen = HashMap::new();
    for entry in &entries {
        if let Some(first) = seen.insert(&entry.key, entry.offset).and_then(line) {
            let message = format!("`{}` was already set on line {first}", entry.key);
            return Err(invalid(line(entry.offset), message));
        }
        apply(&mut preset, entry).map_err(|message| invalid(line(entry.offset), message))?;
    }
    Ok(preset)
}

fn invalid(line: Option<usize>, message: impl Display) -> PresetError {
    PresetError::Invalid { line, message: message.to_string() }
}

fn too_deep() -> String {
    format!("nested deeper than the {MAX_DEPTH} levels that a preset may have")
}

fn syntax(error: &toml::de::Error) -> String {
    if error.message().contains("recurs") {
        too_deep()
    } else {
        format!("not valid TOML: {}", error.message().trim().replace('\n', "; "))
    }
}

fn version(text: &str) -> Option<u32> {
    text.trim().trim_end_matches(".0").parse().ok()
}

/// Repairs values that people leave unquoted or put in curly quotes, such as `-6 dB`, `TRUE`, `0,5`
/// and `“mdct”`. Also removes the code fence of a preset that was pasted from Markdown. Line
/// numbers are preserved for error messages.
fn quote_bare_values(text: &str) -> String {
    let mut in_long_string = false;
    let repair = |line: &str| {
        let was_inside = in_long_string;
        let delimiters = line.matches("\"\"\"").count() + line.matches("'''").count();
        in_long_string ^= delimiters % 2 == 1;
        if was_inside {
            return line.to_owned();
        }
        let line = line.trim();
        if line.starts_with("```") {
            return String::new();
        }
        let Some((key, value)) = line.split_once('=').filter(|(key, _)| !key.contains('#')) else {
            return line.to_owned();
        };
        let (key, value) = (key.trim(), value.trim());
        let bare = match value.strip_prefix(['“', '„', '‘']) {
            Some(rest) => rest.rsplit_once(['”', '“', '’']).map_or("", |(inside, _)| inside),
            None if value.starts_with(['"', '\'', '[', '{']) => "",
            None => value.split('#').next().unwrap_or_default().trim(),
        };
        let value = if bare.is_empty() { value.to_owned() } else { quoted(bare) };
        format!("{key} = {value}")
    };
    text.lines().map(repair).collect::<Vec<_>>().join("\n")
}

fn flatten<'a>(
    table: &'a DeTable<'a>,
    prefix: &str,
    depth: usize,
    entries: &mut Vec<Entry<'a>>,
) -> Result<(), (usize, String)> {
    for (key, value) in table {
        let offset = key.span().start;
        let key = format!("{prefix}{}", key.get_ref().trim().to_lowercase());
        if depth > MAX_DEPTH {
            return Err((offset, too_deep()));
        }
        if key.len() > MAX_KEY_BYTES {
            return Err((offset, format!("a key may be {MAX_KEY_BYTES} bytes long at most")));
        }
        match value.get_ref() {
            DeValue::Table(inner) if inner.is_empty() && is_group(&key) => {}
            DeValue::Table(inner) if !inner.is_empty() && key != NOISE_PROFILE => {
                flatten(inner, &format!("{key}."), depth + 1, entries)?;
            }
            value => entries.push(Entry { key, offset, value }),
        }
    }
    Ok(())
}

fn is_group(key: &str) -> bool {
    Param::all().any(|param| param.id().strip_prefix(key).is_some_and(|rest| rest.starts_with('.')))
}

fn apply(preset: &mut Preset, entry: &Entry<'_>) -> Result<(), String> {
    let Entry { key, value, .. } = entry;
    let text = || scalar(value).ok_or_else(|| format!("`{key}` takes a single value"));
    match key.as_str() {
        "version" => {}
        "name" => preset.name = text()?,
        "description" => preset.description = text()?,
        "category" => preset.category = text()?,
        NOISE_PROFILE => {
            let profile = super::profile::read(value).map_err(|error| error.to_string())?;
            preset.settings.set_noise_profile(Some(profile));
        }
        FROZEN_SOUND => {
            let sound = text()?.parse().map_err(|error: SettingError| error.to_string())?;
            preset.settings.captures_mut().frozen_sound = Some(sound);
        }
        _ => {
            Param::find(key).map_err(|error| unknown_key(key, &error))?;
            preset.settings.set_text(key, &text()?).map_err(|error| error.to_string())?;
        }
    }
    Ok(())
}

fn unknown_key(key: &str, error: &SettingError) -> String {
    // TOML assigns every key below a `[table]` line to that table, which users often do not intend.
    let mut tails = key.match_indices('.').map(|(dot, _)| (&key[..dot], &key[dot + 1..]));
    let is_known = |tail: &str| OTHER_KEYS.contains(&tail) || Param::find(tail).is_ok();
    if let Some((table, tail)) = tails.find(|(_, tail)| is_known(tail)) {
        return format!(
            "`{tail}` does not belong in `{table}`; put it above the first [table] line"
        );
    }
    match OTHER_KEYS.iter().find(|other| strsim::damerau_levenshtein(other, key) <= other.len() / 3)
    {
        Some(other) => format!("unknown key `{key}`; did you mean `{other}`?"),
        None => error.to_string(),
    }
}
