//! Estimates steady noise from the least that each bin has held in the last second or so.

use crate::bank::Frame;
use crate::effect::Layout;
use crate::effect::math::{TINY_POWER, approach, db_to_power, max, min, power_to_db};
use crate::transform::buffer::Rows;
use crate::transform::simd::{sum_by, vectorised};

const SMOOTHING_SECONDS: f32 = 0.06;
/// The minimum is over two whole stretches and the one under way: longer than a spoken word.
const STRETCH_SECONDS: f32 = 0.45;
const STRETCHES: usize = 3;
const UNSEEN: f32 = f32::MAX;
/// How far to each side of a bin the floor is looked for, and how far above it noise may stand.
const PEAK_REACHES: usize = 4;
const PEAK_RATIO: f32 = 2.0;

#[derive(Debug, Default)]
pub(super) struct Tracker {
    smoothed: Rows<f32>,
    /// The stretch under way comes first.
    minima: [Rows<f32>; STRETCHES],
    smoothing: f32,
    stretch: f32,
    /// Seconds into the stretch, and since digital silence.
    stretch_age: f32,
    sound_age: f32,
    /// The seconds that the minima have been watching for.
    watched: f32,
    reach: usize,
    /// From the least sum within a bin's reach to the mean power of that bin.
    correction: f32,
}

impl Tracker {
    pub fn reset(&mut self, layout: Layout) {
        let (grid, hop) = (layout.long, layout.long.bands as f32 / layout.long.sample_rate);
        self.smoothed.refill(layout.channels, grid.bins(), TINY_POWER);
        self.minima
            .iter_mut()
            .for_each(|minima| minima.refill(layout.channels, grid.bins(), UNSEEN));
        (self.smoothing, self.stretch) =
            (SMOOTHING_SECONDS.max(3.0 * hop), STRETCH_SECONDS.max(8.0 * hop));
        (self.stretch_age, self.sound_age, self.watched, self.reach) = (0.0, 0.0, 0.0, grid.reach);
        // The least of many averages lies about two standard deviations below their mean.
        let bins = (2 * grid.reach + 1) as f32;
        let independent = 2.0 * self.smoothing / hop * bins * 0.55;
        self.correction = (2.0 / independent.sqrt()).exp() / bins;
    }

    /// `sums` holds the power within each bin's reach.
    pub fn observe(&mut self, frame: &Frame<'_>, sums: &Rows<f32>) {
        // Digital silence says nothing of the noise, and nor does a window that it partly fills.
        if frame.is_silent() {
            self.sound_age = 0.0;
            return;
        }
        let step = frame.elapsed.min(frame.block.length as f32 / frame.grid.sample_rate);
        self.sound_age += step;
        let age = self.sound_age - frame.block.overlaps[0] as f32 / frame.grid.sample_rate;
        let share = if age > step { approach(step, self.smoothing).max(step / age) } else { 1.0 };
        let settled = age >= self.smoothing;
        for channel in 0..frame.channels {
            smooth(
                sums.row(channel),
                share,
                settled,
                self.smoothed.row_mut(channel),
                self.minima[0].row_mut(channel),
            );
        }
        if settled {
            self.stretch_age += step;
            self.watched += step;
        }
        if self.stretch_age >= self.stretch {
            self.stretch_age = 0.0;
            self.minima.rotate_right(1);
            self.minima[0].iter_mut().for_each(|row| row.fill(UNSEEN));
        }
    }

    /// Moves `noise` by `share` of the way to the estimate. `least` is working space.
    pub fn follow(&self, channel: usize, share: f32, least: &mut [f32], noise: &mut [f32]) {
        write_least(
            self.minima.each_ref().map(|minima| minima.row(channel)),
            self.correction,
            least,
        );
        // Until there has been a pause, the least may be a voice. So at first only noise near the
        // spectrum's general level counts.
        let maturity = self.watched / (STRETCHES as f32 * self.stretch);
        let ceiling = if 0.0 < maturity && maturity < 1.0 {
            db_to_power(mean_db(least) + 60.0 * maturity * maturity)
        } else {
            f32::MAX
        };
        follow_floor(least, PEAK_REACHES * self.reach, ceiling, share, noise);
    }
}

vectorised!(
    fn smooth(sums: &[f32], share: f32, settled: bool, smoothed: &mut [f32], minima: &mut [f32]) {
        for ((smoothed, least), &sum) in smoothed.iter_mut().zip(minima).zip(sums) {
            *smoothed += share * (sum + TINY_POWER - *smoothed);
            *least = least.min(if settled { *smoothed } else { UNSEEN });
        }
    }
);

vectorised!(
    fn write_least(minima: [&[f32]; STRETCHES], correction: f32, least: &mut [f32]) {
        let [a, b, c] = minima;
        for ((least, &a), (&b, &c)) in least.iter_mut().zip(a).zip(b.iter().zip(c)) {
            let lowest = min(a, min(b, c));
            *least = if lowest == UNSEEN { TINY_POWER } else { correction * lowest };
        }
    }
);

vectorised!(
    fn mean_db(powers: &[f32]) -> f32 {
        sum_by(powers, power_to_db) / powers.len() as f32
    }
);

vectorised!(
    /// A peak that stands over the bins `distance` away on both sides is a held note, and no noise.
    fn follow_floor(least: &[f32], distance: usize, ceiling: f32, share: f32, noise: &mut [f32]) {
        let (low, rest) = noise.split_at_mut(distance);
        let (middle, high) = rest.split_at_mut(least.len() - 2 * distance);
        let follow = |noise: &mut f32, own: f32, beside: f32| {
            *noise += share * (min(min(own, PEAK_RATIO * beside), ceiling) - *noise);
        };
        for (k, noise) in low.iter_mut().enumerate() {
            // With no lower side to look at, rumble may rise by 6 dB per octave.
            let rise = ((k + distance) as f32 + 0.5) / (k as f32 + 0.5);
            follow(noise, least[k], rise * rise * least[k + distance]);
        }
        let sides = least.iter().zip(&least[2 * distance..]);
        for ((noise, &own), (&below, &above)) in
            middle.iter_mut().zip(&least[distance..]).zip(sides)
        {
            follow(noise, own, max(below, above));
        }
        high.iter_mut()
            .zip(&least[least.len() - distance..])
            .for_each(|(noise, &own)| follow(noise, own, own));
    }
);
