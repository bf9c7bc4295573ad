//! Keeps an effect's value for each bin, such as a smoothed gain, across long and short blocks.
//!
//! When the bank switches to short blocks, each short bin starts from the power-weighted mean of
//! the long bins near it, so a held tone keeps its gain. When long blocks return, each long bin
//! resumes from its old value plus the change in its short bin, which preserves the fine detail.
//!
//! In a filter path or a nonuniform bank, short frames form a second stream beside the long frames.
//! The two streams then keep separate values.

use std::ops::{Range, RangeInclusive};

use super::Layout;
use super::levels::sum_within_reach;
use super::math::{TINY_POWER, clamp};
use super::scratch::{Scratch, short_bins};
use crate::bank::{Frame, Grid};
use crate::transform::buffer::Rows;

#[derive(Debug, Default)]
pub(super) struct BinMemory {
    layout: Layout,
    /// The lowest and the highest value that a bin may hold.
    bounds: [f32; 2],
    long: Rows<f32>,
    weights: Rows<f32>,
    short: Rows<f32>,
    short_at_switch: Rows<f32>,
    sums: Scratch,
    /// The grid of the last frame, if that frame was short.
    short_grid: Option<Grid>,
    started: bool,
    /// The initial value for a separate stream of short frames. It is `None` once that stream has
    /// begun.
    aside_start: Option<f32>,
}

impl BinMemory {
    pub fn reset(&mut self, layout: Layout, value: f32, bounds: RangeInclusive<f32>) {
        let bounds = [*bounds.start(), *bounds.end()];
        (self.layout, self.bounds, self.short_grid, self.started) = (layout, bounds, None, false);
        self.aside_start = Some(value);
        self.long.refill(layout.channels, layout.long.bins(), value);
        self.weights.refill(layout.channels, layout.long.bins(), 0.0);
        self.short.reshape(layout.channels, short_bins(layout));
        self.short_at_switch.reshape(layout.channels, short_bins(layout));
        self.sums.take(short_bins(layout));
    }

    /// Converts the values to the grid of `frame`. Returns false for the first frame of a stream,
    /// which has no history to smooth from.
    pub fn enter(&mut self, frame: &Frame<'_>) -> bool {
        if frame.has_two_streams() {
            return self.enter_own_stream(frame);
        }
        match (self.short_grid, frame.is_short()) {
            (None, true) => self.pool_into_short(frame.grid()),
            (Some(short), false) => self.spread_into_long(short),
            _ => {}
        }
        self.short_grid = frame.is_short().then_some(frame.grid());
        if !frame.is_short() {
            for channel in 0..frame.channels() {
                self.weights.row_mut(channel).copy_from_slice(frame.power(channel));
            }
        }
        std::mem::replace(&mut self.started, true)
    }

    fn enter_own_stream(&mut self, frame: &Frame<'_>) -> bool {
        self.short_grid = frame.is_short().then_some(frame.grid());
        if !frame.is_short() {
            return std::mem::replace(&mut self.started, true);
        }
        let Some(value) = self.aside_start.take() else { return true };
        self.short.refill(self.layout.channels, frame.bins(), value);
        false
    }

    fn rows(&mut self) -> &mut Rows<f32> {
        if self.short_grid.is_some() { &mut self.short } else { &mut self.long }
    }

    pub fn values(&mut self, channel: usize) -> &mut [f32] {
        self.rows().row_mut(channel)
    }

    /// Whether the first `channels` channels all hold identical values.
    pub fn is_shared(&mut self, channels: usize) -> bool {
        self.rows().agree(channels)
    }

    pub fn copy_from_first(&mut self, channel: usize) {
        self.rows().copy_row(0, channel);
    }

    fn pool_into_short(&mut self, short: Grid) {
        self.short.reshape(self.layout.channels, short.bins());
        self.short_at_switch.reshape(self.layout.channels, short.bins());
        for channel in 0..self.layout.channels {
            let (values, weights) = (self.long.row(channel), self.weights.row(channel));
            let [sums, totals, wide_totals] = self.sums.take(short.bins());
            for bin in 0..short.bins() {
                let under = bins_under(self.layout.long, short, bin);
                let terms = values[under.clone()]
                    .iter()
                    .zip(&weights[under])
                    .map(|(value, weight)| (value, weight + TINY_POWER));
                (sums[bin], totals[bin]) =
                    terms.fold((0.0, 0.0), |(sum, total), (v, w)| (sum + v * w, total + w));
            }
            let pooled = self.short.row_mut(channel);
            sum_within_reach(sums, short.reach, pooled);
            sum_within_reach(totals, short.reach, wide_totals);
            pooled.iter_mut().zip(wide_totals).for_each(|(sum, total)| *sum /= *total);
            self.short_at_switch.row_mut(channel).copy_from_slice(self.short.row(channel));
        }
    }

    fn spread_into_long(&mut self, short: Grid) {
        for (channel, values) in self.long.iter_mut().enumerate() {
            for (bin, (now, first)) in
                self.short.row(channel).iter().zip(self.short_at_switch.row(channel)).enumerate()
            {
                for value in &mut values[bins_under(self.layout.long, short, bin)] {
                    *value = clamp(*value + (now - first), self.bounds[0], self.bounds[1]);
                }
            }
        }
    }
}

/// The range of long-block bins that covers the same frequencies as one short-block bin.
#[inline]
pub(crate) fn bins_under(long: Grid, short: Grid, bin: usize) -> Range<usize> {
    let ratio = long.bands / short.bands;
    let lead = if long.evenly_stacked { ratio / 2 } else { 0 };
    (bin * ratio).saturating_sub(lead)..long.bins().min((bin + 1) * ratio - lead)
}
