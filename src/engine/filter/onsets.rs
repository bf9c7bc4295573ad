//! Finds the bands in which a sound has just begun.
//!
//! Each band is judged by its own past alone, so a hit leaves the bands that it does not reach as
//! they were.

use crate::bank::{Frame, Grid};
use crate::effect::math::max;
use crate::simd::vectorised;
use crate::transform::buffer::Rows;
use crate::transform::sums::add;

/// The past is remembered as the peaks of three stretches of this length, the newest still open.
/// That outlasts a period of the lowest notes, each of which would otherwise count as a hit.
const STRETCH_SECONDS: f32 = 0.015;
const STRETCHES: usize = 3;
/// The newest frames stay out of the past, so that a rise over this long is still one rise.
const RISE_SECONDS: f32 = 0.005;
const MAX_RISE_FRAMES: usize = 8;
/// How far a band must stand over its past to count at all, at no sensitivity and at full.
const MARGIN_DB: [f32; 2] = [12.0, 1.33];
/// Taken off the smallest shares, which chance peaks of a noise would otherwise give all the time.
const LEAST_SHARE: f32 = 0.25;
/// Silence has this power, −140 dB, which keeps the ratios finite.
const FLOOR: f32 = 1e-14;
/// The past of a band that has not been watched yet.
const UNKNOWN: f32 = 1e12;

#[derive(Debug, Default)]
pub(super) struct Onsets {
    /// A row for each channel and sidechain row, in each of these.
    recent: [Rows<f32>; MAX_RISE_FRAMES],
    peaks: [Rows<f32>; STRETCHES],
    levels: Rows<f32>,
    /// The part of each level that is new.
    risen: Rows<f32>,
    sums: Rows<f32>,
    /// The places of the oldest recent frame and of the open stretch.
    oldest: usize,
    open: usize,
    rise_frames: usize,
    stretch_frames: usize,
    stretch_age: usize,
    margin: f32,
    /// Whether `gentle_margin` is used in place of `margin`.
    pub counts_any_rise: bool,
    gentle_margin: f32,
}

impl Onsets {
    pub fn configure(&mut self, rows: usize, grid: Grid) {
        let frames =
            |seconds: f32| (seconds * grid.sample_rate / grid.bands as f32).round() as usize;
        self.rise_frames = frames(RISE_SECONDS).clamp(2, MAX_RISE_FRAMES);
        self.stretch_frames = frames(STRETCH_SECONDS).max(1);
        let all = self.recent.iter_mut().chain(&mut self.peaks);
        all.chain([&mut self.levels, &mut self.risen]).for_each(|it| it.reshape(rows, grid.bins()));
        self.sums.reshape(2, grid.bins());
    }

    /// The past is silence, unless the stream is `under_way`.
    pub fn reset(&mut self, under_way: bool) {
        (self.oldest, self.open, self.stretch_age) = (0, 0, 0);
        self.recent.iter_mut().chain(&mut self.peaks).for_each(|past| past.fill(FLOOR));
        if under_way {
            self.peaks[1].fill(UNKNOWN);
        }
    }

    /// Passes over frames of silence, once the remembered past is silent too.
    pub fn skip(&mut self, frames: usize) {
        self.stretch_age = (self.stretch_age + frames) % self.stretch_frames;
    }

    /// `sensitivity` runs from 0 to 1.
    pub fn set_sensitivity(&mut self, sensitivity: f32) {
        let decibels = MARGIN_DB[0] * (MARGIN_DB[1] / MARGIN_DB[0]).powf(sensitivity);
        self.margin = 10f32.powf(decibels / 10.0);
        // This is 0 dB at the default sensitivity, and has a quarter of the usual margin's range.
        self.gentle_margin = 10f32.powf((decibels / 4.0 - 1.0) / 10.0);
    }

    /// Takes the next short frame, before any effect has changed it.
    pub fn observe(&mut self, frame: &Frame<'_>, rows: usize) {
        let margin = if self.counts_any_rise { self.gentle_margin } else { self.margin };
        for row in 0..rows {
            let levels = self.levels.row_mut(row);
            crate::effect::sum_within_reach(frame.spectra.power.row(row), 1, levels);
            let [a, b, c] = self
                .peaks
                .get_disjoint_mut([0, 1, 2].map(|n| (self.open + n) % STRETCHES))
                .expect("three places");
            let recent = self.recent[self.oldest].row_mut(row);
            compare(
                margin,
                levels,
                recent,
                a.row_mut(row),
                [b.row(row), c.row(row)],
                self.risen.row_mut(row),
            );
        }
        self.oldest = (self.oldest + 1) % self.rise_frames;
        self.stretch_age += 1;
        if self.stretch_age == self.stretch_frames {
            (self.stretch_age, self.open) = (0, (self.open + 1) % STRETCHES);
            self.peaks[self.open].fill(FLOOR);
        }
    }

    /// Raises `shares` to the share of each band's power in these rows that is new. Returns the
    /// greatest of those.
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
    /// Moves the oldest `recent` frame into the `open` stretch, and puts `levels` in its place.
    fn compare(
        margin: f32,
        levels: &[f32],
        recent: &mut [f32],
        open: &mut [f32],
        closed: [&[f32]; 2],
        risen: &mut [f32],
    ) {
        let pasts = open.iter_mut().zip(closed[0].iter().zip(closed[1]));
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
            let own = max(risen / max(level, FLOOR) * (1.0 + LEAST_SHARE) - LEAST_SHARE, 0.0);
            *share = share.max(own);
            // The bits of positive numbers sort as they do, and an integer maximum vectorises.
            bits = bits.max(own.to_bits());
        }
        f32::from_bits(bits)
    }
);
