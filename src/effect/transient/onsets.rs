//! A gate for each wide band, which opens when the band passes its own recent peak.
//!
//! It keeps vibrato and beating out of the attack, and it sets the attack's length.

use std::array::from_fn;

use super::bands::{BANDS, Bands};
use crate::effect::math::{clamp, max, min, power_to_db};

/// The past is remembered as the peaks of four stretches of time. Together they outlast a period of
/// the lowest notes, each of which would otherwise count as a hit.
const STRETCHES: usize = 4;
const STRETCH_SECONDS: f64 = 0.012;
/// A band starts to open this many dB over its recent peak, and is fully open at the second figure.
const JUMP_DB: [f32; 2] = [4.5, 7.5];
/// A band also opens if this share of those within an octave of it jump, because a drum's body may be
/// hidden under a held note.
const NEIGHBOURS: usize = 6;
const NEIGHBOURS_SHARE: f32 = 0.2;
/// Frames with a longer hop than this, in seconds, average away the pulses of a pitched sound. Their
/// power is raised by this factor before shorter frames are compared with it.
const LONGEST_FINE_HOP: f64 = 0.008;
const PULSE_MARGIN: f32 = 2.0;

/// The moment that a frame stands for, and its hop, both in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moment {
    pub time: f64,
    pub hop: f64,
}

impl Moment {
    fn stretch(self) -> i64 {
        (self.time / STRETCH_SECONDS).floor() as i64
    }

    fn is_fine(self) -> bool {
        self.hop <= LONGEST_FINE_HOP
    }
}

#[derive(Debug, Default)]
pub(super) struct OnsetGate {
    /// The peak power in each of the last stretches, the newest first.
    peaks: [Bands; STRETCHES],
    /// The power of the last two frames, the newest first.
    recent: [Bands; 2],
    last: Moment,
    /// It is 1 at a clear onset, and falls in a straight line. The gate is fully open down to a half.
    envelope: Bands,
    /// The opening and its time when the last long frames came, the newest first.
    snapshots: [(Bands, f64); 3],
}

impl OnsetGate {
    /// Takes the power of the next frame. The gate is half closed `length` seconds after an onset.
    pub fn observe(&mut self, power: &Bands, now: Moment, length: f32) {
        let peak = self.update_peak(power, now);
        let jumps: Bands = from_fn(|band| {
            let db = power_to_db(power[band]) - power_to_db(peak[band]);
            clamp((db - JUMP_DB[0]) / (JUMP_DB[1] - JUMP_DB[0]), 0.0, 1.0)
        });
        let fall = 0.75 * max((now.time - self.last.time) as f32, 0.0) / length;
        for (band, envelope) in self.envelope.iter_mut().enumerate() {
            let near = &jumps[band.saturating_sub(NEIGHBOURS)..BANDS.min(band + NEIGHBOURS + 1)];
            let near = min(near.iter().sum::<f32>() / (NEIGHBOURS_SHARE * near.len() as f32), 1.0);
            *envelope = max(*envelope - fall, max(jumps[band], near * near));
        }
        self.last = now;
    }

    /// Returns the peak that this frame must pass.
    fn update_peak(&mut self, power: &Bands, now: Moment) -> Bands {
        for _ in 0..(now.stretch() - self.last.stretch()).clamp(0, STRETCHES as i64) {
            self.peaks.rotate_right(1);
            self.peaks[0] = [0.0; BANDS];
        }
        if now.is_fine() && !self.last.is_fine() {
            let past = self.peaks.iter_mut().chain(&mut self.recent);
            past.flatten().for_each(|power| *power *= PULSE_MARGIN);
        }
        // The short frame just before this one overlaps the onset already, so it is not yet the past.
        for recent in &self.recent[usize::from(now.is_fine())..] {
            self.peaks[0] = from_fn(|band| max(self.peaks[0][band], recent[band]));
        }
        self.recent = [*power, self.recent[0]];
        from_fn(|band| self.peaks.iter().fold(0.0, |peak, peaks| max(peak, peaks[band])))
    }

    pub fn close(&mut self) {
        self.envelope = [0.0; BANDS];
    }

    /// How far each band is open, from 0 to 1.
    pub fn opening(&self) -> Bands {
        self.envelope.map(|envelope| min(2.0 * envelope, 1.0))
    }

    /// The opening at the time of the next long frame.
    ///
    /// Short frames that come beside the long ones run ahead of them. A long frame's gains spread over
    /// a hop each way, so an onset after its centre counts less, and one a hop later not at all.
    /// Otherwise the gate would let sound through ahead of the hit.
    pub fn opening_for_long_frame(&mut self, frame: Moment) -> Bands {
        self.snapshots.rotate_right(1);
        self.snapshots[0] = (self.opening(), self.last.time);
        let mut opening = [0.0; BANDS];
        for (snapshot, time) in &self.snapshots {
            let weight = clamp(1.0 - ((time - frame.time) / frame.hop) as f32, 0.0, 1.0);
            opening = from_fn(|band| max(opening[band], weight * snapshot[band]));
            if *time <= frame.time {
                break;
            }
        }
        opening
    }
}
