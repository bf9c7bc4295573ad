//! The list of block algorithms.

use super::sizes::Sizes;

/// A way to compute one block transform with `M` coefficients `X[k]`, `k` from 0 to `M − 1`.
///
/// | Transform | Samples | `X[k] = Σ x[n] ·` |
/// |---|---|---|
/// | DCT-II | `M` | `cos((π/M) k (n+½))` |
/// | DCT-IV | `M` | `cos((π/M)(k+½)(n+½))` |
/// | MDCT, MP3 | `2M` | `cos((π/M)(k+½)(n+(M+1)/2))` |
/// | Evenly stacked MDCT | `2M` | `cos((π/M) k (n+(M+1)/2))` |
/// | Evenly stacked MDST | `2M` | `sin((π/M)(k+1)(n+(M+1)/2))` |
///
/// Only the MCLT has a window. A *modular* size is 1, 3, 5, 9 or 15 times a power of two. No size
/// may exceed 4096.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Two half-size DCT-IIs, down to the modules of appendix D. Any modular size.
    Dct2Recursive,
    /// Through [`Algorithm::Dct4Fft`] of the same size. Powers of two, from 2.
    Dct2ViaDct4,
    /// A half-size split-radix FFT between equal rotations. Powers of two, from 2.
    Dct4Fft,
    /// Rotations, then two half-size DCT-IIs. Even modular sizes.
    Dct4Rotations,
    /// Through a DCT-II of the same size. Any modular size.
    Dct4ViaDct2,
    /// A fold, then a complex FFT of `M/2` points. Powers of two, from 2.
    MdctFft,
    /// Butterflies, rotations and two DCT-IIs of `M/2` points. Even modular sizes.
    MdctViaDct2,
    /// A fold, then [`Algorithm::Dct4Rotations`]. Even modular sizes.
    MdctViaDct4,
    /// A fold, then [`Algorithm::Dct4ViaDct2`]. Even modular sizes.
    MdctViaDct4AndDct2,
    /// Two half-size MDCTs, down to the modules of appendix E. Any modular size.
    MdctRadix2,
    /// Three MDCTs of a third the size, then radix 2. Even sizes with no factor but 2 and 3.
    MdctMixedRadix,
    /// One second-order filter for each output, so it takes quadratic time. Any even size.
    ///
    /// Above 256 it uses Reinsch's recurrence, for precision, at one more addition a step.
    MdctRecursiveFilter,
    /// The regular DCT-IV route in straight-line code. Sizes 6 and 18.
    Mp3Regular,
    /// The route with the fewest known multiplications. Sizes 6 and 18.
    Mp3FewestMultiplications,
    /// A fold, then a DCT-II. Even modular sizes.
    EvenlyStackedMdct,
    /// A fold, then a DST-II. Even modular sizes.
    EvenlyStackedMdst,
    /// The MCLT under the window `2√2 sin(π(n+½)/2M)`, which costs nothing. Even modular sizes.
    ///
    /// It has `2M` coefficients: the MDCT `C`, then the MDST `S`. The complex ones are `C − iS`.
    Mclt,
}

impl Algorithm {
    /// Every algorithm.
    pub fn all() -> &'static [Self] {
        &[
            Self::Dct2Recursive,
            Self::Dct2ViaDct4,
            Self::Dct4Fft,
            Self::Dct4Rotations,
            Self::Dct4ViaDct2,
            Self::MdctFft,
            Self::MdctViaDct2,
            Self::MdctViaDct4,
            Self::MdctViaDct4AndDct2,
            Self::MdctRadix2,
            Self::MdctMixedRadix,
            Self::MdctRecursiveFilter,
            Self::Mp3Regular,
            Self::Mp3FewestMultiplications,
            Self::EvenlyStackedMdct,
            Self::EvenlyStackedMdst,
            Self::Mclt,
        ]
    }

    /// The section of the book that describes it, such as `"4.3.4"`.
    pub fn section(self) -> &'static str {
        match self {
            Self::Dct2Recursive => "C.1.1",
            Self::Dct2ViaDct4 | Self::Dct4ViaDct2 => "C.3",
            Self::Dct4Fft => "C.2.1",
            Self::Dct4Rotations => "C.2.2",
            Self::MdctFft => "4.3.2.3",
            Self::MdctViaDct2 => "4.3.3.1",
            Self::MdctViaDct4 => "4.3.4",
            Self::MdctViaDct4AndDct2 => "4.3.5",
            Self::MdctRadix2 => "4.3.7.4",
            Self::MdctMixedRadix => "4.3.7.3",
            Self::MdctRecursiveFilter => "4.3.8.1",
            Self::Mp3Regular => "5.4.3.3",
            Self::Mp3FewestMultiplications => "5.4.3.4",
            Self::EvenlyStackedMdct | Self::EvenlyStackedMdst => "4.2.3.3",
            Self::Mclt => "4.5.4",
        }
    }

    pub(super) fn sizes(self) -> Sizes {
        match self {
            Self::Dct2Recursive | Self::Dct4ViaDct2 | Self::MdctRadix2 => Sizes::Modular,
            Self::Dct2ViaDct4 | Self::Dct4Fft | Self::MdctFft => Sizes::PowerOfTwo,
            Self::Dct4Rotations
            | Self::MdctViaDct2
            | Self::MdctViaDct4
            | Self::MdctViaDct4AndDct2
            | Self::EvenlyStackedMdct
            | Self::EvenlyStackedMdst
            | Self::Mclt => Sizes::EvenModular,
            Self::MdctMixedRadix => Sizes::TwosAndThrees,
            Self::MdctRecursiveFilter => Sizes::Even,
            Self::Mp3Regular | Self::Mp3FewestMultiplications => Sizes::Mp3,
        }
    }

    /// The numbers of samples and of coefficients.
    pub(super) fn lengths(self, size: usize) -> (usize, usize) {
        match self {
            Self::Dct2Recursive
            | Self::Dct2ViaDct4
            | Self::Dct4Fft
            | Self::Dct4Rotations
            | Self::Dct4ViaDct2 => (size, size),
            Self::Mclt => (2 * size, 2 * size),
            _ => (2 * size, size),
        }
    }
}
