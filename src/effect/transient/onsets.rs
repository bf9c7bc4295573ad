//! An onset gate for each wide band, which opens when the band's power exceeds its own recent peak.
//!
//! The gate keeps vibrato and beating from being treated as attacks, and its closing time sets the
//! length of an attack.

use std::array::from_fn;

use super::bands::{BANDS, Bands};
use crate::effect::math::{clamp, max, min, power_to_db};

/// The recent peak is the maximum over this many time segments. Together the segments last longer
/// than one period of the lowest notes, whose every cycle would otherwise count as an onset.
const SEGMENTS: usize = 4;
const SEGMENT_SECONDS: f64 = 0.012;
/// A band starts to open when it exceeds its recent peak by the first value in dB, and is fully
/// open at the second value.
const JUMP_DB: [f32; 2] = [4.5, 7.5];
/// The number of bands on each side, about an octave, that can also open a band. The band opens
/// fully when `NEIGHBOURS_SHARE` of them jump, because the body of a drum may be hidden under a
/// held note.
const NEIGHBOURS: usize = 6;
const NEIGHBOURS_SHARE: f32 = 0.2;
/// Frames whose hop is longer than this many seconds average out the pitch pulses of a voiced
/// sound. Their power is multiplied by `PULSE_MARGIN` before shorter frames are compared with it.
const LONGEST_FINE_HOP: f64 = 0.008;
const PULSE_MARGIN: f32 = 2.0;

/// The time of a frame's centre and the length of its hop, both in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FrameTime {
    pub time: f64,
    pub hop: f64,
}

impl FrameTime {
    fn segment(self) -> i64 {
        (self.time / SEGMENT_SECONDS).floor() as i64
    }

    fn is_fine(self) -> bool {
        self.hop <= LONGEST_FINE_HOP
    }
}

#[derive(Debug, Default)]
pub(super) struct OnsetGate {
    /// The peak power of each band in each recent time segment, newest first.
    peaks: [Bands; SEGMENTS],
    /// The power of each band in the last two frames, newest first.
    recent: [Bands; 2],
    last: FrameTime,
    /// An envelope for each band that jumps to 1 at a clear onset and then falls linearly. The gate
    /// is fully open while the envelope is above ½.
    envelope: Bands,
    /// The gate's opening and its time, saved at each of the last three long frames, newest first.
    snapshots: [(Bands, f64); 3],
}

impl OnsetGate {
    /// Updates the gate with the next frame's power. The gate is half closed `length` seconds after
    /// an onset.
    pub fn observe(&mut self, power: &Bands, now: FrameTime, length: f32) {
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

    /// Adds this frame to the history, and returns the recent peak that the frame must exceed to
    /// count as an onset.
    fn update_peak(&mut self, power: &Bands, now: FrameTime) -> Bands {
        for _ in 0..(now.segment() - self.last.segment()).clamp(0, SEGMENTS as i64) {
            self.peaks.rotate_right(1);
            self.peaks[0] = [0.0; BANDS];
        }
        if now.is_fine() && !self.last.is_fine() {
            let past = self.peaks.iter_mut().chain(&mut self.recent);
            past.flatten().for_each(|power| *power *= PULSE_MARGIN);
        }
        // The previous short frame already overlaps the onset, so it is kept out of the peak for
        // one more frame.
        for recent in &self.recent[usize::from(now.is_fine())..] {
            self.peaks[0] = from_fn(|band| max(self.peaks[0][band], recent[band]));
        }
        self.recent = [*power, self.recent[0]];
        from_fn(|band| self.peaks.iter().fold(0.0, |peak, peaks| max(peak, peaks[band])))
    }

    pub fn close(&mut self) {
        self.envelope = [0.0; BANDS];
    }

    /// How far each band's gate is open, from 0 to 1.
    pub fn opening(&self) -> Bands {
        self.envelope.map(|envelope| min(2.0 * envelope, 1.0))
    }

    /// The gate's opening at the time of the next long frame.
    ///
    /// A separate stream of short frames runs ahead of the long frames. A long frame's gains act
    /// for a hop on each side of its centre, so an onset after the centre gets less weight, and an
    /// onset a whole hop later gets none. Otherwise the gate would open before the hit.
    pub fn opening_for_long_frame(&mut self, frame: FrameTime) -> Bands {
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
