//! The errors of an EQ match.

use std::fmt;

/// One of the two sounds of a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The sound that will be equalised.
    Input,
    /// The sound that the input should resemble.
    Reference,
}

impl fmt::Display for Side {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if *self == Self::Input { "input" } else { "reference" })
    }
}

/// Why two sounds cannot be matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MatchError {
    /// A sound is digital silence.
    #[error("the {0} is silent")]
    Silent(Side),
    /// A sound is shorter than [`LEAST_SECONDS`](super::AverageSpectrum::LEAST_SECONDS),
    /// not counting digital silence.
    #[error("the {0} is too short: a match needs at least 1 s of sound")]
    TooShort(Side),
    /// Every node of the equaliser is already in use.
    #[error("the equaliser has no free node; remove some")]
    NoFreeNode,
}
