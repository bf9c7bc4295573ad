//! The [`Plan`], which runs one block algorithm at one size.

use std::fmt;

use super::evenly_stacked::{EvenlyStacked, Phase};
use super::kernel::Kernel;
use super::mclt::Mclt;
use super::mdct::Folded;
use super::{Algorithm, Scalar, dct, mdct, mp3};
use crate::error::{Error, check_length};

/// The tables and working memory of one [`Algorithm`]. Running it does not allocate.
///
/// [`Plan::backward`] is the transpose of [`Plan::forward`]. To make it the inverse, scale by
/// `2/M` (`1/8M` for the MCLT) and halve any coefficient at 0 Hz or at half the sample rate.
/// Lapped transforms also need their window and the overlap-add.
///
/// ```
/// use lapstrake::algorithms::{Algorithm, Plan};
///
/// let mut dct = Plan::<f64>::new(Algorithm::Dct4Rotations, 6)?;
/// let (mut lines, mut back) = ([0.0; 6], [0.0; 6]);
/// dct.forward(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0], &mut lines)?;
/// dct.backward(&lines, &mut back)?;
/// assert!((back[4] * 2.0 / 6.0 - 5.0).abs() < 1e-12);
/// # Ok::<(), lapstrake::Error>(())
/// ```
pub struct Plan<T: Scalar> {
    algorithm: Algorithm,
    size: usize,
    kernel: Box<dyn Kernel<T>>,
}

impl<T: Scalar> Plan<T> {
    /// Plans an algorithm for `size` bands, `M`. For a lapped transform, the frame length `N` in
    /// Britanak and Rao is twice that.
    ///
    /// # Errors
    /// The algorithm does not support this size. The message lists the sizes that it supports.
    pub fn new(algorithm: Algorithm, size: usize) -> Result<Self, Error> {
        algorithm.sizes().check(size)?;
        let kernel: Box<dyn Kernel<T>> = match algorithm {
            Algorithm::Dct2Recursive => Box::new(dct::Dct2Recursive::new(size)),
            Algorithm::Dct2ViaDct4 => Box::new(dct::Dct2ViaDct4::new(size)),
            Algorithm::Dct4Fft => Box::new(dct::Dct4Fft::new(size)),
            Algorithm::Dct4Rotations => Box::new(dct::Dct4Rotations::new(size)),
            Algorithm::Dct4ViaDct2 => Box::new(dct::Dct4ViaDct2::new(size)),
            Algorithm::MdctFft => Box::new(mdct::via_fft(size)),
            Algorithm::MdctViaDct2 => Box::new(mdct::ViaDct2::new(size)),
            Algorithm::MdctViaDct4 => Box::new(Folded::new(size, dct::Dct4Rotations::new(size))),
            Algorithm::MdctViaDct4AndDct2 => {
                Box::new(Folded::new(size, dct::Dct4ViaDct2::new(size)))
            }
            Algorithm::MdctRadix2 => mdct::radix2(size),
            Algorithm::MdctMixedRadix => mdct::mixed_radix(size),
            Algorithm::MdctRecursiveFilter => Box::new(mdct::RecursiveFilter::new(size)),
            Algorithm::Mp3Regular if size == 6 => Box::new(mp3::regular::short_block()),
            Algorithm::Mp3Regular => Box::new(mp3::regular::long_block()),
            Algorithm::Mp3FewestMultiplications if size == 6 => {
                Box::new(mp3::StraightLine::<_, 6>(mp3::fewest::dct4_6))
            }
            Algorithm::Mp3FewestMultiplications => {
                Box::new(mp3::StraightLine::<_, 18>(mp3::fewest::dct4_18))
            }
            Algorithm::EvenlyStackedMdct => Box::new(EvenlyStacked::new(size, Phase::Cosine)),
            Algorithm::EvenlyStackedMdst => Box::new(EvenlyStacked::new(size, Phase::Sine)),
            Algorithm::Mclt => Box::new(Mclt::new(size)),
        };
        Ok(Self { algorithm, size, kernel })
    }

    /// The number of samples in a block.
    pub fn samples(&self) -> usize {
        self.algorithm.lengths(self.size).0
    }

    /// The number of real coefficients in a block.
    pub fn coefficients(&self) -> usize {
        self.algorithm.lengths(self.size).1
    }

    /// Overwrites `coefficients` with the transform of `samples`.
    ///
    /// # Errors
    /// A slice has the wrong length.
    pub fn forward(&mut self, samples: &[T], coefficients: &mut [T]) -> Result<(), Error> {
        self.check(samples, coefficients)?;
        self.kernel.forward(samples, coefficients);
        Ok(())
    }

    /// Overwrites `samples` with the transposed transform of `coefficients`.
    ///
    /// # Errors
    /// A slice has the wrong length.
    pub fn backward(&mut self, coefficients: &[T], samples: &mut [T]) -> Result<(), Error> {
        self.check(samples, coefficients)?;
        self.kernel.backward(coefficients, samples);
        Ok(())
    }

    fn check(&self, samples: &[T], coefficients: &[T]) -> Result<(), Error> {
        check_length("the block of samples", samples, self.samples())?;
        check_length("the block of coefficients", coefficients, self.coefficients())
    }
}

impl<T: Scalar> fmt::Debug for Plan<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Plan({:?}, {})", self.algorithm, self.size)
    }
}
