//! Simulates packet loss and its concealment.

use fastrand::Rng;

use crate::bank::Frame;
use crate::effect::Layout;
use crate::effect::math::db_to_gain;
use crate::settings::choices::Concealment;
use crate::settings::{Settings, params};
use crate::transform::buffer::Rows;

const PACKET_SECONDS: f64 = 0.02;
/// A repeated frame fades at this rate, which is 3 dB for each lost packet after the first.
const FADE_DB_PER_SECOND: f32 = -150.0;
/// After this many seconds a repeated frame has faded by 100 dB, and the repetition stops.
pub(super) const CONCEALMENT_SECONDS: f32 = 0.7;

#[derive(Debug, Default)]
pub(super) struct Loss {
    /// The real parts of the last frame that was not lost.
    last: Rows<f32>,
    lost_seconds: f32,
}

impl Loss {
    pub fn reset(&mut self, layout: Layout) {
        self.last.refill(layout.channels, layout.long.bins(), 0.0);
        self.lost_seconds = 0.0;
    }

    /// The previous frame of a stereo pair, unless that frame was lost or had another number of
    /// bins.
    pub fn previous(&self, bins: usize) -> Option<[&[f32]; 2]> {
        let rows = [0, 1].map(|channel| self.last.row(channel));
        (self.lost_seconds == 0.0 && rows[0].len() == bins).then_some(rows)
    }

    /// Stores the frame if its packet arrives, and otherwise replaces it with silence or a repeat.
    /// `noise_share` is the factor on the power that brings coefficients with random signs to full
    /// level.
    pub fn process(
        &mut self,
        frame: &mut Frame<'_>,
        settings: &Settings,
        noise_share: f32,
        rng: &Rng,
    ) {
        // Whether a packet is lost depends only on its time and the seed, so every bank loses the
        // same packets.
        let centre = frame.centre() as f64 / f64::from(frame.grid().sample_rate);
        let packet = (centre / PACKET_SECONDS).floor() as i64 as u64;
        let random = Rng::with_seed(
            packet.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ settings.get(params::SEED) as u64,
        )
        .f32();
        if random >= settings.get(params::CODEC_LOSS) / 100.0 {
            self.lost_seconds = 0.0;
            self.last.reshape(frame.channels(), frame.bins());
            for (channel, last) in self.last.iter_mut().enumerate() {
                last.copy_from_slice(frame.read(channel).0);
            }
            return;
        }
        let fade = FADE_DB_PER_SECOND * self.lost_seconds;
        let repeats = settings.is(params::CODEC_CONCEALMENT, Concealment::Repeat) && fade > -100.0;
        let gain = if repeats { db_to_gain(fade) * noise_share.sqrt() } else { 0.0 };
        self.lost_seconds += frame.elapsed();
        for channel in 0..frame.channels() {
            let (last, (re, im)) = (self.last.row(channel), frame.coefficients(channel));
            // Random signs keep the repeat from buzzing at the frame rate. All channels get the
            // same signs, which preserves the stereo image.
            let mut rng = rng.clone();
            for part in std::iter::once(re).chain(im) {
                let step = (last.len() << 16) / part.len();
                for (k, x) in part.iter_mut().enumerate() {
                    *x = last[(k * step) >> 16] * if rng.bool() { gain } else { -gain };
                }
            }
        }
    }
}
