//! The fast LD-MDCT (Britanak and Rao, sections 8.4.3 and 8.5.1): a window, a fold and a DCT-IV.
//!
//! Sample `n` of the frame is multiplied by the DCT-IV's kernel at `n − M/2`. That kernel is even
//! about −½ and odd about `M − ½`, so the frame folds back and forth over the `M` values (equation
//! 8.53). The signs of those folds are built into the windows, and the `M/4` zero taps are left
//! out.

use std::fmt;

use super::Scalar;
use super::dct::Dct4Rotations;
use super::kernel::Kernel;
use super::sizes::Sizes;
use crate::error::{Error, check_length};
use crate::window::conditions::check_low_delay;

/// A streaming low-delay MDCT, as in AAC-ELD. Running it does not allocate.
///
/// With `g` the synthesis window, analysis gives
/// `X[k] = Σ g[4M−1−n] x[n] cos((π/M)(k+½)(n+(1−M)/2))`, where the newest sample is
/// `n = 15M/4 − 1`: the rest of the frame would only meet zeros. Synthesis of those coefficients
/// returns the input `M/2` samples later, times `M/2`.
///
/// ```
/// let window = lapstrake::window::low_delay(8)?;
/// let mut bank = lapstrake::algorithms::LowDelayMdct::<f64>::new(8, &window)?;
/// let (mut lines, mut output) = ([0.0; 8], [0.0; 8]);
/// bank.analyse(&[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], &mut lines)?;
/// bank.synthesise(&lines, &mut output)?;
/// assert!((output[4] / 4.0 - 1.0).abs() < 1e-12);
/// # Ok::<(), lapstrake::Error>(())
/// ```
pub struct LowDelayMdct<T: Scalar> {
    /// The analysis window with the fold's signs, for samples 0 to `15M/4` of the frame.
    analysis_taps: Vec<T::Constant>,
    /// The synthesis window with the fold's signs, for samples `M/4` to `4M` of the frame.
    synthesis_taps: Vec<T::Constant>,
    dct4: Dct4Rotations<T>,
    history: Vec<T>,
    overlap: Vec<T>,
    frame: Vec<T>,
    folded: Vec<T>,
}

impl<T: Scalar> LowDelayMdct<T> {
    /// Creates the transform, starting from silence. `window` is the synthesis window, as from
    /// [`crate::window::low_delay`]: `4 · bands` taps, of which the first `bands / 4` are zero.
    ///
    /// # Errors
    /// `bands` is not 4, 12, 20, 36 or 60 times a power of two, up to 4096; or the window has the
    /// wrong length, or does not reconstruct.
    pub fn new(bands: usize, window: &[f64]) -> Result<Self, Error> {
        Sizes::QuadrupleModular.check(bands)?;
        check_low_delay(window, bands)?;
        let (length, zeros) = (4 * bands, bands / 4);
        let sign = |n| if (3 * bands / 2..7 * bands / 2).contains(&n) { -1.0 } else { 1.0 };
        let analysis_tap = |n| T::constant(sign(n) * window[length - 1 - n]);
        let synthesis_tap = |n| T::constant(-sign(n) * window[n]);
        Ok(Self {
            analysis_taps: (0..length - zeros).map(analysis_tap).collect(),
            synthesis_taps: (zeros..length).map(synthesis_tap).collect(),
            dct4: Dct4Rotations::new(bands),
            history: vec![T::default(); length - zeros],
            overlap: vec![T::default(); length - zeros - bands],
            frame: vec![T::default(); length - zeros],
            folded: vec![T::default(); bands],
        })
    }

    /// Analyses the next hop of `M` samples, and writes its `M` coefficients.
    ///
    /// # Errors
    /// A slice has the wrong length. The stream is then unchanged.
    pub fn analyse(&mut self, hop: &[T], coefficients: &mut [T]) -> Result<(), Error> {
        self.check(hop, coefficients)?;
        let (bands, kept) = (hop.len(), self.overlap.len());
        self.history.copy_within(bands.., 0);
        self.history[kept..].copy_from_slice(hop);
        for ((z, x), &tap) in self.frame.iter_mut().zip(&self.history).zip(&self.analysis_taps) {
            *z = x.times(tap);
        }
        let (head, rest) = self.frame.split_at(bands / 2);
        self.folded.copy_from_slice(&rest[..bands]);
        accumulate(self.folded[..bands / 2].iter_mut().rev(), head);
        accumulate(self.folded.iter_mut().rev(), &rest[bands..]);
        accumulate(self.folded.iter_mut(), &rest[2 * bands..]);
        accumulate(self.folded.iter_mut().rev(), &rest[3 * bands..]);
        self.dct4.forward(&self.folded, coefficients);
        Ok(())
    }

    /// Synthesises the next `M` coefficients, and writes the `M` samples that they complete to
    /// `hop`.
    ///
    /// # Errors
    /// Fails for the same reasons as [`LowDelayMdct::analyse`].
    pub fn synthesise(&mut self, coefficients: &[T], hop: &mut [T]) -> Result<(), Error> {
        self.check(hop, coefficients)?;
        let bands = hop.len();
        self.dct4.backward(coefficients, &mut self.folded);
        let (head, rest) = self.frame.split_at_mut(bands / 4);
        copy(self.folded[..bands / 4].iter().rev(), head);
        for zigzag in rest.chunks_mut(2 * bands) {
            copy(self.folded.iter(), zigzag);
            copy(self.folded.iter().rev(), &mut zigzag[bands..]);
        }
        for (z, &tap) in self.frame.iter_mut().zip(&self.synthesis_taps) {
            *z = z.times(tap);
        }
        accumulate(self.frame.iter_mut(), &self.overlap);
        hop.copy_from_slice(&self.frame[..bands]);
        self.overlap.copy_from_slice(&self.frame[bands..]);
        Ok(())
    }

    /// Clears the state of both analysis and synthesis.
    pub fn reset(&mut self) {
        self.history.fill(T::default());
        self.overlap.fill(T::default());
    }

    fn check(&self, hop: &[T], coefficients: &[T]) -> Result<(), Error> {
        check_length("the hop", hop, self.folded.len())?;
        check_length("the block of coefficients", coefficients, self.folded.len())
    }
}

/// Adds each term to the matching sum, and stops at the end of the shorter sequence.
fn accumulate<'a, T: Scalar>(sums: impl Iterator<Item = &'a mut T>, terms: &[T]) {
    sums.zip(terms).for_each(|(sum, &term)| *sum = *sum + term);
}

fn copy<'a, T: Scalar>(from: impl Iterator<Item = &'a T>, to: &mut [T]) {
    from.zip(to).for_each(|(from, to)| *to = *from);
}

impl<T: Scalar> fmt::Debug for LowDelayMdct<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "LowDelayMdct({})", self.folded.len())
    }
}
