//! Formats parameter values as text, and parses the text that people type.

use super::{Param, Range, SettingError, Unit};

impl Param {
    /// Formats a value with its unit, precisely enough that [`Param::parse`] returns the same
    /// value.
    pub fn format(self, value: f32) -> String {
        let value = self.nearest(value);
        match (self.range(), self.unit()) {
            (Range::Toggle, _) => (value != 0.0).to_string(),
            (Range::Choice(names), _) => names[value as usize].to_owned(),
            (_, unit @ (Unit::None | Unit::Ratio)) => format!("{value}{}", unit.symbol()),
            (_, unit) => format!("{value} {}", unit.symbol()),
        }
    }

    /// Describes the parameter's allowed values in words, for error messages and help.
    pub fn allowed(self) -> String {
        let (min, max) = self.bounds();
        match self.range() {
            Range::Toggle => "true, false".to_owned(),
            Range::Choice(names) => names.join(", "),
            Range::Integer { .. } => format!("whole numbers from {min} to {}", self.format(max)),
            _ => format!("{min} to {}", self.format(max)),
        }
    }

    /// Parses a typed value such as `2k`, `-6 dB`, `0,5`, `1.2 s`, `4:1`, `on` or `MDCT`.
    ///
    /// # Errors
    /// The text is not a value of this parameter, is ambiguous (`1,000`), or is out of range.
    pub fn parse(self, text: &str) -> Result<f32, SettingError> {
        let plain = text.trim().to_lowercase().replace(['\u{2212}', '\u{2013}'], "-");
        let unreadable = || SettingError::Unreadable { param: self, text: text.to_owned() };
        let value = match self.range() {
            Range::Toggle => f32::from(read_toggle(&plain).ok_or_else(unreadable)?),
            Range::Choice(names) => read_choice(names, &plain).ok_or_else(unreadable)? as f32,
            _ => {
                let (number, suffix) = split_number(&plain);
                if has_thousands_comma(number) {
                    return Err(SettingError::Ambiguous { param: self, text: text.to_owned() });
                }
                let number: f64 = number.replace(',', ".").parse().map_err(|_| unreadable())?;
                (number * suffix_factor(self.unit(), &suffix).ok_or_else(unreadable)?) as f32
            }
        };
        self.check(value)
    }

    /// Rounds `value` to this parameter's grid, or returns an error if the value is not allowed.
    pub(super) fn check(self, value: f32) -> Result<f32, SettingError> {
        let (min, max) = self.bounds();
        if (min..=max).contains(&value) && (self.steps().is_none() || value.fract() == 0.0) {
            Ok(self.nearest(value))
        } else {
            Err(SettingError::OutOfRange { param: self, value })
        }
    }
}

fn read_toggle(text: &str) -> Option<bool> {
    match text {
        "true" | "on" | "yes" | "1" => Some(true),
        "false" | "off" | "no" | "0" => Some(false),
        _ => None,
    }
}

fn read_choice(names: &[&str], text: &str) -> Option<usize> {
    let find = |wanted: &str| names.iter().position(|name| *name == wanted);
    find(&text.replace(['_', ' '], "-"))
        .or_else(|| find(&text.parse::<f64>().ok()?.to_string()))
        .or_else(|| find(if read_toggle(text)? { "on" } else { "off" }))
}

/// Splits text into its leading number and the rest, from which spaces are removed.
fn split_number(text: &str) -> (&str, String) {
    let end = text.find(|c: char| !(c.is_ascii_digit() || "+-.,e".contains(c)));
    let (number, rest) = text.split_at(end.unwrap_or(text.len()));
    (number, rest.split_whitespace().collect())
}

fn has_thousands_comma(number: &str) -> bool {
    number.trim_start_matches(['+', '-']).split_once(',').is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
    })
}

fn suffix_factor(unit: Unit, suffix: &str) -> Option<f64> {
    match (unit, suffix) {
        (Unit::Hertz, "k" | "khz") | (Unit::Milliseconds, "s" | "sec") => Some(1000.0),
        (_, "")
        | (Unit::DecibelsFullScale | Unit::DecibelsPerOctave, "db")
        | (Unit::DecibelsPerOctave, "db/octave")
        | (Unit::Semitones, "semitone" | "semitones")
        | (Unit::Octaves, "octave" | "octaves")
        | (Unit::KilobitsPerSecond, "k" | "kbps" | "kb/s" | "kbit") => Some(1.0),
        _ => suffix.eq_ignore_ascii_case(unit.symbol()).then_some(1.0),
    }
}
