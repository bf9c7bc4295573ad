//! The recent short frames: what rose in each, and the gains that the effects gave it.

use std::collections::VecDeque;
use std::ops::Range;

use super::onsets::Onsets;
use crate::bank::{Frame, Grid};
use crate::transform::buffer::Buffer;

/// A share of this in any band is shown as an attack.
const SHOWN_SHARE: f32 = 0.8;

/// A frame in which something rose.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rise {
    pub frame: usize,
    /// The position of its centre in the input.
    pub centre: i64,
    /// The greatest share in any band.
    pub greatest: f32,
    /// Whether the first channel's shares serve all.
    pub linked: bool,
}

/// A ring of frames, which are counted from the first.
#[derive(Debug, Default)]
pub(super) struct Hits {
    pub onsets: Onsets,
    channels: usize,
    bands: usize,
    /// The frames that the ring holds.
    capacity: usize,
    /// Those of them in which something rose, the oldest first.
    rises: VecDeque<Rise>,
    /// The share of each band's power that is new.
    shares: Buffer<f32>,
    gains: Buffer<f32>,
    frames: usize,
    /// The place of the next frame.
    head: usize,
    /// The position of the first frame's centre in the input.
    origin: i64,
}

impl Hits {
    /// Remembers frames on `grid` for `samples`.
    pub fn configure(&mut self, channels: usize, grid: Grid, samples: usize) {
        let count = samples / grid.bands + 2;
        (self.channels, self.bands) = (channels, grid.bands);
        self.capacity = count;
        self.rises.clear();
        self.rises.reserve(count);
        self.shares.reshape(count * channels * grid.bands);
        self.gains.reshape(count * channels * grid.bands);
        self.forget();
    }

    pub fn forget(&mut self) {
        (self.frames, self.head) = (0, 0);
        self.rises.clear();
    }

    /// Passes over whole frames of silence.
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

    /// Finds what has risen in the next frame, before any effect changes it. If the effects have the
    /// channels `linked`, they count as one here too, apart from the LFE channel.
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
            self.rises.push_back(Rise { frame, centre, greatest, linked: is_shared });
        }
        self.frames += 1;
        self.head = if self.head + 1 < self.capacity { self.head + 1 } else { 0 };
    }

    /// Takes a channel's gains for the frame last observed.
    pub fn set_gains(&mut self, channel: usize, gains: &[f32]) {
        let place = self.place(self.slot(self.frames - 1), channel);
        self.gains[place].copy_from_slice(gains);
    }

    pub fn gains(&self, frame: usize, channel: usize) -> &[f32] {
        &self.gains[self.place(self.slot(frame), channel)]
    }

    pub fn shares(&self, rise: &Rise, channel: usize) -> &[f32] {
        &self.shares[self.place(self.slot(rise.frame), if rise.linked { 0 } else { channel })]
    }

    pub fn centre(&self, frame: usize) -> i64 {
        self.origin + (frame * self.bands) as i64
    }

    /// The first frame whose centre is at or after `position`, of those that are remembered or next.
    pub fn frame_at(&self, position: i64) -> usize {
        let offset = position.saturating_sub(self.origin).max(0) as usize;
        offset.div_ceil(self.bands).clamp(self.frames.saturating_sub(self.capacity), self.frames)
    }

    /// The frames with their centres in `span` in which something rose.
    pub fn risen_in(&self, span: Range<i64>) -> impl Iterator<Item = &Rise> + Clone {
        let first = self.rises.partition_point(|rise| rise.centre < span.start);
        self.rises.range(first..).take_while(move |rise| rise.centre < span.end)
    }

    /// The position of the first clear attack that starts in `span`.
    pub fn attack_in(&self, span: Range<i64>) -> Option<i64> {
        // A hit first shows in the second half of a window.
        let (hop, lead) = (self.bands as i64, self.bands as i64 / 2);
        let risen = self.risen_in(span.start - lead - hop..span.end - lead);
        let clear = risen.filter(|rise| rise.greatest > SHOWN_SHARE);
        let mut last = None;
        clear.map(|rise| rise.centre + lead).find(|&position| {
            last.replace(position) != Some(position - hop) && position >= span.start
        })
    }
}
