//! The short filters, which take over from the long filter during a hit, in the bands that the hit
//! occupies.
//!
//! The long filter reacts too slowly for a hit. The effects therefore also compute gains for a
//! stream of short frames, and the output in each band is approximately
//!
//! ```text
//! (1 − share) · long filter + share · short gain
//! ```
//!
//! where `share` is the fraction of the band's power that belongs to a new onset. The share lasts
//! until the long filter comes from a frame that includes the hit. In bands with no onset the share
//! is 0, so the long filter keeps its fine resolution. The [`blend`](super::blend) module has the
//! exact formulas.

use std::ops::Range;

use super::blend::{Blend, blend_keeping_detail, blend_linearly};
use super::convolver::{Convolver, Output, Partitions, Ports};
use super::design::{Designer, TapSpan, extremes};
use super::hits::{HitHistory, OnsetFrame};
use super::long::LongFilter;
use super::plan::{FilterPlan, ShortPlan};
use crate::bank::Grid;
use crate::effect::ease;
use crate::effect::math::{clamp, min};
use crate::simd::vectorised;
use crate::transform::buffer::{Rows, same};

/// The history of short frames covers the latency plus this many long hops.
const REMEMBERED_HOPS: usize = 4;
/// A linear-phase filter rings before a hit. The sound that is already playing usually masks that
/// ringing, so it is suppressed only for a hit that is this many times (15 dB) stronger than the
/// onset threshold.
const RINGING_MARGIN: f32 = 32.0;
/// To save work, a band's gains normally change only at every second update. They change at every
/// update if more than this fraction of the band's power was new within the last `BUSY_FRAMES`
/// frames.
const BUSY_SHARE: f32 = 0.3;
const BUSY_FRAMES: i64 = 2;
/// A relative change of gain below this value does not justify designing a filter.
const NEGLIGIBLE: f32 = 1e-3;

#[derive(Debug, Default)]
pub(super) struct ShortFilters {
    pub hits: HitHistory,
    /// The rule that combines the short gains with the long filter.
    pub blend: Blend,
    /// A convolver with two sources for each channel: the long filter's output, and the long
    /// filter's input.
    convolver: Convolver,
    channels: usize,
    grid: Grid,
    span: TapSpan,
    update_interval: usize,
    is_odd_update: bool,
    /// The number of samples by which the long filter rings before a hit.
    long_reach: i64,
    /// A long frame's gains account for a hit once the frame's centre is this many samples after
    /// the hit.
    settling: i64,
    /// The number of samples over which the short filters fade out once the long filter accounts
    /// for a hit.
    release: f32,
    /// Scratch rows that first hold the shares of past hits and of coming hits. They are then
    /// overwritten with the gains for the convolver's two sources.
    masks: [Rows<f32>; 2],
    /// The gains for the two sources at the last even-numbered update.
    held_gains: [Rows<f32>; 2],
    /// The number of rows in `held_gains`, or 0 if those gains changed nothing.
    held_rows: usize,
}

impl ShortFilters {
    /// Sizes and resets the filters. `rows` is the number of signals in a frame, including the
    /// sidechain's.
    pub fn configure(&mut self, plan: &FilterPlan, channels: usize, rows: usize, grid: Grid) {
        let (Some(ShortPlan { update_interval, span, .. }), hop) = (plan.short, plan.bank.bands())
        else {
            return;
        };
        let ports = Ports { channels, sources: 2, loads_in_parts: false };
        let partitions = Partitions { block: update_interval, long_partition: update_interval };
        self.convolver.configure(ports, partitions, span.taps(), span.before);
        (self.channels, self.grid, self.span) = (channels, grid, span);
        (self.update_interval, self.is_odd_update) = (update_interval, false);
        (self.long_reach, self.settling) = if plan.long.is_linear_phase() {
            (plan.long.before as i64, hop as i64)
        } else {
            (0, hop as i64 / 4)
        };
        self.release = plan.fade as f32 / 2.0;
        let latency = plan.filter_delay() + plan.partitions.block;
        self.hits.configure(channels, grid, latency + REMEMBERED_HOPS * hop);
        self.hits.onsets.configure(rows, grid);
        self.masks
            .iter_mut()
            .chain(&mut self.held_gains)
            .for_each(|mask| mask.reshape(channels, grid.bands));
        self.held_rows = 0;
    }

    /// Skips silence. The analysis advances by `samples` and the filtering by `filtered` samples,
    /// which is a whole number of blocks.
    pub fn skip(&mut self, samples: usize, filtered: usize) {
        self.hits.skip(samples);
        self.is_odd_update ^= filtered / self.update_interval % 2 == 1;
    }

