//! Divides a filter path's latency among its block buffer and its three filters.

use super::convolver::{Partitions, SHORTEST_BLOCK};
use super::design::TapSpan;
use crate::bank::{BankConfig, BankKind};

/// The maximum latency of the `live` path, in microseconds.
const LIVE_MICROSECONDS: u64 = 3000;
/// The EQ filter is at least this long, which is enough for a low cut at 20 Hz.
const EQ_SECONDS: f32 = 0.3;

/// The greatest power of two that does not exceed `limit`, but at least the shortest block that the
/// convolver allows.
fn power_of_two_within(limit: usize) -> usize {
    1 << limit.max(SHORTEST_BLOCK).ilog2()
}

/// The phase response of the long filter.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Linear,
    Minimum,
}

/// The sizes of the short filters, which take over from the long filter at hits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ShortPlan {
    pub bank: BankConfig,
    /// The number of samples between two updates of the short filters.
    pub update_interval: usize,
    pub span: TapSpan,
}

/// The sizes of a filter path, all in samples. The path's latency is the sum of the padding, the
/// three filters' delays, and one block minus one sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::engine) struct FilterPlan {
    pub(super) partitions: Partitions,
    /// The number of samples between two steps of the EQ filter's design.
    pub(super) design_interval: usize,
    pub(super) eq: TapSpan,
    /// The bank that analyses the long frames.
    pub(super) bank: BankConfig,
    pub(super) long: TapSpan,
    /// The length of the crossfade from one long filter to the next.
    pub(super) fade: usize,
    pub(super) short: Option<ShortPlan>,
    /// The part of the latency that no filter can use, which is a plain delay.
    pub(super) padding: usize,
}

impl Default for FilterPlan {
    fn default() -> Self {
        Self::live(BankConfig::new(BankKind::Mclt), 48_000.0)
    }
}

impl FilterPlan {
    /// The block length of the live path, which is 1 to 1.5 ms at the usual sample rates.
    pub(super) fn live_block(sample_rate: f32) -> usize {
        power_of_two_within(Self::live_latency(sample_rate) / 2)
    }

    /// The longest convolution partition of the long filter.
    pub(super) fn long_partition(sample_rate: f32) -> usize {
        4 * Self::live_block(sample_rate)
    }

    /// The longest convolution partition of the EQ filter, which has many more taps than the other
    /// filters.
    pub(super) fn eq_long_partition(sample_rate: f32) -> usize {
        2 * Self::long_partition(sample_rate)
    }

    /// The number of taps in the EQ filter from its main tap on.
    pub(super) fn eq_length(sample_rate: f32) -> usize {
        ((EQ_SECONDS * sample_rate) as usize).next_power_of_two()
    }

    pub fn live_latency(sample_rate: f32) -> usize {
        (sample_rate as u64 * LIVE_MICROSECONDS / 1_000_000) as usize
    }

    /// The plan for the live path: minimum-phase filters, designed from the newest frames
    /// available.
    pub fn live(bank: BankConfig, sample_rate: f32) -> Self {
        let block = Self::live_block(sample_rate);
        let lookahead = Self::live_latency(sample_rate) + 1 - block;
        Self::new(bank, sample_rate, block, lookahead, Phase::Minimum)
    }

    /// The plan for the clean path: linear-phase filters, each aligned in time with the frame that
    /// it was designed from.
    pub fn clean(bank: BankConfig, sample_rate: f32, latency: usize) -> Self {
        let block = power_of_two_within(latency / 8).min(Self::long_partition(sample_rate));
        Self::new(bank, sample_rate, block, latency + 1 - block, Phase::Linear)
    }

    /// The plan for filters in front of a synthesising bank. They add no latency, because their
    /// blocks end with the bank's hops and their delay fits within the lookahead of the bank's
    /// transient detector.
    pub fn before_bank(bank: BankConfig, sample_rate: f32) -> Self {
        // The MCLT may have a twin bank that starts half a hop later, so a block must divide half a
        // hop.
        let twins = if bank.kind() == BankKind::Mclt { 2 } else { 1 };
        let block =
            (1 << (bank.bands() / twins).trailing_zeros()).min(Self::live_block(sample_rate));
        Self::new(bank, sample_rate, block, bank.spare_lookahead(), Phase::Minimum)
    }

