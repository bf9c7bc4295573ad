//! Median filters along time, which suppress hits, and along frequency, which suppress partials.

use crate::effect::math::{max, min};
use crate::simd::vectorised;
use crate::transform::buffer::{Buffer, Rows};

/// The median of each bin over the last few spectra.
#[derive(Debug, Default)]
pub(super) struct RunningMedian {
    /// A ring buffer of the spectra, in order of arrival.
    history: Rows<f32>,
    /// The values of `history`, sorted into ascending order within each bin.
    sorted: Rows<f32>,
    carried: Buffer<f32>,
    count: usize,
    oldest: usize,
}

impl RunningMedian {
    /// Allocates room for this many values in total, so that any later `reset` with no more values
    /// needs no allocation.
    pub fn reserve(&mut self, values: usize) {
        self.history.reshape(1, values);
        self.sorted.reshape(1, values);
    }

    /// Starts again with a history of `count` spectra that have `value` in every bin.
    pub fn reset(&mut self, count: usize, bins: usize, value: f32) {
        self.history.refill(count, bins, value);
        self.sorted.refill(count, bins, value);
        self.carried.reshape(bins);
        (self.count, self.oldest) = (count, 0);
    }

    /// Replaces every spectrum in the history with `power`.
    pub fn fill(&mut self, power: &[f32]) {
        let rows = self.history.iter_mut().chain(self.sorted.iter_mut());
        rows.for_each(|row| row.copy_from_slice(power));
    }

    /// Replaces the oldest spectrum in the history with `power`.
    pub fn push(&mut self, power: &[f32]) {
        let leaving = self.history.row_mut(self.oldest);
        self.carried.copy_from_slice(power);
        for rank in 0..self.count - 1 {
            let (row, above) = self.sorted.pair_mut(rank);
            replace_in_order(leaving, above, &mut self.carried, row);
        }
        self.sorted.row_mut(self.count - 1).copy_from_slice(&self.carried);
        leaving.copy_from_slice(power);
        self.oldest = (self.oldest + 1) % self.count;
    }

    pub fn median(&self) -> &[f32] {
        self.sorted.row(self.count / 2)
    }
}

vectorised!(
    /// Updates one rank of the sorted history, as one step of an insertion sort. Values from the
    /// `leaving` value upwards move down one rank. The rank then keeps the smaller of its value and
    /// the `carried` value, and carries the greater to the next rank.
    fn replace_in_order(leaving: &[f32], above: &[f32], carried: &mut [f32], row: &mut [f32]) {
        for ((value, carried), (&leaving, &above)) in
            row.iter_mut().zip(carried).zip(leaving.iter().zip(above))
        {
            let kept = if *value < leaving { *value } else { above };
            (*value, *carried) = (min(kept, *carried), max(kept, *carried));
        }
    }
);

/// Replaces each value with an approximate median of the `span` bins around it, by taking medians
/// of three at doubling distances.
pub(super) fn median_across(values: &mut [f32], span: usize, scratch: &mut [f32]) {
    let most = (span + 1).min(values.len()) / 4;
    for distance in (0..usize::BITS).map(|power| 1 << power).take_while(|&each| each <= most) {
        scratch.copy_from_slice(values);
        median_of_three(scratch, distance, values);
    }
}

vectorised!(
    /// Writes the median of each bin and the two bins `distance` away from it. The spectrum is
    /// mirrored at its ends.
    fn median_of_three(values: &[f32], distance: usize, medians: &mut [f32]) {
        let median = |a: f32, b: f32, c: f32| max(min(a, b), min(max(a, b), c));
        let sides = values.iter().zip(&values[2 * distance..]);
        for (middle, (&below, &above)) in medians[distance..].iter_mut().zip(sides) {
            *middle = median(below, *middle, above);
        }
        let last = values.len() - 1;
        for bin in 0..distance {
            let (mirrored, inner) = (distance - 1 - bin, bin + distance);
            medians[bin] = median(values[mirrored], values[bin], values[inner]);
            medians[last - bin] =
                median(values[last - mirrored], values[last - bin], values[last - inner]);
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_running_median_is_that_of_a_sort() {
        let (mut rng, mut running) = (fastrand::Rng::with_seed(1), RunningMedian::default());
        running.reset(7, 19, 0.0);
        let mut spectra = vec![vec![0.0; 19]; 7];
        for _ in 0..100 {
            // Only nine different values are used, so that the test covers ties.
            spectra.push((0..19).map(|_| f32::from(rng.u8(..9))).collect());
            running.push(&spectra[spectra.len() - 1]);
            for (bin, &median) in running.median().iter().enumerate() {
                let mut values: Vec<f32> = spectra.iter().rev().take(7).map(|s| s[bin]).collect();
                values.sort_by(f32::total_cmp);
                assert_eq!(median, values[3]);
            }
        }
    }
}
