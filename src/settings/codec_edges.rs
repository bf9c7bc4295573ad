//! Where the codec's spectrum ends.

use super::{Settings, params};

/// Rates in kbit/s per channel, and about where MP3 and AAC encoders put their low-pass at each.
const LOW_PASSES: [(f32, f32); 7] = [
    (8.0, 3500.0),
    (16.0, 5500.0),
    (32.0, 11_000.0),
    (48.0, 15_000.0),
    (64.0, 17_000.0),
    (96.0, 20_000.0),
    (256.0, 24_000.0),
];

impl Settings {
    /// In hertz, the highest frequency that `codec` puts out and the highest that it codes.
    /// Replication fills the gap.
    #[doc(hidden)]
    pub fn codec_edges(&self) -> [f32; 2] {
        let mut coded = self.get(params::CODEC_BANDWIDTH);
        if self.is_on(params::CODEC_AUTO_BANDWIDTH) {
            coded = coded.min(low_pass(self.get(params::CODEC_BITRATE)));
        }
        if self.is_on(params::CODEC_REPLICATION) {
            [self.get(params::CODEC_BANDWIDTH), coded.min(self.get(params::CODEC_CROSSOVER))]
        } else {
            [coded; 2]
        }
    }
}

fn low_pass(rate: f32) -> f32 {
    let above = LOW_PASSES.partition_point(|&(at, _)| at < rate).clamp(1, LOW_PASSES.len() - 1);
    let [(low_rate, low), (high_rate, high)] = [LOW_PASSES[above - 1], LOW_PASSES[above]];
    low + (high - low) * (rate - low_rate) / (high_rate - low_rate)
}
