//! The nonuniform MDCT and MCLT, by subband merging (sections 3.3.2.1 and 3.4).
//!
//! A second stage turns the high bands of the long blocks into short, wide ones. Merged within one
//! block, they would still hold its aliasing: a mirror image of each attack, which is pre-echo. So the
//! highs of neighbouring blocks are overlapped first, which cancels it, and short blocks are cut from that.
//!
//! ```text
//! lows              [    one long frame    ]
//! highs  |  |  |  |  |  |  |  |  |               short frames, up to its centre
//! ```
//!
//! Synthesis adds the two streams. So a long block may keep its highs, whatever its neighbours do.

use std::f64::consts::FRAC_PI_2;

use super::blocks::{Blocks, LONG, foldings, inverse_foldings};
use super::frame::Block;
use super::mechanism::{Setup, Sink, require};
use super::shape::{FrameShape, Kernel};
use super::stage::{Handler, Stage};
use crate::error::Cause;
use crate::switching::{Edge, Piece};
use crate::transform::Sample;
use crate::transform::buffer::Rows;

/// The middle of the handover from the long frames to the short ones, and its width. A sharp edge
/// would ring for a whole long block, and alias.
pub(super) const EDGE_HZ: f32 = 2000.0;
const HANDOVER_HZ: f64 = 800.0;
/// The hops whose short frames one long block reaches into.
const REACHED_HOPS: usize = 3;

#[derive(Clone, Debug, Default)]
pub(super) struct Nonuniform<T> {
    /// The bands of a short frame; 0 if the bank is uniform.
    short: usize,
    /// The hops that must still have short frames.
    hops_due: usize,
    /// Each channel's highs: the last short slope that is complete, then half a long window that is not.
    carried: Rows<T>,
}

impl<T: Sample> Nonuniform<T> {
    pub fn configure(&mut self, setup: &mut Setup<'_, T>) {
        (self.short, self.hops_due) = (setup.config.merged_bands().unwrap_or(0), 0);
        let (hop, channels) = (setup.config.bands(), setup.stream_rows()[0].min(setup.channels));
        if self.is_on() {
            self.carried.refill(channels, self.short + hop, T::default());
            setup.spare.held.reshape(channels, self.short + 2 * hop);
            setup.spare.lines.reshape(hop);
        }
    }

    pub fn is_on(&self) -> bool {
        self.short > 0
    }

    /// The samples by which the first short window starts before the long one.
    pub fn margin(&self) -> usize {
        self.short
    }

    pub fn analyse(
        &mut self,
        blocks: &Blocks<T>,
        stage: &mut Stage<T>,
        handler: &mut Handler<'_, T>,
    ) {
        let (hop, short, merges) = (blocks.hop(), self.short, !stage.demands.long_blocks);
        self.hops_due = if merges { REACHED_HOPS } else { self.hops_due.saturating_sub(1) };
        let count = if self.hops_due > 0 { hop / short } else { 0 };
        let start = stage.now - (3 * hop / 2) as i64;
        let long =
            Block { place: [0, 1 + count], nonuniform: true, ..blocks.describe(LONG, start, 1) };
        stage.begin(hop);
        for row in stage.rows() {
            for (part, &folding) in foldings(stage.wants_im()).iter().enumerate() {
                let (span, lines) =
                    (stage.history.latest(row, 2 * hop), stage.spectra.part_mut(row, part));
                blocks.analyse(&mut stage.plans, LONG, folding, span, lines);
            }
        }
        // Both streams have the power of the whole signal, so that a level reads the same in either.
        stage.measure(long.power_scale);
        self.take_highs(blocks, stage, merges);
        stage.present_measured(long, stage.wants_im(), handler);

        for index in 0..count {
            let piece = Piece { index, short: true, left: Edge::Short, right: Edge::Short };
            let (lead, block) = ((hop + short) / 2, blocks.describe(piece, start, 1));
            self.analyse_short(blocks, stage, index * short, block.power_scale);
            let block = Block {
                start: block.start - lead as i64,
                lateness: block.lateness - lead as f64,
                place: [1 + index, 1 + count],
                nonuniform: true,
                ..block
            };
            stage.present_measured(block, stage.wants_im(), handler);
        }
    }

