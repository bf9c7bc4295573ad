//! The signal paths, which are the three ways in which the effects' gains are applied to the audio.

use super::choices::PathChoice;
use super::{Settings, params};
use crate::bank::BankKind;

/// How the gains of effects such as `denoise`, `gate`, `dynamics` and `curve` are applied to the
/// audio.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Path {
    /// The gains multiply the bank's coefficients, as in a codec.
    Bank,
    /// The gains are applied by linear-phase filters, with the bank's latency.
    Clean,
    /// The gains are applied by minimum-phase filters, with at most 3 ms of latency.
    Live,
}

impl Path {
    /// The name of this path as a value of the `path` parameter.
    pub fn id(self) -> &'static str {
        match self {
            Self::Bank => "bank",
            Self::Clean => "clean",
            Self::Live => "live",
        }
    }

    /// Whether the audio passes through the bank's synthesis. In the clean path it does so only if
    /// an effect needs that.
    pub(crate) fn synthesises(self, effect_needs_synthesis: bool) -> bool {
        match self {
            Self::Bank => true,
            Self::Clean => effect_needs_synthesis,
            Self::Live => false,
        }
    }
}

impl Settings {
    /// The path in use: `path=auto` is [`Path::Clean`] in the MCLT, and [`Path::Bank`] elsewhere.
    pub fn path(&self) -> Path {
        match self.chosen(params::PATH) {
            PathChoice::Clean => Path::Clean,
            PathChoice::Live => Path::Live,
            PathChoice::Auto if self.bank_kind() == BankKind::Mclt => Path::Clean,
            PathChoice::Auto | PathChoice::Bank => Path::Bank,
        }
    }
}
