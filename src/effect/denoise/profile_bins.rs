//! Converts between a [`NoiseProfile`] and the bins of any grid, by averaging the power spectral
//! density over each point or bin.

use crate::bank::Grid;
use crate::effect::math::{TINY_POWER, db_to_power, log2, mean_between, power_to_db};
use crate::settings::{ChannelKind, NoiseProfile, Signal};

/// Makes a profile. `powers` takes a channel's index, and returns the noise in each of its bins.
pub(super) fn profile<'a>(
    grid: Grid,
    channels: usize,
    kind: ChannelKind,
    powers: impl Fn(usize) -> &'a [f32],
) -> Option<NoiseProfile> {
    let edge = |point: f32| grid.position(NoiseProfile::frequency(point)) + 0.5;
    let edges: [f32; NoiseProfile::POINTS + 1] =
        std::array::from_fn(|point| edge(point as f32 - 0.5));
    let density = |channel: usize, point: usize| {
        mean_between(powers(channel), edges[point], edges[point + 1]) / grid.spacing()
    };
    let points: [f32; NoiseProfile::POINTS] = std::array::from_fn(|point| {
        let sum: f32 = (0..channels).map(|channel| density(channel, point)).sum();
        // Hundredths of a decibel keep the stored profile short.
        (100.0 * power_to_db(sum / channels as f32)).round() / 100.0
    });
    let profile = NoiseProfile::from_points(&points).ok()?;
    let offset =
        |channel, point| (power_to_db(density(channel, point)) - points[point]).round() as i8;
    if channels == 1 { Some(profile) } else { profile.with_channels(channels, kind, offset).ok() }
}

/// Writes the noise in each bin of `grid` that the profile has for one signal.
pub(super) fn write_powers(profile: &NoiseProfile, signal: Signal, grid: Grid, powers: &mut [f32]) {
    let densities = profile.points_of(signal).map(db_to_power);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    #[test]
    fn a_profile_keeps_the_power_per_hertz_on_another_grid() {
        let learned = vec![1e-8; GRID.bins()];
        let profile = profile(GRID, 1, ChannelKind::Discrete, |_| &learned).unwrap();
        let (coarse, mut powers) = (Grid { bands: 256, ..GRID }, [0.0; 256]);
        write_powers(&profile, Signal::of(&Default::default(), 0, 1), coarse, &mut powers);
        assert!(powers.iter().all(|&power| db_over(&[power], 4e-8).abs() < 0.05));
    }
}
