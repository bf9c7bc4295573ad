//! Spectra and signals for the unit tests of the denoiser's stages.

use crate::bank::Grid;

pub const GRID: Grid = Grid { bands: 1024, sample_rate: 48_000.0, reach: 2, evenly_stacked: false };
/// The seconds from one frame on [`GRID`] to the next.
pub const HOP: f32 = 1024.0 / 48_000.0;

/// A frame of white Gaussian noise, whose bins' powers are exponentially distributed about `mean`.
pub fn noise_frame(rng: &mut fastrand::Rng, mean: f32) -> Vec<f32> {
    (0..GRID.bins()).map(|_| -mean * (1.0 - rng.f32()).ln()).collect()
}

/// Samples of uniform white noise with the given root mean square.
pub fn white_noise(rms: f32, len: usize) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..len).map(|_| rms * 12f32.sqrt() * (rng.f32() - 0.5)).collect()
}

/// The mean of some powers over `reference`, in dB.
pub fn db_over(powers: &[f32], reference: f32) -> f32 {
    10.0 * (powers.iter().sum::<f32>() / powers.len() as f32 / reference).log10()
}
