//! The codec's bandwidth and its crossover to band replication.

use super::{Settings, params};

/// Pairs of a bitrate in kbit/s per channel and the approximate low-pass frequency that MP3 and AAC
/// encoders use at that bitrate.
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
    /// The highest frequency that `codec` outputs and the highest frequency that it codes, in
    /// hertz. Band replication fills the range between them.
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
