//! Computes each bin's gain from its power and its noise.
//!
//! The a priori signal-to-noise ratio (SNR) comes mostly from the previous frame's cleaned output.
//! That is the decision-directed rule of Ephraim and Malah (1984), and it keeps chance peaks of the
//! noise from opening a bin and making musical noise. The gain approximates their log-spectral
//! amplitude estimator (1985), with half of the second step of two-step noise reduction (Plapous et
//! al., 2006). The gain is then drawn to the floor where the surrounding bins show no sound, as in
//! Cohen's OM-LSA estimator. Last, gains that are uncertain are smoothed over frequency.

use crate::bank::{Frame, Grid};
use crate::effect::math::{TINY_POWER, approach, clamp, db_to_gain, exp2, log2, max, min};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// Signal-to-noise ratios are limited to 100 dB, long after the gain has reached 1.
pub(super) const MAX_RATIO: f32 = 1e10;
/// With this term, a square root comes within 0.6 dB of the log-spectral amplitude estimator.
const LOG_SPECTRAL_TERM: f32 = 0.56;
/// A bin's activity runs from 0 to 1, and is one half at this many times the noise's power. Noise
/// alone then has a mean activity of 0.21. With a higher ratio, a few strong bins count for more.
const HALF_ACTIVE_RATIO: f32 = 3.0;
/// Up to this mean activity, sound counts as absent. A higher value leaves less musical noise, and
/// loses more faint sound.
const ABSENT_ACTIVITY: f32 = 0.23;
/// From this mean activity on, sound counts as present. A lower value keeps more faint sound, and
/// makes the gains switch more abruptly.
const PRESENT_ACTIVITY: f32 = 0.33;
/// From this a priori SNR on, a bin shows sound without help from its neighbours, and does so fully
/// at four times the SNR. A faint whistle needs this rule. A lower SNR keeps fainter tones, and lets
/// more chance peaks of the noise through.
const LONE_PEAK_RATIO: f32 = 8.0;

/// How far a mean over frequency reaches to each side of a bin.
struct Reach {
    hz: f32,
    /// The limit for large sizes, in which fewer hertz already hold enough bins for a steady mean.
    max_bins: usize,
}

/// The local mean of the activity. A wider mean is steadier, and dilutes a single harmonic.
const LOCAL: Reach = Reach { hz: 140.0, max_bins: 6 };
/// The broad mean of the activity. A wider mean is steadier, and lets noise through beside a formant.
const BROAD: Reach = Reach { hz: 1170.0, max_bins: 50 };
/// The mean of the gains. A wider mean calms musical noise more, and spreads a harmonic's gain further.
const SMOOTHING: Reach = Reach { hz: 330.0, max_bins: 14 };
/// The weight of the broad mean, which keeps chance peaks of plain noise shut. A greater weight
/// leaves less musical noise, and loses faint narrow sounds.
const BROAD_WEIGHT: f32 = 0.4;
/// How far an uncertain gain moves to the mean of the gains. A larger share calms musical noise, and
/// blurs weak harmonics.
const SMOOTHING_SHARE: f32 = 0.3;
/// Frames that come more slowly than this give the previous frame less weight, so that the largest
/// sizes do not smear syllables. A shorter time smears less, and leaves more musical noise.
const USUAL_HOP_SECONDS: f32 = 0.024;
/// The time constant of the activity at full smoothing, which keeps chance peaks of plain noise shut.
/// A longer time leaves less musical noise, and opens later for a word.
const ACTIVITY_SECONDS: f32 = 0.03;

/// The denoiser's controls for one frame.
#[derive(Clone, Copy)]
pub(super) struct Controls {
    /// The factor on the noise's power, which is 1 at 100%.
    pub amount: f32,
    pub floor_db: f32,
    /// This runs from 0 to 1.
    pub smoothing: f32,
}

/// The coefficients of the gain rule, which follow from the controls and the frame rate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rule {
    amount: f32,
    /// The binary logarithm of the least gain.
    floor: f32,
    /// The weight of the previous frame in the a priori SNR.
    memory: f32,
    /// The share of the way that the smoothed activity moves in this frame.
    activity_share: f32,
    /// How much the surrounding bins count, from 0 to 1.
    context: f32,
}

