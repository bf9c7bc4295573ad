//! A history of the recent short frames: the onsets in each frame, and the gains that the effects
//! gave it.

use std::collections::VecDeque;
use std::ops::Range;

use super::onsets::BandOnsetDetector;
use crate::bank::{Frame, Grid};
use crate::transform::buffer::Buffer;

/// The display shows an attack if more than this fraction of any band's power is new.
const SHOWN_SHARE: f32 = 0.8;

/// A short frame that contains an onset in at least one band.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct OnsetFrame {
    pub frame: usize,
    /// The input position of the frame's centre.
    pub centre: i64,
    /// The greatest fraction of new power in any band.
    pub greatest: f32,
    /// Whether the first channel's fractions of new power apply to all channels.
    pub linked: bool,
}

/// A ring buffer of short frames. Frames are numbered from the first frame since the buffer was
/// cleared.
#[derive(Debug, Default)]
pub(super) struct HitHistory {
    pub onsets: BandOnsetDetector,
    channels: usize,
    bands: usize,
    /// The number of frames that the ring holds.
    capacity: usize,
    /// The frames in the ring that contain an onset, oldest first.
    rises: VecDeque<OnsetFrame>,
    /// The fraction of each band's power that is new, for each frame and channel.
    shares: Buffer<f32>,
    gains: Buffer<f32>,
    frames: usize,
    /// The ring slot for the next frame.
    head: usize,
    /// The input position of the centre of frame 0.
    origin: i64,
}

impl HitHistory {
    /// Sizes the ring to hold at least `samples` samples' worth of frames on `grid`.
    pub fn configure(&mut self, channels: usize, grid: Grid, samples: usize) {
        let count = samples / grid.bands + 2;
        (self.channels, self.bands) = (channels, grid.bands);
        self.capacity = count;
        self.rises.clear();
        self.rises.reserve(count);
        self.shares.reshape(count * channels * grid.bands);
        self.gains.reshape(count * channels * grid.bands);
        self.clear();
    }

    pub fn clear(&mut self) {
        (self.frames, self.head) = (0, 0);
        self.rises.clear();
    }

    /// Skips silence. `samples` must be a whole number of frames.
    pub fn skip(&mut self, samples: usize) {
        self.origin += samples as i64;
        self.onsets.skip(samples / self.bands);
    }

    pub fn newest(&self) -> Option<usize> {
        self.frames.checked_sub(1)
    }

    fn slot(&self, frame: usize) -> usize {
        let age = self.frames - frame;
        if age <= self.head { self.head - age } else { self.head + self.capacity - age }
    }

    fn place(&self, slot: usize, channel: usize) -> Range<usize> {
        let start = (slot * self.channels + channel) * self.bands;
        start..start + self.bands
    }

    /// Detects the onsets in the next frame, before any effect changes the frame. If the effects
    /// have `linked` the channels, all channels except the LFE are measured together.
    pub fn observe(&mut self, frame: &Frame<'_>, linked: bool) {
        if self.frames == 0 {
            self.origin = frame.centre();
        }
        self.onsets.observe(frame, frame.sidechain_rows.end.max(frame.channels));
        let mut greatest = 0f32;
        let is_shared = linked && frame.lfe.is_none();
        for channel in 0..if is_shared { 1 } else { self.channels } {
            let place = self.place(self.head, channel);
            let shares = &mut self.shares[place];
            shares.fill(0.0);
            let joins = |row: usize| linked && Some(row) != frame.lfe;
            let own =
                (0..self.channels).filter(|&row| row == channel || joins(row) && joins(channel));
            greatest = greatest.max(self.onsets.raise_shares(own, shares));
            greatest = greatest.max(self.onsets.raise_shares(frame.sidechain_rows.clone(), shares));
        }
        if self.rises.front().is_some_and(|oldest| oldest.frame + self.capacity <= self.frames) {
            self.rises.pop_front();
        }
        if greatest > 0.0 {
            let (frame, centre) = (self.frames, self.centre(self.frames));
            self.rises.push_back(OnsetFrame { frame, centre, greatest, linked: is_shared });
        }
        self.frames += 1;
        self.head = if self.head + 1 < self.capacity { self.head + 1 } else { 0 };
    }

    /// Stores a channel's gains for the frame that was last observed.
    pub fn set_gains(&mut self, channel: usize, gains: &[f32]) {
        let place = self.place(self.slot(self.frames - 1), channel);
        self.gains[place].copy_from_slice(gains);
    }

    pub fn gains(&self, frame: usize, channel: usize) -> &[f32] {
        &self.gains[self.place(self.slot(frame), channel)]
    }

    pub fn shares(&self, rise: &OnsetFrame, channel: usize) -> &[f32] {
        &self.shares[self.place(self.slot(rise.frame), if rise.linked { 0 } else { channel })]
    }

    pub fn centre(&self, frame: usize) -> i64 {
        self.origin + (frame * self.bands) as i64
    }

    /// The number of the first frame whose centre is at or after `position`, clamped to the frames
    /// in the ring and the next frame.
    pub fn frame_at(&self, position: i64) -> usize {
        let offset = position.saturating_sub(self.origin).max(0) as usize;
        offset.div_ceil(self.bands).clamp(self.frames.saturating_sub(self.capacity), self.frames)
    }

    /// The frames that contain an onset and whose centres lie in `span`.
    pub fn onsets_in(&self, span: Range<i64>) -> impl Iterator<Item = &OnsetFrame> + Clone {
        let first = self.rises.partition_point(|rise| rise.centre < span.start);
        self.rises.range(first..).take_while(move |rise| rise.centre < span.end)
    }

    /// The position of the first clear attack that starts in `span`.
    pub fn attack_in(&self, span: Range<i64>) -> Option<i64> {
        // A hit first appears in the second half of a frame's window, so it starts about half a hop
        // after that frame's centre.
        let (hop, lead) = (self.bands as i64, self.bands as i64 / 2);
        let risen = self.onsets_in(span.start - lead - hop..span.end - lead);
        let clear = risen.filter(|rise| rise.greatest > SHOWN_SHARE);
        let mut last = None;
        clear.map(|rise| rise.centre + lead).find(|&position| {
            last.replace(position) != Some(position - hop) && position >= span.start
        })
    }
}
