//! How a filter path spends its latency.

use super::convolver::{Partitions, SHORTEST_BLOCK};
use super::design::TapSpan;
use crate::bank::{BankConfig, BankKind};

/// The most that `live` may take, in microseconds.
const LIVE_MICROSECONDS: u64 = 3000;
/// The equaliser's filter is at least this long, which holds a low cut at 20 Hz.
const CURVE_SECONDS: f32 = 0.3;

/// The greatest power of two up to `most` that a block may be.
fn power_of_two_within(most: usize) -> usize {
    1 << most.max(SHORTEST_BLOCK).ilog2()
}

/// The stage that takes over from the long filter at hits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ShortPlan {
    pub bank: BankConfig,
    /// The samples between two updates of the short filters.
    pub update_interval: usize,
    pub span: TapSpan,
}

/// All lengths are in samples. The three filters' delays and a block less one make the latency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::engine) struct FilterPlan {
    pub(super) partitions: Partitions,
    /// The equaliser's design takes a step this often.
    pub(super) design_interval: usize,
    pub(super) curve: TapSpan,
    /// The bank that measures the long frames.
    pub(super) bank: BankConfig,
    pub(super) long: TapSpan,
    /// The crossfade from one long filter to the next.
    pub(super) fade: usize,
    pub(super) short: Option<ShortPlan>,
    /// The part of the latency that no filter has a use for.
    pub(super) padding: usize,
}

impl Default for FilterPlan {
    fn default() -> Self {
        Self::live(BankConfig::new(BankKind::Mclt), 48_000.0)
    }
}

impl FilterPlan {
    /// The block of the live path, of 1 to 1.5 ms at the usual rates.
    pub(super) fn live_block(sample_rate: f32) -> usize {
        power_of_two_within(Self::live_latency(sample_rate) / 2)
    }

    /// The longest partition.
    pub(super) fn long_partition(sample_rate: f32) -> usize {
        4 * Self::live_block(sample_rate)
    }

    /// The longest partition of the equaliser, whose filter is much longer than the others.
    pub(super) fn eq_long_partition(sample_rate: f32) -> usize {
        2 * Self::long_partition(sample_rate)
    }

    /// The taps of the equaliser from its main one on.
    pub(super) fn curve_length(sample_rate: f32) -> usize {
        ((CURVE_SECONDS * sample_rate) as usize).next_power_of_two()
    }

    pub fn live_latency(sample_rate: f32) -> usize {
        (sample_rate as u64 * LIVE_MICROSECONDS / 1_000_000) as usize
    }

    /// Minimum-phase filters, from the newest frames there are.
    pub fn live(bank: BankConfig, sample_rate: f32) -> Self {
        let block = Self::live_block(sample_rate);
        let lookahead = Self::live_latency(sample_rate) + 1 - block;
        Self::new(bank, sample_rate, block, lookahead, false)
    }

    /// Zero-phase filters, each timed to the frame that it came from.
    pub fn clean(bank: BankConfig, sample_rate: f32, latency: usize) -> Self {
        let block = power_of_two_within(latency / 8).min(Self::long_partition(sample_rate));
        Self::new(bank, sample_rate, block, latency + 1 - block, true)
    }

    /// Filters that fit in front of the bank and add nothing to its latency: their blocks end with
    /// its hops, and their delay is the time by which its detector looks ahead.
    pub fn before_bank(bank: BankConfig, sample_rate: f32) -> Self {
        // A twin of the MCLT starts half a hop in.
        let twins = if bank.kind() == BankKind::Mclt { 2 } else { 1 };
        let block =
            (1 << (bank.bands() / twins).trailing_zeros()).min(Self::live_block(sample_rate));
        Self::new(bank, sample_rate, block, bank.spare_lookahead(), false)
    }

    fn new(
        bank: BankConfig,
        rate: f32,
        block: usize,
        lookahead: usize,
        is_linear_phase: bool,
    ) -> Self {
        let hop = bank.bands();
        let long_partition =
            power_of_two_within(hop / 4).min(Self::long_partition(rate)).max(block);
        let short = bank.attack_bands().map(|mut bands| {
            if !is_linear_phase {
                // A longer window would see a hit too late.
                let most = (Self::live_latency(rate) / 2).max(lookahead / 4);
                bands = BankConfig::short_bands_within(hop, bands.min(most));
            }
            // Half a short block, so that nothing rings for longer than that before a hit.
            let reach = (bands / 2).min(lookahead / 2);
            let span = if 4 * reach >= bands {
                TapSpan::linear_phase(reach)
            } else {
                TapSpan { before: reach, after: bands }
            };
            let update_interval = power_of_two_within(bands).min(block);
            ShortPlan { bank: bank.for_short_frames(bands), update_interval, span }
        });
        let left = lookahead - short.map_or(0, |short| short.span.before);
        let (long, fade) = if is_linear_phase {
            (TapSpan::linear_phase(hop.min(left * 4 / 5)), hop)
        } else {
            let before = left.min(Self::live_latency(rate)).min(hop / 4);
            (TapSpan { before, after: 2 * hop - before }, hop / 2)
        };
        let after = Self::curve_length(rate);
        let before = (left - long.before).min(after / 2);
        Self {
            padding: left - long.before - before,
            partitions: Partitions { block, long_partition },
            design_interval: block.min(Self::live_block(rate)),
            curve: TapSpan { before, after },
            bank: bank.for_long_frames(),
            long,
            fade: (fade / long_partition).max(1) * long_partition,
            short,
        }
    }

    /// How far behind the input the long frames are measured, so that the fade to a frame's gains
    /// ends at its centre and no sooner.
    pub(super) fn frame_delay(&self) -> usize {
        let due = self.partitions.block + self.curve.before + self.long.before;
        due.saturating_sub(self.fade + self.bank.latency().div_ceil(2))
    }

    /// How far behind the input the short frames are measured, so that their centres fall where their
    /// filters have faded in. With little lookahead they are wanted as early as they can be had.
    pub(super) fn short_delay(&self) -> usize {
        let bands = self.short.map_or(1, |short| short.bank.bands());
        if self.filter_delay() >= 3 * bands { self.filter_delay() % bands } else { 0 }
    }

    /// The part of a structure's `wait` that is used. Steps are a design interval apart, and must
    /// be over before the next frame.
    pub(super) fn wait(&self, wait: usize) -> usize {
        if wait >= self.design_interval { wait } else { 0 }
    }

    /// How long after a sample has come in the equaliser's filter gives it out.
    pub fn equaliser_delay(&self) -> usize {
        self.padding + self.partitions.block + self.curve.before
    }

    /// How long after a sample has come in the long filter gives it out, less the part of the fade that
    /// leaves a change well short of half done.
    pub fn gains_delay(&self) -> usize {
        let filters = self.partitions.block + self.curve.before + self.long.before;
        self.padding + filters.saturating_sub(3 * self.fade / 8)
    }

    /// The delay of the three filters together.
    pub(super) fn filter_delay(&self) -> usize {
        self.curve.before + self.long.before + self.short.map_or(0, |short| short.span.before)
    }

    /// The latency, apart from the wait for a block to fill.
    pub fn delay(&self) -> usize {
        self.padding + self.filter_delay()
    }

    /// The samples for which the equaliser may ring.
    pub fn curve_ringing(&self) -> usize {
        self.curve.after
    }

    /// Whether the output stays in phase with the input closely enough to be mixed with it.
    pub fn keeps_phase(&self, sample_rate: f32) -> bool {
        self.long.is_linear_phase() && self.curve.before as f32 >= 0.01 * sample_rate
    }
}
