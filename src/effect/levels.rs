//! The level that a threshold is compared with.
//!
//! A bin's level is the power of all bins within a tone's reach of it. So a tone reads the same in
//! every bank and size wherever it falls between bins, and all its bins get the same gain.

use super::math::power_to_db;
use crate::bank::{Frame, Grid};
use crate::simd::vectorised;
use crate::transform::buffer::{Buffer, Rows};
use crate::transform::sums::add;

/// The signals of a frame that are measured.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    Channels,
    Sidechain,
}

impl Source {
    /// The power in each.
    pub fn powers<'a>(self, frame: &'a Frame<'_>) -> impl ExactSizeIterator<Item = &'a [f32]> {
        let keyed = matches!(self, Self::Sidechain);
        let rows = 0..if keyed { frame.sidechain_channels() } else { frame.channels() };
        rows.map(move |row| if keyed { frame.sidechain_power(row) } else { frame.power(row) })
    }

    /// The row that takes no part in a link: the low-frequency effects channel.
    fn unlinked(self, frame: &Frame<'_>) -> Option<usize> {
        frame.lfe.filter(|_| matches!(self, Self::Channels))
    }

    /// The power in each signal that may steer the others.
    pub fn steering_powers<'a>(self, frame: &'a Frame<'_>) -> impl Iterator<Item = &'a [f32]> {
        let rows = self.powers(frame).enumerate();
        rows.filter(move |&(row, _)| Some(row) != self.unlinked(frame)).map(|(_, power)| power)
    }
}

/// The bins that count towards each bin's level.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Band {
    /// The whole width; never less than `reaches` times a tone's reach on each side.
    pub octaves: f32,
    pub reaches: usize,
    /// Scales the sum down to a tone's width, so that bands of any width compare.
    pub averaged: bool,
}

impl Band {
    pub const TONE: Self = Self { octaves: 0.0, reaches: 1, averaged: false };
}

#[derive(Debug, Default)]
pub(crate) struct Levels {
    /// In dB.
    rows: Rows<f32>,
    distinct: usize,
    loudest: Buffer<f32>,
    totals: Buffer<f64>,
}

impl Levels {
    pub fn reserve(&mut self, channels: usize, bins: usize) {
        self.rows.reshape(channels, bins);
        self.loudest.reshape(bins);
        self.totals.reshape(bins + 1);
    }

    /// `link` moves each signal from its own level, at 0, to the loudest's. The low-frequency
    /// effects channel keeps its own level, and never counts as the loudest.
    pub fn measure(&mut self, frame: &Frame<'_>, source: Source, band: Band, link: f32) {
        let (rows, unlinked) = (source.powers(frame).len(), source.unlinked(frame));
        self.reserve(rows, frame.bins());
        self.distinct = if link < 1.0 || unlinked.is_some() { rows } else { 1 };
        for (power, sums) in source.powers(frame).zip(self.rows.iter_mut()) {
            sum(power, frame.grid(), band, &mut self.totals, sums);
        }
        let mut linked = (0..rows).filter(|&row| Some(row) != unlinked);
        self.loudest.copy_from_slice(self.rows.row(linked.next().unwrap_or(0)));
        linked.for_each(|row| keep_greater(self.rows.row(row), &mut self.loudest));
        to_db(&mut self.loudest);
        if self.distinct > 1 {
            for (row, sums) in self.rows.iter_mut().enumerate() {
                to_linked_db(&self.loudest, if Some(row) == unlinked { 0.0 } else { link }, sums);
            }
        }
    }

    /// The power within the band around each bin.
    pub fn sum(&mut self, power: &[f32], grid: Grid, band: Band, sums: &mut [f32]) {
        sum(power, grid, band, &mut self.totals, sums);
    }

    pub fn raise(&mut self, decibels: &[f32]) {
        add(decibels, &mut self.loudest);
        if self.distinct > 1 {
            self.rows.iter_mut().for_each(|levels| add(decibels, levels));
        }
    }

    /// Rows repeat if there are more channels than were measured.
    pub fn of(&self, channel: usize) -> &[f32] {
        if self.distinct > 1 { self.rows.row(channel % self.distinct) } else { &self.loudest }
    }

