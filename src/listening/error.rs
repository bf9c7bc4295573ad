//! The errors of a comparison.

use super::AbxResult;
use crate::engine::EngineError;

/// The reason why a comparison refused a request.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ComparisonError {
    /// There is no [`Player`](super::Player), so no audio is running.
    #[error("no audio is running; switch the plugin on and start playback")]
    NoAudio,
    /// The request is not allowed while a test is in progress.
    #[error("a test is in progress; finish or end it first")]
    InTest,
    /// The request needs a test, and none is in progress.
    #[error("no test is in progress")]
    NoTest,
    /// Too little sound has been measured to match the loudness.
    #[error("the loudness is not matched yet; play at least 3 seconds that are audible in A and B")]
    NotMatched,
    /// The number of trials is outside [`AbxResult::TRIALS`].
    #[error("a test has {min} to {max} trials, not {0}", min = AbxResult::TRIALS.start(), max = AbxResult::TRIALS.end())]
    TrialCount(usize),
    /// The loudness meter refused the sample rate or the number of channels.
    #[error("loudness cannot be measured at this sample rate and channel count")]
    NoMeter,
    /// An engine refused the sample rate or the number of channels.
    #[error(transparent)]
    Engine(#[from] EngineError),
}
