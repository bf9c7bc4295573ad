//! The quantiser, an estimate of its bits, and the search for the quantiser gain that meets the
//! bitrate.
//!
//! The estimate is the length of an adaptive code. Each magnitude is coded with a geometric
//! distribution whose mean comes from the four previous magnitudes, or with an escape code if that
//! is shorter, and is followed by a sign. Only the real parts of a complex bank are counted, so
//! that one bitrate sounds similar in every bank.

use super::side_info::SideInfo;
use crate::bank::Frame;
use crate::effect::math::{approach, exp2, log2, min};
use crate::simd::vectorised;
use crate::transform::buffer::Rows;
use crate::transform::sums::{LANES, total};

/// The number of previous magnitudes from which the next magnitude is predicted.
pub(super) const CONTEXT: usize = 4;
/// The quantiser's rounding offset. It is below ½, as in MP3 and AAC, because rounding towards zero
/// saves more in bits than it costs in noise.
const ROUNDING: f32 = 0.4054;
/// A coefficient whose power is well below this fraction of the squared quantiser step rounds to
/// zero, so prediction can save no bits on it.
pub(super) const FREE_POWER: f32 = 1.0 / 6.0;
/// The mean magnitude that the code expects after a run of zeros.
const MIN_MEAN: f32 = 0.03;
const ESCAPE_BITS: f32 = 7.0;
/// The search range for the binary logarithm of the quantiser gain. The low end rounds everything
/// to zero, and the high end gives inaudibly small steps.
const LOG2_GAINS: [f32; 2] = [-12.0, 18.0];
const SEARCH_STEPS: usize = 7;
const CLOSE_ENOUGH: f32 = 0.04;
/// The bit reservoir evens out a surplus or deficit of bits over about this many seconds.
const RESERVOIR_SECONDS: f32 = 0.1;

/// One channel's quantiser. The step for bin `k` is `1 / (inverse_steps[k] · gain)`.
#[derive(Clone, Copy)]
pub(super) struct Quantiser<'a> {
    pub inverse_steps: &'a [f32],
    pub gain: f32,
}

#[derive(Debug, Default)]
pub(super) struct RateControl {
    log2_gain: f32,
    reservoir_bits: f32,
    recent_rate: Option<f32>,
}

/// Estimates the bits that a frame would take at a given quantiser gain.
pub(super) struct BitCounter<'a> {
    pub inverse_steps: &'a Rows<f32>,
    pub side_info: Option<SideInfo<'a>>,
    /// The bits for the TNS filters and the stereo prediction weights.
    pub tool_bits: f32,
    /// Scratch memory that is [`CONTEXT`] elements longer than a row of `inverse_steps`.
    pub magnitudes: &'a mut [f32],
}

impl BitCounter<'_> {
    /// Returns the frame's bits at this gain, and the number of coefficients that do not round to
    /// zero.
    pub fn count(&mut self, frame: &Frame<'_>, gain: f32) -> [f32; 2] {
        (0..frame.channels()).fold([self.tool_bits, 0.0], |sums, channel| {
            let [bits, non_zero] = estimate(
                frame.read(channel).0,
                self.inverse_steps.row(channel),
                gain,
                self.magnitudes,
            );
            let side_bits =
                self.side_info.map_or(0.0, |side| side.bits(&self.magnitudes[CONTEXT..]));
            [sums[0] + (bits + side_bits), sums[1] + non_zero]
        })
    }
}

/// A frame's duration in seconds, and its number of channels.
fn extent(frame: &Frame<'_>) -> (f32, f32) {
    (frame.seconds_held(), frame.channels() as f32)
}

impl RateControl {
    /// Finds the quantiser gain that comes nearest to `rate`, in bits per second per channel.
    /// Returns that gain and the frame's bits.
    pub fn search(
        &mut self,
        frame: &Frame<'_>,
        rate: f32,
        mut counter: BitCounter<'_>,
    ) -> (f32, f32) {
        let (seconds, channels) = extent(frame);
        let earned = rate * seconds * channels;
        let target = (earned + self.reservoir_bits * (seconds / RESERVOIR_SECONDS).min(1.0))
            .max(0.25 * earned);

        // This is Newton's method, safeguarded by bisection. For the slope, doubling the gain costs
        // one bit for each non-zero coefficient.
        let [mut low, mut high] = LOG2_GAINS;
        let (mut trial, mut best) = (self.log2_gain, (f32::MAX, 0.0));
        for _ in 0..SEARCH_STEPS {
            let [bits, non_zero] = counter.count(frame, exp2(trial));
            let miss = (bits - target).abs();
            if miss <= best.0 {
                (best, self.log2_gain) = ((miss, bits), trial);
            }
            *(if bits > target { &mut high } else { &mut low }) = trial;
            if miss <= CLOSE_ENOUGH * target || high - low < 0.02 {
                break;
            }
            let newton = trial + (target - bits) / (2.0 * non_zero + 0.25 * target);
            trial = if low < newton && newton < high { newton } else { (low + high) / 2.0 };
        }
        (self.gain(), best.1)
    }

