//! Limits auto gain's boost for sounds that are louder than the sounds on which the boost was
//! measured.
//!
//! The limit lies a little above the peaks that the boosted output has had so far. The limit may
//! jump up to the input's peak, but rises only slowly above that. The guard never brings the gain
//! below 1.

/// The limit lies 1.5 dB above the boosted output's held peak, so that most music never reaches it.
const HEADROOM: f64 = 1.19;
/// Above the input's peak, the limit rises by 4 dB per second.
const LIMIT_RISE_PER_STEP: f64 = 1.0046;
/// The limiter releases by 30 dB per second.
const ENVELOPE_FALL_PER_STEP: f64 = 0.966;
/// Except in pauses, the held peak falls by 0.3 dB per second.
const HELD_FALL_PER_STEP: f64 = 0.999_65;
/// A slow copy of the held peak rises by only 12 dB per second, so that even a soft attack shows as
/// a jump above that copy.
const SLOW_PEAK_RISE_PER_STEP: f64 = 1.014;
/// A new passage counts as louder if its peak is 6 dB above the slow peak, and if the boost would
/// also take that peak 3 dB (`LOUDER_PASSAGE_OVERSHOOT`) above both the limit and the input's peak.
const LOUDER_PASSAGE_JUMP: f64 = 2.0;
const LOUDER_PASSAGE_OVERSHOOT: f64 = 1.4;

/// The limiter's state. All fields except `limit` are magnitudes of the effects' output before the
/// boost.
#[derive(Debug, Default)]
pub(super) struct PeakGuard {
    /// The greatest magnitude that the boosted output may have.
    limit: f64,
    envelope: f64,
    held_peak: f64,
    slow_peak: f64,
}

impl PeakGuard {
    /// Updates the peak detectors. Call it for every sample, with the greatest magnitude among the
    /// channels.
    #[inline]
    pub fn observe(&mut self, peak: f64) {
        self.envelope = self.envelope.max(peak);
        self.held_peak = self.held_peak.max(peak);
    }

    #[inline]
    pub fn greatest_gain(&self) -> f64 {
        (self.limit / (self.envelope + 1e-20)).max(1.0)
    }

    /// Whether the last step began a passage so loud that `gain` must be measured again. Call it
    /// once per step.
    pub fn finds_louder_passage(&mut self, input_peak: f64, gain: f64) -> bool {
        let has_jumped = self.held_peak > LOUDER_PASSAGE_JUMP * self.slow_peak;
        let rise = if has_jumped { f64::MAX } else { SLOW_PEAK_RISE_PER_STEP * self.slow_peak };
        self.slow_peak = self.held_peak.min(rise);
        let allowed = self.limit.max(input_peak).max(self.held_peak);
        has_jumped && gain * self.held_peak > LOUDER_PASSAGE_OVERSHOOT * allowed
    }

    /// Moves the limit towards the level that `gain` needs. Call it in each step that is not a
    /// pause.
    pub fn update_limit(&mut self, input_peak: f64, gain: f64) {
        self.held_peak *= HELD_FALL_PER_STEP;
        let needed = HEADROOM * gain.max(1.0) * self.held_peak;
        self.limit = (LIMIT_RISE_PER_STEP * self.limit).max(input_peak).min(needed);
    }

    /// Lets the limiter's envelope decay. Call it once per step.
    pub fn release(&mut self) {
        self.envelope = (ENVELOPE_FALL_PER_STEP * self.envelope).max(1e-20);
    }
}
