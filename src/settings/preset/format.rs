//! The preset format's version, its special keys and its single values, which the reader and the
//! writer share.

use toml::de::DeValue;

/// The format version that this release writes, which is also the newest that it reads.
pub(super) const VERSION: u32 = 2;
/// The key under which the learned noise profile is stored.
pub(super) const NOISE_PROFILE: &str = "noise_profile";
/// The key under which the sound that `freeze` holds is stored.
pub(super) const FROZEN_SOUND: &str = "frozen_sound";

/// Converts a single TOML value to the text that would be typed after `--set`. Returns `None` for
/// an array or a table.
pub(super) fn scalar(value: &DeValue<'_>) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(whole) => Some(
            i64::from_str_radix(whole.as_str(), whole.radix())
                .map_or_else(|_| whole.to_string(), |number| number.to_string()),
        ),
        DeValue::Float(number) => Some(number.as_str().to_owned()),
        DeValue::Boolean(on) => Some(on.to_string()),
        DeValue::Datetime(date) => Some(date.to_string()),
        DeValue::Array(_) | DeValue::Table(_) => None,
    }
}

/// Quotes and escapes `text` as a single-line TOML string.
pub(super) fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => "\\n".to_owned(),
        _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
