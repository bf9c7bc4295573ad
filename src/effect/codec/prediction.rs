//! Complex stereo prediction (section 2.2.7): predicts the second channel of a pair
//! from the decoded first channel.
//!
//! Each band has two weights: one for the first channel's coefficients, and one for their sine
//! counterparts. The prediction can therefore match a difference in both level and phase. Only the
//! residual is coded.

use std::ops::Range;

use super::bands::{Bands, MAX_BANDS};
use super::parts::{Parts, PartsMut};
use super::rate::{FREE_POWER, Quantiser};
use crate::effect::math::{approach, log2};

/// The quantiser step of the prediction weights, whose range is ±3.
const STEP: f32 = 0.1;
const MAX_STEPS: f32 = 30.0;
/// The weights are fitted to about this many seconds of past audio, and a change of weights must
/// save its own cost in bits within that time.
const MEMORY_SECONDS: f32 = 0.1;
/// The weights stay constant for at least this long. A QMF has so many frames that even one flag in
/// each would cost too many bits.
const HOLD_SECONDS: f32 = 0.005;

/// The first channel as the decoder has it, from which the second channel is predicted.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub cosine: &'a [f32],
    pub sine: &'a [f32],
}
/// A band's weights for the cosine and sine parts, in units of [`STEP`].
type Weights = [i8; 2];

/// One band's recent inner products of the source's cosine part `a`, its sine part `b` and the
/// target `t`. Each frame is normalised so that `tt` equals `count`, because bits depend on ratios
/// of power and not on absolute power.
#[derive(Clone, Copy, Debug, Default)]
struct Covariance {
    count: f32,
    aa: f32,
    ab: f32,
    bb: f32,
    ta: f32,
    tb: f32,
}

impl Covariance {
    /// The products for one frame. `free_power` is the power below which a coefficient costs no
    /// bits.
    fn of(bins: Range<usize>, source: Source<'_>, target: Parts<'_>, free_power: f32) -> Self {
        let (Source { cosine: a, sine: b }, (re, im)) = (source, target);
        let dot = |x: &[f32], y: &[f32]| -> f32 {
            x[bins.clone()].iter().zip(&y[bins.clone()]).map(|(x, y)| x * y).sum()
        };
        let count = bins.len() as f32;
        let [tt, aa, ab, bb, ta, tb] = match im {
            None => [dot(re, re), dot(a, a), dot(a, b), dot(b, b), dot(re, a), dot(re, b)],
            Some(im) => {
                let (tt, power) = (dot(re, re) + dot(im, im), dot(a, a) + dot(b, b));
                let (ta, tb) = (dot(re, a) + dot(im, b), dot(re, b) - dot(im, a));
                [tt, power, 0.0, power, ta, tb].map(|sum| sum / 2.0)
            }
        };
        let [aa, ab, bb, ta, tb] = [aa, ab, bb, ta, tb].map(|sum| sum / (tt / count + free_power));
        Self { count, aa, ab, bb, ta, tb }
    }

    fn add(&mut self, new: Self, kept: f32) {
        let Self { count, aa, ab, bb, ta, tb } = self;
        let news = [new.count, new.aa, new.ab, new.bb, new.ta, new.tb];
        for (sum, new) in [count, aa, ab, bb, ta, tb].into_iter().zip(news) {
            // Dropping tiny sums avoids denormal numbers during silence.
            *sum = if sum.abs() > 1e-12 { kept * *sum + new } else { new };
        }
    }

    /// The least-squares weights, rounded to whole steps.
    fn best(&self) -> Weights {
        let [aa, ab, bb, ta, tb] = [self.aa, self.ab, self.bb, self.ta, self.tb].map(f64::from);
        let ridge = 1e-3 * (aa + bb) + 1e-6;
        let (aa, bb) = (aa + ridge, bb + ridge);
        [ta * bb - tb * ab, tb * aa - ta * ab].map(|sum| {
            let weight = (sum / (aa * bb - ab * ab)) as f32;
            (weight / STEP).round().clamp(-MAX_STEPS, MAX_STEPS) as i8
        })
    }

    /// The bits for the residual minus the bits for the target itself, which is negative if the
    /// weights help. Each doubling of power costs half a bit per coefficient.
    fn bits(&self, weights: Weights) -> f32 {
        let [x, y] = values(weights);
        let predicted = x * x * self.aa + 2.0 * x * y * self.ab + y * y * self.bb;
        let residual = self.count + predicted - 2.0 * (x * self.ta + y * self.tb);
        0.5 * self.count * log2((residual / self.count).max(1e-4))
    }
}

fn values(weights: Weights) -> [f32; 2] {
    weights.map(|steps| STEP * f32::from(steps))
}

/// The bits needed to send a change of weights, with a signed exponential Golomb code for each
/// weight.
fn change_bits(from: Weights, to: Weights) -> f32 {
    (0..2).map(|i| 1 + 2 * (u8::BITS - from[i].abs_diff(to[i]).leading_zeros())).sum::<u32>() as f32
}

/// The prediction weights for frames of one size. Long and short frames each have a predictor.
#[derive(Debug)]
pub(super) struct Predictor {
    weights: [Weights; MAX_BANDS],
    covariance: [Covariance; MAX_BANDS],
    held_seconds: f32,
}