    fn new(bank: BankConfig, rate: f32, block: usize, lookahead: usize, phase: Phase) -> Self {
        let hop = bank.bands();
        let long_partition =
            power_of_two_within(hop / 4).min(Self::long_partition(rate)).max(block);
        let short = bank.attack_bands().map(|mut bands| {
            if phase == Phase::Minimum {
                // With so little lookahead, a longer window would detect a hit too late.
                let limit = (Self::live_latency(rate) / 2).max(lookahead / 4);
                bands = BankConfig::short_bands_within(hop, bands.min(limit));
            }
            // The filter reaches at most half a short block ahead, which limits its pre-ringing
            // before a hit.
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
        let (long, fade) = if phase == Phase::Linear {
            (TapSpan::linear_phase(hop.min(left * 4 / 5)), hop)
        } else {
            let before = left.min(Self::live_latency(rate)).min(hop / 4);
            (TapSpan { before, after: 2 * hop - before }, hop / 2)
        };
        let after = Self::eq_length(rate);
        let before = (left - long.before).min(after / 2);
        Self {
            padding: left - long.before - before,
            partitions: Partitions { block, long_partition },
            design_interval: block.min(Self::live_block(rate)),
            eq: TapSpan { before, after },
            bank: bank.for_long_frames(),
            long,
            fade: (fade / long_partition).max(1) * long_partition,
            short,
        }
    }

    /// The delay before the long frames are analysed, chosen so that the fade to a frame's gains
    /// ends at the frame's centre and no earlier.
    pub(super) fn frame_delay(&self) -> usize {
        let due = self.partitions.block + self.eq.before + self.long.before;
        due.saturating_sub(self.fade + self.bank.latency().div_ceil(2))
    }

    /// The delay before the short frames are analysed, chosen so that each frame's centre falls
    /// where its filter has faded in. With little lookahead the delay is 0, to get the frames as
    /// early as possible.
    pub(super) fn short_delay(&self) -> usize {
        let bands = self.short.map_or(1, |short| short.bank.bands());
        if self.filter_delay() >= 3 * bands { self.filter_delay() % bands } else { 0 }
    }

    /// The delay of `spread_load` that this path uses. Steps are one design interval apart, so a
    /// shorter delay is unusable and gives 0.
    pub(super) fn spread_delay(&self, spread_delay: usize) -> usize {
        if spread_delay >= self.design_interval { spread_delay } else { 0 }
    }

    /// The delay from the path's input to the output of the EQ filter.
    pub fn equaliser_delay(&self) -> usize {
        self.padding + self.partitions.block + self.eq.before
    }

    /// The delay for changes to the effects' settings. It is the delay from the path's input to the
    /// output of the long filter, minus 3/8 of a fade, at which point a change is still well below
    /// half strength.
    pub fn gains_delay(&self) -> usize {
        let filters = self.partitions.block + self.eq.before + self.long.before;
        self.padding + filters.saturating_sub(3 * self.fade / 8)
    }

    /// The summed delay of the three filters.
    pub(super) fn filter_delay(&self) -> usize {
        self.eq.before + self.long.before + self.short.map_or(0, |short| short.span.before)
    }

    /// The path's latency, without the time that a block takes to fill.
    pub fn delay(&self) -> usize {
        self.padding + self.filter_delay()
    }

    /// The number of samples for which the EQ filter can ring.
    pub fn eq_ringing(&self) -> usize {
        self.eq.after
    }

    /// Whether the output's phase is close enough to the input's for the two to be mixed without
    /// comb filtering.
    pub fn keeps_phase(&self, sample_rate: f32) -> bool {
        self.long.is_linear_phase() && self.eq.before as f32 >= 0.01 * sample_rate
    }
}
