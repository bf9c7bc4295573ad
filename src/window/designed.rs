//! The long windows of the ELT and the LD-MDCT.
//!
//! Each window is built from rotations or lifting steps, which reconstruct perfectly whatever their
//! coefficients. The coefficients were fitted by least squares to minimise frequency-weighted
//! leakage, and the same ones serve every size.

use std::f64::consts::PI;

use crate::error::{Cause, Error, check_size};

/// The lattice of the ELT window with overlap factor 2: for each stage, the coefficients of a cubic
/// that gives its rotation angle in units of π.
const ELT_2: &[[f64; 4]] =
    &[[0.75006, -0.24442, 0.01399, 0.02484], [-0.49993, 0.00482, 0.01486, 0.02466]];
const ELT_4: &[[f64; 4]] = &[
    [0.27637, 0.64629, -0.54731, 0.15012],
    [-0.50003, 0.01043, -0.00930, 0.06106],
    [0.97364, -0.82531, 0.54830, -0.13280],
    [0.50006, 0.05788, 0.01312, -0.04385],
];

/// The lattice cubics of the biorthogonal ELT pair with overlap factor 2, and a cubic for the
/// natural logarithm of the synthesis window's scale.
const PAIR_2: (&[[f64; 4]], [f64; 4]) = (
    &[[0.75015, -0.26687, 0.03703, 0.02127], [-0.49992, 0.00065, 0.01798, 0.02276]],
    [-0.03, -0.00200, 0.19200, -0.13172],
);
const PAIR_4: (&[[f64; 4]], [f64; 4]) = (
    &[
        [0.26960, 0.68248, -0.60046, 0.17360],
        [-0.50003, 0.00971, -0.00869, 0.06035],
        [0.98041, -0.86541, 0.60391, -0.15617],
        [0.50005, 0.05699, 0.01275, -0.04310],
    ],
    [-0.00425, -0.00083, 0.02809, -0.01875],
);

/// Selects one of the ELT's windows.
#[derive(Clone, Copy, Debug)]
pub(crate) enum EltWindow {
    Orthogonal,
    /// The analysis window of the biorthogonal pair.
    Analysis,
    Synthesis,
}

/// The Chebyshev series of the low-delay window's rising part. `LOW_DELAY_LIFTS` holds the odd
/// Chebyshev terms of its three lifting steps.
const LOW_DELAY_RISE: [f64; 6] = [1.27828, -0.02109, -0.41413, 0.17365, -0.00843, -0.00838];
const LOW_DELAY_LIFTS: [[f64; 4]; 3] = [
    [0.24376, -0.24624, 0.11578, -0.02942],
    [-0.13774, -0.03348, 0.00014, 0.00004],
    [0.10390, -0.01409, -0.00514, 0.00069],
];

/// The ELT's window, of `2 · overlap_factor · bands` taps.
///
/// # Errors
/// `bands` is odd, or `overlap_factor` is neither 2 nor 4.
pub fn elt(bands: usize, overlap_factor: usize) -> Result<Vec<f64>, Error> {
    elt_taps(EltWindow::Orthogonal, bands, overlap_factor)
}

/// The biorthogonal ELT's analysis window and synthesis window (Britanak and Rao, section 3.3.2.5).
/// The synthesis window leaks less than [`elt`] does, and the analysis window leaks more.
///
/// # Errors
/// Fails for the same reasons as [`elt`].
pub fn biorthogonal_elt(bands: usize, overlap_factor: usize) -> Result<[Vec<f64>; 2], Error> {
    let taps = |which| elt_taps(which, bands, overlap_factor);
    Ok([taps(EltWindow::Analysis)?, taps(EltWindow::Synthesis)?])
}

pub(crate) fn elt_taps(
    which: EltWindow,
    bands: usize,
    overlap_factor: usize,
) -> Result<Vec<f64>, Error> {
    check_size("the number of bands", bands, 2)?;
    check_overlap_factor(overlap_factor)?;
    let mut window = vec![0.0; 2 * overlap_factor * bands];
    write_elt(which, bands, overlap_factor, |n, tap| window[n] = tap);
    Ok(window)
}

