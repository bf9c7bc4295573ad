//! From frames of noise to a [`NoiseProfile`], and from a profile to the bins of any grid.

use crate::bank::{Frame, Grid};
use crate::effect::math::{TINY_POWER, db_to_power, log2, mean_between, power_to_db};
use crate::settings::NoiseProfile;
use crate::transform::buffer::Buffer;

/// Averages the power of all channels, from when learning starts to when it stops.
#[derive(Debug, Default)]
pub(crate) struct Learner {
    grid: Grid,
    mean: Buffer<f32>,
    count: usize,
    /// Samples since digital silence.
    sound_age: usize,
}

impl Learner {
    pub fn reserve(&mut self, grid: Grid) {
        self.mean.reshape(grid.bins());
    }

    pub fn observe(&mut self, frame: &Frame<'_>) {
        self.sound_age =
            if frame.is_silent() { 0 } else { self.sound_age.saturating_add(frame.grid.bands) };
        // A window that silence partly fills would read low.
        if frame.is_short() || self.sound_age <= frame.block.overlaps[0] {
            return;
        }
        if self.count == 0 || self.grid != frame.grid {
            (self.grid, self.count) = (frame.grid, 0);
            self.mean.refill(frame.bins(), 0.0);
        }
        for channel in 0..frame.channels {
            self.count += 1;
            let (share, power) = ((self.count as f32).recip(), frame.spectra.power.row(channel));
            self.mean
                .iter_mut()
                .zip(power)
                .for_each(|(mean, power)| *mean += share * (power - *mean));
        }
    }

    /// What was learned, if there was any sound. The next frame starts afresh.
    pub fn finish(&mut self) -> Option<NoiseProfile> {
        self.sound_age = 0;
        if std::mem::take(&mut self.count) == 0 {
            return None;
        }
        let edge = |point: f32| self.grid.position(NoiseProfile::frequency(point)) + 0.5;
        let points: [f32; NoiseProfile::POINTS] = std::array::from_fn(|point| {
            let power =
                mean_between(&self.mean, edge(point as f32 - 0.5), edge(point as f32 + 0.5));
            // Hundredths of a decibel keep the stored profile short.
            (100.0 * power_to_db(power / self.grid.spacing())).round() / 100.0
        });
        NoiseProfile::from_points(&points).ok()
    }
}

pub(super) fn write_bin_powers(profile: &NoiseProfile, grid: Grid, powers: &mut [f32]) {
    let densities: [f32; NoiseProfile::POINTS] =
        std::array::from_fn(|point| db_to_power(profile.points()[point]));
    let edge = |hz: f32| {
        NoiseProfile::POINTS_PER_OCTAVE * log2(hz.max(1.0) / NoiseProfile::LOWEST_HZ) + 0.5
    };
    let mut from = edge(grid.frequency(0) - grid.spacing() / 2.0);
    for (bin, power) in powers.iter_mut().enumerate() {
        let to = edge(grid.frequency(bin) + grid.spacing() / 2.0);
        *power = mean_between(&densities, from, to) * grid.spacing() + TINY_POWER;
        from = to;
    }
}
