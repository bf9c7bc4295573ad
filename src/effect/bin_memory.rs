//! An effect's value for each bin, carried across long and short blocks.
//!
//! A short bin starts from the long bins within its reach, weighted by their power, so a held tone keeps
//! its gain. When long blocks return, each bin has its old value plus whatever its short bin has
//! moved meanwhile, so the fine detail is still there.
//!
//! Short frames that come beside the long ones have values of their own all along.

use super::Layout;
use super::levels::sum_within_reach;
use super::math::{TINY_POWER, clamp};
use super::scratch::{Lines, short_bins};
use crate::bank::{Frame, Grid};
use crate::transform::buffer::Rows;

#[derive(Debug, Default)]
pub(super) struct BinMemory {
    layout: Layout,
    bounds: [f32; 2],
    long: Rows<f32>,
    weights: Rows<f32>,
    short: Rows<f32>,
    short_at_first: Rows<f32>,
    sums: Lines,
    /// The grid of the last frame, if that was short.
    short_grid: Option<Grid>,
    started: bool,
    /// The value that a stream of short frames beside the long ones starts from, until it has.
    aside_start: Option<f32>,
}

impl BinMemory {
    pub fn reset(&mut self, layout: Layout, value: f32, bounds: [f32; 2]) {
        (self.layout, self.bounds, self.short_grid, self.started) = (layout, bounds, None, false);
        self.aside_start = Some(value);
        self.long.refill(layout.channels, layout.long.bins(), value);
        self.weights.refill(layout.channels, layout.long.bins(), 0.0);
        self.short.reshape(layout.channels, short_bins(layout));
        self.short_at_first.reshape(layout.channels, short_bins(layout));
        self.sums.take(short_bins(layout));
    }

    /// Moves to the frame's grid. Returns whether there was a frame before.
    pub fn enter(&mut self, frame: &Frame<'_>) -> bool {
        if frame.has_two_streams() {
            return self.enter_own_stream(frame);
        }
        match (self.short_grid, frame.is_short()) {
            (None, true) => self.pool(frame.grid()),
            (Some(short), false) => self.spread(short),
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

    /// Whether this many channels all have the first one's values.
    pub fn is_shared(&mut self, channels: usize) -> bool {
        self.rows().agree(channels)
    }

    pub fn copy_from_first(&mut self, channel: usize) {
        self.rows().copy_row(0, channel);
    }

    fn pool(&mut self, short: Grid) {
        self.short.reshape(self.layout.channels, short.bins());
        self.short_at_first.reshape(self.layout.channels, short.bins());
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
            self.short_at_first.row_mut(channel).copy_from_slice(self.short.row(channel));
        }
    }

    fn spread(&mut self, short: Grid) {
        for (channel, values) in self.long.iter_mut().enumerate() {
            for (bin, (now, first)) in
                self.short.row(channel).iter().zip(self.short_at_first.row(channel)).enumerate()
            {
                for value in &mut values[bins_under(self.layout.long, short, bin)] {
                    *value = clamp(*value + (now - first), self.bounds[0], self.bounds[1]);
                }
            }
        }
    }
}

/// The long bins that a short one covers.
#[inline]
pub(crate) fn bins_under(long: Grid, short: Grid, bin: usize) -> std::ops::Range<usize> {
    let ratio = long.bands / short.bands;
    let lead = if long.evenly_stacked { ratio / 2 } else { 0 };
    (bin * ratio).saturating_sub(lead)..long.bins().min((bin + 1) * ratio - lead)
}
