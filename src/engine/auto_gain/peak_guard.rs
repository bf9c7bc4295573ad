//! A limiter on auto gain's boost, for sounds that are louder than those it was measured on.
//!
//! Its limit is a little above the peaks that the boosted output has had so far. The limit may jump
//! to the input's peak, but rises only slowly beyond that. It never brings the gain below 1.

/// The limit stands 1.5 dB above the boosted output's held peak, so that most music never meets it.
const HEADROOM: f64 = 1.19;
/// Above the input's peak, the limit rises by 4 dB a second.
const LIMIT_RISE_PER_STEP: f64 = 1.0046;
/// The limiter releases by 30 dB a second.
const ENVELOPE_FALL_PER_STEP: f64 = 0.966;
/// Outside pauses, the held peak falls by 0.3 dB a second.
const HELD_FALL_PER_STEP: f64 = 0.999_65;
/// The familiar peak follows the held one up by 12 dB a second, so a soft attack is still a jump.
const FAMILIAR_RISE_PER_STEP: f64 = 1.014;
/// A louder passage has peaks 6 dB above the familiar one, and the boost would take them 3 dB past
/// both the limit and the input's peak.
const LOUDER_PASSAGE_JUMP: f64 = 2.0;
const LOUDER_PASSAGE_OVERSHOOT: f64 = 1.4;

/// All fields but `limit` are magnitudes of the effects' output, before the boost.
#[derive(Debug, Default)]
pub(super) struct PeakGuard {
    /// The greatest magnitude that the boost may make.
    limit: f64,
    envelope: f64,
    held_peak: f64,
    familiar_peak: f64,
}

impl PeakGuard {
    /// Takes the greatest magnitude among the channels, at every sample.
    #[inline]
    pub fn observe(&mut self, peak: f64) {
        self.envelope = self.envelope.max(peak);
        self.held_peak = self.held_peak.max(peak);
    }

    #[inline]
    pub fn greatest_gain(&self) -> f64 {
        (self.limit / (self.envelope + 1e-20)).max(1.0)
    }

    /// Whether the last step began a passage to which `gain` is so ill suited that it must be
    /// measured again. Call it once a step.
    pub fn finds_louder_passage(&mut self, input_peak: f64, gain: f64) -> bool {
        let has_jumped = self.held_peak > LOUDER_PASSAGE_JUMP * self.familiar_peak;
        let rise = if has_jumped { f64::MAX } else { FAMILIAR_RISE_PER_STEP * self.familiar_peak };
        self.familiar_peak = self.held_peak.min(rise);
        let allowed = self.limit.max(input_peak).max(self.held_peak);
        has_jumped && gain * self.held_peak > LOUDER_PASSAGE_OVERSHOOT * allowed
    }

    /// Moves the limit towards what `gain` needs. Call it in each step that is no pause.
    pub fn update_limit(&mut self, input_peak: f64, gain: f64) {
        self.held_peak *= HELD_FALL_PER_STEP;
        let needed = HEADROOM * gain.max(1.0) * self.held_peak;
        self.limit = (LIMIT_RISE_PER_STEP * self.limit).max(input_peak).min(needed);
    }

    /// Lets the limiter recover. Call it once a step.
    pub fn release(&mut self) {
        self.envelope = (ENVELOPE_FALL_PER_STEP * self.envelope).max(1e-20);
    }
}