    /// The shares of any hits that lie within the long frame at `centre`. The long filter must not
    /// react to these hits yet, because it would fade in before they arrive.
    pub fn coming_hits(&mut self, channel: usize, centre: i64) -> Option<&[f32]> {
        let risen = self.hits.onsets_in(centre - self.settling + 1..centre + self.settling);
        risen.clone().next().filter(|_| self.long_reach > 0)?;
        let mask = self.masks[0].row_mut(0);
        mask.fill(0.0);
        risen.for_each(|rise| raise(self.hits.shares(rise, channel), 1.0, 0.0, mask));
        Some(mask)
    }

    /// Filters a block in place. The block holds the long filter's output for the input up to the
    /// position `end`, and the long filter's convolver must not have advanced yet. `end` is `None`
    /// if the effects have given the short frames no gains.
    pub fn run(
        &mut self,
        long: &LongFilter,
        end: Option<i64>,
        block: &mut Rows<f32>,
        designer: &mut Designer,
    ) {
        let len = block.row(0).len();
        for start in (0..len).step_by(self.update_interval) {
            let range = start..start + self.update_interval;
            match end.zip(self.hits.newest()) {
                Some((end, newest)) => {
                    let position = end - (len - range.end + self.span.before) as i64;
                    let present =
                        self.hits.frame_at(position - self.grid.bands as i64 / 2).min(newest);
                    self.update(
                        long,
                        position,
                        present,
                        long.convolver.faded_in(range.end),
                        designer,
                    );
                }
                None => {
                    self.convolver.load_gain(1.0, self.update_interval);
                    self.held_rows = 0;
                }
            }
            for channel in 0..self.channels {
                let inputs = [block.row(channel), long.convolver.delayed(channel)];
                for (source, input) in inputs.into_iter().enumerate() {
                    self.convolver
                        .input_mut(channel, source)
                        .copy_from_slice(&input[range.clone()]);
                }
            }
            self.convolver.run(&mut Output::Rows(block, range), &mut designer.scratch);
            self.convolver.advance();
            self.is_odd_update ^= true;
        }
    }

    /// Designs and loads the filters for the input position `position`, where `present` is the
    /// number of the current short frame. `faded_in` is how far the newest long filter has faded
    /// in.
    fn update(
        &mut self,
        long: &LongFilter,
        position: i64,
        present: usize,
        faded_in: f32,
        designer: &mut Designer,
    ) {
        let (now, busy) = (self.hits.centre(present), BUSY_FRAMES * self.grid.bands as i64);
        let busy = now - busy..now + 1;
        if self.is_odd_update
            && !self.hits.onsets_in(busy.clone()).any(|rise| rise.greatest > BUSY_SHARE)
        {
            return;
        }
        let mut rows = self.write_gains(long, position, present, faded_in);
        if self.is_odd_update {
            rows = self.hold_calm_bands(rows, busy);
        }
        if rows == 0 {
            self.convolver.load_gain(1.0, self.update_interval);
        } else {
            designer.load(
                &self.masks,
                rows,
                self.grid,
                self.span,
                &mut self.convolver,
                self.update_interval,
            );
        }
        if !self.is_odd_update {
            std::mem::swap(&mut self.masks, &mut self.held_gains);
            self.held_rows = rows;
        }
    }

    /// Restores the previous update's gains in every band that had no strong onset within `busy`,
    /// so that a hit in one band does not change the update rate of other bands. Takes and returns
    /// the number of rows of gains.
    fn hold_calm_bands(&mut self, rows: usize, busy: Range<i64>) -> usize {
        let risen = self.hits.onsets_in(busy);
        let linked = risen.clone().all(|rise| rise.linked);
        let needed = if linked { rows.max(self.held_rows) } else { self.channels };
        if rows == 0 && self.held_rows == 0 {
            return 0;
        }
        for (gains, rows) in [(&mut self.masks, rows), (&mut self.held_gains, self.held_rows)] {
            for (gains, idle) in gains.iter_mut().zip([1.0, 0.0]) {
                if rows == 0 {
                    gains.row_mut(0).fill(idle);
                }
                (rows.max(1)..needed).for_each(|row| gains.copy_row(0, row));
            }
        }
        for row in 0..needed {
            for rise in risen.clone() {
                for (gains, held) in self.masks.iter().zip(&mut self.held_gains) {
                    take_where_busy(self.hits.shares(rise, row), gains.row(row), held.row_mut(row));
                }
            }
        }
        std::mem::swap(&mut self.masks, &mut self.held_gains);
        needed
    }

