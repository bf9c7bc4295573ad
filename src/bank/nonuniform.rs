//! The nonuniform MDCT and MCLT, by subband merging (Britanak and Rao, sections 3.3.2.1 and 3.4).
//!
//! A second stage turns the high bands of the long blocks into wide bands with fine time
//! resolution. If the bands were merged within one block, they would keep that block's time-domain
//! aliasing, and each attack's mirror image would be heard as pre-echo. So the high bands of
//! neighbouring blocks are overlap-added first, which cancels the aliasing, and the short blocks
//! are cut from that signal.
//!
//! ```text
//! lows              [    one long frame    ]
//! highs  |  |  |  |  |  |  |  |  |               short frames, up to its centre
//! ```
//!
//! Synthesis adds the two streams. So any long block may keep its high bands, whatever its
//! neighbours do.

use std::f64::consts::FRAC_PI_2;

use super::blocks::{Blocks, LONG, PART_TRANSFORMS, inverse_transforms};
use super::context::{AnalysisContext, FrameHandler};
use super::frame::{Block, NONUNIFORM_CROSSOVER_HZ};
use super::mechanism::{Setup, SynthesisContext, require};
use super::shape::{FrameShape, Kernel};
use crate::error::Cause;
use crate::switching::{PlannedBlock, SlopeKind};
use crate::transform::Sample;
use crate::transform::buffer::Rows;

/// The width of the crossover from the long frames to the short frames, in hertz. A sharp edge
/// would ring for a whole long block, and would alias.
const CROSSOVER_WIDTH_HZ: f64 = 800.0;
/// The number of hops whose short frames overlap one long block.
const OVERLAPPED_HOPS: usize = 3;

#[derive(Clone, Debug, Default)]
pub(super) struct Nonuniform<T> {
    /// The number of bands in a short frame, or 0 if the bank is uniform.
    short: usize,
    /// The number of hops that still need short frames, to carry the high bands of earlier blocks.
    hops_due: usize,
    /// Each channel's high-band signal from the previous hop: one short slope of finished samples,
    /// then half a long window that still awaits its overlap.
    carried: Rows<T>,
}

impl<T: Sample> Nonuniform<T> {
    pub fn configure(&mut self, setup: &mut Setup<'_, T>) {
        (self.short, self.hops_due) = (setup.config.merged_bands().unwrap_or(0), 0);
        let (hop, channels) = (setup.config.bands(), setup.history_rows().min(setup.channels));
        if self.is_on() {
            self.carried.refill(channels, self.short + hop, T::default());
            setup.scratch.rows.reshape(channels, self.short + 2 * hop);
            setup.scratch.lines.reshape(hop);
        }
    }

    pub fn is_on(&self) -> bool {
        self.short > 0
    }

    /// The number of samples by which the first short window starts before the long window.
    pub fn margin(&self) -> usize {
        self.short
    }

    pub fn analyse(
        &mut self,
        blocks: &Blocks<T>,
        context: &mut AnalysisContext<T>,
        handler: &mut FrameHandler<'_, T>,
    ) {
        let (hop, short, merges) = (blocks.hop(), self.short, !context.demands.long_blocks);
        self.hops_due = if merges { OVERLAPPED_HOPS } else { self.hops_due.saturating_sub(1) };
        let count = if self.hops_due > 0 { hop / short } else { 0 };
        let start = context.now - (3 * hop / 2) as i64;
        let long =
            Block { place: [0, 1 + count], nonuniform: true, ..blocks.describe(LONG, start, 1) };
        context.begin(hop);
        for row in context.rows() {
            for (part, &folding) in PART_TRANSFORMS[..context.parts()].iter().enumerate() {
                let (span, lines) =
                    (context.history.latest(row, 2 * hop), context.spectra.part_mut(row, part));
                blocks.analyse(&mut context.plans, LONG, folding, span, lines);
            }
        }
        // Measure before the split, so that a level reads the same in long and short frames.
        context.measure(long.power_scale);
        self.take_highs(blocks, context);
        context.emit_measured(long, handler);

        for index in 0..count {
            let planned = PlannedBlock {
                index,
                short: true,
                left: SlopeKind::Short,
                right: SlopeKind::Short,
            };
            let (lead, block) = ((hop + short) / 2, blocks.describe(planned, start, 1));
            self.analyse_short(blocks, context, index * short, block.power_scale);
            let block = Block {
                start: block.start - lead as i64,
                lateness: block.lateness - lead as f64,
                place: [1 + index, 1 + count],
                nonuniform: true,
                ..block
            };
            context.emit_measured(block, handler);
        }
    }

