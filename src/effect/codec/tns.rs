//! Temporal noise shaping (TNS): linear prediction along the bins of one block.
//!
//! Filtering along frequency multiplies the block by a gain that varies in time. The encoder's
//! filter flattens the block's temporal envelope before quantisation. The decoder's inverse filter
//! restores the envelope, and so gives the quantisation noise the same envelope. A real transform
//! folds its block in time, so the noise also appears at the mirror image of an attack. A complex
//! transform has no such image.

use std::f64::consts::TAU;

use rustfft::num_complex::{Complex, Complex32, Complex64};

use super::parts::{Parts, PartsMut};
use super::rate::{FREE_POWER, Quantiser};
use crate::effect::math::log2;
use crate::effect::scratch::Scratch;
use crate::simd::vectorised;
use crate::transform::sums::{LANES, total};

const ORDER: usize = 12;
/// The filter gets one coefficient for this many bits of the block's budget, so that the filter
/// does not use up the bits of a small block.
const BITS_PER_ORDER: f32 = 50.0;
/// A block whose prediction gain is below this value is stationary, and gets no filter.
const MIN_PREDICTION_GAIN: f64 = 1.4;
/// A filter must save this many times its own cost in bits, because its inverse also amplifies the
/// noise.
const MIN_SAVING_RATIO: f32 = 2.0;
/// The noise follows the signal's temporal envelope raised to this exponent. An exponent of ½ gives
/// the least total noise, and 1 gives the least noise before an attack.
const DEPTH: f64 = 0.6;
/// A floor under the temporal envelope, 30 dB below its mean.
const FLOOR: f64 = 1e-3;
/// The number of points in time at which the temporal envelope is sampled.
const ENVELOPE_POINTS: usize = 64;
/// A reflection coefficient's magnitude is sent as its arcsine, in up to 7 steps of this size. A
/// real coefficient also has a sign, and a complex coefficient has one of 32 phases.
const ARCSINE_STEP: f64 = 0.2;
const PHASE_STEP: f64 = TAU / 32.0;
/// Smaller values are set to zero, so that the inverse filter's ringing never reaches denormal
/// numbers.
const MIN_VALUE: f32 = 1e-15;

/// An autocorrelation or a set of filter taps, at lags from 0 to [`ORDER`].
type Lags = [Complex64; ORDER + 1];

/// The TNS filter of one channel in one block.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TnsFilter {
    /// The taps from the farthest bin to the nearest, without the leading 1. `None` means that the
    /// block is not filtered.
    taps: Option<[Complex32; ORDER]>,
    /// The bits needed to send the filter.
    pub bits: f32,
}

impl TnsFilter {
    /// No filter, which still costs one bit to signal.
    const NONE: Self = Self { taps: None, bits: 1.0 };

    /// Designs the filter for the coefficients that `quantiser` covers, in a block with a `budget`
    /// of about this many bits. Returns no filter unless filtering saves enough bits.
    pub fn design(
        parts: Parts<'_>,
        quantiser: Quantiser<'_>,
        budget: f32,
        scratch: &mut Scratch<2>,
    ) -> Self {
        let ((re, im), Quantiser { inverse_steps, gain }) = (parts, quantiser);
        let order = ((budget / BITS_PER_ORDER) as usize).clamp(1, ORDER);
        let Some(filter) = Self::fit(parts, inverse_steps, order, scratch) else {
            return Self::NONE;
        };
        let [a, b] = scratch.take(inverse_steps.len());
        for (part, copy) in std::iter::once(re).chain(im).zip([&mut *a, &mut *b]) {
            copy.copy_from_slice(&part[..inverse_steps.len()]);
        }
        filter.flatten((a, im.and(Some(b))), inverse_steps.len());
        let saved = rough_bits(re, inverse_steps, gain) - rough_bits(a, inverse_steps, gain);
        if saved > MIN_SAVING_RATIO * filter.bits { filter } else { Self::NONE }
    }

    /// Fits a filter of this order to the block's temporal envelope. Returns `None` if the block is
    /// stationary.
    fn fit(
        parts: Parts<'_>,
        inverse_steps: &[f32],
        order: usize,
        scratch: &mut Scratch<2>,
    ) -> Option<Self> {
        let ((re, im), [a, b]) = (parts, scratch.take(inverse_steps.len()));
        // Dividing by the masking threshold gives all bands similar weight, so that a held bass
        // note does not hide a hit.
        let weigh = |part: &[f32], copy: &mut [f32]| {
            for (y, (x, inverse_steps)) in copy.iter_mut().zip(part.iter().zip(inverse_steps)) {
                *y = x * inverse_steps * inverse_steps;
            }
        };
        weigh(re, a);
        let mut lags: Lags = std::array::from_fn(|lag| correlate(a, a, lag).into());
        // Only the real parts are tested, because in a complex block even a steady sound has the
        // envelope of the window.
        if lags[0].re < 1e-12
            || LinearPredictor::of(&lag_windowed(lags)).gain(order) < MIN_PREDICTION_GAIN
        {
            return None;
        }
        if let Some(im) = im {
            weigh(im, b);
            for (lag, sum) in lags.iter_mut().enumerate() {
                let across = correlate(b, a, lag) - correlate(a, b, lag);
                *sum += Complex::new(correlate(b, b, lag), across);
            }
        }
        let reflections =
            LinearPredictor::of(&softened(&LinearPredictor::of(&lag_windowed(lags)).taps))
                .reflections;

        let (mut taps, mut bits) = (identity(), 1.0);
        for (done, reflection) in reflections.into_iter().enumerate().take(order) {
            let steps = (reflection.norm().min(1.0).asin() / ARCSINE_STEP).round().min(7.0);
            let size = (steps * ARCSINE_STEP).sin();
            let (sent, phase_bits) = match im {
                Some(_) => {
                    let phase = (reflection.arg() / PHASE_STEP).round() * PHASE_STEP;
                    (Complex::from_polar(size, phase), 5.0)
                }
                None => (size.copysign(reflection.re).into(), 1.0),
            };
            // Every reflection coefficient has a magnitude below 1, so the inverse filter is
            // stable.
            raise_order(&mut taps, done + 1, sent);
            bits += if steps > 0.0 { 4.0 + phase_bits } else { 1.0 };
        }
        let narrow = |tap: Complex64| Complex::new(tap.re as f32, tap.im as f32);
        Some(Self { taps: Some(std::array::from_fn(|i| narrow(taps[ORDER - i]))), bits })
    }

