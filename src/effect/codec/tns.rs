//! Temporal noise shaping: linear prediction along the bins of one block.
//!
//! A filter along frequency is a gain along time. The encoder's filter flattens the block's envelope
//! before the quantiser. The decoder's inverse restores it, and gives the noise the same envelope.
//! A real block is folded, so its noise also lies at the attack's mirror image; a complex one is not.

use std::f64::consts::TAU;

use rustfft::num_complex::{Complex, Complex32, Complex64};

use super::rate::FREE_POWER;
use crate::effect::math::log2;
use crate::simd::vectorised;
use crate::transform::sums::{LANES, total};

const ORDER: usize = 12;
/// A filter gets one coefficient for this many of its block's bits, lest it starve the block.
const BITS_PER_ORDER: f32 = 50.0;
/// A block whose bins predict each other less than this is steady, and is left alone.
const LEAST_GAIN: f64 = 1.4;
/// A filter must save this many times its own bits, as its inverse also raises the noise.
const LEAST_RETURN: f32 = 2.0;
/// The noise follows the envelope to this power. A half gives the least noise, and 1 the least
/// before an attack.
const DEPTH: f64 = 0.6;
/// The envelope is taken to stay within 30 dB of its mean.
const FLOOR: f64 = 1e-3;
/// The moments at which the envelope is sampled.
const MOMENTS: usize = 64;
/// A reflection coefficient is sent as its arcsine, in up to 7 steps of this size, and a sign or
/// one of 32 phases.
const ARCSINE_STEP: f64 = 0.2;
const PHASE_STEP: f64 = TAU / 32.0;
/// The inverse filter's ringing ends here, short of denormal numbers.
const LEAST_VALUE: f32 = 1e-15;

/// At lags from 0 to [`ORDER`].
type Lags = [Complex64; ORDER + 1];

/// One channel's filter for one block.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shaper {
    /// From the farthest bin to the nearest, less the leading 1. `None` changes nothing.
    taps: Option<[Complex32; ORDER]>,
    /// What it costs to send.
    pub bits: f32,
}

impl Shaper {
    /// It takes a bit to say that there is no filter.
    const NONE: Self = Self { taps: None, bits: 1.0 };

    /// The filter for the coefficients that `fineness` covers, in a block that will have about this
    /// quantiser `gain` and this `budget` of bits. The two lines are as long as `fineness`.
    pub fn design(
        (re, im): (&[f32], Option<&[f32]>),
        (fineness, gain): (&[f32], f32),
        budget: f32,
        [a, b]: [&mut [f32]; 2],
    ) -> Self {
        let order = ((budget / BITS_PER_ORDER) as usize).clamp(1, ORDER);
        let Some(shaper) = Self::fit((re, im), fineness, order, [a, b]) else { return Self::NONE };
        for (part, line) in std::iter::once(re).chain(im).zip([&mut *a, &mut *b]) {
            line.copy_from_slice(&part[..fineness.len()]);
        }
        shaper.flatten((a, im.and(Some(b))), fineness.len());
        let saved = rough_bits(re, fineness, gain) - rough_bits(a, fineness, gain);
        if saved > LEAST_RETURN * shaper.bits { shaper } else { Self::NONE }
    }

