//! The integer MDCT. The window and fold are rotations done by lifting (Britanak and Rao, equation
//! 9.107), and the integer DCT-IV follows them.
//!
//! Samples are whole numbers on the 24-bit grid, held in `f64`. That leaves 29 spare bits, so input
//! above full scale does not overflow. Channels are transformed in pairs, and an odd last channel
//! is transformed alone.

use super::blocks::Blocks;
use super::context::IntegerState;
use super::mechanism::{Setup, SynthesisContext};
use super::shape::FrameShape;
use super::stream::History;
use crate::simd::vectorised;
use crate::switching::{PlannedBlock, SlopeKind};
use crate::transform::Sample;
use crate::transform::buffer::{Buffer, Rows};
use crate::transform::integer::Rounding;
use crate::transform::integer::dct4::LiftedDct4;
use crate::transform::integer::lifting::{MirroredRotations, round};

pub(super) const FULL_SCALE: f64 = (1 << 23) as f64;

#[derive(Clone, Debug, Default)]
pub(super) struct IntMdct {
    channels: usize,
    /// The number of bands in a long block and in a short block.
    sizes: [usize; 2],
    dcts: [LiftedDct4; 2],
    /// The rotations that fold each kind of [`SlopeKind`], in the enum's order.
    folds: [MirroredRotations; 3],
    rounding: Rounding,
    /// The samples that the hop's windows cover, which are folded or unfolded in place.
    span: Rows<f64>,
    scratch: Buffer<f64>,
}

impl IntMdct {
    pub fn configure<T: Sample>(&mut self, blocks: &Blocks<T>, setup: &mut Setup<'_, T>) {
        let Setup { config, channels, .. } = *setup;
        (self.channels, self.rounding) = (channels, config.rounding);
        self.sizes = [config.bands(), config.short_bands().unwrap_or(4)];
        for (dct, size) in self.dcts.iter_mut().zip(self.sizes) {
            dct.configure(&mut setup.integers.plans, size);
        }
        for edge in [SlopeKind::Long, SlopeKind::Alternate, SlopeKind::Short] {
            let (low, high) = blocks.slope(edge).split_at(blocks.slope(edge).len() / 2);
            let angles = low.iter().rev().zip(high).map(|(&low, &high)| (-low.into(), high.into()));
            self.folds[edge as usize].configure(angles);
        }
        self.span.refill(channels, blocks.span(), 0.0);
        setup.integers.lines.reshape(channels, config.bands());
        self.scratch.reshape(config.bands() / 2);
    }

    /// Shifts the span by one hop and quantises the new input. The span starts `lookback` samples
    /// before the end of the history.
    pub fn take_hop<T: Sample>(&mut self, history: &History<T>, lookback: usize) {
        let hop = self.sizes[0];
        for (channel, span) in self.span.iter_mut().enumerate() {
            let kept = span.len() - hop;
            span.copy_within(hop.., 0);
            quantise(&history.latest(channel, lookback)[kept..], &mut span[kept..]);
        }
    }

    /// Returns the block's size, and the index of its left boundary in the span.
    fn size_and_start(&self, planned: PlannedBlock) -> (usize, usize) {
        let size = self.sizes[usize::from(planned.short)];
        (size, self.folds[SlopeKind::Long as usize].len() + planned.index * size)
    }

    pub fn analyse<T: Sample>(
        &mut self,
        planned: PlannedBlock,
        IntegerState { plans, lines }: &mut IntegerState,
        re: &mut Rows<T>,
    ) {
        let ((size, start), fold) =
            (self.size_and_start(planned), &self.folds[planned.right as usize]);
        lines.reshape(self.channels, size);
        for (input, lines) in self.span.iter_mut().zip(lines.iter_mut()) {
            let around = &mut input[start + size - fold.len()..start + size + fold.len()];
            fold.apply(around, 1.0, self.rounding, &mut self.scratch);
            reverse_and_negate(&input[start..start + size], lines);
        }
        let dct = &mut self.dcts[usize::from(planned.short)];
        for first in (0..self.channels - 1).step_by(2) {
            let (x, y) = lines.pair_mut(first);
            dct.forward_pair(plans, x, y, self.rounding);
        }
        if self.channels % 2 == 1 {
            dct.forward(plans, lines.row_mut(self.channels - 1));
        }
        (0..self.channels).for_each(|channel| dequantise(lines.row(channel), re.row_mut(channel)));
    }

    pub fn synthesise<T: Sample>(
        &mut self,
        planned: PlannedBlock,
        shape: &FrameShape,
        context: SynthesisContext<'_, T>,
    ) {
        let (IntegerState { plans, lines }, re) = (context.integers, &context.spectra.re);
        let ((size, start), fold) =
            (self.size_and_start(planned), &self.folds[planned.left as usize]);
        (0..self.channels)
            .for_each(|channel| apply_changes(re.row(channel), lines.row_mut(channel)));
        let dct = &mut self.dcts[usize::from(planned.short)];
        for first in (0..self.channels - 1).step_by(2) {
            let (x, y) = lines.pair_mut(first);
            dct.inverse_pair(plans, x, y, self.rounding);
        }
        if self.channels % 2 == 1 {
            dct.inverse(plans, lines.row_mut(self.channels - 1));
        }
        for (output, lines) in self.span.iter_mut().zip(lines.iter_mut()) {
            reverse_and_negate(lines, &mut output[start..start + size]);
            fold.apply(
                &mut output[start - fold.len()..start + fold.len()],
                -1.0,
                self.rounding,
                &mut self.scratch,
            );
        }
        for (channel, span) in self.span.iter_mut().enumerate().filter(|_| shape.is_last()) {
            dequantise(&span[..self.sizes[0]], context.overlap.ahead_mut(channel));
            span.copy_within(self.sizes[0].., 0);
        }
    }
}

vectorised!(
    fn quantise<T: Sample>(values: &[T], whole: &mut [f64]) {
        whole
            .iter_mut()
            .zip(values)
            .for_each(|(whole, &value)| *whole = round(value.into() * FULL_SCALE));
    }
);

vectorised!(
    fn dequantise<T: Sample>(whole: &[f64], values: &mut [T]) {
        values.iter_mut().zip(whole).for_each(|(value, &whole)| *value = T::of(whole / FULL_SCALE));
    }
);

vectorised!(
    /// Copies changed coefficients back to the integer lines. A line can need more bits than `f32`
    /// has, so a line that no effect changed keeps its exact value.
    fn apply_changes<T: Sample>(values: &[T], whole: &mut [f64]) {
        for (whole, &value) in whole.iter_mut().zip(values) {
            let changed = round(value.into() * FULL_SCALE);
            *whole = if value == T::of(*whole / FULL_SCALE) { *whole } else { changed };
        }
    }
);

vectorised!(
    fn reverse_and_negate(from: &[f64], to: &mut [f64]) {
        to.iter_mut().zip(from.iter().rev()).for_each(|(to, &from)| *to = -from);
    }
);
