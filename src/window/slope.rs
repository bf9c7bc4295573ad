//! The windows of the MDCT and its relatives (Britanak and Rao, section 3.2.5), each made from one
//! rising slope.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::error::{Cause, Error, check_size, check_value};
use crate::simd::vectorised;

/// The shape of an MDCT window, which has twice as many taps as the transform has bands.
///
/// ```
/// let w = lapstrake::window::Window::Kbd { alpha: 4.0 }.analysis(256)?;
/// assert!((w[10].powi(2) + w[266].powi(2) - 1.0).abs() < 1e-12);
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Window {
    /// The sine window, which has the narrowest main lobe and side lobes that fall slowly.
    Sine,
    /// The Kaiser-Bessel derived window. Short blocks use 1.5 times `alpha`, as AAC does with 4 and
    /// 6.
    Kbd {
        /// The shape parameter, from 0 to 20. A higher value rejects distant frequencies better,
        /// and nearby frequencies worse.
        alpha: f64,
    },
    /// The Vorbis window, whose selectivity lies between those of the sine and KBD windows.
    Vorbis,
    /// The Vorbis slope over only part of a block, which shortens the delay.
    LowOverlap {
        /// The slope's length in samples, which must be even and at most the number of bands.
        overlap: usize,
    },
    /// The Landau window, derived from the kernel `(1 − z²)^beta` as KBD is from the Kaiser window.
    Landau {
        /// The shape parameter, from 0 to 50, which has the same effect as KBD's `alpha`.
        beta: f64,
    },
    /// A smooth window for synthesis (Britanak and Rao, equation 3.115), and its dual for analysis.
    Biorthogonal {
        /// The width parameter, from 0.25 to 4. A lower value makes the window wider.
        alpha: f64,
        /// The pedestal parameter, from 0 to 4. A higher value raises the window's ends.
        beta: f64,
    },
}

impl Window {
    /// The taps of the analysis window for this number of bands.
    ///
    /// # Errors
    /// `bands` is odd, or a parameter is out of range.
    pub fn analysis(self, bands: usize) -> Result<Vec<f64>, Error> {
        self.taps(bands, |slope| self.make_analysis_slope(slope))
    }

    /// The taps of the synthesis window. They equal the analysis taps except for
    /// [`Window::Biorthogonal`].
    ///
    /// # Errors
    /// Fails for the same reasons as [`Window::analysis`].
    pub fn synthesis(self, bands: usize) -> Result<Vec<f64>, Error> {
        self.taps(bands, |_| {})
    }

    fn taps(self, bands: usize, adjust_slope: impl FnOnce(&mut [f64])) -> Result<Vec<f64>, Error> {
        self.check(bands)?;
        let zeros = (bands - self.overlap(bands)) / 2;
        let mut taps = vec![0.0; bands];
        taps[bands - zeros..].fill(1.0);
        let slope = &mut taps[zeros..bands - zeros];
        self.write_synthesis_slope(slope);
        adjust_slope(slope);
        taps.extend_from_within(..);
        taps[bands..].reverse();
        Ok(taps)
    }

    pub(crate) fn check(self, bands: usize) -> Result<(), Error> {
        check_size("the number of bands", bands, 2)?;
        match self {
            Self::Sine | Self::Vorbis => Ok(()),
            Self::Kbd { alpha } => check_value(
                Cause::WindowParameter,
                "KBD's alpha",
                alpha,
                0.0..=20.0,
                "from 0 to 20",
            ),
            Self::Landau { beta } => check_value(
                Cause::WindowParameter,
                "Landau's beta",
                beta,
                0.0..=50.0,
                "from 0 to 50",
            ),
            Self::LowOverlap { overlap } if overlap <= bands && overlap.is_multiple_of(2) => Ok(()),
            Self::LowOverlap { overlap } => Err(Error::Size {
                cause: Cause::Overlap,
                what: "the overlap",
                size: overlap,
                allowed: "even, and at most the number of bands",
            }),
            Self::Biorthogonal { alpha, beta } => {
                check_value(
                    Cause::WindowParameter,
                    "the biorthogonal alpha",
                    alpha,
                    0.25..=4.0,
                    "from 0.25 to 4",
                )?;
                check_value(
                    Cause::WindowParameter,
                    "the biorthogonal beta",
                    beta,
                    0.0..=4.0,
                    "from 0 to 4",
                )
            }
        }
    }

