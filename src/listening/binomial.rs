//! The exact one-sided binomial test against guessing.

use statrs::distribution::{Binomial, DiscreteCDF};

/// The largest p-value that counts as evidence of an audible difference.
pub(super) const SIGNIFICANCE: f64 = 0.05;

/// The probability that guessing gets at least `correct` of `trials` two-way choices right.
///
/// ```
/// let p = lapstrake::listening::binomial_p(12, 16);
/// assert_eq!(format!("{p:.4}"), "0.0384");
/// ```
pub fn binomial_p(correct: usize, trials: usize) -> f64 {
    match (correct.checked_sub(1), Binomial::new(0.5, trials as u64)) {
        (Some(fewer), Ok(guessing)) => guessing.sf(fewer as u64),
        _ => 1.0,
    }
}

/// The fewest correct answers that give p ≤ 0.05, or `None` if there are too few trials to reach
/// that.
pub fn correct_needed(trials: usize) -> Option<usize> {
    (trials / 2..=trials).find(|&correct| binomial_p(correct, trials) <= SIGNIFICANCE)
}
