//! Means, quartiles, confidence intervals and significance tests.

use serde::Serialize;
use statrs::distribution::{Beta, ContinuousCDF, StudentsT};

pub const SIGNIFICANCE: f64 = 0.05;

/// A mean with its 95% confidence interval, which is `None` for a single value.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Estimate {
    pub mean: f64,
    pub ci95: Option<[f64; 2]>,
    pub n: usize,
}

impl Estimate {
    /// The mean of `values`, with the interval from Student's t. There must be at least one value.
    pub fn of(values: &[f64]) -> Self {
        let mean = mean(values);
        let ci95 = sampling(values).map(|(error, student)| {
            let half = error * quantile(&student, 1.0 - SIGNIFICANCE / 2.0, 16.0);
            [mean - half, mean + half]
        });
        Self { mean, ci95, n: values.len() }
    }

    /// A proportion, with the exact interval of Clopper and Pearson.
    pub fn of_proportion(hits: usize, n: usize) -> Self {
        let bound =
            |a: usize, b: usize, p| Beta::new(a as f64, b as f64).map(|d| quantile(&d, p, 1.0));
        let low = bound(hits, n - hits + 1, SIGNIFICANCE / 2.0).unwrap_or(0.0);
        let high = bound(hits + 1, n - hits, 1.0 - SIGNIFICANCE / 2.0).unwrap_or(1.0);
        Self { mean: hits as f64 / n as f64, ci95: Some([low, high]), n }
    }
}

/// Student's t-test of a mean against zero.
#[derive(Clone, Copy, Debug)]
pub struct TTest {
    /// The t statistic, which is infinite if all values are equal and not zero.
    pub t: f64,
    pub p_two_sided: f64,
    /// The one-sided p-value for the hypothesis that the mean is below zero.
    pub p_below: f64,
}

impl TTest {
    /// Tests the mean of `values`, or returns `None` if there are fewer than two.
    pub fn of(values: &[f64]) -> Option<Self> {
        let (error, student) = sampling(values)?;
        let mean = mean(values);
        let t = if mean == 0.0 { 0.0 } else { mean / error };
        let tail = if t.is_finite() { student.sf(t.abs()) } else { 0.0 };
        Some(Self { t, p_two_sided: 2.0 * tail, p_below: if t < 0.0 { tail } else { 1.0 - tail } })
    }
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The standard error of the mean, and the t distribution with the matching degrees of freedom.
fn sampling(values: &[f64]) -> Option<(f64, StudentsT)> {
    let (n, mean) = (values.len() as f64, mean(values));
    let student = StudentsT::new(0.0, 1.0, n - 1.0).ok()?;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    Some(((squares / (n - 1.0) / n).sqrt(), student))
}

/// The `p` quantile of a distribution, searched between 0 and `high`. Bisection is used because it
/// converges at any sample size.
fn quantile(distribution: &impl ContinuousCDF<f64, f64>, p: f64, mut high: f64) -> f64 {
    let mut low = 0.0;
    for _ in 0..52 {
        let middle = (low + high) / 2.0;
        *(if distribution.cdf(middle) < p { &mut low } else { &mut high }) = middle;
    }
    high
}

/// The lower quartile, the median and the upper quartile. As in BS.1534, a quartile is the median
/// of a half, and an odd count's middle value belongs to both halves.
pub fn quartiles(values: &[f64]) -> [f64; 3] {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let median = |part: &[f64]| (part[(part.len() - 1) / 2] + part[part.len() / 2]) / 2.0;
    let n = sorted.len();
    [median(&sorted[..n.div_ceil(2)]), median(&sorted), median(&sorted[n / 2..])]
}

/// Applies the Holm-Bonferroni correction to a family of p-values. A `None` does not count as a
/// test.
pub fn holm(p_values: impl Iterator<Item = Option<f64>>) -> Vec<Option<f64>> {
    let mut corrected: Vec<_> = p_values.collect();
    let mut ranked: Vec<&mut f64> = corrected.iter_mut().flatten().collect();
    ranked.sort_by(|a, b| a.total_cmp(b));
    let (tests, mut floor) = (ranked.len(), 0f64);
    for (rank, p) in ranked.into_iter().enumerate() {
        floor = floor.max((*p * (tests - rank) as f64).min(1.0));
        *p = floor;
    }
    corrected
}

pub fn is_significant(p: Option<f64>) -> bool {
    p.is_some_and(|p| p <= SIGNIFICANCE)
}
