//! The integer MDCT: the fold as lifted rotations (9.107), then the integer DCT-IV.
//!
//! Samples are whole numbers on the 24-bit grid, held in `f64`, which has 29 bits to spare: input
//! above full scale just makes larger numbers. Channels go in pairs, and an odd one alone.

use super::blocks::Blocks;
use super::mechanism::{Setup, Sink};
use super::stage::Integers;
use super::stream::History;
use crate::simd::vectorised;
use crate::switching::{Edge, Piece};
use crate::transform::Sample;
use crate::transform::buffer::{Buffer, Rows};
use crate::transform::integer::Rounding;
use crate::transform::integer::dct4::Lifted;
use crate::transform::integer::lifting::{MirroredRotations, round};

pub(super) const FULL_SCALE: f64 = (1 << 23) as f64;

#[derive(Clone, Debug, Default)]
pub(super) struct IntMdct {
    channels: usize,
    /// Long, then short.
    sizes: [usize; 2],
    dcts: [Lifted; 2],
    /// In the order of [`Edge`].
    folds: [MirroredRotations; 3],
    rounding: Rounding,
    /// The hop's span, which is folded or unfolded in place.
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
        for edge in [Edge::Long, Edge::Alternate, Edge::Short] {
            let (low, high) = blocks.slope(edge).split_at(blocks.slope(edge).len() / 2);
            let angles = low.iter().rev().zip(high).map(|(&low, &high)| (-low.into(), high.into()));
            self.folds[edge as usize].configure(angles);
        }
        self.span.refill(channels, blocks.span(), 0.0);
        setup.integers.lines.reshape(channels, config.bands());
        self.scratch.reshape(config.bands() / 2);
    }

    /// Moves on by a hop. `reach` is how far back in the history the span starts.
    pub fn take_hop<T: Sample>(&mut self, history: &History<T>, reach: usize) {
        let hop = self.sizes[0];
        for (channel, span) in self.span.iter_mut().enumerate() {
            let kept = span.len() - hop;
            span.copy_within(hop.., 0);
            to_grid(&history.latest(channel, reach)[kept..], &mut span[kept..]);
        }
    }

    /// The piece's size, and its left boundary in the span.
    fn place(&self, piece: Piece) -> (usize, usize) {
        let size = self.sizes[usize::from(piece.short)];
        (size, self.folds[Edge::Long as usize].len() + piece.index * size)
    }

    pub fn analyse<T: Sample>(
        &mut self,
        piece: Piece,
        Integers { plans, lines }: &mut Integers,
        re: &mut Rows<T>,
    ) {
        let ((size, start), fold) = (self.place(piece), &self.folds[piece.right as usize]);
        lines.reshape(self.channels, size);
        for (input, lines) in self.span.iter_mut().zip(lines.iter_mut()) {
            let around = &mut input[start + size - fold.len()..start + size + fold.len()];
            fold.apply(around, 1.0, self.rounding, &mut self.scratch);
            mirror(&input[start..start + size], lines);
        }
        let dct = &mut self.dcts[usize::from(piece.short)];
        for first in (0..self.channels - 1).step_by(2) {
            let (x, y) = lines.pair_mut(first);
            dct.forward_pair(plans, x, y, self.rounding);
        }
        if self.channels % 2 == 1 {
            dct.forward(plans, lines.row_mut(self.channels - 1));
        }
        (0..self.channels).for_each(|channel| from_grid(lines.row(channel), re.row_mut(channel)));
    }

    pub fn synthesise<T: Sample>(&mut self, piece: Piece, ends_hop: bool, sink: Sink<'_, T>) {
        let (Integers { plans, lines }, re) = (sink.integers, &sink.spectra.re);
        let ((size, start), fold) = (self.place(piece), &self.folds[piece.left as usize]);
        (0..self.channels)
            .for_each(|channel| take_changes(re.row(channel), lines.row_mut(channel)));
        let dct = &mut self.dcts[usize::from(piece.short)];
        for first in (0..self.channels - 1).step_by(2) {
            let (x, y) = lines.pair_mut(first);
            dct.inverse_pair(plans, x, y, self.rounding);
        }
        if self.channels % 2 == 1 {
            dct.inverse(plans, lines.row_mut(self.channels - 1));
        }
        for (output, lines) in self.span.iter_mut().zip(lines.iter_mut()) {
            mirror(lines, &mut output[start..start + size]);
            fold.apply(
                &mut output[start - fold.len()..start + fold.len()],
                -1.0,
                self.rounding,
                &mut self.scratch,
            );
        }
        for (channel, span) in self.span.iter_mut().enumerate().filter(|_| ends_hop) {
            from_grid(&span[..self.sizes[0]], sink.overlap.ahead_mut(channel));
            span.copy_within(self.sizes[0].., 0);
        }
    }
}

vectorised!(
    fn to_grid<T: Sample>(values: &[T], whole: &mut [f64]) {
        whole
            .iter_mut()
            .zip(values)
            .for_each(|(whole, &value)| *whole = round(value.into() * FULL_SCALE));
    }
);

vectorised!(
    fn from_grid<T: Sample>(whole: &[f64], values: &mut [T]) {
        values.iter_mut().zip(whole).for_each(|(value, &whole)| *value = T::of(whole / FULL_SCALE));
    }
);

vectorised!(
    /// A line can need more bits than `f32` has, so one that was left alone keeps its exact value.
    fn take_changes<T: Sample>(values: &[T], whole: &mut [f64]) {
        for (whole, &value) in whole.iter_mut().zip(values) {
            let changed = round(value.into() * FULL_SCALE);
            *whole = if value == T::of(*whole / FULL_SCALE) { *whole } else { changed };
        }
    }
);

vectorised!(
    fn mirror(from: &[f64], to: &mut [f64]) {
        to.iter_mut().zip(from.iter().rev()).for_each(|(to, &from)| *to = -from);
    }
);
