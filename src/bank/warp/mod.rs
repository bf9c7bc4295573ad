//! The time-warped MDCT of USAC (Britanak and Rao, section 2.2.7), and the corresponding MCLT.
//!
//! A long block is resampled so that its pitch is steady, and is windowed and folded in that warped
//! time. Synthesis unfolds the block, windows it, and resamples it back before the overlap-add. The
//! aliasing cancels to the accuracy of the resampling. A block with no warp at either boundary
//! takes the plain MDCT path instead.

mod contour;
mod map;

use super::blocks::Blocks;
use super::context::AnalysisContext;
use super::mechanism::{Setup, SynthesisContext};
use super::shape::{FrameShape, Kernel};
use crate::simd::vectorised;
use crate::switching::{PlannedBlock, SlopeKind};
use crate::transform::Sample;
use crate::transform::basis::Basis;
use crate::transform::interpolator::{Interpolator, REACH};
use crate::transform::plans::Dct4Id;
use map::WarpMap;

/// For the real part and the imaginary part: the transform, and the sign of the mirror image at the
/// right boundary. The mirror image at the left boundary has the opposite sign.
const PARTS: [(Basis, f64); 2] = [(Basis::Cosine, 1.0), (Basis::Sine, -1.0)];
/// The number of zeros on each side of a warped block, which the interpolator reads when it
/// resamples the block back.
const PADDING: usize = REACH + 1;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Warp {
    dct: Dct4Id,
    /// The warp at the previous block's right boundary, which is the next block's left boundary.
    last: i8,
}

impl Warp {
    /// The number of extra samples that the interpolator reads on each side of an analysis window.
    pub const MARGIN: usize = REACH;

    pub fn new<T: Sample>(setup: &mut Setup<'_, T>) -> Self {
        let bands = setup.config.bands();
        setup.scratch.rows.reshape(2, bands);
        setup.scratch.lines.reshape(bands);
        // Each half of the window may have slightly more samples in warped time than in the input.
        setup.scratch.warped.reshape(2 * bands + bands / 8 + 2 * PADDING + 2);
        setup.scratch.interpolator.prepare();
        Self { dct: setup.plans.plan_dct4(bands), last: 0 }
    }

    /// Chooses the warps at the left and right boundaries of the next block. The hop's span starts
    /// `lookback` samples before the newest sample.
    pub fn plan<T: Sample>(
        &mut self,
        blocks: &Blocks<T>,
        context: &mut AnalysisContext<T>,
        planned: PlannedBlock,
        lookback: usize,
    ) -> [i8; 2] {
        let may_warp = planned.right == SlopeKind::Long && !context.demands.phase;
        let back = lookback - 3 * blocks.hop() / 2;
        let right = if may_warp { contour::estimate(blocks, context, back) } else { 0 };
        [std::mem::replace(&mut self.last, right), right]
    }

    pub fn analyse<T: Sample>(
        self,
        blocks: &Blocks<T>,
        context: &mut AnalysisContext<T>,
        planned: PlannedBlock,
        warp: [i8; 2],
        lookback: usize,
    ) {
        let slopes = [planned.left, planned.right].map(|edge| blocks.slope(edge));
        let map = WarpMap::new(blocks.hop(), slopes.map(<[T]>::len), warp);
        let ([before, after], parts) = (map.margins(), context.parts());
        context.scratch.warped.reshape(before + map.bands + after);
        for row in context.rows() {
            let (span, warped) =
                (context.history.latest(row, REACH + lookback), &mut context.scratch.warped);
            warp_and_window(&map, &context.scratch.interpolator, slopes, span, warped);
            for (part, &(basis, sign)) in PARTS[..parts].iter().enumerate() {
                let lines = context.spectra.part_mut(row, part);
                lines.fill(T::default());
                for (&sample, (line, sign)) in warped.iter().zip(folding(&map, sign)) {
                    lines[line] += T::of(sign) * sample;
                }
                context.plans.dct4_in_place(self.dct, basis, lines);
            }
        }
    }

    pub fn synthesise<T: Sample>(
        self,
        blocks: &Blocks<T>,
        shape: &FrameShape,
        SynthesisContext { spectra, channels, overlap, plans, scratch, .. }: SynthesisContext<
            '_,
            T,
        >,
    ) {
        let (planned, map) = (
            blocks.planned_block(shape, 1),
            WarpMap::new(shape.length, shape.overlaps, shape.warp),
        );
        let slopes = [planned.left, planned.right].map(|edge| blocks.slope(edge));
        let ([before, after], parts) =
            (map.margins(), 1 + usize::from(shape.kernel == Kernel::Complex));
        scratch.lines.reshape(map.bands);
        for channel in 0..channels {
            scratch.warped.refill(before + map.bands + after + 2 * PADDING, T::default());
            let warped = &mut scratch.warped[PADDING..][..before + map.bands + after];
            for (part, &(basis, sign)) in PARTS[..parts].iter().enumerate() {
                plans.dct4(self.dct, basis, spectra.part(channel, part), &mut scratch.lines);
                for (sample, (line, sign)) in warped.iter_mut().zip(folding(&map, sign)) {
                    *sample += T::of(sign) * scratch.lines[line];
                }
            }
            for (n, sample) in warped.iter_mut().enumerate() {
                *sample *= T::of(map.window(slopes, n as f64 + 0.5 - before as f64) / parts as f64);
            }
            add_unwarped(&map, &scratch.interpolator, &scratch.warped, overlap.ahead_mut(channel));
        }
    }
}

/// For each warped sample under the window, gives the index of the folded value that the sample
/// adds to, and the sign with which it adds (Britanak and Rao, equation 4.101).
fn folding(map: &WarpMap, right_sign: f64) -> impl Iterator<Item = (usize, f64)> {
    let ([before, after], bands) = (map.margins(), map.bands);
    let left = (bands - before..bands).map(move |line| (line, right_sign));
    let right = (0..after).map(move |line| (line, -right_sign));
    left.chain((0..bands).rev().map(|line| (line, -1.0))).chain(right)
}

vectorised!(
    /// Resamples `span` to warped time and applies the window. `span` starts half a block plus
    /// [`REACH`] samples before the block's left boundary.
    fn warp_and_window<T: Sample>(
        map: &WarpMap,
        interpolator: &Interpolator<T>,
        slopes: [&[T]; 2],
        span: &[T],
        warped: &mut [T],
    ) {
        let (first, boundary) =
            (0.5 - map.margins()[0] as f64, (REACH + map.bands / 2) as f64 - 0.5);
        for (n, sample) in warped.iter_mut().enumerate() {
            let time = first + f64::from(n as i32);
            *sample = T::of(map.window(slopes, time))
                * interpolator.at(span, boundary + map.linear(time));
        }
    }
);

vectorised!(
    /// Resamples `warped` back to input time and adds it to `span`. `warped` includes its
    /// [`PADDING`], and `span` starts half a block before the block's left boundary.
    fn add_unwarped<T: Sample>(
        map: &WarpMap,
        interpolator: &Interpolator<T>,
        warped: &[T],
        span: &mut [T],
    ) {
        let (half, boundary) = ((map.bands / 2) as f64, (PADDING + map.margins()[0]) as f64 - 0.5);
        let [start, end] = map.ends().map(|time| (half + time).round() as usize);
        for (n, sample) in span.iter_mut().enumerate().take(end).skip(start) {
            *sample +=
                interpolator.at(warped, boundary + map.warped(f64::from(n as i32) + 0.5 - half));
        }
    }
);
