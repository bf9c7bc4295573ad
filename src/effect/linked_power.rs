//! Sums the channels into one power spectrum, for effects that give every channel the same gains.

use super::levels::Source;
use crate::bank::Frame;
use crate::simd::vectorised;

/// Writes the summed power of all channels except the low-frequency effects channel. Returns false
/// if the sum is digital silence.
pub(super) fn write_linked_power(frame: &Frame<'_>, sums: &mut [f32]) -> bool {
    sums.fill(0.0);
    Source::Channels.steering_powers(frame).for_each(|power| add(power, sums));
    sums.iter().any(|&power| power > 0.0)
}

vectorised!(
    fn add(values: &[f32], sums: &mut [f32]) {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
    }
);
