//! From each bin's power and noise to its gain.
//!
//! The a priori signal-to-noise ratio comes mostly from the previous frame's cleaned output (the
//! decision-directed rule of Ephraim and Malah, 1984), so chance peaks of the noise do not open a bin
//! and make musical noise. The gain approximates their log-spectral amplitude estimator (1985), with
//! half of the second step of two-step noise reduction (Plapous et al., 2006). It is then drawn to
//! the floor where the bins around show no sound, as in Cohen's OM-LSA, and smoothed over frequency
//! where it is uncertain.

use crate::bank::{Frame, Grid};
use crate::effect::math::{TINY_POWER, approach, clamp, db_to_gain, exp2, log2, max, min};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// Ratios stop here, 100 dB, long after the gain has reached 1.
pub(super) const MAX_RATIO: f32 = 1e10;
/// With this, a square root comes within 0.6 dB of the log-spectral amplitude estimator.
const LOG_SPECTRAL_TERM: f32 = 0.56;
/// A bin with this many times the noise's power is half active. Noise alone is 0.21 active.
const HALF_ACTIVE: f32 = 3.0;
/// Between these mean activities, sound goes from absent to present.
const PRESENCE: [f32; 2] = [0.23, 0.33];
/// From this ratio on, a bin needs no neighbours: it is present at four times as much.
const LONE_RATIO: f32 = 8.0;
/// How far to each side activity is averaged, near and far, and gains are evened out: in hertz,
/// and at most in bins.
const NEAR: (f32, usize) = (140.0, 6);
const FAR: (f32, usize) = (1170.0, 50);
const EVENING: (f32, usize) = (330.0, 14);
/// The weight of the far mean. More silences lone peaks of noise better, and loses faint narrow sounds.
const FAR_WEIGHT: f32 = 0.4;
/// How far an uncertain gain moves to the mean. More calms musical noise, and blurs weak harmonics.
const EVENING_SHARE: f32 = 0.3;
/// Frames that come more slowly than this remember less, so that long blocks do not smear.
const USUAL_HOP_SECONDS: f32 = 0.024;
/// The time constant of the activity at full smoothing.
const ACTIVITY_SECONDS: f32 = 0.03;

#[derive(Clone, Copy, Debug)]
pub(super) struct Rule {
    amount: f32,
    /// The binary logarithm of the least gain.
    floor: f32,
    /// The weight of the previous frame in the ratio.
    memory: f32,
    activity_share: f32,
    /// How far the bins around count, from 0 to 1.
    context: f32,
}

impl Rule {
    /// `amount` and `smoothing` are 1 at 100%.
    pub fn new(amount: f32, floor_db: f32, smoothing: f32, frame: &Frame<'_>) -> Self {
        let hop = frame.grid().bands as f32 / frame.grid().sample_rate;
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

/// What one channel's bins carry from frame to frame.
pub(super) struct Past<'a> {
    /// The cleaned power over the noise's.
    pub ratios: &'a mut [f32],
    /// Short frames have none, as they come at hits.
    pub activity: Option<&'a mut [f32]>,
}

/// Means over the bins around each bin, by differences of a running total.
#[derive(Debug, Default)]
pub(super) struct MovingAverage {
    totals: Buffer<f32>,
}

impl MovingAverage {
    const MARGIN: usize = FAR.1;

    pub fn reserve(&mut self, bins: usize) {
        self.totals.reshape(bins + 2 * Self::MARGIN + 1);
    }

