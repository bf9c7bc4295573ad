//! Sizes that both the stored data and the error messages about that data refer to.

/// The number of points in a [`NoiseProfile`](super::NoiseProfile).
pub(super) const NOISE_PROFILE_POINTS: usize = 640;
