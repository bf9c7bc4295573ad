//! The integer MDCT of whole signals and its inverse, on whole numbers held in `f64`.
//!
//! The sine window and the fold are rotations done by lifting (equation 9.107 of Britanak and Rao).
//! Each two consecutive blocks share one lifted DCT-IV (equation 9.130). The signal's two ends are
//! not folded, so they need no extra block.

use super::dct4::{Dct4, phasor};
use super::header::Mapping;
use crate::transform::integer::Rounding;
use crate::transform::integer::lifting::{MirroredRotations, add_rounded};

impl Mapping {
    pub fn bands(self) -> usize {
        1 << self.block_power
    }

    /// The number of MDCT lines in a channel of this many samples, or `None` on overflow.
    pub fn lines(self, samples: usize) -> Option<usize> {
        samples.checked_next_multiple_of(2 * self.bands())
    }

    /// Transforms each channel into its MDCT lines, stored block after block.
    pub fn analyse(self, audio: &[impl AsRef<[i32]>]) -> Vec<Vec<i64>> {
        let padded = |samples: &[i32]| {
            let mut values: Vec<f64> = samples.iter().map(|x| (x >> self.shift).into()).collect();
            values.resize(samples.len().next_multiple_of(2 * self.bands()), 0.0);
            values
        };
        let mut channels: Vec<_> = audio.iter().map(|channel| padded(channel.as_ref())).collect();
        if let (true, [left, right]) = (self.mid_side, &mut channels[..]) {
            for (a, b) in left.iter_mut().zip(right) {
                (*a, *b) = (((*a + *b) / 2.0).floor(), *a - *b);
            }
        }
        let mut mdct = IntMdct::new(self.bands());
        channels.iter_mut().for_each(|channel| mdct.forward(channel));
        channels.into_iter().map(|lines| lines.into_iter().map(|x| x as i64).collect()).collect()
    }

    /// Undoes [`Mapping::analyse`]. The lines of a cut stream are inexact and can overshoot, so the
    /// samples are clipped to `bits`.
    pub fn synthesise(self, lines: Vec<Vec<i64>>, samples: usize, bits: u32) -> Vec<Vec<i32>> {
        let floats = |lines: Vec<i64>| lines.into_iter().map(|x| x as f64).collect();
        let mut channels: Vec<Vec<f64>> = lines.into_iter().map(floats).collect();
        let mut mdct = IntMdct::new(self.bands());
        channels.iter_mut().for_each(|channel| mdct.inverse(channel));
        if let (true, [mid, side]) = (self.mid_side, &mut channels[..]) {
            for (a, b) in mid.iter_mut().zip(side) {
                let right = *a - (*b / 2.0).floor();
                (*a, *b) = (right + *b, right);
            }
        }
        let top = f64::from(1u32 << (bits - 1 - u32::from(self.shift)));
        let sample = |x: &f64| (x.clamp(-top, top - 1.0) as i32) << self.shift;
        channels.into_iter().map(|values| values[..samples].iter().map(sample).collect()).collect()
    }
}

struct IntMdct {
    dct: Dct4,
    rotations: MirroredRotations,
    term: Vec<f64>,
}

impl IntMdct {
    fn new(bands: usize) -> Self {
        let mut rotations = MirroredRotations::default();
        let angles = (0..bands / 2).rev().map(|n| phasor(2 * n + 1, 4 * bands));
        rotations.configure(angles.map(|phasor| (phasor.im, phasor.re)));
        Self { dct: Dct4::new(bands), rotations, term: vec![0.0; bands] }
    }

    fn forward(&mut self, signal: &mut [f64]) {
        self.fold(signal, 1.0);
        for pair in signal.chunks_exact_mut(2 * self.term.len()) {
            // Reversing the pair reverses each block, and also exchanges the blocks as equation
            // 9.130 of Britanak and Rao does.
            pair.reverse();
            let (x, y) = pair.split_at_mut(self.term.len());
            self.lift(x, 1.0, y);
            self.lift(y, -1.0, x);
            self.lift(x, 1.0, y);
            negate(x);
        }
    }

    fn inverse(&mut self, lines: &mut [f64]) {
        for pair in lines.chunks_exact_mut(2 * self.term.len()) {
            let (x, y) = pair.split_at_mut(self.term.len());
            negate(x);
            self.lift(x, -1.0, y);
            self.lift(y, 1.0, x);
            self.lift(x, -1.0, y);
            pair.reverse();
        }
        self.fold(lines, -1.0);
    }

    /// Folds the signal by rotating the samples around each block boundary. A `sign` of −1 unfolds
    /// it.
    fn fold(&mut self, signal: &mut [f64], sign: f64) {
        let bands = self.term.len();
        for around in signal.get_mut(bands / 2..).unwrap_or_default().chunks_exact_mut(bands) {
            self.rotations.apply(around, sign, Rounding::Nearest, &mut self.term);
        }
    }

    fn lift(&mut self, target: &mut [f64], sign: f64, source: &[f64]) {
        self.dct.run(source, &mut self.term);
        add_rounded(target, sign, &self.term, Rounding::Nearest);
    }
}

fn negate(values: &mut [f64]) {
    values.iter_mut().for_each(|value| *value = -*value);
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn the_lines_are_those_of_the_mdct_but_for_rounding() {
        let mut rng = fastrand::Rng::with_seed(1);
        for block_power in [7, 10] {
            let mapping = Mapping { shift: 0, block_power, mid_side: false };
            let (bands, m) = (mapping.bands(), mapping.bands() as f64);
            let audio = [(0..4 * bands).map(|_| rng.i32(..)).collect::<Vec<_>>()];
            let lines = mapping.analyse(&audio);
            let mut squares = 0.0;
            for (at, &line) in lines[0].iter().enumerate().skip(bands).take(2 * bands) {
                let frame = audio[0][at / bands * bands - bands / 2..][..2 * bands].iter().zip(0..);
                let omega = PI / m * ((at % bands) as f64 + 0.5);
                let terms = frame.map(|(&x, n): (_, i32)| {
                    let n = f64::from(n) + 0.5;
                    f64::from(x) * (PI * n / (2.0 * m)).sin() * (omega * (n + m / 2.0)).cos()
                });
                squares += ((2.0 / m).sqrt() * terms.sum::<f64>() - line as f64).powi(2);
            }
            assert!((0.45..0.6).contains(&(squares / (2.0 * m)).sqrt()), "{bands}: {squares}");
            assert_eq!(mapping.synthesise(lines, 4 * bands, 32), audio);
        }
    }
}
