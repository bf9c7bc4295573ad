//! The types that make up one row of the parameter table.

/// The values that a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Range {
    /// Off (0) or on (1).
    Toggle,
    /// One of these names. The parameter's value is the name's index.
    Choice(&'static [&'static str]),
    /// A whole number.
    Integer {
        /// The smallest value that the parameter accepts.
        min: f32,
        /// The largest value that the parameter accepts.
        max: f32,
    },
    /// A number on a linear scale, rounded to two decimals.
    Linear {
        /// The smallest value that the parameter accepts.
        min: f32,
        /// The largest value that the parameter accepts.
        max: f32,
    },
    /// A number on a logarithmic scale, rounded to five significant digits.
    Logarithmic {
        /// The smallest value that the parameter accepts.
        min: f32,
        /// The largest value that the parameter accepts.
        max: f32,
    },
    /// A number on a cubic scale, which is finest around zero, rounded to two decimals.
    Cubic {
        /// The smallest value that the parameter accepts.
        min: f32,
        /// The largest value that the parameter accepts.
        max: f32,
    },
}

/// The unit of a parameter's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A plain number, a toggle or a choice.
    None,
    /// Hertz.
    Hertz,
    /// Decibels of gain.
    Decibels,
    /// Decibels relative to a full-scale sine.
    DecibelsFullScale,
    /// Decibels per octave.
    DecibelsPerOctave,
    /// Milliseconds.
    Milliseconds,
    /// Percent.
    Percent,
    /// A compression ratio.
    Ratio,
    /// Octaves.
    Octaves,
    /// Kilobits per second.
    KilobitsPerSecond,
    /// Samples.
    Samples,
    /// Semitones.
    Semitones,
}

impl Unit {
    /// The unit as written after a number, or "" if there is none.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Hertz => "Hz",
            Self::Decibels => "dB",
            Self::DecibelsFullScale => "dBFS",
            Self::DecibelsPerOctave => "dB/oct",
            Self::Milliseconds => "ms",
            Self::Percent => "%",
            Self::Ratio => ":1",
            Self::Octaves => "oct",
            Self::KilobitsPerSecond => "kbit/s",
            Self::Samples => "samples",
            Self::Semitones => "st",
        }
    }
}

#[derive(Debug)]
pub(super) struct Row {
    pub id: &'static str,
    pub name: &'static str,
    pub range: Range,
    pub unit: Unit,
    pub default: f32,
    pub help: &'static str,
}

/// Identifies one parameter. The constants of this type are in [`params`](super::params).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Param(pub(super) u16);
