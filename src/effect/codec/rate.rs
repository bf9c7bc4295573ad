//! The quantiser, the estimate of its bits, and the search for the gain that meets the bitrate.
//!
//! The estimate is the length of an adaptive code: each magnitude under a geometric distribution
//! whose mean comes from the four before it, or an escape if that is shorter, and a sign. A complex
//! bank is counted by its real parts, so that a rate sounds alike in every bank.

use super::side_info::SideInfo;
use crate::bank::Frame;
use crate::effect::math::{approach, exp2, log2, min};
use crate::simd::vectorised;
use crate::transform::buffer::Rows;
use crate::transform::sums::{LANES, total};

/// The magnitudes that predict the next.
pub(super) const CONTEXT: usize = 4;
/// Below ½, as in MP3 and AAC: rounding towards zero saves more bits than it adds noise.
const ROUNDING: f32 = 0.4054;
/// Power well below this share of a quantiser step squared costs no bits, so none can be saved.
pub(super) const FREE_POWER: f32 = 1.0 / 6.0;
/// The mean expected after a run of zeros.
const LEAST_MEAN: f32 = 0.03;
const ESCAPE_BITS: f32 = 7.0;
/// The logarithm of the gain: from rounding everything away to steps far below hearing.
const LOG2_GAINS: [f32; 2] = [-12.0, 18.0];
const SEARCH_STEPS: usize = 7;
const CLOSE_ENOUGH: f32 = 0.04;
/// Bits that frames leave over, or overspend, are made up over about this long.
const RESERVOIR_SECONDS: f32 = 0.1;

#[derive(Debug, Default)]
pub(super) struct RateControl {
    log2_gain: f32,
    spare_bits: f32,
    recent_rate: Option<f32>,
}

/// Counts a frame's bits.
pub(super) struct Meter<'a> {
    pub fineness: &'a Rows<f32>,
    pub side_info: Option<SideInfo<'a>>,
    /// For the shaping filters and the prediction's weights.
    pub tool_bits: f32,
    /// [`CONTEXT`] longer than a row of `fineness`.
    pub work: &'a mut [f32],
}

impl Meter<'_> {
    /// The bits at this gain, and how many coefficients are not zero.
    pub fn read(&mut self, frame: &Frame<'_>, gain: f32) -> [f32; 2] {
        (0..frame.channels()).fold([self.tool_bits, 0.0], |sums, channel| {
            let [bits, live] =
                estimate(frame.read(channel).0, self.fineness.row(channel), gain, self.work);
            let side_bits = self.side_info.map_or(0.0, |side| side.bits(&self.work[CONTEXT..]));
            [sums[0] + (bits + side_bits), sums[1] + live]
        })
    }
}

/// A frame's duration, and its number of channels.
fn extent(frame: &Frame<'_>) -> (f32, f32) {
    (frame.seconds_held(), frame.channels() as f32)
}

impl RateControl {
    /// The gain that comes nearest to `rate`, in bits per second and channel, and the bits it takes.
    pub fn search(&mut self, frame: &Frame<'_>, rate: f32, mut meter: Meter<'_>) -> (f32, f32) {
        let (seconds, channels) = extent(frame);
        let earned = rate * seconds * channels;
        let target =
            (earned + self.spare_bits * (seconds / RESERVOIR_SECONDS).min(1.0)).max(0.25 * earned);

        // Newton's method inside a bracket: doubling the gain costs each live coefficient a bit.
        let [mut low, mut high] = LOG2_GAINS;
        let (mut trial, mut best) = (self.log2_gain, (f32::MAX, 0.0));
        for _ in 0..SEARCH_STEPS {
            let [bits, live] = meter.read(frame, exp2(trial));
            let miss = (bits - target).abs();
            if miss <= best.0 {
                (best, self.log2_gain) = ((miss, bits), trial);
            }
            *(if bits > target { &mut high } else { &mut low }) = trial;
            if miss <= CLOSE_ENOUGH * target || high - low < 0.02 {
                break;
            }
            let newton = trial + (target - bits) / (2.0 * live + 0.25 * target);
            trial = if low < newton && newton < high { newton } else { (low + high) / 2.0 };
        }
        (self.gain(), best.1)
    }

