//! Each transform computed directly from its defining sum in `f64`, as a reference for the fast
//! algorithms. `tests/algorithms` includes this file too.

use std::f64::consts::{PI, SQRT_2};

use lapstrake::Error;
use lapstrake::algorithms::{Algorithm, Scalar};

use crate::subject::{Direction, Lengths, Runner, Subject};

/// The matrix that defines a transform. For the ELT and the low-delay MDCT, one frame spans four
/// hops of samples.
pub struct Formula {
    subject: Subject,
    size: usize,
    window: Vec<f64>,
    /// A table of `cos(πi/4M)` over one period. Phases index it as integers modulo the period, so
    /// that large phases lose no precision.
    cosines: Vec<f64>,
}

impl Formula {
    pub fn new(subject: Subject, size: usize) -> Result<Self, Error> {
        let cosines = (0..8 * size).map(|i| (PI * i as f64 / (4 * size) as f64).cos()).collect();
        Ok(Self { subject, size, window: subject.window(size)?, cosines })
    }

    /// Returns the weight that links coefficient `k` with sample `n`.
    fn entry(&self, direction: Direction, k: usize, n: usize) -> f64 {
        use Algorithm::*;
        let m = self.size;
        let cos = |steps: usize| self.cosines[steps % (8 * m)];
        let sin = |steps: usize| cos(steps + 6 * m);
        let low_delay = |n: usize| cos((2 * k + 1) * (2 * n + 1 + 7 * m));
        let (time, lapped) = (2 * n + 1, 2 * n + 1 + m);
        match self.subject {
            Subject::Block(Dct2Recursive | Dct2ViaDct4) => cos(2 * k * time),
            Subject::Block(Dct4Fft | Dct4Rotations | Dct4ViaDct2) => cos((2 * k + 1) * time),
            Subject::Block(EvenlyStackedMdct) => cos(2 * k * lapped),
            Subject::Block(EvenlyStackedMdst) => sin(2 * (k + 1) * lapped),
            Subject::Block(Mclt) => {
                let phase = (2 * (k % m) + 1) * lapped;
                2.0 * SQRT_2 * sin(time) * if k < m { cos(phase) } else { sin(phase) }
            }
            Subject::Block(_) => cos((2 * k + 1) * lapped),
            Subject::Elt => self.window[n] * cos((2 * k + 1) * lapped),
            // The low-delay window has M/4 zeros at one end, which the streaming code skips. So the
            // frame starts M/4 samples after the first input hop, and M/4 before the first output
            // hop.
            Subject::LowDelay if direction == Direction::Forward => {
                n.checked_sub(m / 4).map_or(0.0, |n| self.window[4 * m - 1 - n] * low_delay(n))
            }
            Subject::LowDelay => {
                self.window.get(n + m / 4).map_or(0.0, |g| -g * low_delay(n + m / 4))
            }
        }
    }

    /// Computes the output at index `row` as a sum over the whole input.
    pub fn sum(&self, direction: Direction, input: &[f64], row: usize) -> f64 {
        let entry = |column| match direction {
            Direction::Forward => self.entry(direction, row, column),
            Direction::Backward => self.entry(direction, column, row),
        };
        input.iter().enumerate().map(|(column, x)| x * entry(column)).sum()
    }
}

/// Returns uniform noise between -1 and 1. Every sample is exactly representable in `f32`.
pub fn noise(length: usize, seed: u64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| f64::from(2.0 * random.f32() - 1.0)).collect()
}

/// Transforms one frame of noise, and returns the fast algorithm's output and then the formula's.
pub fn fast_and_exact<T: Scalar + Into<f64>>(
    subject: Subject,
    size: usize,
    direction: Direction,
    seed: u64,
    convert: impl Fn(f64) -> T,
) -> Result<(Vec<f64>, Vec<f64>), Error> {
    let (input, output) = transform_noise(subject, size, direction, seed, convert)?;
    let formula = Formula::new(subject, size)?;
    let exact = (0..output.len()).map(|row| formula.sum(direction, &input, row)).collect();
    Ok((output, exact))
}

/// Returns one frame of noise, and the fast algorithm's output for it.
pub fn transform_noise<T: Scalar + Into<f64>>(
    subject: Subject,
    size: usize,
    direction: Direction,
    seed: u64,
    convert: impl Fn(f64) -> T,
) -> Result<(Vec<f64>, Vec<f64>), Error> {
    let mut runner = Runner::<T>::new(subject, size)?;
    let Lengths { inputs, outputs } = runner.lengths(direction);
    let hops = if matches!(subject, Subject::Block(_)) { 1 } else { 4 };
    let (frame_in, frame_out) = match direction {
        Direction::Forward => (hops * inputs, outputs),
        Direction::Backward => (inputs, hops * outputs),
    };
    let input = noise(frame_in, seed);
    let mut padded: Vec<T> = input.iter().copied().map(&convert).collect();
    padded.resize(hops * inputs, T::default());
    // The output starts as NaN, which exposes an algorithm that skips an element or adds to it.
    let mut output = vec![convert(f64::NAN); hops * outputs];
    for (from, to) in padded.chunks(inputs).zip(output.chunks_mut(outputs)) {
        runner.run(direction, from, to)?;
    }
    let output = output[hops * outputs - frame_out..].iter().map(|&value| value.into()).collect();
    Ok((input, output))
}

pub fn rms(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let length = values.len();
    (values.map(|value| value * value).sum::<f64>() / length as f64).sqrt()
}

/// Returns the RMS of the error, divided by the RMS of the exact result.
pub fn rms_error(found: &[f64], exact: &[f64]) -> f64 {
    rms(found.iter().zip(exact).map(|(a, b)| a - b)) / rms(exact.iter().copied())
}

/// Returns the largest error divided by the RMS of the exact result, or NaN if any value is NaN.
pub fn peak_error(found: &[f64], exact: &[f64]) -> f64 {
    let errors = found.iter().zip(exact).map(|(a, b)| (a - b).abs());
    errors.max_by(f64::total_cmp).unwrap_or(f64::NAN) / rms(exact.iter().copied())
}
