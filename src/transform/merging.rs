//! Subband merging, which turns a run of adjacent coefficients into as many time samples of one
//! wide band.
//!
//! Merging is an MDCT along frequency. Neighbouring runs overlap under a sine slope, which keeps
//! each output sample compact in time, and each run then gets a DCT-IV. The whole transform is
//! orthonormal.

use std::f64::consts::FRAC_PI_4;
use std::ops::Range;

use super::Sample;
use super::basis::Basis;
use super::plans::{Dct4Id, Plans};

/// Adjacent ranges of coefficients with even lengths, each with the DCT-IV plan for its length.
pub(crate) trait Runs: Iterator<Item = (Range<usize>, Dct4Id)> + Clone {}

impl<I: Iterator<Item = (Range<usize>, Dct4Id)> + Clone> Runs for I {}

/// Merges each run of `lines` in place into samples in time order.
pub(crate) fn merge<T: Sample>(plans: &mut Plans<T>, runs: impl Runs, lines: &mut [T]) {
    fold_at_edges(runs.clone(), 1.0, lines);
    for (run, dct) in runs {
        plans.dct4_in_place(dct, Basis::Cosine, &mut lines[run.clone()]);
        // The MDCT's phase is zero at the block's end, so the samples come out in reverse time
        // order.
        lines[run].reverse();
    }
}

/// Turns each run of time samples back into coefficients; the inverse of [`merge`].
pub(crate) fn unmerge<T: Sample>(plans: &mut Plans<T>, runs: impl Runs, lines: &mut [T]) {
    for (run, dct) in runs.clone() {
        lines[run.clone()].reverse();
        plans.dct4_in_place(dct, Basis::Cosine, &mut lines[run]);
    }
    fold_at_edges(runs, -1.0, lines);
}

/// Folds the coefficients around each edge between runs, under a sine slope as long as the shorter
/// run. A `sign` of −1 unfolds them.
fn fold_at_edges<T: Sample>(runs: impl Runs, sign: f64, lines: &mut [T]) {
    let (mut half, mut first, mut step) = (0, (0.0, 0.0), (0.0, 0.0));
    for ((below, _), (above, _)) in runs.clone().zip(runs.skip(1)) {
        if half != below.len().min(above.len()) / 2 {
            half = below.len().min(above.len()) / 2;
            let angle = FRAC_PI_4 / half as f64;
            (first, step) = ((FRAC_PI_4 + angle / 2.0).sin_cos(), angle.sin_cos());
        }
        let ((lower, upper), (mut sin, mut cos)) = (lines.split_at_mut(above.start), first);
        for (a, b) in lower.iter_mut().rev().zip(&mut upper[..half]) {
            let (own, other) = (T::of(sin), T::of(sign * cos));
            (*a, *b) = (own * *a - other * *b, own * *b + other * *a);
            (sin, cos) = (sin * step.1 + cos * step.0, cos * step.1 - sin * step.0);
        }
    }
}