    /// Whether this channel's levels are its own, and not the previous channel's again.
    pub fn is_new(&self, channel: usize) -> bool {
        channel == 0 || self.distinct > 1
    }

    pub fn loudest(&self) -> &[f32] {
        &self.loudest
    }
}

fn sum(power: &[f32], grid: Grid, band: Band, totals: &mut Buffer<f64>, sums: &mut [f32]) {
    if band.octaves == 0.0 && band.reaches == 1 {
        return sum_within_reach(power, grid.reach, sums);
    }
    totals.reshape(power.len() + 1);
    sum_within_band(power, grid, band, totals, sums);
}

vectorised!(
    /// `reach` is 1 or 2, and there are at least four bins.
    pub(crate) fn sum_within_reach(power: &[f32], reach: usize, sums: &mut [f32]) {
        /// Sums `N` bins from `first` on, none of which is near an end.
        #[inline(always)]
        fn sum_run<const N: usize>(power: &[f32], reach: usize, first: usize, sums: &mut [f32]) {
            let (around, sums) =
                (&power[first - reach..][..N + 2 * reach], &mut sums[first..][..N]);
            let mut run = [0.0; N];
            if reach == 1 {
                for k in 0..N {
                    run[k] = around[k] + around[k + 1] + around[k + 2];
                }
            } else {
                let around = &around[..N + 4];
                for k in 0..N {
                    run[k] = (around[k] + around[k + 1])
                        + (around[k + 2] + around[k + 3])
                        + around[k + 4];
                }
            }
            sums.copy_from_slice(&run);
        }
        const RUN: usize = 16;
        let (bins, end) = (power.len(), power.len() - reach);
        if end - reach >= RUN {
            // The last run overlaps the one before, as a scalar remainder would cost more than all the rest.
            for run in 0..(end - reach - 1) / RUN {
                sum_run::<RUN>(power, reach, reach + run * RUN, sums);
            }
            sum_run::<RUN>(power, reach, end - RUN, sums);
        } else {
            for first in reach..end {
                sum_run::<1>(power, reach, first, sums);
            }
        }
        let (low, high) = (&power[..4], &power[bins - 4..]);
        if reach == 1 {
            (sums[0], sums[bins - 1]) = (low[0] + low[1], high[2] + high[3]);
        } else {
            (sums[0], sums[bins - 1]) = (low[0] + low[1] + low[2], high[1] + high[2] + high[3]);
            (sums[1], sums[bins - 2]) = (sums[0] + low[3], high[0] + high[1] + high[2] + high[3]);
        }
    }
);

/// By differences of a running total, in `f64` so that loud lows do not swamp quiet highs.
fn sum_within_band(power: &[f32], grid: Grid, band: Band, totals: &mut [f64], sums: &mut [f32]) {
    let mut total = 0.0;
    totals[0] = total;
    for (slot, &power) in totals[1..].iter_mut().zip(power) {
        total += f64::from(power);
        *slot = total;
    }
    // Fixed point, with 16 bits after it.
    let ratio = (band.octaves / 2.0).exp2();
    let [down, up] = [ratio.recip(), ratio].map(|ratio| (ratio * 65536.0) as usize);
    let (reach, tone) = (band.reaches * grid.reach, (2 * grid.reach + 1) as f32);
    for (k, sum) in sums.iter_mut().enumerate() {
        let low = k.saturating_sub(reach).min((k * down + 32768) >> 16);
        let high = power.len().min(1 + (k + reach).max((k * up + 32768) >> 16));
        *sum = (totals[high] - totals[low]) as f32;
        if band.averaged {
            *sum *= tone / (high - low) as i32 as f32;
        }
    }
}

vectorised!(
    pub(crate) fn keep_greater(values: &[f32], greatest: &mut [f32]) {
        greatest
            .iter_mut()
            .zip(values)
            .for_each(|(greatest, &value)| *greatest = greatest.max(value));
    }
);

vectorised!(
    pub(super) fn to_db(power: &mut [f32]) {
        power.iter_mut().for_each(|power| *power = power_to_db(*power));
    }
);

vectorised!(
    fn to_linked_db(loudest: &[f32], link: f32, power: &mut [f32]) {
        for (power, &loudest) in power.iter_mut().zip(loudest) {
            *power = loudest + (1.0 - link) * (power_to_db(*power) - loudest);
        }
    }
);