impl Default for Predictor {
    fn default() -> Self {
        Self {
            weights: [[0; 2]; MAX_BANDS],
            covariance: [Covariance::default(); MAX_BANDS],
            held_seconds: 0.0,
        }
    }
}

impl Predictor {
    /// Updates the weights in the bands where that saves bits, for a frame that lasts `seconds`.
    ///
    /// Returns the bits of side information: one flag for the frame and, if any weight changes, one
    /// flag for each band plus the coded changes.
    pub fn adapt(
        &mut self,
        bands: &Bands,
        seconds: f32,
        source: Source<'_>,
        target: Parts<'_>,
        quantiser: Quantiser<'_>,
    ) -> f32 {
        let Quantiser { inverse_steps, gain } = quantiser;
        let kept = 1.0 - approach(seconds, MEMORY_SECONDS);
        for (band, bins) in bands.within(0..inverse_steps.len()) {
            let free_power = FREE_POWER / (inverse_steps[bins.start] * gain).powi(2);
            self.covariance[band].add(Covariance::of(bins, source, target, free_power), kept);
        }
        self.held_seconds += seconds;
        if self.held_seconds < HOLD_SECONDS {
            return 0.0;
        }
        self.held_seconds = 0.0;

        let (mut proposed, mut saved, mut spent) = (self.weights, 0.0, 0.0);
        for (band, _) in bands.within(0..inverse_steps.len()) {
            let (covariance, old) = (&self.covariance[band], self.weights[band]);
            let new = covariance.best();
            let (saving, price) =
                (covariance.bits(old) - covariance.bits(new), change_bits(old, new));
            spent += 1.0;
            if saving > price {
                (proposed[band], saved, spent) = (new, saved + saving, spent + price);
            }
        }
        if saved <= spent {
            return 1.0;
        }
        self.weights = proposed;
        1.0 + spent
    }

    /// Adds `sign` times the prediction to `target`, in the bins that `source` covers.
    pub fn add(&self, bands: &Bands, sign: f32, source: Source<'_>, target: PartsMut<'_>) {
        let (Source { cosine: a, sine: b }, (re, mut im)) = (source, target);
        for (band, bins) in bands.within(0..a.len()) {
            let add = |part: &mut [f32], of_a: f32, of_b: f32| {
                let source = a[bins.clone()].iter().zip(&b[bins.clone()]);
                for (t, (a, b)) in part[bins.clone()].iter_mut().zip(source) {
                    *t += sign * (of_a * a + of_b * b);
                }
            };
            let [x, y] = values(self.weights[band]);
            add(re, x, y);
            if let Some(im) = &mut im {
                add(im, -y, x);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bank::Grid;

    #[test]
    fn weights_are_found_and_paid_for_once() {
        let mut bands = Bands::default();
        let bands = bands.for_grid(Grid { bands: 256, sample_rate: 48_000.0, ..Grid::default() });
        let (a, b): (_, [f32; 256]) = ([1.0; 256], std::array::from_fn(|k| [1.0, -1.0][k % 2]));
        let mut target: [f32; 256] = std::array::from_fn(|k| 0.7 * a[k] - 0.2 * b[k]);
        let mut predictor = Predictor::default();
        let source = Source { cosine: &a, sine: &b };
        let quantiser = Quantiser { inverse_steps: &[1.0; 256], gain: 1000.0 };
        let bits =
            [(); 2].map(|()| predictor.adapt(bands, 0.02, source, (&target, None), quantiser));
        // Each band costs a flag, 7 bits for a change of 7 steps, and 5 bits for a change of 2
        // steps.
        assert_eq!(bits, [1.0 + 13.0 * bands.count() as f32, 1.0]);
        predictor.add(bands, -1.0, source, (&mut target, None));
        assert!(target.iter().all(|residual| residual.abs() < 1e-6));
    }

    /// In the few bins of a narrow band, one frame of random parts may be too nearly parallel to tell
    /// the two weights apart. A few frames must be enough, even when the parts are correlated.
    #[test]
    fn weights_are_found_within_a_few_frames_of_random_parts() {
        let mut bands = Bands::default();
        let bands = bands.for_grid(Grid { bands: 256, sample_rate: 48_000.0, ..Grid::default() });
        let quantiser = Quantiser { inverse_steps: &[1.0; 256], gain: 1000.0 };
        for correlation in [0.0, 0.5] {
            let (mut rng, mut predictor) = (fastrand::Rng::with_seed(1), Predictor::default());
            for frame in 0..20 {
                let a = [(); 256].map(|()| rng.f32() - 0.5);
                let b = a.map(|a| correlation * a + rng.f32() - 0.5);
                let mut target: [f32; 256] = std::array::from_fn(|k| 0.7 * a[k] - 0.2 * b[k]);
                let source = Source { cosine: &a, sine: &b };
                let bits = predictor.adapt(bands, 0.02, source, (&target, None), quantiser);
                predictor.add(bands, -1.0, source, (&mut target, None));
                let is_exact = target.iter().all(|residual| residual.abs() < 1e-6);
                assert!(frame < 5 || is_exact && bits == 1.0, "frame {frame}: {bits} bits");
            }
        }
    }
}