    /// `None` for a steady block.
    fn fit(
        (re, im): (&[f32], Option<&[f32]>),
        fineness: &[f32],
        order: usize,
        [a, b]: [&mut [f32]; 2],
    ) -> Option<Self> {
        // Against their masks all bands count alike, so a held bass note does not hide a hit.
        let weigh = |part: &[f32], line: &mut [f32]| {
            for (y, (x, fineness)) in line.iter_mut().zip(part.iter().zip(fineness)) {
                *y = x * fineness * fineness;
            }
        };
        weigh(re, a);
        let mut lags: Lags = std::array::from_fn(|lag| correlate(a, a, lag).into());
        // The real parts decide: a complex block shows even steady sound under its window's shape.
        if lags[0].re < 1e-12 || Fit::of(&smoothed(lags)).gain(order) < LEAST_GAIN {
            return None;
        }
        if let Some(im) = im {
            weigh(im, b);
            for (lag, sum) in lags.iter_mut().enumerate() {
                let across = correlate(b, a, lag) - correlate(a, b, lag);
                *sum += Complex::new(correlate(b, b, lag), across);
            }
        }
        let reflections = Fit::of(&softened(&Fit::of(&smoothed(lags)).taps)).reflections;

        let (mut taps, mut bits) = (identity(), 1.0);
        for (done, reflection) in reflections.into_iter().enumerate().take(order) {
            let steps = (reflection.norm().min(1.0).asin() / ARCSINE_STEP).round().min(7.0);
            let size = (steps * ARCSINE_STEP).sin();
            let (sent, turn_bits) = match im {
                Some(_) => {
                    let phase = (reflection.arg() / PHASE_STEP).round() * PHASE_STEP;
                    (Complex::from_polar(size, phase), 5.0)
                }
                None => (size.copysign(reflection.re).into(), 1.0),
            };
            // Each is below 1, so the inverse is stable.
            raise_order(&mut taps, done + 1, sent);
            bits += if steps > 0.0 { 4.0 + turn_bits } else { 1.0 };
        }
        let narrow = |tap: Complex64| Complex::new(tap.re as f32, tap.im as f32);
        Some(Self { taps: Some(std::array::from_fn(|i| narrow(taps[ORDER - i]))), bits })
    }

    /// The encoder's side: leaves of the first `bins` what those below do not predict.
    pub fn flatten(&self, parts: (&mut [f32], Option<&mut [f32]>), bins: usize) {
        self.run(parts, (0..bins).rev(), 1.0);
    }

    /// The decoder's side, which undoes it.
    pub fn restore(&self, parts: (&mut [f32], Option<&mut [f32]>), bins: usize) {
        self.run(parts, 0..bins, -1.0);
    }

    /// Going down, the bins below are still the input. Going up they are the output, which recurses.
    fn run(
        &self,
        (re, mut im): (&mut [f32], Option<&mut [f32]>),
        bins: impl Iterator<Item = usize>,
        sign: f32,
    ) {
        let Some(taps) = &self.taps else { return };
        let add = |x: &mut f32, sum: f32| {
            *x += sign * sum;
            *x = if x.abs() > LEAST_VALUE { *x } else { 0.0 };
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

/// Half a bit for each doubling of a coefficient's power, above what costs nothing.
fn rough_bits(coefficients: &[f32], fineness: &[f32], gain: f32) -> f32 {
    let steps = coefficients.iter().zip(fineness).map(|(x, fineness)| x * fineness * gain);
    steps.map(|steps| 0.5 * log2(1.0 + steps * steps / FREE_POWER)).sum()
}

/// The best predictor for a correlation, by Levinson's recursion.
struct Fit {
    taps: Lags,
    reflections: [Complex64; ORDER],
}

impl Fit {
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

    /// The power before the predictor of this order, over the power after it.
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

/// Blurs the envelope a little and gives it its floor, which keeps the recursion well conditioned.
fn smoothed(mut lags: Lags) -> Lags {
    for (lag, value) in lags.iter_mut().enumerate() {
        *value *= (-0.5 * (lag as f64 / ORDER as f64).powi(2)).exp();
    }
    lags[0] *= 1.0 + FLOOR;
    lags
}

/// The correlation of the envelope that `taps` flatten, raised to [`DEPTH`].
fn softened(taps: &Lags) -> Lags {
    let mut lags = Lags::default();
    for moment in 0..MOMENTS {
        let turn = Complex::cis(TAU * moment as f64 / MOMENTS as f64);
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
    /// `Σ late[k + lag] · early[k]`.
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