pub(crate) fn check_overlap_factor(size: usize) -> Result<(), Error> {
    let error = Error::Size {
        cause: Cause::OverlapFactor,
        what: "the ELT's overlap factor",
        size,
        allowed: "2 or 4",
    };
    matches!(size, 2 | 4).then_some(()).ok_or(error)
}

/// Calls `write(index, tap)` for each tap of an ELT window. By equation 3.154 of Britanak and Rao,
/// a symmetric window has a dual only if the taps of each lattice are orthogonal to their own
/// shifts. So the two windows of a pair can differ only by a scale factor per lattice and its
/// inverse.
pub(crate) fn write_elt(
    which: EltWindow,
    bands: usize,
    overlap_factor: usize,
    mut write: impl FnMut(usize, f64),
) {
    let (orthogonal, pair) = if overlap_factor == 2 { (ELT_2, PAIR_2) } else { (ELT_4, PAIR_4) };
    let (stages, log_scale) = match which {
        EltWindow::Orthogonal => (orthogonal, [0.0; 4]),
        EltWindow::Analysis => (pair.0, pair.1.map(|c| -c)),
        EltWindow::Synthesis => pair,
    };
    let last = 2 * stages.len() * bands - 1;
    for j in 0..bands / 2 {
        let u = 1.0 - (2 * j + 1) as f64 / bands as f64;
        let cubic = |c: &[f64; 4]| c[0] + u * (c[1] + u * (c[2] + u * c[3]));
        let (mut a, mut b) = ([cubic(&log_scale).exp(), 0.0, 0.0, 0.0], [0.0; 4]);
        for c in stages {
            let (sin, cos) = (PI * cubic(c)).sin_cos();
            b = [0.0, b[0], b[1], b[2]];
            for (a, b) in a.iter_mut().zip(&mut b) {
                (*a, *b) = (*a * cos - *b * sin, *a * sin + *b * cos);
            }
        }
        for i in 0..stages.len() {
            for (n, tap) in [(2 * i * bands + j, a[i]), ((2 * i + 1) * bands + j, b[i])] {
                write(n, tap);
                write(last - n, tap);
            }
        }
    }
}

/// The LD-MDCT's synthesis window, of `4 · bands` taps, starting with `bands / 4` zeros.
/// The analysis window is its reverse.
///
/// # Errors
/// `bands` is no multiple of 4.
pub fn low_delay(bands: usize) -> Result<Vec<f64>, Error> {
    check_size("the number of bands", bands, 4)?;
    let mut window = vec![0.0; 4 * bands];
    write_low_delay(bands, |n, tap| window[n] = tap);
    Ok(window)
}

pub(crate) fn write_low_delay(bands: usize, mut write: impl FnMut(usize, f64)) {
    let rise = |t: f64| {
        let s = ((4.0 * t - 1.0) / 3.0).max(0.0);
        s * chebyshev(2.0 * s - 1.0).iter().zip(LOW_DELAY_RISE).map(|(t, c)| t * c).sum::<f64>()
    };
    for j in 0..bands {
        let t = (j as f64 + 0.5) / bands as f64;
        let (a, mirror, terms) = (rise(t), rise(1.0 - t), chebyshev(2.0 * t - 1.0));
        let [l0, l1, l2] =
            LOW_DELAY_LIFTS.map(|lift| (0..4).map(|i| lift[i] * terms[2 * i + 1]).sum::<f64>());
        let b = mirror / (a * a + mirror * mirror) + l0 * a;
        for (part, tap) in [a, b + l2 * a, l1 * b, l1 * l2 * b].into_iter().enumerate() {
            write(part * bands + j, tap);
        }
    }
}

fn chebyshev(x: f64) -> [f64; 8] {
    let mut terms = [1.0, x, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    for i in 2..terms.len() {
        terms[i] = 2.0 * x * terms[i - 1] - terms[i - 2];
    }
    terms
}
