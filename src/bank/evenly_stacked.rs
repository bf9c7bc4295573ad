//! The evenly stacked MDCT (section 3.2.1).
//!
//! Cosine frames hold bins `0..M` and sine frames bins `1..=M`. Every frame is shown with all
//! `M + 1`, so that a bin keeps its frequency; the one that a frame lacks is zero.

use super::blocks::Blocks;
use super::shape::Kernel;
use crate::switching::Piece;
use crate::transform::Sample;
use crate::transform::buffer::Buffer;
use crate::transform::fold::Fold;
use crate::transform::plans::{Dct2Id, Plans};

#[derive(Clone, Debug, Default)]
pub(super) struct EvenlyStacked<T> {
    dcts: [Dct2Id; 2],
    folded: Buffer<T>,
    lines: Buffer<T>,
}

impl<T: Sample> EvenlyStacked<T> {
    /// `sizes` are the long one and the short one.
    pub fn configure(&mut self, plans: &mut Plans<T>, sizes: [usize; 2]) {
        self.dcts = sizes.map(|size| plans.plan_dct2(size));
        self.folded.reshape(sizes[0]);
        self.lines.reshape(sizes[0]);
    }

    pub fn analyse(
        &mut self,
        blocks: &Blocks<T>,
        plans: &mut Plans<T>,
        (piece, kernel): (Piece, Kernel),
        span: &[T],
        re: &mut [T],
        im: Option<&mut [T]>,
    ) {
        let (size, dct) = (blocks.size(piece), self.dcts[usize::from(piece.short)]);
        let folded = &mut self.folded[..size];
        let (cosines, sines, sign) =
            if kernel == Kernel::Sine { (im, Some(re), 1.0) } else { (Some(re), im, -1.0) };
        if let Some(lines) = cosines {
            blocks.fold(piece, Fold::EVEN_COSINE, span, folded);
            plans.dct2(dct, folded, &mut lines[..size]);
            lines[size] = T::default();
        }
        if let Some(lines) = sines {
            // The DST-II is the DCT-II with odd inputs negated and the output reversed.
            blocks.fold(piece, Fold::EVEN_SINE.times(sign), span, folded);
            negate_odd(folded);
            plans.dct2(dct, folded, &mut lines[..size]);
            lines[size] = T::default();
            lines.reverse();
        }
    }

    pub fn synthesise(
        &mut self,
        blocks: &Blocks<T>,
        plans: &mut Plans<T>,
        (piece, kernel): (Piece, Kernel),
        re: &[T],
        span: &mut [T],
    ) {
        let (size, dct) = (blocks.size(piece), self.dcts[usize::from(piece.short)]);
        let (lines, folded) = (&mut self.lines[..size], &mut self.folded[..size]);
        if kernel == Kernel::Sine {
            lines.iter_mut().zip(re.iter().rev()).for_each(|(line, &value)| *line = value);
            plans.inverse_dct2(dct, lines, folded);
            negate_odd(folded);
            blocks.unfold(piece, Fold::EVEN_SINE, folded, span);
        } else {
            lines.copy_from_slice(&re[..size]);
            plans.inverse_dct2(dct, lines, folded);
            blocks.unfold(piece, Fold::EVEN_COSINE, folded, span);
        }
    }
}

pub(super) fn negate_odd<T: Sample>(values: &mut [T]) {
    values.as_chunks_mut::<2>().0.iter_mut().for_each(|pair| *pair = [pair[0], -pair[1]]);
}