    /// Moves the long frame's high bands into the signal that the short frames are cut from. If
    /// long blocks are demanded, the frame keeps its high bands and that signal only runs out.
    fn take_highs(&mut self, blocks: &Blocks<T>, context: &mut AnalysisContext<T>) {
        let (hop, short, parts) = (blocks.hop(), self.short, context.parts());
        let merges = !context.demands.long_blocks;
        let kernel = context.kernel(Kernel::Cosine);
        let spacing = f64::from(context.grid.sample_rate) / (2 * hop) as f64;
        context.scratch.rows.reshape(context.wiring.channels, short + 2 * hop);
        context.scratch.lines.reshape(hop);
        for (channel, carried) in self.carried.iter_mut().enumerate() {
            let (highs, lines) =
                (context.scratch.rows.row_mut(channel), &mut context.scratch.lines[..]);
            highs[..short + hop].copy_from_slice(carried);
            highs[short + hop..].fill(T::default());
            for part in (0..parts).filter(|_| merges) {
                split_at_crossover(spacing, context.spectra.part_mut(channel, part), lines);
                if let Some(folding) = inverse_transforms(kernel).nth(part) {
                    blocks.transpose(&mut context.plans, folding, lines, &mut highs[short..]);
                }
            }
            // The transpose applied the analysis window. Dividing by its power sum turns that into
            // the synthesis window (Britanak and Rao, equation 3.114).
            let slope = blocks.slope(SlopeKind::Long);
            for (high, (&tap, &mirror)) in
                highs[short..].iter_mut().zip(slope.iter().zip(slope.iter().rev()))
            {
                *high = *high / (tap * tap + mirror * mirror);
            }
            carried.copy_from_slice(&highs[hop..]);
        }
    }

    /// Analyses the short frame whose window starts `offset` samples into the hop's span.
    fn analyse_short(
        &self,
        blocks: &Blocks<T>,
        context: &mut AnalysisContext<T>,
        offset: usize,
        power_scale: f64,
    ) {
        context.begin(self.short);
        for row in 0..if context.demands.power { context.inputs() } else { 0 } {
            let span = &context.history.latest(row, self.short + blocks.span())[offset..];
            for (part, &folding) in PART_TRANSFORMS.iter().enumerate() {
                blocks.analyse_short(
                    &mut context.plans,
                    folding,
                    span,
                    context.spectra.part_mut(row, part),
                );
            }
        }
        context.measure(power_scale);
        for channel in 0..context.wiring.channels {
            for (part, &folding) in PART_TRANSFORMS[..context.parts()].iter().enumerate() {
                let (span, lines) = (
                    &context.scratch.rows.row(channel)[offset..],
                    context.spectra.part_mut(channel, part),
                );
                blocks.analyse_short(&mut context.plans, folding, span, lines);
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

    pub fn synthesise(
        &self,
        blocks: &mut Blocks<T>,
        shape: &FrameShape,
        context: SynthesisContext<'_, T>,
    ) {
        for channel in 0..context.channels {
            for (part, folding) in inverse_transforms(shape.kernel).enumerate() {
                let (lines, span) =
                    (context.spectra.part(channel, part), context.overlap.ahead_mut(channel));
                match shape.place[0].checked_sub(1) {
                    None => blocks.synthesise(
                        context.plans,
                        LONG,
                        folding,
                        lines,
                        &mut span[self.short..],
                    ),
                    Some(index) => blocks.synthesise_short(
                        context.plans,
                        folding,
                        lines,
                        &mut span[index * self.short..],
                    ),
                }
            }
        }
    }
}

/// Splits a long block's `lines`, which are `spacing` hertz apart, at the crossover. `lines` keeps
/// the low band, and `highs` gets the rest.
fn split_at_crossover<T: Sample>(spacing: f64, lines: &mut [T], highs: &mut [T]) {
    let lower_edge = f64::from(NONUNIFORM_CROSSOVER_HZ) - CROSSOVER_WIDTH_HZ / 2.0;
    for (k, (line, high)) in lines.iter_mut().zip(highs).enumerate() {
        let t = ((k as f64 + 0.5) * spacing - lower_edge) / CROSSOVER_WIDTH_HZ;
        let share =
            if (0.0..1.0).contains(&t) { (FRAC_PI_2 * t).sin().powi(2) } else { t.clamp(0.0, 1.0) };
        *high = *line * T::of(share);
        *line -= *high;
    }
}