    /// What the last search found.
    pub fn gain(&self) -> f32 {
        exp2(self.log2_gain)
    }

    /// Books a frame's bits.
    pub fn spend(&mut self, frame: &Frame<'_>, rate: f32, bits: f32) {
        let (seconds, channels) = extent(frame);
        let (earned, most_spare) = (rate * seconds * channels, rate * RESERVOIR_SECONDS * channels);
        self.spare_bits = (self.spare_bits + earned - bits).clamp(-most_spare, most_spare);
        let spent = bits / (seconds * channels);
        let recent = self.recent_rate.get_or_insert(spent);
        *recent += approach(seconds, 0.3) * (spent - *recent);
    }

    /// In bits per second and channel.
    pub fn recent_rate(&self) -> f32 {
        self.recent_rate.unwrap_or_default()
    }
}

#[inline(always)]
fn steps(coefficient: f32, fineness: f32) -> f32 {
    (coefficient.abs() * fineness + ROUNDING).floor()
}

vectorised!(
    /// The bits for the coefficients that `fineness` covers, and how many of them are not zero.
    /// It leaves their magnitudes in `work`, after the context.
    fn estimate(coefficients: &[f32], fineness: &[f32], gain: f32, work: &mut [f32]) -> [f32; 2] {
        #[inline(always)]
        fn bits([a, b, c, d, q]: [f32; CONTEXT + 1]) -> f32 {
            let mean = 0.4 * d + 0.3 * c + 0.2 * b + 0.1 * a + LEAST_MEAN;
            let geometric = log2(1.0 + mean) + q * log2(1.0 + mean.recip());
            min(geometric, ESCAPE_BITS + 2.0 * log2(1.0 + q)) + min(q, 1.0)
        }

        let len = fineness.len();
        work[..CONTEXT].fill(0.0);
        for (q, (&x, &fineness)) in
            work[CONTEXT..].iter_mut().zip(coefficients.iter().zip(fineness))
        {
            *q = steps(x, fineness * gain);
        }
        let (mut sums, mut live) = ([0.0; LANES], [0.0; LANES]);
        for start in (0..len / LANES).map(|run| run * LANES) {
            let q = &work[start..start + LANES + CONTEXT];
            for lane in 0..LANES {
                sums[lane] += bits([q[lane], q[lane + 1], q[lane + 2], q[lane + 3], q[lane + 4]]);
                live[lane] += min(q[lane + 4], 1.0);
            }
        }
        for q in work[len / LANES * LANES..len + CONTEXT].windows(CONTEXT + 1) {
            sums[0] += bits([q[0], q[1], q[2], q[3], q[4]]);
            live[0] += min(q[4], 1.0);
        }
        [total(sums), total(live)]
    }
);

vectorised!(
    /// Rounds the coefficients that `fineness` covers.
    pub(super) fn quantise(fineness: &[f32], gain: f32, coefficients: &mut [f32]) {
        for (x, &fineness) in coefficients.iter_mut().zip(fineness) {
            *x = (steps(*x, fineness * gain) / (fineness * gain)).copysign(*x);
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    /// The entropy of a known source is the least that any honest estimate can say.
    #[test]
    fn the_estimate_lies_just_above_the_entropy_of_laplacian_noise() {
        let mut rng = fastrand::Rng::with_seed(1);
        let noise: Vec<f32> = (0..50_000)
            .map(|_| -(1.0 - rng.f32()).ln() * if rng.bool() { 1.0 } else { -1.0 })
            .collect();
        for gain in [0.5, 2.0, 16.0] {
            let mut counts = std::collections::HashMap::new();
            for &x in &noise {
                *counts.entry(steps(x, gain).copysign(x) as i32).or_insert(0.0f32) += 1.0;
            }
            let entropy: f32 =
                counts.values().map(|count| -count * (count / noise.len() as f32).log2()).sum();
            let [bits, _] = estimate(
                &noise,
                &vec![1.0; noise.len()],
                gain,
                &mut vec![0.0; noise.len() + CONTEXT],
            );
            assert!(
                (1.0..1.3).contains(&(bits / entropy)),
                "gain {gain}: {bits} bits for an entropy of {entropy}"
            );
        }
    }
}
