//! Measures the level of each bin that a threshold is compared with.
//!
//! A bin's level is the summed power of the bins that one tone would cover around it. A tone
//! therefore reads the same in every bank and size, wherever it falls between bins, and all of its
//! bins get the same gain.

use super::math::power_to_db;
use crate::bank::{Frame, Grid};
use crate::simd::vectorised;
use crate::transform::buffer::{Buffer, Rows};
use crate::transform::sums::add;

/// Selects which signals of a frame are measured.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    Channels,
    Sidechain,
}

impl Source {
    /// The power spectrum of each selected signal.
    pub fn powers<'a>(self, frame: &'a Frame<'_>) -> impl ExactSizeIterator<Item = &'a [f32]> {
        let is_sidechain = matches!(self, Self::Sidechain);
        let rows = 0..if is_sidechain { frame.sidechain_channels() } else { frame.channels() };
        rows.map(
            move |row| if is_sidechain { frame.sidechain_power(row) } else { frame.power(row) },
        )
    }

    /// The index of the signal that is left out of the channel link, which is the low-frequency
    /// effects channel.
    fn unlinked(self, frame: &Frame<'_>) -> Option<usize> {
        frame.lfe.filter(|_| matches!(self, Self::Channels))
    }

    /// The power spectra of the signals that may control other channels' gains.
    pub fn steering_powers<'a>(self, frame: &'a Frame<'_>) -> impl Iterator<Item = &'a [f32]> {
        let rows = self.powers(frame).enumerate();
        rows.filter(move |&(row, _)| Some(row) != self.unlinked(frame)).map(|(_, power)| power)
    }
}

/// The band around each bin over which the bin's level is summed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Band {
    /// The band's total width. On each side the band always covers at least `reaches` times
    /// [`Grid::reach`] bins.
    pub octaves: f32,
    pub reaches: usize,
    /// Whether the sum is scaled down to the width of one tone, so that bands of different widths
    /// can be compared.
    pub averaged: bool,
}

impl Band {
    pub const TONE: Self = Self { octaves: 0.0, reaches: 1, averaged: false };
}

#[derive(Debug, Default)]
pub(crate) struct Levels {
    /// The level of each bin of each signal, in dB. The rows are valid only if `distinct` is above
    /// 1.
    rows: Rows<f32>,
    /// The number of signals with levels of their own, which is 1 if all are fully linked.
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

    /// Measures the level of every bin. `link` moves each signal's level from its own value, at 0,
    /// to the loudest signal's value, at 1. The low-frequency effects channel keeps its own level
    /// and never counts as the loudest.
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

    /// Writes the summed power within `band` around each bin.
    pub fn sum(&mut self, power: &[f32], grid: Grid, band: Band, sums: &mut [f32]) {
        sum(power, grid, band, &mut self.totals, sums);
    }

    pub fn raise(&mut self, decibels: &[f32]) {
        add(decibels, &mut self.loudest);
        if self.distinct > 1 {
            self.rows.iter_mut().for_each(|levels| add(decibels, levels));
        }
    }

    /// The levels in dB for one channel. If a sidechain has fewer signals than the frame has
    /// channels, its signals repeat.
    pub fn of(&self, channel: usize) -> &[f32] {
        if self.distinct > 1 { self.rows.row(channel % self.distinct) } else { &self.loudest }
    }

    /// Whether this channel's levels can differ from the previous channel's. If not, results can be
    /// reused.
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
    /// Sums each bin with `reach` bins on each side. `reach` must be 1 or 2, and there must be at
    /// least four bins.
    pub(crate) fn sum_within_reach(power: &[f32], reach: usize, sums: &mut [f32]) {
        /// Writes the sums for `N` bins from `first` on. None of these bins may be within `reach`
        /// of an end.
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
            // The last run overlaps the previous run, because a scalar remainder would cost more
            // than all the vector work.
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

/// Sums the band around each bin as a difference of running totals. The totals are `f64`, so that
/// loud low frequencies do not swamp quiet high frequencies.
fn sum_within_band(power: &[f32], grid: Grid, band: Band, totals: &mut [f64], sums: &mut [f32]) {
    let mut total = 0.0;
    totals[0] = total;
    for (slot, &power) in totals[1..].iter_mut().zip(power) {
        total += f64::from(power);
        *slot = total;
    }
    // The ratios of the band's edges to its centre are in fixed point, with 16 fractional bits.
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
