//! The ways in which gains reach the sound.

use super::choices::PathChoice;
use super::{Settings, params};
use crate::bank::BankKind;

/// How the gains of `denoise`, `gate`, `dynamics` and `curve` are applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Path {
    /// To the bank's coefficients, as in a codec.
    Bank,
    /// By linear-phase filters, with the bank's latency.
    Clean,
    /// By minimum-phase filters, with at most 3 ms of latency.
    Live,
}

impl Path {
    /// Its value of the `path` parameter.
    pub fn id(self) -> &'static str {
        match self {
            Self::Bank => "bank",
            Self::Clean => "clean",
            Self::Live => "live",
        }
    }

    /// Whether the sound passes through the bank's synthesis, if an effect has `asked` for that or not.
    pub(crate) fn synthesises(self, asked: bool) -> bool {
        match self {
            Self::Bank => true,
            Self::Clean => asked,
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
