//! The lengths that the shifter works in, at each sample rate.

use crate::settings::most_pitch_latency;

/// Half of a window is at most this long. Shorter windows run the notes of a low chord together.
const HALF_WINDOW_SECONDS: f32 = 0.0655;
/// Onsets are sought about this many times in a second.
const ONSET_RATE: f32 = 3000.0;
pub(super) const ONSET_BLOCKS_PER_HOP: usize = 32;

/// All lengths are in samples. At 48 kHz the window has 6144, the hop 512 and the wait 256.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Sizes {
    /// The bins of a spectrum, and half the length of its window.
    pub bins: usize,
    pub hop: usize,
    /// The time over which the work on one frame is spread.
    pub wait: usize,
    /// The width of a bin, in hertz.
    pub spacing: f32,
}

impl Sizes {
    pub fn at(sample_rate: f32) -> Self {
        let hop = ONSET_BLOCKS_PER_HOP * ((sample_rate / ONSET_RATE).round() as usize).max(1);
        // The transform is fastest for multiples of 16 with no prime factor over 5.
        let is_fast = |&count: &usize| 30u64.pow(12).is_multiple_of(count as u64);
        let most = (HALF_WINDOW_SECONDS * sample_rate) as usize / 16;
        let bins = (16 * (1..=most).rev().find(is_fast).unwrap_or(1)).max(2 * hop);
        let wait = most_pitch_latency(sample_rate).saturating_sub(bins + hop).clamp(1, hop / 2);
        Self { bins, hop, wait, spacing: sample_rate / (2 * bins) as f32 }
    }

    /// A frame is complete half a window after its centre, and is heard from a hop before it.
    pub fn latency(&self) -> usize {
        self.bins + self.hop + self.wait
    }
}