    /// Applies the encoder's filter, which replaces each of the first `bins` coefficients with its
    /// prediction residual.
    pub fn flatten(&self, parts: PartsMut<'_>, bins: usize) {
        self.run(parts, (0..bins).rev(), 1.0);
    }

    /// Applies the decoder's filter, which inverts [`Self::flatten`].
    pub fn restore(&self, parts: PartsMut<'_>, bins: usize) {
        self.run(parts, 0..bins, -1.0);
    }

    /// Filters in place. In descending order the lower bins still hold the input, which gives the
    /// FIR filter. In ascending order they hold the output, which gives the recursive inverse.
    fn run(&self, parts: PartsMut<'_>, bins: impl Iterator<Item = usize>, sign: f32) {
        let (re, mut im) = parts;
        let Some(taps) = &self.taps else { return };
        let add = |x: &mut f32, sum: f32| {
            *x += sign * sum;
            *x = if x.abs() > MIN_VALUE { *x } else { 0.0 };
        };
        for k in bins {
            let filtered = |part: &[f32]| -> Complex32 {
                let below = &part[k.saturating_sub(ORDER)..k];
                taps[ORDER - below.len()..].iter().zip(below).map(|(tap, x)| tap * x).sum()
            };
            let mut sum = filtered(re);
            if let Some(im) = &mut im {
                let turned = filtered(im);
                sum += Complex::new(-turned.im, turned.re);
                add(&mut im[k], sum.im);
            }
            add(&mut re[k], sum.re);
        }
    }
}

/// A rough bit count: half a bit for each doubling of a coefficient's power above [`FREE_POWER`].
fn rough_bits(coefficients: &[f32], inverse_steps: &[f32], gain: f32) -> f32 {
    let steps =
        coefficients.iter().zip(inverse_steps).map(|(x, inverse_steps)| x * inverse_steps * gain);
    steps.map(|steps| 0.5 * log2(1.0 + steps * steps / FREE_POWER)).sum()
}

/// The optimal linear predictor for an autocorrelation, found by the Levinson–Durbin recursion.
struct LinearPredictor {
    taps: Lags,
    reflections: [Complex64; ORDER],
}

impl LinearPredictor {
    fn of(lags: &Lags) -> Self {
        let (mut taps, mut error) = (identity(), lags[0].re);
        let reflections = std::array::from_fn(|done| {
            let missed: Complex64 = (0..=done).map(|i| taps[i] * lags[done + 1 - i]).sum();
            let reflection = -missed / error;
            raise_order(&mut taps, done + 1, reflection);
            error *= 1.0 - reflection.norm_sqr();
            reflection
        });
        Self { taps, reflections }
    }

    /// The prediction gain at this order: the power of the input divided by the power of the
    /// residual.
    fn gain(&self, order: usize) -> f64 {
        self.reflections[..order].iter().map(|k| 1.0 - k.norm_sqr()).product::<f64>().recip()
    }
}

fn identity() -> Lags {
    std::array::from_fn(|lag| f64::from(lag == 0).into())
}

fn raise_order(taps: &mut Lags, order: usize, reflection: Complex64) {
    let old = *taps;
    (1..=order).for_each(|i| taps[i] += reflection * old[order - i].conj());
}

/// Applies a Gaussian lag window and a white-noise floor to an autocorrelation, which keeps the
/// recursion well conditioned.
fn lag_windowed(mut lags: Lags) -> Lags {
    for (lag, value) in lags.iter_mut().enumerate() {
        *value *= (-0.5 * (lag as f64 / ORDER as f64).powi(2)).exp();
    }
    lags[0] *= 1.0 + FLOOR;
    lags
}

/// Takes the temporal envelope that `taps` would flatten, raises it to [`DEPTH`], and returns the
/// result's autocorrelation.
fn softened(taps: &Lags) -> Lags {
    let mut lags = Lags::default();
    for point in 0..ENVELOPE_POINTS {
        let turn = Complex::cis(TAU * point as f64 / ENVELOPE_POINTS as f64);
        let gain = taps.iter().rfold(Complex64::ZERO, |sum, tap| sum * turn.conj() + tap);
        let mut term = Complex::from(gain.norm_sqr().powf(-DEPTH));
        for lag in &mut lags {
            *lag += term;
            term *= turn;
        }
    }
    lags
}

vectorised!(
    /// The correlation `Σ late[k + lag] · early[k]`.
    fn correlate(late: &[f32], early: &[f32], lag: usize) -> f64 {
        let late = late.get(lag..).unwrap_or_default();
        let ((late, late_rest), (early, early_rest)) =
            (late.as_chunks::<LANES>(), early[..late.len()].as_chunks::<LANES>());
        let mut sums = [0.0; LANES];
        for (late, early) in late.iter().zip(early) {
            (0..LANES).for_each(|lane| sums[lane] += late[lane] * early[lane]);
        }
        let rest: f32 = late_rest.iter().zip(early_rest).map(|(a, b)| a * b).sum();
        f64::from(total(sums) + rest)
    }
);
