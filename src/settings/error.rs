//! The errors for settings that are refused.

use super::limits::NOISE_PROFILE_POINTS;
use super::{Param, params};

/// Why a setting was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingError {
    /// No parameter has this id.
    #[error("unknown parameter `{id}`; {}", unknown_id_hint(*suggestion))]
    #[non_exhaustive]
    UnknownId {
        /// The id that the caller gave.
        id: String,
        /// The parameter with the most similar id, if any is similar.
        suggestion: Option<Param>,
    },
    /// The text is not a value of this parameter.
    #[error("`{text}` is no value for `{}`; allowed: {}", param.id(), param.allowed())]
    #[non_exhaustive]
    Unreadable {
        /// The parameter that was being set.
        param: Param,
        /// The text that the caller gave.
        text: String,
    },
    /// The text has a comma that could mark either decimals or thousands.
    #[error("`{text}` for `{}` could mean two numbers; use a decimal point and no thousands mark", param.id())]
    #[non_exhaustive]
    Ambiguous {
        /// The parameter that was being set.
        param: Param,
        /// The text that the caller gave.
        text: String,
    },
    /// The number lies outside the parameter's range.
    #[error("{value} is out of range for `{}`; allowed: {}", param.id(), param.allowed())]
    #[non_exhaustive]
    OutOfRange {
        /// The parameter that was being set.
        param: Param,
        /// The number that the caller gave.
        value: f32,
    },
    /// A noise profile has the wrong number of points, or a point that is not finite.
    #[error("a noise profile is {} finite numbers", NOISE_PROFILE_POINTS)]
    NoiseProfile,
    /// A noise profile's offsets for its channels have the wrong form, number or length.
    #[error(
        "a noise profile has `points`, and either 2 to 16 `channels` or 2 in `mid_side`, each {} whole numbers from -128 to 127",
        NOISE_PROFILE_POINTS
    )]
    NoiseChannels,
    /// The text of a frozen sound is damaged, or is from a newer release.
    #[error("the frozen sound is damaged, or a newer release wrote it")]
    FrozenSound,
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
