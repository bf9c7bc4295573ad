//! Complex stereo prediction (section 2.2.7): the second channel of a pair from the decoded first.
//!
//! Each band has two weights, one for the first channel's coefficients and one for their sine
//! counterparts, so it can follow a difference of level and of phase. Only the rest is coded.

use std::ops::Range;

use super::bands::{Bands, MAX_BANDS};
use super::rate::FREE_POWER;
use crate::effect::math::{approach, log2};

/// Weights are sent in these steps, up to ±3.
const STEP: f32 = 0.1;
const MOST_STEPS: f32 = 30.0;
/// The weights suit about this much of the past, and a change must repay its bits in as long.
const MEMORY_SECONDS: f32 = 0.1;
/// The weights hold for at least this long. A QMF's frames are too many to spend even a bit on each.
const HOLD_SECONDS: f32 = 0.005;

/// The first channel as the decoder has it: its coefficients, and their sine counterparts.
pub(super) type Source<'a> = [&'a [f32]; 2];
/// In steps.
type Weights = [i8; 2];

/// One band's recent products of the source's two parts, `a` and `b`, and the target `t`. Each frame
/// is scaled to `tt = count`, as bits depend on ratios of power and not on power.
#[derive(Clone, Copy, Debug, Default)]
struct Products {
    count: f32,
    aa: f32,
    ab: f32,
    bb: f32,
    ta: f32,
    tb: f32,
}

impl Products {
    /// `free` is the power of a coefficient that costs nothing.
    fn of(bins: Range<usize>, [a, b]: Source<'_>, t: (&[f32], Option<&[f32]>), free: f32) -> Self {
        let dot = |x: &[f32], y: &[f32]| -> f32 {
            x[bins.clone()].iter().zip(&y[bins.clone()]).map(|(x, y)| x * y).sum()
        };
        let (re, count) = (t.0, bins.len() as f32);
        let [tt, aa, ab, bb, ta, tb] = match t.1 {
            None => [dot(re, re), dot(a, a), dot(a, b), dot(b, b), dot(re, a), dot(re, b)],
            Some(im) => {
                let (tt, power) = (dot(re, re) + dot(im, im), dot(a, a) + dot(b, b));
                let (ta, tb) = (dot(re, a) + dot(im, b), dot(re, b) - dot(im, a));
                [tt, power, 0.0, power, ta, tb].map(|sum| sum / 2.0)
            }
        };
        let [aa, ab, bb, ta, tb] = [aa, ab, bb, ta, tb].map(|sum| sum / (tt / count + free));
        Self { count, aa, ab, bb, ta, tb }
    }

    fn add(&mut self, new: Self, kept: f32) {
        let Self { count, aa, ab, bb, ta, tb } = self;
        let news = [new.count, new.aa, new.ab, new.bb, new.ta, new.tb];
        for (sum, new) in [count, aa, ab, bb, ta, tb].into_iter().zip(news) {
            // The cut keeps silence clear of denormal numbers.
            *sum = if sum.abs() > 1e-12 { kept * *sum + new } else { new };
        }
    }

    /// By least squares.
    fn best(&self) -> Weights {
        let [aa, ab, bb, ta, tb] = [self.aa, self.ab, self.bb, self.ta, self.tb].map(f64::from);
        let ridge = 1e-3 * (aa + bb) + 1e-6;
        let (aa, bb) = (aa + ridge, bb + ridge);
        [ta * bb - tb * ab, tb * aa - ta * ab].map(|sum| {
            let weight = (sum / (aa * bb - ab * ab)) as f32;
            (weight / STEP).round().clamp(-MOST_STEPS, MOST_STEPS) as i8
        })
    }

    /// The bits that the rest takes beyond those of the target itself: half a bit for each
    /// coefficient and doubling of power.
    fn bits(&self, weights: Weights) -> f32 {
        let [x, y] = values(weights);
        let predicted = x * x * self.aa + 2.0 * x * y * self.ab + y * y * self.bb;
        let rest = self.count + predicted - 2.0 * (x * self.ta + y * self.tb);
        0.5 * self.count * log2((rest / self.count).max(1e-4))
    }
}

fn values(weights: Weights) -> [f32; 2] {
    weights.map(|steps| STEP * f32::from(steps))
}

/// The length of a signed exponential Golomb code for each weight's change.
fn change_bits(from: Weights, to: Weights) -> f32 {
    (0..2).map(|i| 1 + 2 * (u8::BITS - from[i].abs_diff(to[i]).leading_zeros())).sum::<u32>() as f32
}

/// For the frames of one size.
#[derive(Debug)]
pub(super) struct Predictor {
    weights: [Weights; MAX_BANDS],
    products: [Products; MAX_BANDS],
    held_seconds: f32,
}

impl Default for Predictor {
    fn default() -> Self {
        Self {
            weights: [[0; 2]; MAX_BANDS],
            products: [Products::default(); MAX_BANDS],
            held_seconds: 0.0,
        }
    }
}

impl Predictor {
    /// Changes the weights where that pays, and returns the bits that say so: one for the frame,
    /// and if any changes, one for each band and the changes.
    pub fn adapt(
        &mut self,
        (bands, seconds): (&Bands, f32),
        source: Source<'_>,
        target: (&[f32], Option<&[f32]>),
        (fineness, gain): (&[f32], f32),
    ) -> f32 {
        let kept = 1.0 - approach(seconds, MEMORY_SECONDS);
        for (band, bins) in bands.within(0..fineness.len()) {
            let free = FREE_POWER / (fineness[bins.start] * gain).powi(2);
            self.products[band].add(Products::of(bins, source, target, free), kept);
        }
        self.held_seconds += seconds;
        if self.held_seconds < HOLD_SECONDS {
            return 0.0;
        }
        self.held_seconds = 0.0;

        let (mut proposed, mut saved, mut spent) = (self.weights, 0.0, 0.0);
        for (band, _) in bands.within(0..fineness.len()) {
            let (products, old) = (&self.products[band], self.weights[band]);
            let new = products.best();
            let (saving, price) = (products.bits(old) - products.bits(new), change_bits(old, new));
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

    /// Adds `sign` times the prediction to the bins that `source` covers.
    pub fn add(
        &self,
        bands: &Bands,
        sign: f32,
        [a, b]: Source<'_>,
        (re, mut im): (&mut [f32], Option<&mut [f32]>),
    ) {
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
        let bands = bands.on(Grid { bands: 256, sample_rate: 48_000.0, ..Grid::default() });
        let (a, b): (_, [f32; 256]) = ([1.0; 256], std::array::from_fn(|k| [1.0, -1.0][k % 2]));
        let mut target: [f32; 256] = std::array::from_fn(|k| 0.7 * a[k] - 0.2 * b[k]);
        let mut predictor = Predictor::default();
        let bits = [(); 2].map(|()| {
            predictor.adapt((bands, 0.02), [&a, &b], (&target, None), (&[1.0; 256], 1000.0))
        });
        // Each band has a flag, 7 bits for 7 steps and 5 for 2.
        assert_eq!(bits, [1.0 + 13.0 * bands.count() as f32, 1.0]);
        predictor.add(bands, -1.0, [&a, &b], (&mut target, None));
        assert!(target.iter().all(|rest| rest.abs() < 1e-6));
    }
}
