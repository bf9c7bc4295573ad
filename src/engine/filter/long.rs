//! The filter that applies the gains of the long frames, at their full resolution.

use super::convolver::{Convolver, Ports};
use super::design::{Designer, FilterKind, TapSpan};
use super::plan::FilterPlan;
use crate::bank::Grid;
use crate::effect::{bins_under, sum_within_reach};
use crate::simd::vectorised;
use crate::transform::buffer::{Buffer, Rows};

/// What the short filters need to know of a long one.
#[derive(Debug, Default)]
pub(super) struct Summary {
    /// The position of its frame's centre in the input.
    pub centre: i64,
    /// The position of the previous filter's frame centre.
    pub last_centre: i64,
    /// The position at which it has faded in.
    pub arrival: i64,
    /// The root mean square of its gains around each short bin.
    pub means: Rows<f32>,
}

#[derive(Debug, Default)]
pub(super) struct LongFilter {
    pub convolver: Convolver,
    /// The summaries of the newest filter and of the one before.
    pub summaries: [Summary; 2],
    /// Whether gains above 1 fall even where a coming hit keeps the others as they were.
    pub drops_lift: bool,
    channels: usize,
    grid: Grid,
    short_grid: Option<Grid>,
    span: TapSpan,
    fade: usize,
    gains: Rows<f32>,
    /// The centre of the frame that `gains` came from, until they are loaded.
    waiting: Option<i64>,
    /// Whether there was a filter before the one that is waiting, to fade from.
    has_past: bool,
    powers: Buffer<f32>,
    /// With `spread_load`, each channel's filter while it is designed, and how far that has come.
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
            Ports { channels, sources: 1, is_fixed: false },
            plan.partitions,
            span.taps(),
            span.before,
        );
        (self.channels, self.grid, self.short_grid) = (channels, grid, short);
        (self.span, self.fade, self.waiting, self.has_past) = (span, plan.fade, None, false);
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

    pub fn has_past(&self) -> bool {
        self.has_past
    }

    /// Has the next gains apply with no fade.
    pub fn jump(&mut self) {
        self.has_past = false;
    }

    /// Takes a channel's gains from a frame. Where `kept`, on the short grid, is 1, the last ones stay.
    pub fn set_gains(&mut self, channel: usize, gains: &[f32], kept: Option<&[f32]>, centre: i64) {
        let stored = self.gains.row_mut(channel);
        (self.waiting, self.pending) = (Some(centre), None);
        let Some((kept, short)) = kept.filter(|_| self.has_past).zip(self.short_grid) else {
            return stored.copy_from_slice(gains);
        };
        let (mut done, most_kept) = (0, if self.drops_lift { 1.0 } else { f32::MAX });
        for (bin, &kept) in kept.iter().enumerate() {
            let under = bins_under(self.grid, short, bin);
            done = under.end;
            for (stored, gain) in stored[under.clone()].iter_mut().zip(&gains[under]) {
                *stored = gain + kept * (stored.min(gain.max(most_kept)) - gain);
            }
        }
        stored[done..].copy_from_slice(&gains[done..]);
    }

    /// The most calls of [`LongFilter::take_design_step`] that a filter takes.
    pub fn design_steps(&self) -> usize {
        self.channels * Designer::STEPS
    }

    /// Takes a step in the design for the gains that were last set, which are not loaded until it
    /// has taken the last.
    pub fn take_design_step(&mut self, designer: &mut Designer) {
        let (kind, taken) = self.pending.get_or_insert_with(|| {
            (FilterKind::of(std::slice::from_ref(&self.gains), self.channels), 0)
        });
        let (row, step) = (*taken % self.channels, *taken / self.channels);
        if *kind == FilterKind::PerChannel || *kind == FilterKind::Shared && row == 0 {
            let gains = (self.gains.row(row), self.grid);
            designer.design_step(step, gains, self.span, self.pending_taps.row_mut(row));
        }
        *taken += 1;
    }

    fn load_pending(&mut self, kind: FilterKind, fade: usize, designer: &mut Designer) {
        let rows = match kind {
            FilterKind::Flat(gain) => return self.convolver.load_gain(gain, fade),
            FilterKind::Shared => 1,
            FilterKind::PerChannel => self.channels,
        };
        self.convolver.begin_filter(kind == FilterKind::Shared, fade);
        let taps = self.convolver.padded(self.span.taps());
        for (row, pending) in self.pending_taps.iter_mut().take(rows).enumerate() {
            self.convolver.load_taps([row, 0], &mut pending[..taps], &mut designer.scratch.fft);
        }
    }

    /// Starts the fade to the newest gains, if the last fade is over. Call it at the start of a block,
    /// with the `position` in the input that the block's output starts at.
    pub fn load(&mut self, position: i64, designer: &mut Designer) {
        let is_designed = self.pending.is_none_or(|(_, taken)| taken == self.design_steps());
        let Some(centre) = self.waiting.take_if(|_| is_designed && self.convolver.is_ready())
        else {
            return;
        };
        let fade = if std::mem::replace(&mut self.has_past, true) { self.fade } else { 0 };
        match self.pending {
            Some((kind, _)) => self.load_pending(kind, fade, designer),
            None => designer.load(
                (std::slice::from_ref(&self.gains), self.channels, self.grid),
                self.span,
                (&mut self.convolver, fade),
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
    // The bins at the ends have one neighbour.
    let last = means.len() - 1;
    (means[0], means[last]) = (1.5 * means[0], 1.5 * means[last]);
    means.iter_mut().for_each(|mean| *mean = (*mean * (1.0 / 3.0)).sqrt());
}
