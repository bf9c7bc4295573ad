//! A DCT-IV that gives the same bits on every machine.
//!
//! Lifting can be undone only with exactly the same rounded products. A tuned FFT orders its sums
//! differently on each processor, and `sin` differs between systems. So this DCT-IV uses only
//! operations whose results IEEE 754 fixes.

use std::f64::consts::PI;

use rustfft::num_complex::Complex64;

/// Computes `exp(−iπ·numerator/denominator)` by its power series, for angles of up to π.
pub(super) fn phasor(numerator: usize, denominator: usize) -> Complex64 {
    let angle = PI * numerator as f64 / denominator as f64;
    (1..32).rfold(Complex64::ONE, |sum, n| {
        let step = angle / f64::from(n);
        Complex64::new(1.0 + step * sum.im, -step * sum.re)
    })
}

fn product(a: Complex64, b: Complex64) -> Complex64 {
    Complex64::new(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re)
}

/// The orthonormal DCT-IV, computed with a radix-2 FFT of half the size (Britanak and Rao, section
/// C.2.1).
pub(super) struct Dct4 {
    before: Vec<Complex64>,
    roots: Vec<Complex64>,
    after: Vec<Complex64>,
    points: Vec<Complex64>,
}

impl Dct4 {
    /// Plans a transform of `size` points, which must be a power of two and at least 4.
    pub fn new(size: usize) -> Self {
        let (half, scale) = (size / 2, (2.0 / size as f64).sqrt());
        Self {
            before: (0..half).map(|n| phasor(4 * n + 1, 4 * size)).collect(),
            roots: (0..half / 2).map(|n| phasor(2 * n, half)).collect(),
            after: (0..half).map(|k| phasor(k, size) * scale).collect(),
            points: vec![Complex64::ZERO; half],
        }
    }

    pub fn run(&mut self, input: &[f64], output: &mut [f64]) {
        let (half, last) = (self.points.len(), input.len() - 1);
        for (n, &factor) in self.before.iter().enumerate() {
            let reversed = n.reverse_bits() >> (usize::BITS - half.ilog2());
            self.points[reversed] =
                product(Complex64::new(input[2 * n], input[last - 2 * n]), factor);
        }
        for span in (0..half.ilog2()).map(|stage| 1 << stage) {
            let stride = half / (2 * span);
            for group in self.points.chunks_exact_mut(2 * span) {
                let (low, high) = group.split_at_mut(span);
                for (j, (a, b)) in low.iter_mut().zip(high).enumerate() {
                    let turned = product(*b, self.roots[j * stride]);
                    (*a, *b) = (*a + turned, *a - turned);
                }
            }
        }
        for (k, (&point, &factor)) in self.points.iter().zip(&self.after).enumerate() {
            let line = product(point, factor);
            (output[2 * k], output[last - 2 * k]) = (line.re, -line.im);
        }
    }
}
