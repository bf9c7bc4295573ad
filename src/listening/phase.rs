//! The phases that a comparison goes through.

/// The stage that a comparison or its ABX test has reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// No comparison is running, and the live engine is heard.
    Off,
    /// A or B is heard, and the listener knows which.
    Comparing,
    /// The listener may hear X and guess it, but no answer is recorded.
    Practice,
    /// A trial of an ABX test, whose answer is recorded.
    Trial {
        /// The number of this trial, counted from 1.
        number: usize,
        /// The number of trials in the test.
        of: usize,
    },
    /// A test has just ended. A or B is heard openly, as in [`Phase::Comparing`].
    Finished,
}

impl Phase {
    /// Whether the listener is judging a hidden X, in which case displays and meters must be
    /// hidden.
    pub fn is_blind(self) -> bool {
        matches!(self, Self::Practice | Self::Trial { .. })
    }
}