    /// The length of the window's slope in a block with this number of bands.
    pub(crate) fn overlap(self, bands: usize) -> usize {
        match self {
            Self::LowOverlap { overlap } => overlap,
            _ => bands,
        }
    }

    pub(crate) fn for_short_blocks(self) -> Self {
        match self {
            Self::Kbd { alpha } => Self::Kbd { alpha: 1.5 * alpha },
            other => other,
        }
    }

    pub(crate) fn write_synthesis_slope(self, slope: &mut [f64]) {
        let length = slope.len() as f64;
        let sine = |j: usize| (FRAC_PI_2 * (j as f64 + 0.5) / length).sin();
        let mut each = |tap: &dyn Fn(usize) -> f64| {
            slope.iter_mut().enumerate().for_each(|(j, w)| *w = tap(j))
        };
        match self {
            Self::Sine => each(&sine),
            Self::Vorbis | Self::LowOverlap { .. } => {
                each(&|j| (FRAC_PI_2 * sine(j).powi(2)).sin())
            }
            Self::Biorthogonal { alpha, beta } => {
                each(&|j| {
                    (1.0 - (PI * ((j + 1) as f64 / length).powf(alpha)).cos() + beta) / (2.0 + beta)
                });
            }
            Self::Landau { beta } => {
                each(&|i| parabola(i, length).powf(beta));
                integrate(slope);
            }
            Self::Kbd { alpha } => {
                write_kaiser(alpha, slope);
                integrate(slope);
            }
        }
    }

    /// Converts a synthesis slope in place to its dual analysis slope (Britanak and Rao, equation
    /// 3.114).
    pub(crate) fn make_analysis_slope(self, slope: &mut [f64]) {
        if let Self::Biorthogonal { .. } = self {
            let (low, high) = slope.split_at_mut(slope.len() / 2);
            for (low, high) in low.iter_mut().zip(high.iter_mut().rev()) {
                let sum = *low * *low + *high * *high;
                (*low, *high) = (*low / sum, *high / sum);
            }
        }
    }
}

/// The parabola `1 − z²`, where `z` runs from −1 at index 0 to 1 at index `length`.
#[inline(always)]
fn parabola(index: usize, length: f64) -> f64 {
    let at = index as f64 / length;
    4.0 * at * (1.0 - at)
}

vectorised!(
    /// Writes the Kaiser kernel `I₀(πα√(1−z²))`, computed by its power series eight points at a
    /// time.
    fn write_kaiser(alpha: f64, kernel: &mut [f64]) {
        let (length, terms) = (kernel.len() as f64, 14 + (PI * alpha) as u32);
        for (index, chunk) in kernel.chunks_mut(8).enumerate() {
            let q: [f64; 8] = std::array::from_fn(|i| {
                (PI * alpha / 2.0).powi(2) * parabola(8 * index + i, length)
            });
            let mut sums = [1.0; 8];
            for k in (1..=terms).rev() {
                let weight = f64::from(k * k).recip();
                for i in 0..8 {
                    sums[i] = 1.0 + q[i] * weight * sums[i];
                }
            }
            chunk.iter_mut().zip(sums).for_each(|(tap, sum)| *tap = sum);
        }
    }
);

/// Converts a symmetric kernel, given without its last point, to a power-complementary slope: the
/// square root of its normalised running sum (Britanak and Rao, equation 3.107).
fn integrate(kernel: &mut [f64]) {
    let mut sum = 0.0;
    for tap in kernel.iter_mut() {
        sum += *tap;
        *tap = sum;
    }
    let scale = (sum + kernel.first().unwrap_or(&1.0)).recip();
    kernel.iter_mut().for_each(|tap| *tap = (*tap * scale).sqrt());
}
