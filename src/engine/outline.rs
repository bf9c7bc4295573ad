//! Computes the shape of a reported block's window, for drawing.

use super::BlockReport;
use crate::bank::BankConfig;

impl BlockReport {
    /// The block's analysis window as a line from left to right. `bank` is the bank that the block
    /// came from.
    ///
    /// Each point is a distance from [`BlockReport::start`] in samples, and a height. `detail` is
    /// the approximate number of points on a slope or, for a window that spans several blocks, in
    /// each block length.
    pub fn outline(&self, bank: &BankConfig, detail: usize) -> Vec<[f32; 2]> {
        let (length, detail) = (self.length as f32, detail.clamp(1, 256).next_multiple_of(4));
        if let Some(taps) = bank.long_window(detail) {
            // A window that spans several blocks ends at the newest sample that the block has seen.
            let (end, step) = (length + self.overlaps[1] as f32 / 2.0, length / detail as f32);
            // The overall sign of a window is arbitrary, and one of the ELT's windows is negative,
            // so the window is drawn upright.
            let sign = taps.iter().sum::<f64>().signum();
            let point =
                |(age, &tap): (usize, &f64)| [end - (age as f32 + 0.5) * step, (sign * tap) as f32];
            return taps.iter().enumerate().map(point).rev().collect();
        }
        // This gives the points of one slope, with distances measured from that side's boundary
        // towards the block's centre.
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
