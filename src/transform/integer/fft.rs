//! The integer FFT, of one block or of two at once.
//!
//! In this file's formulas, `F` is the orthonormal DFT, `J` maps index `n` to `−n` (so that
//! `FF = J`), and `[ ]` rounds to an integer.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2, TAU};
use std::fmt;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::lifting::round;
use super::{COEFFICIENT_LIMIT, LIMIT, Rotation, check_range};
use crate::error::{Error, check_length, check_size};

/// A complex integer, as its real part and its imaginary part.
type Point = [i64; 2];

/// An integer approximation of `X[k] = √(1/N) Σ x[n] exp(−2πi·nk/N)` that inverts exactly. Each
/// value is a real part and an imaginary one.
///
/// As with [`IntDct4`](super::IntDct4), the last bit depends on the processor, so invert on the
/// machine that transformed.
///
/// ```
/// let mut fft = lapstrake::transform::integer::IntFft::new(4)?;
/// let original = [[300, -1], [400, 1], [-500, 9], [200, -6]];
/// let mut block = original;
/// fft.forward(&mut block)?;
/// assert!((block[0][0] - 200).abs() <= 1);
/// fft.inverse(&mut block)?;
/// assert_eq!(block, original);
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone)]
pub struct IntFft {
    whole: Dft,
    half: Dft,
    /// The twiddle factors `W[k] = exp(−2πi·k/N)`, for `k` below `N/2`.
    twiddles: Vec<Complex64>,
    /// The inverse of each twiddle factor, as an integer rotation by lifting.
    rotations: Vec<Rotation>,
    halves: Vec<Point>,
}

impl fmt::Debug for IntFft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IntFft").field("size", &self.halves.len()).finish_non_exhaustive()
    }
}

impl IntFft {
    /// Plans a transform of `size` points.
    ///
    /// # Errors
    /// The size is odd, or out of range.
    pub fn new(size: usize) -> Result<Self, Error> {
        check_size("the size of an integer FFT", size, 2)?;
        let (mut planner, angles) =
            (FftPlanner::new(), (0..size / 2).map(|k| TAU * k as f64 / size as f64));
        Ok(Self {
            whole: Dft::new(planner.plan_fft_forward(size)),
            half: Dft::new(planner.plan_fft_forward(size / 2)),
            twiddles: angles.clone().map(|angle| Complex64::cis(-angle)).collect(),
            rotations: angles.map(Rotation::lifting).collect::<Result<_, _>>()?,
            halves: vec![[0; 2]; size],
        })
    }

    /// Transforms one block, by a block PLUS factorisation (Britanak and Rao, section 9.4.4.2).
    ///
    /// # Errors
    /// The block has the wrong length or too large a value, and is left as it was.
    pub fn forward(&mut self, block: &mut [[i64; 2]]) -> Result<(), Error> {
        // With x and y the two halves of the block, the even bins are F(x + y)/√2 and the odd bins
        // are FW(x − y)/√2 (Britanak and Rao, equation 9.147). Factoring these directly leaves the
        // pivot −FWF, which is no integer operation. So the even bins are computed with T = WF in
        // place of F, and are rotated back at the end. The pivot is then −FWWF, which only reverses
        // and negates y.
        self.check(block, LIMIT)?;
        self.halves.copy_from_slice(block);
        self.first_step(1);
        self.second_step(1);
        self.pivot();
        self.third_step(1);
        let (even, odd) = self.halves.split_at(self.rotations.len());
        for (k, pair) in block.as_chunks_mut().0.iter_mut().enumerate() {
            *pair = [self.rotations[k].forward(even[k]), odd[k]];
        }
        Ok(())
    }

    /// Undoes [`IntFft::forward`].
    ///
    /// # Errors
    /// Fails for the same reasons as [`IntFft::forward`].
    pub fn inverse(&mut self, block: &mut [[i64; 2]]) -> Result<(), Error> {
        self.check(block, COEFFICIENT_LIMIT)?;
        let (even, odd) = self.halves.split_at_mut(self.rotations.len());
        for (k, &[first, second]) in block.as_chunks().0.iter().enumerate() {
            (even[k], odd[k]) = (self.rotations[k].inverse(first), second);
        }
        self.third_step(-1);
        self.pivot();
        self.second_step(-1);
        self.first_step(-1);
        block.copy_from_slice(&self.halves);
        Ok(())
    }

