//! The long filter, which applies the long frames' gains at their full frequency resolution.

use super::convolver::{Convolver, Ports, Routing};
use super::design::{Designer, FilterKind, TapSpan};
use super::plan::FilterPlan;
use crate::bank::Grid;
use crate::effect::{bins_under, sum_within_reach};
use crate::simd::vectorised;
use crate::transform::buffer::{Buffer, Rows};

/// The information about one long filter that the short filters need.
#[derive(Debug, Default)]
pub(super) struct Summary {
    /// The input position of the centre of the frame that the filter was designed from.
    pub centre: i64,
    /// The centre of the frame that the previous long filter was designed from.
    pub last_centre: i64,
    /// The input position at which the filter has fully faded in.
    pub arrival: i64,
    /// The root mean square of the filter's gains around each short bin.
    pub means: Rows<f32>,
}

#[derive(Debug, Default)]
pub(super) struct LongFilter {
    pub convolver: Convolver,
    /// The summaries of the newest filter and of the filter before it.
    pub summaries: [Summary; 2],
    /// Whether gains above 1 may fall even in bands where an approaching hit holds the previous
    /// gains.
    pub drops_boost: bool,
    channels: usize,
    grid: Grid,
    short_grid: Option<Grid>,
    span: TapSpan,
    fade: usize,
    gains: Rows<f32>,
    /// The centre of the frame that `gains` came from, or `None` once those gains have been loaded.
    waiting: Option<i64>,
    /// Whether there is an earlier filter to fade from.
    has_previous_filter: bool,
    powers: Buffer<f32>,
    /// With `spread_load`, each channel's filter while it is being designed. `pending` holds the
    /// design's kind and its number of completed steps.
    pending_taps: Rows<f32>,
    pending: Option<(FilterKind, usize)>,
}

impl LongFilter {
    pub fn configure(
        &mut self,
        plan: &FilterPlan,
        channels: usize,
        grid: Grid,
        short: Option<Grid>,
    ) {
        let span = plan.long;
        self.convolver.configure(
            Ports { channels, sources: 1, loads_in_parts: false },
            plan.partitions,
            span.taps(),
            span.before,
        );
        (self.channels, self.grid, self.short_grid) = (channels, grid, short);
        (self.span, self.fade, self.waiting, self.has_previous_filter) =
            (span, plan.fade, None, false);
        self.pending = None;
        let taps = self.convolver.padded(span.taps());
        self.pending_taps.reshape(channels, taps.max(2 * span.bins(grid)));
        self.gains.refill(channels, grid.bins(), 1.0);
        let bins = short.map_or(0, |short| short.bins());
        self.powers.reshape(bins);
        for summary in &mut self.summaries {
            (summary.centre, summary.last_centre, summary.arrival) = (i64::MIN, i64::MIN, 0);
            summary.means.refill(channels, bins, 1.0);
        }
    }

    pub fn has_previous_filter(&self) -> bool {
        self.has_previous_filter
    }

    /// Makes the next gains apply without a fade.
    pub fn jump(&mut self) {
        self.has_previous_filter = false;
    }

    /// Stores a channel's gains from the long frame at `centre`. `kept` gives, for each short bin,
    /// how far the previous gains are held instead, from 0 to 1.
    pub fn set_gains(&mut self, channel: usize, gains: &[f32], kept: Option<&[f32]>, centre: i64) {
        let stored = self.gains.row_mut(channel);
        (self.waiting, self.pending) = (Some(centre), None);
        let Some((kept, short)) = kept.filter(|_| self.has_previous_filter).zip(self.short_grid)
        else {
            return stored.copy_from_slice(gains);
        };
        let (mut done, max_held_gain) = (0, if self.drops_boost { 1.0 } else { f32::MAX });
        for (bin, &kept) in kept.iter().enumerate() {
            let under = bins_under(self.grid, short, bin);
            done = under.end;
            for (stored, gain) in stored[under.clone()].iter_mut().zip(&gains[under]) {
                *stored = gain + kept * (stored.min(gain.max(max_held_gain)) - gain);
            }
        }
        stored[done..].copy_from_slice(&gains[done..]);
    }

