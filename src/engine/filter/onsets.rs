//! Detects onsets separately in each band of the short frames.
//!
//! Each band is compared only with its own history, so a hit does not affect the bands that it does
//! not reach.

use crate::bank::{Frame, Grid};
use crate::effect::math::max;
use crate::simd::vectorised;
use crate::transform::buffer::Rows;
use crate::transform::sums::add;

/// A band's history is kept as its peaks in three time segments of this length, the newest of which
/// is still filling. Together they last longer than one period of the lowest notes, whose every
/// cycle would otherwise count as a hit.
const SEGMENT_SECONDS: f32 = 0.015;
const SEGMENTS: usize = 3;
/// Frames from the last this many seconds are kept out of the history, so that an attack of this
/// length still counts as one rise.
const RISE_SECONDS: f32 = 0.005;
const MAX_RISE_FRAMES: usize = 8;
/// The dB by which a band must exceed its history to count as an onset, at 0% and at 100%
/// sensitivity.
const MARGIN_DB: [f32; 2] = [12.0, 1.33];
/// Fractions of new power are reduced by up to this amount, because random peaks in noise would
/// otherwise give small fractions all the time.
const SHARE_OFFSET: f32 = 0.25;
/// The power that stands for silence, −140 dB, which keeps the ratios finite.
const FLOOR: f32 = 1e-14;
/// A power so high that nothing exceeds it. It stands for a history that has not been measured.
const UNKNOWN: f32 = 1e12;

#[derive(Debug, Default)]
pub(super) struct BandOnsetDetector {
    /// A ring of the newest frames' levels. Here and in the next fields, there is a row for each
    /// channel and each sidechain channel.
    recent: [Rows<f32>; MAX_RISE_FRAMES],
    peaks: [Rows<f32>; SEGMENTS],
    levels: Rows<f32>,
    /// The part of each band's level that exceeds its history.
    risen: Rows<f32>,
    sums: Rows<f32>,
    /// The index of the oldest frame in `recent`. `open` is the index in `peaks` of the segment
    /// that is filling.
    oldest: usize,
    open: usize,
    rise_frames: usize,
    segment_frames: usize,
    segment_age: usize,
    margin: f32,
    /// Whether `gentle_margin` replaces `margin`, so that slow rises count as onsets too.
    pub counts_any_rise: bool,
    gentle_margin: f32,
}

impl BandOnsetDetector {
    pub fn configure(&mut self, rows: usize, grid: Grid) {
        let frames =
            |seconds: f32| (seconds * grid.sample_rate / grid.bands as f32).round() as usize;
        self.rise_frames = frames(RISE_SECONDS).clamp(2, MAX_RISE_FRAMES);
        self.segment_frames = frames(SEGMENT_SECONDS).max(1);
        let all = self.recent.iter_mut().chain(&mut self.peaks);
        all.chain([&mut self.levels, &mut self.risen]).for_each(|it| it.reshape(rows, grid.bins()));
        self.sums.reshape(2, grid.bins());
    }

    /// Resets the history to silence.
    pub fn reset(&mut self) {
        (self.oldest, self.open, self.segment_age) = (0, 0, 0);
        self.recent.iter_mut().chain(&mut self.peaks).for_each(|past| past.fill(FLOOR));
    }

    /// Keeps sound that is already playing from counting as an onset. Call it after a reset in the
    /// middle of a stream.
    pub fn assume_loud_past(&mut self) {
        self.peaks[1].fill(UNKNOWN);
    }

    /// Skips this many frames of silence. The history must already be silent.
    pub fn skip(&mut self, frames: usize) {
        self.segment_age = (self.segment_age + frames) % self.segment_frames;
    }

    /// Sets the onset margins from a `sensitivity` between 0 and 1.
    pub fn set_sensitivity(&mut self, sensitivity: f32) {
        let decibels = MARGIN_DB[0] * (MARGIN_DB[1] / MARGIN_DB[0]).powf(sensitivity);
        self.margin = 10f32.powf(decibels / 10.0);
        // The gentle margin is 0 dB at the default sensitivity, and varies a quarter as much as the
        // normal margin.
        self.gentle_margin = 10f32.powf((decibels / 4.0 - 1.0) / 10.0);
    }

    /// Measures the next short frame, before any effect has changed it.
    pub fn observe(&mut self, frame: &Frame<'_>, rows: usize) {
        let margin = if self.counts_any_rise { self.gentle_margin } else { self.margin };
        for row in 0..rows {
            let levels = self.levels.row_mut(row);
            crate::effect::sum_within_reach(frame.spectra.power.row(row), 1, levels);
            let [a, b, c] = self
                .peaks
                .get_disjoint_mut([0, 1, 2].map(|n| (self.open + n) % SEGMENTS))
                .expect("three places");
            let recent = self.recent[self.oldest].row_mut(row);
            compare(
                margin,
                levels,
                recent,
                a.row_mut(row),
                b.row(row),
                c.row(row),
                self.risen.row_mut(row),
            );
        }
        self.oldest = (self.oldest + 1) % self.rise_frames;
        self.segment_age += 1;
        if self.segment_age == self.segment_frames {
            (self.segment_age, self.open) = (0, (self.open + 1) % SEGMENTS);
            self.peaks[self.open].fill(FLOOR);
        }
    }

    /// Computes the fraction of each band's power that is new, over `rows` together, and raises
    /// `shares` to at least that fraction. Returns the greatest fraction.
    pub fn raise_shares(&mut self, rows: impl Iterator<Item = usize>, shares: &mut [f32]) -> f32 {
        let mut rows = rows.peekable();
        let Some(first) = rows.next() else { return 0.0 };
        if rows.peek().is_none() {
            return raise(self.risen.row(first), self.levels.row(first), shares);
        }
        let (risen, levels) = self.sums.pair_mut(0);
        risen.copy_from_slice(self.risen.row(first));
        levels.copy_from_slice(self.levels.row(first));
        for row in rows {
            add(self.risen.row(row), risen);
            add(self.levels.row(row), levels);
        }
        raise(risen, levels, shares)
    }
}

vectorised!(
    /// Writes to `risen` the part of each level that exceeds `margin` times the peak of the three
    /// segments. The oldest `recent` frame first moves into the `open` segment, and `levels` takes
    /// its place.
    fn compare(
        margin: f32,
        levels: &[f32],
        recent: &mut [f32],
        open: &mut [f32],
        oldest_peaks: &[f32],
        previous_peaks: &[f32],
        risen: &mut [f32],
    ) {
        let pasts = open.iter_mut().zip(oldest_peaks.iter().zip(previous_peaks));
        for (((risen, &level), recent), (open, (&a, &b))) in
            risen.iter_mut().zip(levels).zip(recent).zip(pasts)
        {
            *open = open.max(*recent);
            *recent = level;
            *risen = max(level - margin * max(*open, max(a, b)), 0.0);
        }
    }
);

vectorised!(
    fn raise(risen: &[f32], levels: &[f32], shares: &mut [f32]) -> f32 {
        let mut bits = 0;
        for (share, (&risen, &level)) in shares.iter_mut().zip(risen.iter().zip(levels)) {
            let own = max(risen / max(level, FLOOR) * (1.0 + SHARE_OFFSET) - SHARE_OFFSET, 0.0);
            *share = share.max(own);
            // The bit patterns of positive floats sort like the floats themselves, and an integer
            // maximum vectorises.
            bits = bits.max(own.to_bits());
        }
        f32::from_bits(bits)
    }
);
