//! The kinds of listening test, and the names that preparing and analysing a test must agree on.

use serde::{Deserialize, Serialize};

/// webMUSHRA's names for the hidden reference and the two anchors.
pub const REFERENCE: &str = "reference";
pub const LOW_ANCHOR: &str = "anchor35";
pub const MID_ANCHOR: &str = "anchor70";
pub const STANDARD_STIMULI: [&str; 3] = [REFERENCE, MID_ANCHOR, LOW_ANCHOR];
/// The questionnaire column that tells listeners apart where webMUSHRA records no session.
pub const LISTENER: &str = "listener";
pub const TRAINING: &str = "training";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Rate all conditions side by side: for clear impairments (ITU-R BS.1534)
    Mushra,
    /// Grade one condition against a hidden reference: for small impairments (ITU-R BS.1116)
    Bs1116,
    /// Tell a condition from the reference: for whether any difference is heard
    Abx,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mushra => "MUSHRA",
            Self::Bs1116 => "BS.1116",
            Self::Abx => "ABX",
        }
    }

    /// webMUSHRA's name for this method's page type, which is also the name of its results file.
    pub fn page_type(self) -> &'static str {
        match self {
            Self::Mushra => "mushra",
            Self::Bs1116 => "bs1116",
            Self::Abx => "paired_comparison",
        }
    }
}

/// Whether a page's id marks it as training, whose answers webMUSHRA records like any others.
pub fn is_training(id: &str) -> bool {
    id.to_lowercase()
        .strip_prefix(TRAINING)
        .is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
}
