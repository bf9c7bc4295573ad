//! Band-limited interpolation, which gives a signal's value between its samples.

use std::f64::consts::PI;

use super::Sample;
use super::buffer::Buffer;
use super::sums::{LANES, total};

/// The number of samples that the interpolator reads on each side. This length keeps the error 95
/// dB down for frequencies up to 0.435 of the sample rate.
pub(crate) const REACH: usize = 24;
const TAPS: usize = 2 * REACH;
const KAISER_BETA: f64 = 9.6;
/// The number of fractional delays in the table. Delays between them are interpolated linearly.
const PHASES: usize = 256;

/// A polyphase interpolator whose kernel is a Kaiser-windowed sinc.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interpolator<T> {
    table: Buffer<T>,
}

impl<T: Sample> Interpolator<T> {
    /// Builds the table of taps, unless an earlier call has built it.
    pub fn prepare(&mut self) {
        if !self.table.is_empty() {
            return;
        }
        self.table.reshape((PHASES + 1) * TAPS);
        let kaiser = |z: f64| {
            let q = KAISER_BETA * KAISER_BETA * (1.0 - z * z) / 4.0;
            (1..=24).rev().fold(1.0, |sum, k| 1.0 + q * sum / f64::from(k * k))
        };
        let peak = kaiser(0.0);
        for (index, tap) in self.table.iter_mut().enumerate() {
            let t =
                (index % TAPS + 1) as f64 - REACH as f64 - (index / TAPS) as f64 / PHASES as f64;
            let sinc = if t == 0.0 { 1.0 } else { (PI * t).sin() / (PI * t) };
            // At whole distances the sinc should be zero. Its rounding error is flushed, as it
            // could make denormal products.
            let value = sinc * kaiser(t / REACH as f64) / peak;
            *tap = T::of(if value.abs() < 1e-12 { 0.0 } else { value });
        }
    }

    /// The signal's value at a fractional index. `position` must be at least `REACH − 1`, and more
    /// than [`REACH`] from the end of `samples`.
    #[inline(always)]
    pub fn at(&self, samples: &[T], position: f64) -> T {
        let steps = position * PHASES as f64;
        let step = steps as i64;
        let (whole, phase) = (step as usize / PHASES, step as usize % PHASES);
        let between = T::of(steps - step as f64);
        let samples = &samples[whole + 1 - REACH..][..TAPS];
        let (before, after) = self.table[phase * TAPS..][..2 * TAPS].split_at(TAPS);
        let mut parts = [T::default(); LANES];
        for run in 0..TAPS / LANES {
            for (lane, part) in parts.iter_mut().enumerate() {
                let n = run * LANES + lane;
                *part += samples[n] * (before[n] + between * (after[n] - before[n]));
            }
        }
        total(parts)
    }
}
