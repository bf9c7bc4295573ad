//! The list of block-transform algorithms, with the sizes that each supports.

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
    /// The DCT-II from two half-size DCT-IIs, recursively down to the short modules of appendix D
    /// of Britanak and Rao. It takes any modular size.
    Dct2Recursive,
    /// The DCT-II through an [`Algorithm::Dct4Fft`] of the same size. It takes powers of two, from
    /// 2.
    Dct2ViaDct4,
    /// The DCT-IV as a half-size split-radix FFT between two equal sets of rotations. It takes
    /// powers of two, from 2.
    Dct4Fft,
    /// The DCT-IV as rotations followed by two half-size DCT-IIs. It takes even modular sizes.
    Dct4Rotations,
    /// The DCT-IV through a DCT-II of the same size. It takes any modular size.
    Dct4ViaDct2,
    /// The MDCT as a fold followed by a complex FFT of `M/2` points. It takes powers of two, from
    /// 2.
    MdctFft,
    /// The MDCT as butterflies, rotations and two DCT-IIs of `M/2` points. It takes even modular
    /// sizes.
    MdctViaDct2,
    /// The MDCT as a fold followed by [`Algorithm::Dct4Rotations`]. It takes even modular sizes.
    MdctViaDct4,
    /// The MDCT as a fold followed by [`Algorithm::Dct4ViaDct2`]. It takes even modular sizes.
    MdctViaDct4AndDct2,
    /// The MDCT from two half-size MDCTs, recursively down to the short modules of appendix E of
    /// Britanak and Rao. It takes any modular size.
    MdctRadix2,
    /// The MDCT from three MDCTs of a third the size, and then by radix 2. It takes even sizes
    /// whose only prime factors are 2 and 3.
    MdctMixedRadix,
    /// The MDCT by one second-order recursive filter for each output, which needs quadratic time.
    /// It takes any even size.
    ///
    /// Above size 256 it uses Reinsch's recurrence for precision, at the cost of one more addition
    /// per step.
    MdctRecursiveFilter,
    /// MP3's MDCT by the regular DCT-IV algorithm, in straight-line code. It takes sizes 6 and 18.
    Mp3Regular,
    /// MP3's MDCT with the fewest known multiplications. It takes sizes 6 and 18.
    Mp3FewestMultiplications,
    /// The evenly stacked MDCT as a fold followed by a DCT-II. It takes even modular sizes.
    EvenlyStackedMdct,
    /// The evenly stacked MDST as a fold followed by a DST-II. It takes even modular sizes.
    EvenlyStackedMdst,
    /// The MCLT with the window `2√2 sin(π(n+½)/2M)` built in at no extra cost. It takes even
    /// modular sizes.
    ///
    /// The MCLT has `2M` real outputs: the MDCT `C`, then the MDST `S`. Its complex coefficients
    /// are `C − iS`.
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

    /// The section of Britanak and Rao's book that describes this algorithm, such as `"4.3.4"`.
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

    /// The number of input samples and the number of coefficients of a transform with `size` bands.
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
