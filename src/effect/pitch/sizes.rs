//! The pitch shifter's window and hop lengths at each sample rate.

use crate::settings::max_pitch_latency;

/// The maximum length of half a window. Shorter windows would fail to resolve the notes of a low
/// chord.
const HALF_WINDOW_SECONDS: f32 = 0.0655;
/// The approximate number of onset detection blocks per second.
const ONSET_RATE: f32 = 3000.0;
pub(super) const ONSET_BLOCKS_PER_HOP: usize = 32;

/// The pitch shifter's lengths, in samples. At 48 kHz the window is 6144 long, the hop 512 and the
/// wait 256.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Sizes {
    /// The number of bins in a spectrum, which is also half the length of the window.
    pub bins: usize,
    pub hop: usize,
    /// The number of samples over which the computation of one frame is spread.
    pub wait: usize,
    /// The width of a bin, in hertz.
    pub spacing: f32,
}

impl Sizes {
    pub fn at(sample_rate: f32) -> Self {
        let hop = ONSET_BLOCKS_PER_HOP * ((sample_rate / ONSET_RATE).round() as usize).max(1);
        // The transform is fastest for multiples of 16 with no prime factor above 5.
        let is_fast = |&count: &usize| 30u64.pow(12).is_multiple_of(count as u64);
        let most = (HALF_WINDOW_SECONDS * sample_rate) as usize / 16;
        let bins = (16 * (1..=most).rev().find(is_fast).unwrap_or(1)).max(2 * hop);
        let wait = max_pitch_latency(sample_rate).saturating_sub(bins + hop).clamp(1, hop / 2);
        Self { bins, hop, wait, spacing: sample_rate / (2 * bins) as f32 }
    }

    /// The latency in samples. A frame's input ends half a window after its centre, the computation
    /// takes `wait`, and the output starts one hop before the centre.
    pub fn latency(&self) -> usize {
        self.bins + self.hop + self.wait
    }
}
