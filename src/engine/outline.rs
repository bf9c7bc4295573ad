//! The shape of a reported block's window, for drawing it.

use super::BlockReport;
use crate::bank::BankConfig;

impl BlockReport {
    /// The analysis window in the bank that the block came from, as a line from left to right.
    ///
    /// Each point is a distance from [`BlockReport::start`] in samples, and a height. `detail` is
    /// about the number of points on a slope, or on each block's length of a longer window.
    pub fn outline(&self, bank: &BankConfig, detail: usize) -> Vec<[f32; 2]> {
        let (length, detail) = (self.length as f32, detail.clamp(1, 256).next_multiple_of(4));
        if let Some(taps) = bank.long_window(detail) {
            // Such a window ends with the newest sample that the block has seen.
            let (end, step) = (length + self.overlaps[1] as f32 / 2.0, length / detail as f32);
            // The sign of a whole window means nothing, and one ELT's is negative.
            let sign = taps.iter().sum::<f64>().signum();
            let point =
                |(age, &tap): (usize, &f64)| [end - (age as f32 + 0.5) * step, (sign * tap) as f32];
            return taps.iter().enumerate().map(point).rev().collect();
        }
        // The rising slope, in samples inwards from a boundary.
        let slope = |side: usize| {
            let overlap = self.overlaps[side];
            let taps = bank.slope(overlap, self.alternate[side], detail);
            let inwards =
                |index: usize| ((index as f32 + 0.5) / detail as f32 - 0.5) * overlap as f32;
            let mut points = vec![[overlap as f32 / -2.0, 0.0]];
            points
                .extend(taps.iter().enumerate().map(|(index, &tap)| [inwards(index), tap as f32]));
            points.push([overlap as f32 / 2.0, 1.0]);
            points
        };
        let falling = slope(1).into_iter().rev().map(|[inwards, tap]| [length - inwards, tap]);
        slope(0).into_iter().chain(falling).collect()
    }
}