impl Rule {
    pub fn new(controls: Controls, frame: &Frame<'_>) -> Self {
        let Controls { amount, floor_db, smoothing } = controls;
        let hop = frame.grid().bands as f32 / frame.grid().sample_rate;
        // At the usual hop, the new frame's weight falls from 0.5 with no smoothing to 0.02 with full.
        let fresh = 0.5 * db_to_gain(-28.0 * smoothing) * max(hop / USUAL_HOP_SECONDS, 1.0);
        Self {
            amount,
            floor: log2(db_to_gain(floor_db)),
            memory: 1.0 - min(fresh, 0.5),
            activity_share: approach(frame.elapsed(), ACTIVITY_SECONDS * smoothing),
            context: min(2.0 * smoothing, 1.0),
        }
    }
}

/// One channel's frame, and the noise in that frame.
#[derive(Clone, Copy)]
pub(super) struct Spectra<'a> {
    pub power: &'a [f32],
    pub noise: &'a [f32],
}

/// What one channel's bins carry from frame to frame.
pub(super) struct Past<'a> {
    /// The ratio of the cleaned power to the noise.
    pub ratios: &'a mut [f32],
    /// The smoothed activity. Short frames have none, because smoothing would delay a hit.
    pub activity: Option<&'a mut [f32]>,
}

/// Means over the bins around each bin, by differences of a running total.
#[derive(Debug, Default)]
pub(super) struct MovingAverage {
    totals: Buffer<f32>,
}

impl MovingAverage {
    const MARGIN: usize = BROAD.max_bins;

    pub fn reserve(&mut self, bins: usize) {
        self.totals.reshape(bins + 2 * Self::MARGIN + 1);
    }

    /// Takes values from 0 to 1, and mirrors the values at both ends as far as `reach`.
    fn total(&mut self, values: &[f32], reach: usize) {
        self.reserve(values.len());
        let (low, high) = (&values[..reach], &values[values.len() - reach..]);
        let (mut total, mut slots) = (0.0, self.totals[Self::MARGIN - reach..].iter_mut());
        low.iter().rev().chain(values).chain(high.iter().rev()).chain([&0.0]).for_each(|value| {
            if let Some(slot) = slots.next() {
                *slot = total;
            }
            total += value;
        });
    }

    #[inline(always)]
    fn means(&self, reach: usize) -> impl Iterator<Item = f32> {
        let share = ((2 * reach + 1) as f32).recip();
        let (below, above) =
            (&self.totals[Self::MARGIN - reach..], &self.totals[Self::MARGIN + reach + 1..]);
        above.iter().zip(below).map(move |(above, below)| share * (above - below))
    }
}

/// Writes the gain of each bin. `gains` and each row of `scratch` are as long as the frame.
pub(super) fn write_gains(
    rule: Rule,
    grid: Grid,
    spectra: Spectra<'_>,
    past: Past<'_>,
    average: &mut MovingAverage,
    gains: &mut [f32],
    scratch: [&mut [f32]; 2],
) {
    let [lone, activity] = scratch;
    let [local, broad, smoothing] = [LOCAL, BROAD, SMOOTHING].map(|Reach { hz, max_bins }| {
        ((hz / grid.spacing()).round() as usize).min(max_bins).min(gains.len())
    });
    estimate(rule, spectra, past.ratios, gains, lone, activity);
    average.total(activity, broad);
    match past.activity {
        Some(kept) => {
            smooth_activity(average, local, broad, rule.activity_share, kept);
            apply_presence(rule, kept, lone, gains);
        }
        None => {
            smooth_activity(average, local, broad, 1.0, activity);
            apply_presence(rule, activity, lone, gains);
        }
    }
    if smoothing > 0 {
        average.total(gains, smoothing);
        smooth_gains(average, smoothing, rule, gains);
    }
}