    /// Moves the long frame's highs, if it `merges`, into the signal that the short frames are cut from.
    fn take_highs(&mut self, blocks: &Blocks<T>, stage: &mut Stage<T>, merges: bool) {
        let (hop, short, parts) = (blocks.hop(), self.short, foldings(stage.wants_im()).len());
        let spacing = f64::from(stage.grid.sample_rate) / (2 * hop) as f64;
        stage.spare.held.reshape(stage.wiring.channels, short + 2 * hop);
        stage.spare.lines.reshape(hop);
        for (channel, carried) in self.carried.iter_mut().enumerate() {
            let (highs, lines) = (stage.spare.held.row_mut(channel), &mut stage.spare.lines[..]);
            highs[..short + hop].copy_from_slice(carried);
            highs[short + hop..].fill(T::default());
            for part in (0..parts).filter(|_| merges) {
                hand_over(spacing, stage.spectra.part_mut(channel, part), lines);
                if let Some(folding) = inverse_foldings(stage.complex).nth(part) {
                    blocks.transpose(&mut stage.plans, folding, lines, &mut highs[short..]);
                }
            }
            // That was with the analysis window. This makes it the synthesis one (3.114).
            let slope = blocks.slope(Edge::Long);
            for (high, (&own, &mirror)) in
                highs[short..].iter_mut().zip(slope.iter().zip(slope.iter().rev()))
            {
                *high = *high / (own * own + mirror * mirror);
            }
            carried.copy_from_slice(&highs[hop..]);
        }
    }

    /// The short frame whose window starts `offset` samples into the hop's span.
    fn analyse_short(
        &self,
        blocks: &Blocks<T>,
        stage: &mut Stage<T>,
        offset: usize,
        power_scale: f64,
    ) {
        stage.begin(self.short);
        for row in 0..if stage.demands.power { stage.inputs() } else { 0 } {
            let span = &stage.history.latest(row, self.short + blocks.span())[offset..];
            for (part, &folding) in foldings(true).iter().enumerate() {
                blocks.analyse_short(
                    &mut stage.plans,
                    folding,
                    span,
                    stage.spectra.part_mut(row, part),
                );
            }
        }
        stage.measure(power_scale);
        for channel in 0..stage.wiring.channels {
            for (part, &folding) in foldings(stage.wants_im()).iter().enumerate() {
                let (span, lines) = (
                    &stage.spare.held.row(channel)[offset..],
                    stage.spectra.part_mut(channel, part),
                );
                blocks.analyse_short(&mut stage.plans, folding, span, lines);
            }
        }
    }

    pub fn check(&self, hop: usize, shape: &FrameShape) -> Result<(), Cause> {
        let is_long = shape.length == hop;
        require(is_long || shape.length == self.short, Cause::Bands)?;
        let is_whole = shape.place[1] == 1 + hop / self.short || shape.place == [0, 1];
        require(is_whole && is_long == (shape.place[0] == 0), Cause::Place)?;
        require(
            shape.overlaps == [shape.length; 2] && shape.alternate == [false; 2],
            Cause::Overlap,
        )
    }

    pub fn synthesise(&self, blocks: &mut Blocks<T>, shape: &FrameShape, sink: Sink<'_, T>) {
        for channel in 0..sink.channels {
            for (part, folding) in inverse_foldings(shape.kernel == Kernel::Complex).enumerate() {
                let (lines, span) =
                    (sink.spectra.part(channel, part), sink.overlap.ahead_mut(channel));
                match shape.place[0].checked_sub(1) {
                    None => {
                        blocks.synthesise(sink.plans, LONG, folding, lines, &mut span[self.short..])
                    }
                    Some(index) => blocks.synthesise_short(
                        sink.plans,
                        folding,
                        lines,
                        &mut span[index * self.short..],
                    ),
                }
            }
        }
    }
}

/// Splits a long block's `lines`, which lie `spacing` hertz apart. They keep the lows.
fn hand_over<T: Sample>(spacing: f64, lines: &mut [T], highs: &mut [T]) {
    let foot = f64::from(EDGE_HZ) - HANDOVER_HZ / 2.0;
    for (k, (line, high)) in lines.iter_mut().zip(highs).enumerate() {
        let t = ((k as f64 + 0.5) * spacing - foot) / HANDOVER_HZ;
        let share =
            if (0.0..1.0).contains(&t) { (FRAC_PI_2 * t).sin().powi(2) } else { t.clamp(0.0, 1.0) };
        *high = *line * T::of(share);
        *line -= *high;
    }
}
