//! From frames of noise alone to a [`NoiseProfile`], by averaging their periodograms (Welch's method).

use super::profile_bins;
use crate::bank::{Frame, Grid};
use crate::effect::Layout;
use crate::settings::NoiseProfile;
use crate::transform::buffer::Rows;

/// Powers stop here, so that their squares are normal numbers.
const LEAST_POWER: f32 = 1e-18;
/// Noise that surges is taken as louder than its mean, by up to this much, so that the surges go too.
const MOST_SURGE: f32 = 4.0;

/// Averages the power of each channel, from when learning starts to when it stops.
#[derive(Debug, Default)]
pub(super) struct Learner {
    /// The grid, the channels, and whether they are mid and side. A change starts afresh.
    shape: (Grid, usize, bool),
    means: Rows<f32>,
    /// The means of the powers' squares.
    squares: Rows<f32>,
    count: usize,
    /// Samples since digital silence.
    sound_age: usize,
}

impl Learner {
    pub fn reserve(&mut self, layout: Layout) {
        self.means.reshape(layout.channels, layout.long.bins());
        self.squares.reshape(layout.channels, layout.long.bins());
    }

    pub fn observe(&mut self, frame: &Frame<'_>, mid_side: bool) {
        self.sound_age =
            if frame.is_silent() { 0 } else { self.sound_age.saturating_add(frame.grid().bands) };
        // A window that silence partly fills would read low.
        if frame.is_short() || self.sound_age <= frame.shape().overlaps[0] {
            return;
        }
        let shape = (frame.grid(), frame.channels(), mid_side);
        if self.count == 0 || self.shape != shape {
            (self.shape, self.count) = (shape, 0);
            self.means.refill(frame.channels(), frame.bins(), 0.0);
            self.squares.refill(frame.channels(), frame.bins(), 0.0);
        }
        self.count += 1;
        let share = (self.count as f32).recip();
        for channel in 0..frame.channels() {
            let moments = self.means.row_mut(channel).iter_mut().zip(self.squares.row_mut(channel));
            for ((mean, square), power) in moments.zip(frame.power(channel)) {
                let power = power + LEAST_POWER;
                *mean += share * (power - *mean);
                *square += share * (power * power - *square);
            }
        }
    }

    /// What was learned, if there was any sound. The next frame starts afresh.
    pub fn finish(&mut self) -> Option<NoiseProfile> {
        self.sound_age = 0;
        if std::mem::take(&mut self.count) == 0 {
            return None;
        }
        let (grid, channels, mid_side) = self.shape;
        for (means, squares) in self.means.iter_mut().zip(self.squares.iter_mut()) {
            for (mean, square) in means.iter_mut().zip(squares) {
                // This ratio is 1 in steady noise.
                *mean *= (*square / (2.0 * *mean * *mean)).clamp(1.0, MOST_SURGE);
            }
        }
        profile_bins::profile(grid, channels, mid_side, |channel| self.means.row(channel))
    }
}
