//! What a row of the parameter table is made of.

/// The values that a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Range {
    /// Off (0) or on (1).
    Toggle,
    /// One of these names; the value is its index.
    Choice(&'static [&'static str]),
    /// A whole number.
    Integer {
        /// The least value.
        min: f32,
        /// The greatest value.
        max: f32,
    },
    /// A number on an even scale, kept to two decimals.
    Linear {
        /// The least value.
        min: f32,
        /// The greatest value.
        max: f32,
    },
    /// A number on a logarithmic scale, kept to five significant digits.
    Logarithmic {
        /// The least value.
        min: f32,
        /// The greatest value.
        max: f32,
    },
    /// A number on a scale that is finest around zero, kept to two decimals.
    Cubic {
        /// The least value.
        min: f32,
        /// The greatest value.
        max: f32,
    },
}

/// What a parameter's number measures.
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

/// A parameter. The constants are in [`params`](super::params).
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Param(pub(super) u16);
