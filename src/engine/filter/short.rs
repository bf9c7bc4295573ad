//! The filters that take over from the long one at a hit, in the bands where the hit is.
//!
//! The long filter is too slow for a hit. So the effects also state gains for a stream of short
//! frames, and in each band the output is about
//!
//! ```text
//! (1 − share) · long filter + share · short gain
//! ```
//!
//! where `share` is the part of the band's power that has just risen. It lasts until the long filter
//! comes from a frame that knows the hit. Where nothing rose it is 0, and the fine gains stay whole.

use std::ops::Range;

use super::convolver::{Convolver, Output, Partitions, Ports};
use super::design::{Designer, TapSpan, extremes};
use super::hits::{Hits, Rise};
use super::long::LongFilter;
use super::plan::{FilterPlan, ShortPlan};
use crate::bank::Grid;
use crate::effect::ease;
use crate::effect::math::{clamp, max, min};
use crate::simd::vectorised;
use crate::transform::buffer::{Rows, same};

/// The frames that are remembered cover this many hops beyond the latency.
const REMEMBERED_HOPS: usize = 4;
/// A zero-phase filter rings ahead of a hit. That is left to be masked by the sound that is there
/// already, unless the hit is this many times as strong again as one that would just count: 15 dB.
const RINGING_MARGIN: f32 = 32.0;
/// To save work, a band's gains change at every other update, unless the band has had this share
/// of new power within this many frames.
const BUSY_SHARE: f32 = 0.3;
const BUSY_FRAMES: i64 = 2;
/// A change of less than this is not worth a filter.
const NEGLIGIBLE: f32 = 1e-3;

#[derive(Debug, Default)]
pub(super) struct ShortFilters {
    pub hits: Hits,
    /// Whether the output must be linear in the effects' gains.
    pub is_linear: bool,
    /// Its sources are the long filter's output and input.
    convolver: Convolver,
    channels: usize,
    grid: Grid,
    span: TapSpan,
    update_interval: usize,
    is_odd_update: bool,
    /// How far ahead of a hit the long filter rings.
    long_reach: i64,
    /// A long frame knows a hit if its centre is this far past it.
    settling: i64,
    /// The time that these filters take to give way, once the long one is ready.
    release: f32,
    /// The shares of past hits and of coming ones, and then the gains for the two sources.
    masks: [Rows<f32>; 2],
    /// The gains for the two sources at the last even update, and their number of rows, which is 0
    /// if the gains changed nothing.
    held: ([Rows<f32>; 2], usize),
}

impl ShortFilters {
    /// `rows` counts all that a frame has, the sidechain's included.
    pub fn configure(&mut self, plan: &FilterPlan, channels: usize, rows: usize, grid: Grid) {
        let (Some(ShortPlan { update_interval, span, .. }), hop) = (plan.short, plan.bank.bands())
        else {
            return;
        };
        let ports = Ports { channels, sources: 2, is_fixed: false };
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
            .chain(&mut self.held.0)
            .for_each(|mask| mask.reshape(channels, grid.bands));
        self.held.1 = 0;
    }

    /// Passes over silence: some `samples` of frames, in which some are `filtered`.
    pub fn skip(&mut self, samples: usize, filtered: usize) {
        self.hits.skip(samples);
        self.is_odd_update ^= filtered / self.update_interval % 2 == 1;
    }

    /// The shares of the hits that a long frame has seen but must not act on yet, if there are any:
    /// its filter would fade in before they come.
    pub fn coming_hits(&mut self, channel: usize, centre: i64) -> Option<&[f32]> {
        let risen = self.hits.risen_in(centre - self.settling + 1..centre + self.settling);
        risen.clone().next().filter(|_| self.long_reach > 0)?;
        let mask = self.masks[0].row_mut(0);
        mask.fill(0.0);
        risen.for_each(|rise| raise(self.hits.shares(rise, channel), [1.0, 0.0], mask));
        Some(mask)
    }

