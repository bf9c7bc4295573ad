//! Formats values as text that is short enough for a control, and parses what the user types.

use lapstrake::settings::{Param, Range, SettingError, Unit};

/// Formats a parameter's value to about three significant digits, with its unit. [`Param::parse`]
/// can read the text back.
pub fn value(param: Param, value: f32) -> String {
    match (param.range(), param.unit()) {
        (Range::Toggle, _) => if value == 0.0 { "Off" } else { "On" }.to_owned(),
        (Range::Choice(names), _) => choice(names[value as usize]),
        (Range::Integer { .. }, _) => format!("{value}"),
        (_, Unit::Hertz) => hertz(value),
        (_, Unit::Milliseconds) => milliseconds(value),
        (_, Unit::Decibels | Unit::DecibelsFullScale) => decibels(value),
        (_, Unit::Semitones) => minus(&format!("{value:.2} st")),
        (_, Unit::Percent) => format!("{value:.0} %"),
        (_, Unit::Ratio) => format!("{}:1", three_digits(value)),
        (_, Unit::None) => three_digits(value),
        (_, Unit::DecibelsPerOctave) if value >= 99.95 => format!("{value:.0} dB/oct"),
        (_, Unit::DecibelsPerOctave) => minus(&format!("{value:.1} dB/oct")),
        (_, Unit::KilobitsPerSecond) => format!("{value:.0} kbit/s"),
        (_, unit) => format!("{} {}", three_digits(value), unit.symbol()),
    }
}

/// Parses a value that the user has typed.
///
/// # Errors
/// If the text is not a valid value, returns a message that tells the user what to type instead.
pub fn parse(param: Param, text: &str) -> Result<f32, String> {
    let text = text.trim();
    param.parse(text).map_err(|error| match error {
        SettingError::Ambiguous { .. } => {
            format!("\"{text}\" could mean two numbers. Use a decimal point and no thousands mark.")
        }
        _ => format!("\"{text}\" does not fit. {} takes {}.", param.name(), param.allowed()),
    })
}

/// Turns the id of a choice into a label, by capitalising its first letter and its acronyms.
pub fn choice(id: &str) -> String {
    let mut label = id.replace("kbd", "KBD").replace("sbr", "SBR");
    if let Some(first) = label.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    label
}

pub fn hertz(hz: f32) -> String {
    if hz.abs() >= 999.5 {
        format!("{} kHz", three_digits(hz / 1000.0))
    } else {
        format!("{} Hz", three_digits(hz))
    }
}

pub fn milliseconds(ms: f32) -> String {
    if ms >= 999.5 {
        format!("{} s", three_digits(ms / 1000.0))
    } else {
        format!("{} ms", three_digits(ms))
    }
}

pub fn decibels(db: f32) -> String {
    // Adding zero turns a negative zero into a positive one, so that "-0.0 dB" is never shown.
    minus(&format!("{:.1} dB", (db * 10.0).round() / 10.0 + 0.0))
}

/// Formats a delay of `samples` as a time.
pub fn delay(samples: usize, sample_rate: f32) -> String {
    milliseconds(samples as f32 * 1000.0 / sample_rate)
}

/// Names the note nearest to a frequency and the offset from it in cents, such as "B5 +21". Middle
/// C is C4.
pub fn note(hz: f32) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    let pitch = 69.0 + 12.0 * (hz / 440.0).log2();
    let nearest = pitch.round() as i32;
    let cents = ((pitch - nearest as f32) * 100.0).round() as i32;
    let (name, octave) = (NAMES[nearest.rem_euclid(12) as usize], nearest.div_euclid(12) - 1);
    minus(&format!("{name}{octave} {cents:+}"))
}

/// Replaces each hyphen with a typographic minus sign.
pub fn minus(text: &str) -> String {
    text.replace('-', "\u{2212}")
}

fn three_digits(number: f32) -> String {
    let decimals = match number.abs() {
        0.0 | 99.95.. => 0,
        9.995.. => 1,
        _ => 2,
    };
    minus(&format!("{number:.decimals$}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shown_value_can_be_typed_back() {
        for param in Param::all() {
            for step in 0..=20 {
                let exact = param.denormalise(step as f32 / 20.0);
                let shown = value(param, exact);
                let typed = parse(param, &shown).unwrap();
                assert_eq!(value(param, typed), shown, "{param:?}");
                assert!((typed - exact).abs() <= 0.5 + 0.005 * exact.abs(), "{param:?}: {shown}");
            }
        }
    }

    #[test]
    fn notes_are_named_from_concert_pitch() {
        assert_eq!(note(440.0), "A4 +0");
        assert_eq!(note(261.63), "C4 +0");
        assert_eq!(note(1000.0), "B5 +21");
        assert_eq!(note(60.0), "B1 \u{2212}49");
    }
}
