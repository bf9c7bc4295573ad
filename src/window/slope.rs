//! The windows of the MDCT and its relatives (section 3.2.5), each made from one rising slope.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::error::{Cause, Error, check_size, check_value};
use crate::simd::vectorised;

/// A window of twice the number of bands.
///
/// ```
/// let w = lapstrake::window::Window::Kbd { alpha: 4.0 }.analysis(256)?;
/// assert!((w[10].powi(2) + w[266].powi(2) - 1.0).abs() < 1e-12);
/// # Ok::<(), lapstrake::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Window {
    /// The narrowest main lobe, and side lobes that fall slowly.
    Sine,
    /// Kaiser-Bessel derived. Short blocks get 1.5 times `alpha`, as AAC's 4 and 6.
    Kbd {
        /// From 0 to 20: higher rejects distant frequencies better, and near ones less.
        alpha: f64,
    },
    /// Between sine and KBD.
    Vorbis,
    /// The Vorbis slope over only part of a block, which shortens the delay.
    LowOverlap {
        /// The slope's length: even, and no more than the number of bands.
        overlap: usize,
    },
    /// Derived from the kernel `(1 − z²)^beta`.
    Landau {
        /// From 0 to 50; it acts as KBD's `alpha` does.
        beta: f64,
    },
    /// A smooth window for synthesis (3.115), and its dual for analysis.
    Biorthogonal {
        /// From 0.25 to 4: lower is wider.
        alpha: f64,
        /// From 0 to 4: raises the ends.
        beta: f64,
    },
}

impl Window {
    /// The taps used for analysis.
    ///
    /// # Errors
    /// `bands` is odd, or a parameter is out of range.
    pub fn analysis(self, bands: usize) -> Result<Vec<f64>, Error> {
        self.taps(bands, true)
    }

    /// The taps used for synthesis; they differ only for [`Window::Biorthogonal`].
    ///
    /// # Errors
    /// As [`Window::analysis`].
    pub fn synthesis(self, bands: usize) -> Result<Vec<f64>, Error> {
        self.taps(bands, false)
    }

    fn taps(self, bands: usize, analysis: bool) -> Result<Vec<f64>, Error> {
        self.check(bands)?;
        let zeros = (bands - self.overlap(bands)) / 2;
        let mut taps = vec![0.0; bands];
        taps[bands - zeros..].fill(1.0);
        let slope = &mut taps[zeros..bands - zeros];
        self.write_synthesis_slope(slope);
        if analysis {
            self.make_analysis_slope(slope);
        }
        taps.extend_from_within(..);
        taps[bands..].reverse();
        Ok(taps)
    }

    pub(crate) fn check(self, bands: usize) -> Result<(), Error> {
        check_size("the number of bands", bands, 2)?;
        match self {
            Self::Sine | Self::Vorbis => Ok(()),
            Self::Kbd { alpha } => check_value(
                (Cause::WindowParameter, "KBD's alpha"),
                alpha,
                0.0..=20.0,
                "from 0 to 20",
            ),
            Self::Landau { beta } => check_value(
                (Cause::WindowParameter, "Landau's beta"),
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
                    (Cause::WindowParameter, "the biorthogonal alpha"),
                    alpha,
                    0.25..=4.0,
                    "from 0.25 to 4",
                )?;
                check_value(
                    (Cause::WindowParameter, "the biorthogonal beta"),
                    beta,
                    0.0..=4.0,
                    "from 0 to 4",
                )
            }
        }
    }

    /// The slope's length in a block of this size.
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

    /// Turns the synthesis slope into the analysis one (3.114).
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

/// `1 − z²`, as `z` goes from −1 at 0 to 1 at `length`.
#[inline(always)]
fn parabola(index: usize, length: f64) -> f64 {
    let at = index as f64 / length;
    4.0 * at * (1.0 - at)
}

vectorised!(
    /// `I₀(πα√(1−z²))` by its power series, eight points at a time.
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

/// From a symmetric kernel, less its last point, to its slope (3.107).
fn integrate(kernel: &mut [f64]) {
    let mut sum = 0.0;
    for tap in kernel.iter_mut() {
        sum += *tap;
        *tap = sum;
    }
    let scale = (sum + kernel.first().unwrap_or(&1.0)).recip();
    kernel.iter_mut().for_each(|tap| *tap = (*tap * scale).sqrt());
}