    /// The number of calls of [`LongFilter::take_design_step`] that one filter takes.
    pub fn design_steps(&self) -> usize {
        self.channels * Designer::STEPS
    }

    /// Runs one step of the design for the gains that were last set. Those gains are not loaded
    /// until the last step has run.
    pub fn take_design_step(&mut self, designer: &mut Designer) {
        let (kind, taken) = self.pending.get_or_insert_with(|| {
            (FilterKind::of(std::slice::from_ref(&self.gains), self.channels), 0)
        });
        let (row, step) = (*taken % self.channels, *taken / self.channels);
        if *kind == FilterKind::PerChannel || *kind == FilterKind::Shared && row == 0 {
            let gains = self.gains.row(row);
            designer.design_step(step, gains, self.grid, self.span, self.pending_taps.row_mut(row));
        }
        *taken += 1;
    }

    fn load_pending(&mut self, kind: FilterKind, fade: usize, designer: &mut Designer) {
        let (routing, rows) = match kind {
            FilterKind::Flat(gain) => return self.convolver.load_gain(gain, fade),
            FilterKind::Shared => (Routing::Shared, 1),
            FilterKind::PerChannel => (Routing::PerChannel, self.channels),
        };
        self.convolver.begin_filter(routing, fade);
        let taps = self.convolver.padded(self.span.taps());
        for (row, pending) in self.pending_taps.iter_mut().take(rows).enumerate() {
            self.convolver.load_taps(row, 0, &mut pending[..taps], &mut designer.scratch.fft);
        }
    }

    /// Starts the fade to the newest gains, if the previous fade has finished. Call it at the start
    /// of a block. `position` is the input position of the block's first output sample.
    pub fn load(&mut self, position: i64, designer: &mut Designer) {
        let is_designed = self.pending.is_none_or(|(_, taken)| taken == self.design_steps());
        let Some(centre) = self.waiting.take_if(|_| is_designed && self.convolver.is_ready())
        else {
            return;
        };
        let fade =
            if std::mem::replace(&mut self.has_previous_filter, true) { self.fade } else { 0 };
        match self.pending {
            Some((kind, _)) => self.load_pending(kind, fade, designer),
            None => designer.load(
                std::slice::from_ref(&self.gains),
                self.channels,
                self.grid,
                self.span,
                &mut self.convolver,
                fade,
            ),
        }
        self.summaries.swap(0, 1);
        let [new, old] = &mut self.summaries;
        (new.centre, new.last_centre, new.arrival) = (centre, old.centre, position + fade as i64);
        let Some(short) = self.short_grid else { return };
        let (means, shared) = (&mut self.summaries[0].means, self.gains.agree(self.channels));
        for channel in 0..self.channels {
            if channel == 0 || !shared {
                pool_squares(self.gains.row(channel), self.grid, short, &mut self.powers);
            }
            write_means(&self.powers, means.row_mut(channel));
        }
    }
}

vectorised!(
    fn pool_squares(gains: &[f32], long: Grid, short: Grid, powers: &mut [f32]) {
        for (bin, power) in powers.iter_mut().enumerate() {
            let under = &gains[bins_under(long, short, bin)];
            *power = under.iter().map(|gain| gain * gain).sum::<f32>() / under.len() as f32;
        }
    }
);

fn write_means(powers: &[f32], means: &mut [f32]) {
    sum_within_reach(powers, 1, means);
    // The first and last bins are sums of only two bins, so they are scaled up to match sums of
    // three.
    let last = means.len() - 1;
    (means[0], means[last]) = (1.5 * means[0], 1.5 * means[last]);
    means.iter_mut().for_each(|mean| *mean = (*mean * (1.0 / 3.0)).sqrt());
}
