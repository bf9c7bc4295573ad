//! The low-pass prototype filters that the QMF banks modulate.
//!
//! Each prototype is a continuous function, a short sine series, which is sampled for any number of
//! bands. The series were fitted by Levenberg-Marquardt from many starting points. The cost was the
//! reconstruction residual plus the stopband energy, reweighted until the ripple was level. They
//! are not proven to be optimal.

use std::f64::consts::PI;

use crate::error::{Error, check_size};

/// A QMF prototype filter. Each stopband figure is the attenuation from one band's width away from
/// the centre frequency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prototype {
    /// The prototype with the deepest stopband, 91 dB. It has 16 taps per band, and reconstructs to
    /// 96 dB.
    Deep,
    /// A prototype of SBR's length, 10 taps per band. It reconstructs to 91 dB, with a stopband of
    /// 44 dB.
    Sbr,
    /// A steeper prototype of 10 taps per band. It has a stopband of 70 dB, but reconstructs only
    /// to 67 dB.
    SbrSteep,
    /// 10 taps per band and asymmetric, for the CLDFB: reconstructs to 92 dB, with a stopband of 11
    /// dB.
    LowDelay,
    /// The prototype for the first stage of a hybrid bank. It has 24 taps per band, and
    /// reconstructs to over 105 dB.
    Splitter,
}

const DEEP: &[f64] = &[
    0.17677695,
    -0.17662088,
    0.17266637,
    -0.14894515,
    0.09521160,
    -0.03790308,
    0.00739183,
    -0.00033508,
    0.00000250,
    0.00000460,
    0.00000443,
    0.00000272,
];
const SBR: &[f64] = &[
    0.28238711,
    -0.26810848,
    0.20000212,
    -0.09008019,
    0.01590786,
    0.00178155,
    0.00158614,
    0.00000059,
    -0.00013327,
    -0.00080656,
    -0.00070478,
    0.00040076,
];
const SBR_STEEP: &[f64] = &[
    0.28280124,
    -0.27453429,
    0.20005529,
    -0.06789843,
    0.00466086,
    -0.00002559,
    -0.00006486,
    -0.00004303,
    -0.00002537,
    -0.00001436,
    -0.00000776,
    -0.00000416,
];
const LOW_DELAY: &[f64] = &[
    0.43054433,
    0.45454819,
    0.09529425,
    -0.20572861,
    -0.16389521,
    -0.00055119,
    0.03031824,
    -0.01016671,
    -0.02985734,
    -0.01920137,
    0.01077704,
    0.02114848,
    0.00782490,
    -0.00350371,
    -0.00395198,
    -0.00069657,
    0.00058290,
    0.00034672,
];
const SPLITTER: &[f64] = &[
    0.117851112,
    -0.117851012,
    0.117827024,
    -0.117256187,
    0.112738813,
    -0.096851900,
    0.067146217,
    -0.034333826,
    0.011828523,
    -0.002377861,
    0.000205493,
    -0.000002856,
];

impl Prototype {
    /// The taps for a bank of `bands`. A symmetric prototype starts with a zero and centres on a
    /// tap.
    ///
    /// # Errors
    /// `bands` is odd.
    pub fn taps(self, bands: usize) -> Result<Vec<f64>, Error> {
        check_size("the number of bands", bands, 2)?;
        let offset = if self == Self::LowDelay { 0.5 } else { 0.0 };
        Ok((0..self.span() * bands).map(|n| self.at((n as f64 + offset) / bands as f64)).collect())
    }

    /// The prototype's length, in taps per band.
    pub(crate) fn span(self) -> usize {
        match self {
            Self::Deep => 16,
            Self::Sbr | Self::SbrSteep | Self::LowDelay => 10,
            Self::Splitter => 24,
        }
    }

    /// The value of the continuous prototype at a time of `hops` hops from its start.
    pub(crate) fn at(self, hops: f64) -> f64 {
        let span = self.span() as f64;
        let odd_harmonics = |series| {
            let sin = (PI * hops / span).sin();
            sine_series(series, -sin, sin, 1.0 - 2.0 * sin * sin)
        };
        match self {
            Self::Deep => odd_harmonics(DEEP),
            Self::Sbr => odd_harmonics(SBR),
            Self::SbrSteep => odd_harmonics(SBR_STEEP),
            Self::Splitter => odd_harmonics(SPLITTER),
            Self::LowDelay => {
                let (sin, cos) = (PI * hops.ln_1p() / span.ln_1p()).sin_cos();
                sine_series(LOW_DELAY, 0.0, sin, cos)
            }
        }
    }
}

/// Sums a series of sines with evenly spaced angles, by the Chebyshev recurrence. `sin` is the
/// first sine, `before` is the sine one step earlier, and `cos_step` is the cosine of the step.
fn sine_series(series: &[f64], mut before: f64, mut sin: f64, cos_step: f64) -> f64 {
    let mut sum = 0.0;
    for coefficient in series {
        sum += coefficient * sin;
        (before, sin) = (sin, 2.0 * cos_step * sin - before);
    }
    sum
}
