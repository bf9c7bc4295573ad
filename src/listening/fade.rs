//! The dip to silence that hides every switch between stimuli: a 5 ms raised-cosine fade out and
//! then a fade in, as ITU-R BS.1534 specifies.

use std::f32::consts::PI;

const SECONDS: f32 = 0.005;

#[derive(Clone, Copy, Debug)]
pub(super) struct Fade {
    length: usize,
    /// The position in the fade, from 0 (silent) to `length` (full level).
    level: usize,
    closing: bool,
    /// The number of silent samples that remain before the fade in starts.
    pause: usize,
}

impl Fade {
    pub fn new(sample_rate: f32) -> Self {
        let length = ((SECONDS * sample_rate).round() as usize).max(1);
        Self { length, level: length, closing: false, pause: 0 }
    }

    /// Starts fading out from the current level, so that a switch during a fade makes no step.
    pub fn close(&mut self) {
        self.closing = true;
    }

    pub fn open(&mut self) {
        self.closing = false;
    }

    pub fn pause(&mut self, samples: usize) {
        self.pause = samples;
    }

    pub fn open_at_once(&mut self) {
        *self = Self { level: self.length, closing: false, pause: 0, ..*self };
    }

    pub fn is_open(&self) -> bool {
        !self.closing && self.level == self.length
    }

    /// The number of samples left until silence, or `None` if no fade out is under way.
    pub fn until_closed(&self) -> Option<usize> {
        self.closing.then_some(self.level)
    }

    pub fn apply(&mut self, audio: &mut [&mut [f32]]) {
        if self.is_open() {
            return;
        }
        let start = *self;
        for channel in audio {
            *self = start;
            channel.iter_mut().for_each(|sample| *sample *= self.next_gain());
        }
    }

    fn next_gain(&mut self) -> f32 {
        if self.closing {
            self.level = self.level.saturating_sub(1);
        } else if self.pause > 0 {
            self.pause -= 1;
        } else {
            self.level = (self.level + 1).min(self.length);
        }
        0.5 - 0.5 * (PI * self.level as f32 / self.length as f32).cos()
    }
}