    /// Takes values from 0 to 1, and mirrors them at both ends as far as `reach`.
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

/// `rows` are the power and the noise. `lines` takes the gains, and then two lines of working space.
pub(super) fn write_gains(
    rule: Rule,
    grid: Grid,
    rows: [&[f32]; 2],
    past: Past<'_>,
    average: &mut MovingAverage,
    lines: [&mut [f32]; 3],
) {
    let [gains, lone, activity] = lines;
    let [near, far, evening] = [NEAR, FAR, EVENING]
        .map(|(hz, most)| ((hz / grid.spacing()).round() as usize).min(most).min(gains.len()));
    estimate(rule, rows, past.ratios, gains, lone, activity);
    average.total(activity, far);
    match past.activity {
        Some(kept) => {
            smooth_activity(average, [near, far], rule.activity_share, kept);
            apply_presence(rule, kept, lone, gains);
        }
        None => {
            smooth_activity(average, [near, far], 1.0, activity);
            apply_presence(rule, activity, lone, gains);
        }
    }
    if evening > 0 {
        average.total(gains, evening);
        even_out(average, evening, rule, gains);
    }
}

vectorised!(
    /// Writes each bin's gain given that sound is present, the chance of that by its own ratio
    /// alone, and its activity.
    fn estimate(
        rule: Rule,
        rows: [&[f32]; 2],
        ratios: &mut [f32],
        gains: &mut [f32],
        lone: &mut [f32],
        activity: &mut [f32],
    ) {
        let outputs = gains.iter_mut().zip(lone).zip(activity);
        for ((((gain, lone), activity), ratio), (&power, &noise)) in
            outputs.zip(ratios).zip(rows[0].iter().zip(rows[1]))
        {
            let observed =
                clamp((power + TINY_POWER) / (rule.amount * noise + TINY_POWER), 1e-6, MAX_RATIO);
            let expected =
                rule.memory * *ratio + (1.0 - rule.memory) * max(observed - 1.0, 0.0) + 1e-3;
            let wiener = expected / (1.0 + expected);
            let squared = min(wiener * (wiener + LOG_SPECTRAL_TERM / observed), 1.0);
            *ratio = squared * observed;
            // Half a second step, from this frame as the first would clean it, takes out some lag.
            *gain = (squared.sqrt() * *ratio / (1.0 + *ratio)).sqrt();
            *lone = 0.5 * log2(expected / LONE_RATIO);
            *activity = observed / (observed + HALF_ACTIVE);
        }
    }
);

vectorised!(
    fn smooth_activity(
        around: &MovingAverage,
        reaches: [usize; 2],
        share: f32,
        activity: &mut [f32],
    ) {
        let means = around.means(reaches[0]).zip(around.means(reaches[1]));
        for (activity, (near, far)) in activity.iter_mut().zip(means) {
            *activity += share * (near + FAR_WEIGHT * (far - near) + 1e-6 - *activity);
        }
    }
);

vectorised!(
    fn apply_presence(rule: Rule, activity: &[f32], lone: &[f32], gains: &mut [f32]) {
        for (gain, (&activity, &lone)) in gains.iter_mut().zip(activity.iter().zip(lone)) {
            let around = (activity - PRESENCE[0]) / (PRESENCE[1] - PRESENCE[0]);
            let absence = rule.context * (1.0 - clamp(max(around, lone), 0.0, 1.0));
            let present = max(log2(*gain), rule.floor);
            *gain = exp2(present + absence * (rule.floor - present));
        }
    }
);

vectorised!(
    /// A gain near 1 is certain, and stays: so a tone is not drawn down by the noise beside it.
    fn even_out(around: &MovingAverage, reach: usize, rule: Rule, gains: &mut [f32]) {
        let floor = exp2(rule.floor);
        for (gain, mean) in gains.iter_mut().zip(around.means(reach)) {
            let squared = *gain * *gain;
            let uncertainty = 1.0 - (squared * squared) * (squared * squared);
            *gain = max(*gain + EVENING_SHARE * rule.context * uncertainty * (mean - *gain), floor);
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
                [&power, &noise],
                past,
                &mut average,
                [&mut gains, &mut first, &mut second],
            );
        }
        assert!(gains[100] > 0.95, "{}", gains[100]);
        assert!(db_over(&gains[200..], 0.125) < 0.3);
    }
}