    /// Filters a block in place. It holds the long filter's output, which came from the input up to
    /// `end`; that filter has not yet advanced. With no `end`, the short frames have no gains.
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
                        (position, present),
                        long.convolver.faded_in(range.end),
                        designer,
                    );
                }
                None => {
                    self.convolver.load_gain(1.0, self.update_interval);
                    self.held.1 = 0;
                }
            }
            for channel in 0..self.channels {
                let inputs = [block.row(channel), long.convolver.delayed(channel)];
                for (source, input) in inputs.into_iter().enumerate() {
                    self.convolver
                        .input_mut([channel, source])
                        .copy_from_slice(&input[range.clone()]);
                }
            }
            self.convolver.run(&mut Output::Rows(block, range), &mut designer.scratch);
            self.convolver.advance();
            self.is_odd_update ^= true;
        }
    }

    /// Loads the filters for a position in the input, and the short frame that is present there.
    /// `faded_in` is the share of the long filter's newest gains.
    fn update(
        &mut self,
        long: &LongFilter,
        (position, present): (i64, usize),
        faded_in: f32,
        designer: &mut Designer,
    ) {
        let (now, busy) = (self.hits.centre(present), BUSY_FRAMES * self.grid.bands as i64);
        let busy = now - busy..now + 1;
        if self.is_odd_update
            && !self.hits.risen_in(busy.clone()).any(|rise| rise.greatest > BUSY_SHARE)
        {
            return;
        }
        let mut rows = self.write_gains(long, (position, present), faded_in);
        if self.is_odd_update {
            rows = self.hold_calm_bands(rows, busy);
        }
        if rows == 0 {
            self.convolver.load_gain(1.0, self.update_interval);
        } else {
            designer.load(
                (&self.masks, rows, self.grid),
                self.span,
                (&mut self.convolver, self.update_interval),
            );
        }
        if !self.is_odd_update {
            std::mem::swap(&mut self.masks, &mut self.held.0);
            self.held.1 = rows;
        }
    }

    /// Puts back the gains of the last update in the bands in which nothing rose within `busy`, so that
    /// a hit elsewhere does not change when they move. Takes and returns the rows of gains.
    fn hold_calm_bands(&mut self, rows: usize, busy: Range<i64>) -> usize {
        let risen = self.hits.risen_in(busy);
        let linked = risen.clone().all(|rise| rise.linked);
        let needed = if linked { rows.max(self.held.1) } else { self.channels };
        if rows == 0 && self.held.1 == 0 {
            return 0;
        }
        for (gains, rows) in [(&mut self.masks, rows), (&mut self.held.0, self.held.1)] {
            for (gains, idle) in gains.iter_mut().zip([1.0, 0.0]) {
                if rows == 0 {
                    gains.row_mut(0).fill(idle);
                }
                (rows.max(1)..needed).for_each(|row| gains.copy_row(0, row));
            }
        }
        for row in 0..needed {
            for rise in risen.clone() {
                for (gains, held) in self.masks.iter().zip(&mut self.held.0) {
                    take_where_busy(self.hits.shares(rise, row), gains.row(row), held.row_mut(row));
                }
            }
        }
        std::mem::swap(&mut self.masks, &mut self.held.0);
        needed
    }

    /// Writes the gains for the two sources to `masks`. Returns their rows, which are none if they
    /// would leave the long filter's output as it is.
    fn write_gains(
        &mut self,
        long: &LongFilter,
        (position, present): (i64, usize),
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
        // Backwards, as the first row's masks may be everyone's.
        for channel in (0..rows).rev() {
            if channel >= masks {
                self.masks.iter_mut().for_each(|mask| mask.copy_row(0, channel));
            }
            let [past, coming] = self.masks.each_mut().map(|mask| mask.row_mut(channel));
            if self.is_linear {
                blend_linearly(inputs(channel)[0], past, coming);
            } else {
                blend(inputs(channel), faded_in, past, coming);
            }
            let plain_gain = long.convolver.plain_gain().filter(|_| !self.is_linear);
            let is_like_long = plain_gain.is_some_and(|plain| {
                extremes(inputs(channel)[0])
                    .iter()
                    .all(|gain| (gain - plain).abs() <= NEGLIGIBLE * plain)
            });
            matters |= !is_like_long && extremes(past)[0] < 1.0 - NEGLIGIBLE;
        }
        if matters { rows } else { 0 }
    }

    /// Writes the shares of the hits that the long filter does not know yet, and of those that it
    /// would ring ahead of. Returns the rows written, if there are any such hits.
    fn write_masks(&mut self, long: &LongFilter, position: i64, present: usize) -> Option<usize> {
        let [new, old] = &long.summaries;
        // The weight of a hit that each long filter was the first to know.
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
        let risen = self.hits.risen_in(first..now + reach + 1);
        risen.clone().next()?;
        let rows = if risen.clone().all(|rise| rise.linked) { 1 } else { self.channels };
        self.masks
            .iter_mut()
            .for_each(|mask| mask.iter_mut().take(rows).for_each(|row| row.fill(0.0)));
        for rise in risen {
            let Rise { frame, centre, .. } = *rise;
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
                    raise(shares, [past, 0.0], self.masks[0].row_mut(row));
                }
                if rings {
                    // The long filter's first taps are faint, so these can come in gently.
                    let weight = ease(min(4.0 * (now + reach - centre) as f32 / reach as f32, 1.0));
                    raise(shares, [weight, RINGING_MARGIN - 1.0], self.masks[1].row_mut(row));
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
    /// Raises `mask` to the shares times `weight`, with what each lacks of 1 counted `strictness`
    /// times more.
    fn raise(shares: &[f32], scale: [f32; 2], mask: &mut [f32]) {
        let [weight, strictness] = scale;
        for (mask, &share) in mask.iter_mut().zip(shares) {
            *mask = mask.max(weight * (share - strictness * (1.0 - share)));
        }
    }
);

vectorised!(
    /// Replaces the shares of past hits by the gains for the long filter's output, and those of
    /// coming hits by the gains for its input. `inputs` are the short gains, and the means of the old
    /// and the new long ones.
    ///
    /// Take a band whose long gains `G(f)` have the mean `m`, whose short gain is `g`, and in which
    /// the share `s` of the power belongs to a past hit. The held sound should keep `G(f)`. The hit
    /// should get `g` on average, and may keep a part `d` of the long gains' detail:
    ///
    /// ```text
    /// (1 − s)·G(f) + s·(d·G(f) + g − d·m)  =  (1 + s·(d − 1))·G(f)  +  s·(g − d·m)
    /// ```
    ///
    /// The two factors on the right are `filtered` and `direct`. Their mean gain is `(1 − s)·m + s·g`
    /// for any `d`, so `d` only decides how much detail survives. The detail should survive where the
    /// two analyses agree, and `direct` must not be negative. With the likeness `l = min(g, m) / max(g, m)`,
    /// both hold for `d·m = l⁴·min(g, m)`, which makes `d` equal `l⁴` above the mean and `l⁵` below it.
    /// The power of 4 is a choice: it keeps 63% of the detail at a difference of 1 dB, and 6% at 6 dB.
    /// A higher power would disturb held notes under a hit, and a lower one would colour the hit.
    fn blend(inputs: [&[f32]; 3], faded_in: f32, past: &mut [f32], coming: &mut [f32]) {
        let [gains, old, new] = inputs;
        for ((past, coming), (&gain, (&old, &new))) in
            past.iter_mut().zip(coming).zip(gains.iter().zip(old.iter().zip(new)))
        {
            let (gain, mean) = (gain + 1e-9, old + faded_in * (new - old) + 1e-9);
            let likeness = max(min(gain, mean) / max(gain, mean), 0.01);
            let detail = (likeness * likeness)
                * (likeness * likeness)
                * if gain < mean { likeness } else { 1.0 };
            // Raising a band's gain harms only what was being cut, so a hit takes the band over
            // sooner: a share of 16% counts as a half.
            let rest = max(1.0 - *past, 1e-6);
            let share = 1.0 - if gain > mean { (rest * rest) * (rest * rest) } else { rest };
            let (filtered, direct) =
                (1.0 + share * (detail - 1.0), share * max(gain - detail * mean, 0.0));
            (*past, *coming) = (filtered * (1.0 - *coming), direct + *coming * (gain - direct));
        }
    }
);

vectorised!(
    /// As [`blend`], but the share that the short `gains` get does not depend on any gain. It is the
    /// greater of the two that `blend` may give, so that a hit is taken over whole.
    fn blend_linearly(gains: &[f32], past: &mut [f32], coming: &mut [f32]) {
        for ((past, coming), &gain) in past.iter_mut().zip(coming).zip(gains) {
            let rest = max(1.0 - *past, 1e-3);
            let filtered = (rest * rest) * (rest * rest) * (1.0 - *coming);
            (*past, *coming) = (filtered, (1.0 - filtered) * gain);
        }
    }
);