    /// Transforms two blocks with fewer roundings than two separate transforms, by multidimensional
    /// lifting (Britanak and Rao, section 9.4.3.2).
    ///
    /// # Errors
    /// Fails for the same reasons as [`IntFft::forward`].
    pub fn forward_pair(&mut self, [x, y]: [&mut [[i64; 2]]; 2]) -> Result<(), Error> {
        // The lifting steps are u = x + [Fy], X = [Fu] − Jy and Y = u − [F⁻¹X]. This is equation
        // 9.136 of Britanak and Rao, with J in place of the conjugates of 9.135.
        self.check(x, LIMIT).and(self.check(y, LIMIT))?;
        self.whole.load(y).forward().add_to(x, 1);
        y[1..].reverse();
        negate(y);
        self.whole.load(x).forward().add_to(y, 1);
        self.whole.load(y).inverse().add_to(x, -1);
        x.swap_with_slice(y);
        Ok(())
    }

    /// Undoes [`IntFft::forward_pair`].
    ///
    /// # Errors
    /// Fails for the same reasons as [`IntFft::forward`].
    pub fn inverse_pair(&mut self, [x, y]: [&mut [[i64; 2]]; 2]) -> Result<(), Error> {
        self.check(x, COEFFICIENT_LIMIT).and(self.check(y, COEFFICIENT_LIMIT))?;
        x.swap_with_slice(y);
        self.whole.load(y).inverse().add_to(x, 1);
        self.whole.load(x).forward().add_to(y, -1);
        negate(y);
        y[1..].reverse();
        self.whole.load(y).forward().add_to(x, -1);
        Ok(())
    }

    fn check(&self, block: &[Point], limit: f64) -> Result<(), Error> {
        check_length("the block", block, self.halves.len())?;
        check_range(block.as_flattened(), limit)
    }

    /// The first lifting step between the block's halves: `y += [x − √2 T⁻¹x]`, with `T = WF`.
    fn first_step(&mut self, sign: i64) {
        let (x, y) = self.halves.split_at_mut(self.twiddles.len());
        let term = self.half.load(x).map(|k, z| z * self.twiddles[k].conj()).inverse();
        term.map(|k, z| complex(x[k]) - SQRT_2 * z).add_to(y, sign);
    }

    /// The second lifting step between the block's halves: `x += [Ty/√2]`, with `T = WF`.
    fn second_step(&mut self, sign: i64) {
        let (x, y) = self.halves.split_at_mut(self.twiddles.len());
        let term = self.half.load(y).forward();
        term.map(|k, z| FRAC_1_SQRT_2 * z * self.twiddles[k]).add_to(x, sign);
    }

    /// Reverses and negates the block's second half. This step is its own inverse.
    fn pivot(&mut self) {
        let y = &mut self.halves[self.twiddles.len()..];
        y.reverse();
        negate(y);
    }

    /// The third lifting step between the block's halves: `y += [FW(√2 x − T⁻¹x)]`, with `T = WF`.
    fn third_step(&mut self, sign: i64) {
        let (x, y) = self.halves.split_at_mut(self.twiddles.len());
        let term = self.half.load(x).map(|k, z| z * self.twiddles[k].conj()).inverse();
        term.map(|k, z| (SQRT_2 * complex(x[k]) - z) * self.twiddles[k]).forward().add_to(y, sign);
    }
}

fn complex([re, im]: Point) -> Complex64 {
    Complex64::new(re as f64, im as f64)
}

fn negate(points: &mut [Point]) {
    points.as_flattened_mut().iter_mut().for_each(|part| *part = part.wrapping_neg());
}

/// An orthonormal DFT of one size, with a buffer in which the term of a lifting step is computed.
#[derive(Clone)]
struct Dft {
    fft: Arc<dyn Fft<f64>>,
    term: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Dft {
    fn new(fft: Arc<dyn Fft<f64>>) -> Self {
        let [term, scratch] =
            [fft.len(), fft.get_inplace_scratch_len()].map(|len| vec![Complex64::ZERO; len]);
        Self { fft, term, scratch }
    }

    fn load(&mut self, points: &[Point]) -> &mut Self {
        self.map(|k, _| complex(points[k]))
    }

    fn map(&mut self, change: impl Fn(usize, Complex64) -> Complex64) -> &mut Self {
        self.term.iter_mut().enumerate().for_each(|(k, z)| *z = change(k, *z));
        self
    }

    fn forward(&mut self) -> &mut Self {
        self.fft.process_with_scratch(&mut self.term, &mut self.scratch);
        let scale = (self.term.len() as f64).sqrt().recip();
        self.map(|_, z| scale * z)
    }

    fn inverse(&mut self) -> &mut Self {
        self.term[1..].reverse();
        self.forward()
    }

    /// Adds the rounded term to `points`. The sums wrap, because inverting arbitrary bins can
    /// overflow `i64`.
    fn add_to(&self, points: &mut [Point], sign: i64) {
        let parts = self.term.iter().flat_map(|z| [z.re, z.im]);
        for (sum, part) in points.as_flattened_mut().iter_mut().zip(parts) {
            *sum = sum.wrapping_add(sign.wrapping_mul(round(part) as i64));
        }
    }
}
