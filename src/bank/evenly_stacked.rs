//! The evenly stacked MDCT (Britanak and Rao, section 3.2.1).
//!
//! With `M` bands, cosine frames hold bins `0..M` and sine frames hold bins `1..=M`. Every frame is
//! given all `M + 1` bins, so that a bin always has the same frequency. The unused bin is zero.

use super::blocks::Blocks;
use super::context::AnalysisContext;
use super::shape::Kernel;
use crate::switching::PlannedBlock;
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
    /// Plans the transforms for long and short blocks with these numbers of bands.
    pub fn configure(&mut self, plans: &mut Plans<T>, long: usize, short: usize) {
        self.dcts = [long, short].map(|size| plans.plan_dct2(size));
        self.folded.reshape(long);
        self.lines.reshape(long);
    }

    /// Fills the spectra of one block. The hop's span starts `lookback` samples before the newest.
    pub fn analyse(
        &mut self,
        blocks: &Blocks<T>,
        context: &mut AnalysisContext<T>,
        planned: PlannedBlock,
        kernel: Kernel,
        lookback: usize,
    ) {
        let wants_im = context.wants_im();
        let (size, dct) = (blocks.size(planned), self.dcts[usize::from(planned.short)]);
        let folded = &mut self.folded[..size];
        for row in context.rows() {
            let (plans, span) = (&mut context.plans, context.history.latest(row, lookback));
            let re = context.spectra.re.row_mut(row);
            let im = wants_im.then(|| context.spectra.im.row_mut(row));
            let (cosines, sines, sign) =
                if kernel == Kernel::Sine { (im, Some(re), 1.0) } else { (Some(re), im, -1.0) };
            if let Some(lines) = cosines {
                blocks.fold(planned, Fold::EVEN_COSINE, span, folded);
                plans.dct2(dct, folded, &mut lines[..size]);
                lines[size] = T::default();
            }
            if let Some(lines) = sines {
                // The DST-II is the DCT-II with odd inputs negated and the output reversed.
                blocks.fold(planned, Fold::EVEN_SINE.times(sign), span, folded);
                negate_odd(folded);
                plans.dct2(dct, folded, &mut lines[..size]);
                lines[size] = T::default();
                lines.reverse();
            }
        }
    }

    pub fn synthesise(
        &mut self,
        blocks: &Blocks<T>,
        plans: &mut Plans<T>,
        planned: PlannedBlock,
        kernel: Kernel,
        re: &[T],
        span: &mut [T],
    ) {
        let (size, dct) = (blocks.size(planned), self.dcts[usize::from(planned.short)]);
        let (lines, folded) = (&mut self.lines[..size], &mut self.folded[..size]);
        if kernel == Kernel::Sine {
            lines.iter_mut().zip(re.iter().rev()).for_each(|(line, &value)| *line = value);
            plans.inverse_dct2(dct, lines, folded);
            negate_odd(folded);
            blocks.unfold(planned, Fold::EVEN_SINE, folded, span);
        } else {
            lines.copy_from_slice(&re[..size]);
            plans.inverse_dct2(dct, lines, folded);
            blocks.unfold(planned, Fold::EVEN_COSINE, folded, span);
        }
    }
}

pub(super) fn negate_odd<T: Sample>(values: &mut [T]) {
    values.as_chunks_mut::<2>().0.iter_mut().for_each(|pair| *pair = [pair[0], -pair[1]]);
}
