//! The recent input, from which the pitch shifter cuts its frames.

use crate::transform::buffer::Rows;

/// Samples below this magnitude, −200 dB, are treated as silence.
const MIN_SAMPLE: f32 = 1e-10;

pub(super) fn is_sound(sample: &f32) -> bool {
    sample.abs() >= MIN_SAMPLE
}

/// A ring buffer for each channel. Positions count from the last reset, and earlier positions read
/// as silence.
#[derive(Debug, Default)]
pub(super) struct History {
    rings: Rows<f32>,
    len: usize,
}

impl History {
    pub fn reset(&mut self, channels: usize, len: usize) {
        self.rings.refill(channels, len, 0.0);
        self.len = len;
    }

    fn place(&self, position: i64) -> usize {
        position.rem_euclid(self.len as i64) as usize
    }

    pub fn write(&mut self, channel: usize, start: i64, samples: &[f32]) {
        let place = self.place(start);
        let (wrapped, first) = self.rings.row_mut(channel).split_at_mut(place);
        let (early, late) = samples.split_at(samples.len().min(first.len()));
        for (ring, samples) in [(first, early), (wrapped, late)] {
            for (stored, sample) in ring.iter_mut().zip(samples) {
                *stored = if is_sound(sample) { *sample } else { 0.0 };
            }
        }
    }

    pub fn read(&self, channel: usize, start: i64, samples: &mut [f32]) {
        let (wrapped, first) = self.rings.row(channel).split_at(self.place(start));
        let (early, late) = samples.split_at_mut(samples.len().min(first.len()));
        early.copy_from_slice(&first[..early.len()]);
        late.copy_from_slice(&wrapped[..late.len()]);
    }
}