vectorised!(
    /// Writes each bin's gain given that sound is present, and the bin's activity. `lone` gets the
    /// evidence for sound from the bin's own SNR, which counts from 0 to 1.
    fn estimate(
        rule: Rule,
        spectra: Spectra<'_>,
        ratios: &mut [f32],
        gains: &mut [f32],
        lone: &mut [f32],
        activity: &mut [f32],
    ) {
        let outputs = gains.iter_mut().zip(lone).zip(activity);
        for ((((gain, lone), activity), ratio), (&power, &noise)) in
            outputs.zip(ratios).zip(spectra.power.iter().zip(spectra.noise))
        {
            let a_posteriori =
                clamp((power + TINY_POWER) / (rule.amount * noise + TINY_POWER), 1e-6, MAX_RATIO);
            let a_priori =
                rule.memory * *ratio + (1.0 - rule.memory) * max(a_posteriori - 1.0, 0.0) + 1e-3;
            let wiener = a_priori / (1.0 + a_priori);
            let squared = min(wiener * (wiener + LOG_SPECTRAL_TERM / a_posteriori), 1.0);
            *ratio = squared * a_posteriori;
            // The second step takes its SNR from this frame as the first step would clean it. The
            // geometric mean of the two gains lags less, and shuts chance peaks of noise better.
            *gain = (squared.sqrt() * *ratio / (1.0 + *ratio)).sqrt();
            *lone = 0.5 * log2(a_priori / LONE_PEAK_RATIO);
            *activity = a_posteriori / (a_posteriori + HALF_ACTIVE_RATIO);
        }
    }
);

vectorised!(
    fn smooth_activity(
        around: &MovingAverage,
        local_reach: usize,
        broad_reach: usize,
        share: f32,
        activity: &mut [f32],
    ) {
        let means = around.means(local_reach).zip(around.means(broad_reach));
        for (activity, (local, broad)) in activity.iter_mut().zip(means) {
            *activity += share * (local + BROAD_WEIGHT * (broad - local) + 1e-6 - *activity);
        }
    }
);

vectorised!(
    /// Draws each gain towards the floor by the probability that no sound is present.
    fn apply_presence(rule: Rule, activity: &[f32], lone: &[f32], gains: &mut [f32]) {
        for (gain, (&activity, &lone)) in gains.iter_mut().zip(activity.iter().zip(lone)) {
            let around = (activity - ABSENT_ACTIVITY) / (PRESENT_ACTIVITY - ABSENT_ACTIVITY);
            let absence = rule.context * (1.0 - clamp(max(around, lone), 0.0, 1.0));
            let present = max(log2(*gain), rule.floor);
            *gain = exp2(present + absence * (rule.floor - present));
        }
    }
);

vectorised!(
    /// Moves each gain towards the mean of its neighbours. A gain near 1 is certain and stays, so that
    /// the noise beside a tone does not draw the tone down.
    fn smooth_gains(around: &MovingAverage, reach: usize, rule: Rule, gains: &mut [f32]) {
        let floor = exp2(rule.floor);
        for (gain, mean) in gains.iter_mut().zip(around.means(reach)) {
            let squared = *gain * *gain;
            let uncertainty = 1.0 - (squared * squared) * (squared * squared);
            *gain =
                max(*gain + SMOOTHING_SHARE * rule.context * uncertainty * (mean - *gain), floor);
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    #[test]
    fn noise_falls_to_the_floor_and_a_tone_20_db_above_it_stays() {
        let rule =
            Rule { amount: 1.0, floor: -3.0, memory: 0.93, activity_share: 0.7, context: 1.0 };
        let (mut rng, mut average) = (fastrand::Rng::with_seed(1), MovingAverage::default());
        let noise = vec![1e-8; GRID.bins()];
        let [mut ratios, mut activity, mut gains, mut first, mut second] =
            [(); 5].map(|()| vec![0.0; GRID.bins()]);
        for _ in 0..20 {
            let mut power = noise_frame(&mut rng, 1e-8);
            power[100] = 1e-6;
            let past = Past { ratios: &mut ratios, activity: Some(&mut activity) };
            write_gains(
                rule,
                GRID,
                Spectra { power: &power, noise: &noise },
                past,
                &mut average,
                &mut gains,
                [&mut first, &mut second],
            );
        }
        assert!(gains[100] > 0.95, "{}", gains[100]);
        assert!(db_over(&gains[200..], 0.125) < 0.3);
    }
}