    /// The quantiser gain that the last search found.
    pub fn gain(&self) -> f32 {
        exp2(self.log2_gain)
    }

    /// Charges a frame's bits to the bit reservoir, and updates the measured bitrate.
    pub fn spend(&mut self, frame: &Frame<'_>, rate: f32, bits: f32) {
        let (seconds, channels) = extent(frame);
        let (earned, capacity) = (rate * seconds * channels, rate * RESERVOIR_SECONDS * channels);
        self.reservoir_bits = (self.reservoir_bits + earned - bits).clamp(-capacity, capacity);
        let spent = bits / (seconds * channels);
        let recent = self.recent_rate.get_or_insert(spent);
        *recent += approach(seconds, 0.3) * (spent - *recent);
    }

    /// The recent bitrate, in bits per second per channel.
    pub fn recent_rate(&self) -> f32 {
        self.recent_rate.unwrap_or_default()
    }
}

#[inline(always)]
fn steps(coefficient: f32, inverse_steps: f32) -> f32 {
    (coefficient.abs() * inverse_steps + ROUNDING).floor()
}

vectorised!(
    /// Returns the bits for the coefficients that `inverse_steps` covers, and the number that do
    /// not round to zero. The quantised magnitudes are left in `magnitudes`, from index [`CONTEXT`]
    /// on.
    fn estimate(
        coefficients: &[f32],
        inverse_steps: &[f32],
        gain: f32,
        magnitudes: &mut [f32],
    ) -> [f32; 2] {
        /// The code length of the magnitude `q`, given the magnitudes before it from oldest to
        /// newest.
        #[inline(always)]
        fn bits(context: [f32; CONTEXT], q: f32) -> f32 {
            let [a, b, c, d] = context;
            let mean = 0.4 * d + 0.3 * c + 0.2 * b + 0.1 * a + MIN_MEAN;
            let geometric = log2(1.0 + mean) + q * log2(1.0 + mean.recip());
            min(geometric, ESCAPE_BITS + 2.0 * log2(1.0 + q)) + min(q, 1.0)
        }

        let len = inverse_steps.len();
        magnitudes[..CONTEXT].fill(0.0);
        for (q, (&x, &inverse_steps)) in
            magnitudes[CONTEXT..].iter_mut().zip(coefficients.iter().zip(inverse_steps))
        {
            *q = steps(x, inverse_steps * gain);
        }
        let (mut sums, mut non_zero) = ([0.0; LANES], [0.0; LANES]);
        for start in (0..len / LANES).map(|run| run * LANES) {
            let q = &magnitudes[start..start + LANES + CONTEXT];
            for lane in 0..LANES {
                sums[lane] += bits([q[lane], q[lane + 1], q[lane + 2], q[lane + 3]], q[lane + 4]);
                non_zero[lane] += min(q[lane + 4], 1.0);
            }
        }
        for q in magnitudes[len / LANES * LANES..len + CONTEXT].windows(CONTEXT + 1) {
            sums[0] += bits([q[0], q[1], q[2], q[3]], q[4]);
            non_zero[0] += min(q[4], 1.0);
        }
        [total(sums), total(non_zero)]
    }
);

vectorised!(
    /// Quantises and dequantises the coefficients that `inverse_steps` covers.
    pub(super) fn quantise(inverse_steps: &[f32], gain: f32, coefficients: &mut [f32]) {
        for (x, &inverse_steps) in coefficients.iter_mut().zip(inverse_steps) {
            *x = (steps(*x, inverse_steps * gain) / (inverse_steps * gain)).copysign(*x);
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    /// No code can be shorter than the entropy of its source, so the entropy is a lower bound for
    /// the estimate.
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
