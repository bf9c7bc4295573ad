//! One row of the parameter table.

use std::fmt;

use super::params;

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

/// A parameter. The constants are in [`params`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Param(pub(super) u16);

impl Param {
    /// Every parameter.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..params::COUNT as u16).map(Self)
    }

    /// The parameter with this id, in any letter case.
    ///
    /// # Errors
    /// [`SettingError::UnknownId`], with the nearest id if one is close.
    pub fn find(id: &str) -> Result<Self, SettingError> {
        let wanted = id.trim().to_lowercase();
        Self::all().find(|param| param.id() == wanted).ok_or_else(|| {
            let likeness =
                |param: &Self| strsim::normalized_damerau_levenshtein(param.id(), &wanted);
            let nearest = Self::all().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
            SettingError::UnknownId {
                id: id.to_owned(),
                suggestion: nearest.filter(|param| likeness(param) >= 0.5),
            }
        })
    }

    /// The position in [`Param::all`]. It may differ between releases, so store the id instead.
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    /// The permanent id, such as `gate.threshold`.
    pub fn id(self) -> &'static str {
        params::row(self).id
    }

    /// The name that a host shows, such as "Gate Threshold".
    pub fn name(self) -> &'static str {
        params::row(self).name
    }

    /// One line on what it does.
    pub fn help(self) -> &'static str {
        params::row(self).help
    }

    /// The values that it takes.
    pub fn range(self) -> Range {
        params::row(self).range
    }

    /// What its number measures.
    pub fn unit(self) -> Unit {
        params::row(self).unit
    }

    /// Its value in a new instance.
    pub fn default_value(self) -> f32 {
        params::row(self).default
    }

    /// The least and the greatest value.
    pub fn bounds(self) -> (f32, f32) {
        match self.range() {
            Range::Toggle => (0.0, 1.0),
            Range::Choice(names) => (0.0, (names.len() - 1) as f32),
            Range::Integer { min, max }
            | Range::Linear { min, max }
            | Range::Logarithmic { min, max }
            | Range::Cubic { min, max } => (min, max),
        }
    }

    /// The number of steps between the bounds, or `None` for a continuous parameter.
    pub fn steps(self) -> Option<usize> {
        let (min, max) = self.bounds();
        matches!(self.range(), Range::Toggle | Range::Choice(_) | Range::Integer { .. })
            .then_some((max - min) as usize)
    }

    /// The allowed value nearest to `value`; the default for NaN.
    ///
    /// Values are kept on a fine decimal grid, so that one which went through a host's 0-to-1
    /// scale comes back as the very number that was typed.
    pub fn nearest(self, value: f32) -> f32 {
        if value.is_nan() {
            return self.default_value();
        }
        let (min, max) = self.bounds();
        let value = f64::from(value.clamp(min, max));
        let per_unit = match self.range() {
            Range::Toggle | Range::Choice(_) | Range::Integer { .. } => 1.0,
            Range::Linear { .. } | Range::Cubic { .. } => 100.0,
            Range::Logarithmic { .. } => 10f64.powi(4 - value.log10().floor() as i32),
        };
        // Adding zero turns -0 into 0.
        ((value * per_unit).round() / per_unit) as f32 + 0.0
    }

    /// `value` as a fraction of the range, as hosts store it.
    pub fn normalise(self, value: f32) -> f32 {
        let (min, max) = self.warped_bounds();
        ((self.warp(self.nearest(value)) - min) / (max - min)) as f32
    }

    /// The allowed value nearest to this fraction of the range.
    pub fn denormalise(self, fraction: f32) -> f32 {
        let (min, max) = self.warped_bounds();
        let warped = min + (max - min) * f64::from(fraction.clamp(0.0, 1.0));
        self.nearest(match self.range() {
            Range::Logarithmic { .. } => warped.exp(),
            Range::Cubic { .. } => warped.powi(3),
            _ => warped,
        } as f32)
    }

    fn warp(self, value: f32) -> f64 {
        let value = f64::from(value);
        match self.range() {
            Range::Logarithmic { .. } => value.ln(),
            Range::Cubic { .. } => value.cbrt(),
            _ => value,
        }
    }

    fn warped_bounds(self) -> (f64, f64) {
        let (min, max) = self.bounds();
        (self.warp(min), self.warp(max))
    }
}

impl fmt::Debug for Param {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id())
    }
}

/// Why a setting was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingError {
    /// No parameter has this id.
    #[error("unknown parameter `{id}`; {}", unknown_id_hint(*suggestion))]
    #[non_exhaustive]
    UnknownId {
        /// The id as given.
        id: String,
        /// The nearest id, if one is close.
        suggestion: Option<Param>,
    },
    /// The text is no value of this parameter.
    #[error("`{text}` is no value for `{}`; allowed: {}", param.id(), param.allowed())]
    #[non_exhaustive]
    Unreadable {
        /// The parameter.
        param: Param,
        /// The text as given.
        text: String,
    },
    /// A comma could mark either decimals or thousands.
    #[error("`{text}` for `{}` could mean two numbers; use a decimal point and no thousands mark", param.id())]
    #[non_exhaustive]
    Ambiguous {
        /// The parameter.
        param: Param,
        /// The text as given.
        text: String,
    },
    /// The number lies outside the parameter's range.
    #[error("{value} is out of range for `{}`; allowed: {}", param.id(), param.allowed())]
    #[non_exhaustive]
    OutOfRange {
        /// The parameter.
        param: Param,
        /// The number as given.
        value: f32,
    },
    /// A noise profile has the wrong number of points, or one that is not finite.
    #[error("a noise profile is {} finite numbers", super::NoiseProfile::POINTS)]
    NoiseProfile,
    /// A noise profile's channels are not as they are stored.
    #[error(
        "a noise profile has `points`, and either 2 to 16 `channels` or 2 in `mid_side`, each {} whole numbers from -128 to 127",
        super::NoiseProfile::POINTS
    )]
    NoiseChannels,
}

fn unknown_id_hint(suggestion: Option<Param>) -> String {
    match suggestion {
        Some(param) => format!("did you mean `{}`?", param.id()),
        None => {
            let plain = Param::all().map(Param::id).filter(|id| !id.contains('.'));
            let effects = params::EFFECTS.iter().map(|param| param.id().replace("enabled", "*"));
            let ids: Vec<_> = plain.map(str::to_owned).chain(effects).collect();
            format!("allowed: {}", ids.join(", "))
        }
    }
}
