//! The record of a finished ABX test, with its score and p-value.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use time::UtcDateTime;

use super::binomial::SIGNIFICANCE;
use super::{Side, Snapshot, binomial_p};

/// One recorded trial.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trial {
    /// The side that X really was.
    pub x: Side,
    /// The side that the listener said X was.
    pub answer: Side,
    /// The time that the listener took to answer, in seconds.
    pub seconds: f32,
    /// The number of times that the listener switched between stimuli.
    pub switches: u32,
}

impl Trial {
    /// Whether the answer was right.
    pub fn is_correct(&self) -> bool {
        self.x == self.answer
    }
}

/// A finished ABX test, with all that is needed to repeat it.
#[derive(Clone, Debug, PartialEq)]
pub struct AbxResult {
    pub(super) id: String,
    pub(super) attempt: u32,
    pub(super) sample_rate: u32,
    pub(super) latency: usize,
    pub(super) gain_db: [f32; 2],
    pub(super) mismatch_lu: Option<f32>,
    /// The snapshots of A and B. They are boxed because each is over 20 KB, too much to copy on a
    /// small stack.
    pub(super) snapshots: [Box<Snapshot>; 2],
    pub(super) trials: Vec<Trial>,
}

impl AbxResult {
    /// The numbers of trials that a test may have. With fewer than five, no score is significant.
    pub const TRIALS: RangeInclusive<usize> = 5..=100;

    /// The test's unique id, made from the UTC time at which it ended, such as
    /// `abx-20260131-154500-3fa9`.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// A file name to suggest, without an extension.
    pub fn file_stem(&self) -> String {
        format!("lapstrake-{}", self.id)
    }

    /// The number of this test among all tests of these two snapshots, from 1. Abandoned tests
    /// count too.
    pub fn attempt(&self) -> u32 {
        self.attempt
    }

    /// The trials, in order.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// The number of right answers.
    pub fn correct(&self) -> usize {
        self.trials.iter().filter(|trial| trial.is_correct()).count()
    }

    /// The probability that guessing scores at least as well: the exact one-sided binomial p.
    pub fn p_value(&self) -> f64 {
        binomial_p(self.correct(), self.trials.len())
    }

    /// The snapshot that a side played.
    pub fn snapshot(&self, side: Side) -> &Snapshot {
        &self.snapshots[side.index()]
    }

    /// The fixed matching gain of a side during the trials, in dB.
    pub fn gain_db(&self, side: Side) -> f32 {
        self.gain_db[side.index()]
    }

    /// A's loudness minus B's during the trials, in LU after their gains, or `None` if the trials
    /// were silent. It departs from zero when the trials played another passage than the one that
    /// was matched.
    pub fn mismatch_lu(&self) -> Option<f32> {
        self.mismatch_lu
    }

    /// A plain-language account of the score, and of what it does and does not show.
    pub fn explanation(&self) -> String {
        let (correct, trials, p) = (self.correct(), self.trials.len(), self.p_value());
        let chance = if p < 0.0001 {
            "in fewer than 1 of 10,000 tests (p < 0.0001)".to_owned()
        } else {
            format!("in {:.2}% of tests (p = {p:.4})", 100.0 * p)
        };
        let verdict = if p <= SIGNIFICANCE {
            "so this is evidence that A and B can be told apart"
        } else {
            "so this test showed no difference, which does not prove that none can be heard"
        };
        let mut text = format!(
            "{correct} of {trials} right: guessing does as well or better {chance}, {verdict}."
        );
        if self.attempt > 1 {
            let attempt = self.attempt;
            text += &format!(" It was attempt {attempt}, and each is another chance to be lucky.");
        }
        if let Some(lu) = self.mismatch_lu.map(f32::abs).filter(|&lu| lu > 0.2) {
            text +=
                &format!(" A and B differed by {lu:.1} LU in the trials, which may be audible.");
        }
        text
    }
}

pub(super) fn new_id() -> String {
    format!("abx-{}-{:04x}", timestamp(UtcDateTime::now()), fastrand::u16(..))
}

/// Formats a time as `YYYYMMDD-HHMMSS`.
fn timestamp(at: UtcDateTime) -> String {
    let (year, month, day) = (at.year(), u8::from(at.month()), at.day());
    let (hours, minutes, seconds) = at.as_hms();
    format!("{year}{month:02}{day:02}-{hours:02}{minutes:02}{seconds:02}")
}

#[cfg(test)]
mod tests {
    use super::UtcDateTime;

    #[test]
    fn timestamps_follow_the_calendar() {
        let timestamp = |unix| super::timestamp(UtcDateTime::from_unix_timestamp(unix).unwrap());
        assert_eq!(timestamp(0), "19700101-000000");
        assert_eq!(timestamp(951_827_696), "20000229-123456");
        assert_eq!(timestamp(4_107_542_400), "21000301-000000");
    }
}
