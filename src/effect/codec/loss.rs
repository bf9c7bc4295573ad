//! Lost packets, and what stands in for them.

use fastrand::Rng;

use crate::bank::Frame;
use crate::effect::Layout;
use crate::effect::math::db_to_gain;
use crate::settings::choices::Concealment;
use crate::settings::{Settings, params};
use crate::transform::buffer::Rows;

const PACKET_SECONDS: f64 = 0.02;
/// A repeat fades by 3 dB with each packet after the first.
const FADE_DB_PER_SECOND: f32 = -150.0;
/// By then it is 100 dB down, and stops.
pub(super) const CONCEALMENT_SECONDS: f32 = 0.7;

#[derive(Debug, Default)]
pub(super) struct Loss {
    /// The real parts of the last frame that arrived.
    last: Rows<f32>,
    lost_seconds: f32,
}

impl Loss {
    pub fn reset(&mut self, layout: Layout) {
        self.last.refill(layout.channels, layout.long.bins(), 0.0);
        self.lost_seconds = 0.0;
    }

    /// A stereo pair's last frame, if it arrived and had this many bins.
    pub fn previous(&self, bins: usize) -> Option<[&[f32]; 2]> {
        let rows = [0, 1].map(|channel| self.last.row(channel));
        (self.lost_seconds == 0.0 && rows[0].len() == bins).then_some(rows)
    }

    /// `noise_share` is the power that random signs need to come out at full level.
    pub fn process(
        &mut self,
        frame: &mut Frame<'_>,
        settings: &Settings,
        noise_share: f32,
        rng: &Rng,
    ) {
        // A packet's fate hangs on its time alone, so every bank loses the same ones.
        let centre = frame.centre() as f64 / f64::from(frame.grid().sample_rate);
        let packet = (centre / PACKET_SECONDS).floor() as i64 as u64;
        let luck = Rng::with_seed(
            packet.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ settings.get(params::SEED) as u64,
        )
        .f32();
        if luck >= settings.get(params::CODEC_LOSS) / 100.0 {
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
            // Random signs keep the repeat from buzzing at the frame rate. All channels get the same
            // ones, which keeps each sound in its place between them.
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
