//! Checks that a window supplied by the caller meets the conditions for perfect reconstruction.

use crate::error::{Cause, Error, check_length};

/// The largest error allowed in a window condition. It admits a table printed to five decimals.
const TOLERANCE: f64 = 1e-4;
/// The largest RMS error allowed for a prototype, which must reconstruct white noise to 40 dB.
const PROTOTYPE_TOLERANCE: f64 = 1e-2;

fn require(
    cause: Cause,
    condition: &'static str,
    limit: f64,
    errors: impl IntoIterator<Item = f64>,
) -> Result<(), Error> {
    match errors.into_iter().map(f64::abs).find(|error| error.is_nan() || *error > limit) {
        Some(error) => Err(Error::Window { cause, condition, error }),
        None => Ok(()),
    }
}

pub(crate) fn check_periods(window: &[f64], bands: usize) -> Result<(), Error> {
    let fits = !window.is_empty() && window.len().is_multiple_of(2 * bands);
    let allowed = "a multiple of twice the number of bands";
    fits.then_some(()).ok_or(Error::Size {
        cause: Cause::WindowLength,
        what: "the window's length",
        size: window.len(),
        allowed,
    })
}

/// Checks the Princen-Bradley condition of the MDCT, and its extension to the ELT (equations 3.101
/// and 3.146 of Britanak and Rao).
pub(crate) fn check_orthogonal(window: &[f64], bands: usize) -> Result<(), Error> {
    check_periods(window, bands)?;
    require(
        Cause::Symmetry,
        "symmetry",
        TOLERANCE,
        window.iter().zip(window.iter().rev()).map(|(a, b)| a - b),
    )?;
    for lag in (0..window.len()).step_by(2 * bands) {
        let sum = |n: usize| {
            window[n..]
                .iter()
                .zip(&window[n + lag..])
                .step_by(bands)
                .map(|(a, b)| a * b)
                .sum::<f64>()
        };
        let errors = (0..bands).map(|n| sum(n) - f64::from(lag == 0));
        require(
            Cause::Reconstruction,
            if lag == 0 { "power complementarity" } else { "orthogonality to its shifts" },
            TOLERANCE,
            errors,
        )?;
    }
    Ok(())
}

/// Checks each half of an MDCT window separately: a half must cancel the aliasing of its own mirror
/// image.
pub(crate) fn check_halves(window: &[f64]) -> Result<(), Error> {
    let errors = window
        .chunks(window.len() / 2)
        .flat_map(|half| half.iter().zip(half.iter().rev()).map(|(a, b)| a * a + b * b - 1.0));
    require(Cause::Reconstruction, "power complementarity", TOLERANCE, errors)
}

/// Checks the leading zeros and the reconstruction conditions of an LD-MDCT synthesis window.
pub(crate) fn check_low_delay(window: &[f64], bands: usize) -> Result<(), Error> {
    check_length("the window", window, 4 * bands)?;
    require(
        Cause::LeadingZeros,
        "its leading zeros",
        TOLERANCE,
        window[..bands / 4].iter().copied(),
    )?;
    let errors = (0..bands).flat_map(|j| {
        let (g, mirror) =
            (|i: usize| window[i * bands + j], |i: usize| window[i * bands + bands - 1 - j]);
        let cross = |a: usize, b: usize| g(a) * mirror(b) + mirror(a) * g(b);
        [cross(0, 1) - 1.0, cross(0, 3) + cross(1, 2), cross(2, 3)]
    });
    require(Cause::Reconstruction, "the low-delay conditions", TOLERANCE, errors)
}

/// Scales a QMF prototype to unit gain, or fails if it does not reconstruct with the given delay in
/// samples.
pub(crate) fn normalised_prototype(
    prototype: &[f64],
    bands: usize,
    delay: usize,
) -> Result<Vec<f64>, Error> {
    check_periods(prototype, bands)?;
    // The response of analysis and synthesis together, `lag` samples after an impulse at position
    // `phase` in the hop.
    let response = |phase: usize, lag: usize| {
        let partner = |n: usize| lag.checked_sub(n).and_then(|m| prototype.get(m)).unwrap_or(&0.0);
        (phase..prototype.len()).step_by(bands).map(|n| prototype[n] * partner(n)).sum::<f64>()
    };
    let gain = (0..bands).map(|phase| response(phase, delay)).sum::<f64>() / bands as f64;
    let lags = (delay % (2 * bands)..2 * prototype.len()).step_by(2 * bands);
    let residuals = lags.flat_map(|lag| (0..bands).map(move |phase| (phase, lag)));
    let energy: f64 = residuals
        .map(|(phase, lag)| (response(phase, lag) / gain.abs() - f64::from(lag == delay)).powi(2))
        .sum();
    require(
        Cause::Reconstruction,
        "near-perfect reconstruction",
        PROTOTYPE_TOLERANCE,
        [(energy / bands as f64).sqrt()],
    )?;
    Ok(prototype.iter().map(|tap| tap / gain.sqrt()).collect())
}