    /// Writes the gains for the two sources to `masks`. Returns the number of rows written, or 0 if
    /// the gains would leave the long filter's output unchanged.
    fn write_gains(
        &mut self,
        long: &LongFilter,
        position: i64,
        present: usize,
        faded_in: f32,
    ) -> usize {
        let Some(masks) = self.write_masks(long, position, present) else { return 0 };
        let [new, old] = &long.summaries;
        let inputs = |channel| {
            [self.hits.gains(present, channel), old.means.row(channel), new.means.row(channel)]
        };
        let is_same = |channel| inputs(channel).iter().zip(inputs(0)).all(|(a, b)| same(a, b));
        let rows = if masks == 1 && (1..self.channels).all(is_same) { 1 } else { self.channels };
        let mut matters = false;
        // The channels are processed in reverse, because the first row's shares may still be needed
        // for the other channels.
        for channel in (0..rows).rev() {
            if channel >= masks {
                self.masks.iter_mut().for_each(|mask| mask.copy_row(0, channel));
            }
            let [past, coming] = self.masks.each_mut().map(|mask| mask.row_mut(channel));
            let [gains, old_means, new_means] = inputs(channel);
            match self.blend {
                Blend::KeepingDetail => {
                    blend_keeping_detail(gains, old_means, new_means, faded_in, past, coming)
                }
                Blend::Linear => blend_linearly(gains, past, coming),
            }
            let plain_gain =
                long.convolver.plain_gain().filter(|_| self.blend == Blend::KeepingDetail);
            let is_like_long = plain_gain.is_some_and(|plain| {
                extremes(gains).iter().all(|gain| (gain - plain).abs() <= NEGLIGIBLE * plain)
            });
            matters |= !is_like_long && extremes(past)[0] < 1.0 - NEGLIGIBLE;
        }
        if matters { rows } else { 0 }
    }

    /// Writes to `masks` the shares of past hits that the long filter does not account for yet, and
    /// the shares of coming hits that it would ring before. Returns the number of rows written, or
    /// `None` if there are no such hits.
    fn write_masks(&mut self, long: &LongFilter, position: i64, present: usize) -> Option<usize> {
        let [new, old] = &long.summaries;
        // A hit's weight fades out once the first long filter that accounts for the hit has
        // arrived. These are the weights for the newest filter and for the filter before it.
        let [under_new, under_old] = [new, old].map(|first| {
            1.0 - ease(clamp((position - first.arrival) as f32 / self.release, 0.0, 1.0))
        });
        let known = match (under_new > 0.0, under_old > 0.0) {
            (_, true) => old.last_centre,
            (true, false) => old.centre,
            (false, false) => new.centre,
        };
        let (now, reach) = (self.hits.centre(present), self.long_reach);
        let first_ringing = now - 2 * self.grid.bands as i64;
        let first = known.saturating_sub(self.settling - 1).min(first_ringing);
        let risen = self.hits.onsets_in(first..now + reach + 1);
        risen.clone().next()?;
        let rows = if risen.clone().all(|rise| rise.linked) { 1 } else { self.channels };
        self.masks
            .iter_mut()
            .for_each(|mask| mask.iter_mut().take(rows).for_each(|row| row.fill(0.0)));
        for rise in risen {
            let OnsetFrame { frame, centre, .. } = *rise;
            let past = match centre + self.settling {
                _ if frame > present => 0.0,
                settled_at if settled_at > new.centre => 1.0,
                settled_at if settled_at > old.centre => under_new,
                settled_at if settled_at > old.last_centre => under_old,
                _ => 0.0,
            };
            let rings = reach > 0
                && centre >= first_ringing
                && RINGING_MARGIN * (1.0 - rise.greatest) < 1.0;
            for row in 0..rows {
                let shares = self.hits.shares(rise, row);
                if past > 0.0 {
                    raise(shares, past, 0.0, self.masks[0].row_mut(row));
                }
                if rings {
                    // The long filter's first taps are small, so the suppression of its ringing can
                    // fade in gradually.
                    let weight = ease(min(4.0 * (now + reach - centre) as f32 / reach as f32, 1.0));
                    raise(shares, weight, RINGING_MARGIN - 1.0, self.masks[1].row_mut(row));
                }
            }
        }
        Some(rows)
    }
}

vectorised!(
    fn take_where_busy(shares: &[f32], gains: &[f32], held: &mut [f32]) {
        for (held, (&gain, &share)) in held.iter_mut().zip(gains.iter().zip(shares)) {
            *held += f32::from(share > BUSY_SHARE) * (gain - *held);
        }
    }
);

vectorised!(
    /// Raises `mask` to at least `weight` times each share. A `strictness` above 0 first lowers
    /// each share by that multiple of its distance from 1, so that only shares close to 1 count.
    fn raise(shares: &[f32], weight: f32, strictness: f32, mask: &mut [f32]) {
        for (mask, &share) in mask.iter_mut().zip(shares) {
            *mask = mask.max(weight * (share - strictness * (1.0 - share)));
        }
    }
);
