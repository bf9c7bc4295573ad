//! A safety limiter on frames, which keeps the effects from producing anything far louder than full
//! scale.

use crate::bank::Frame;
use crate::effect::math::approach;
use crate::transform::sums::energy;

/// The ceiling, which is 12 dB above the power of a full-scale sine.
const CEILING_POWER: f32 = 16.0;
/// Input that is already near or above the ceiling may still gain 6 dB, because a power measured
/// from real parts alone fluctuates by that much.
const HOT_INPUT_RATIO: f32 = 4.0;
pub(super) const RELEASE_SECONDS: f32 = 0.03;

/// The greatest output power that the effects may produce from this input power.
pub(super) fn allowed_power(input: f32) -> f32 {
    CEILING_POWER.max(HOT_INPUT_RATIO * input)
}

#[derive(Debug, Default)]
pub(super) struct Ceiling {
    /// The natural logarithm of the limiter's current gain.
    log_gain: f32,
}

impl Ceiling {
    /// The power of the loudest channel, estimated from its real parts.
    pub fn power(frame: &Frame<'_>) -> f32 {
        let energies = (0..frame.channels).map(|channel| energy(frame.spectra.re.row(channel)));
        2.0 * frame.block.power_scale as f32 * energies.fold(0.0, f32::max)
    }

    pub fn limit(&mut self, frame: &mut Frame<'_>, power_before: f32) {
        let excess = Self::power(frame) / allowed_power(power_before);
        if excess <= 1.0 && self.log_gain > -1e-5 {
            self.log_gain = 0.0;
            return;
        }
        self.log_gain *= 1.0 - approach(frame.elapsed, RELEASE_SECONDS);
        self.log_gain = self.log_gain.min(-0.5 * excess.max(1.0).ln());
        let gain = self.log_gain.exp();
        for channel in 0..frame.channels {
            let (re, im) = frame.coefficients(channel);
            re.iter_mut().chain(im.into_iter().flatten()).for_each(|x| *x *= gain);
        }
    }
}
