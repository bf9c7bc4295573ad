//! The time-warped MDCT of USAC (section 2.2.7), and its MCLT.
//!
//! A long block is resampled so that its pitch is steady, and is windowed and folded in that warped
//! time. Synthesis unfolds it, windows it, and resamples it back before adding. The aliasing cancels as
//! well as the resampling is exact. A block with no warp on either side never comes here.

mod contour;
mod map;

use super::blocks::Blocks;
use super::mechanism::{Setup, Sink};
use super::shape::{FrameShape, Kernel};
use super::stage::Stage;
use crate::simd::vectorised;
use crate::switching::{Edge, Piece};
use crate::transform::Sample;
use crate::transform::dct4::Basis;
use crate::transform::interpolator::{Interpolator, REACH};
use crate::transform::plans::Dct4Id;
use map::Map;

/// Of the real part and of the imaginary one: the transform, and the sign of the mirror image at the
/// right boundary. That at the left has the other sign.
const PARTS: [(Basis, f64); 2] = [(Basis::Cosine, 1.0), (Basis::Sine, -1.0)];
/// The zeros on each side of a warped block that is resampled back.
const PADDING: usize = REACH + 1;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Warp {
    dct: Dct4Id,
    /// The warp at the last boundary.
    last: i8,
}

impl Warp {
    /// The samples that analysis reads on each side of a window.
    pub const MARGIN: usize = REACH;

    pub fn new<T: Sample>(setup: &mut Setup<'_, T>) -> Self {
        let bands = setup.config.bands();
        setup.spare.held.reshape(2, bands);
        setup.spare.lines.reshape(bands);
        // Each half of the window may be a little denser than the input.
        setup.spare.warped.reshape(2 * bands + bands / 8 + 2 * PADDING + 2);
        setup.spare.interpolator.prepare();
        Self { dct: setup.plans.plan_dct4(bands), last: 0 }
    }

    /// The warp on each side of the next piece, whose hop's span starts `reach` samples back.
    pub fn plan<T: Sample>(
        &mut self,
        blocks: &Blocks<T>,
        stage: &mut Stage<T>,
        piece: Piece,
        reach: usize,
    ) -> [i8; 2] {
        let may_warp = piece.right == Edge::Long && !stage.demands.phase;
        let back = reach - 3 * blocks.hop() / 2;
        let right = if may_warp { contour::estimate(blocks, stage, back) } else { 0 };
        [std::mem::replace(&mut self.last, right), right]
    }

    pub fn analyse<T: Sample>(
        self,
        blocks: &Blocks<T>,
        stage: &mut Stage<T>,
        (piece, warp): (Piece, [i8; 2]),
        reach: usize,
    ) {
        let slopes = [piece.left, piece.right].map(|edge| blocks.slope(edge));
        let map = Map::new(blocks.hop(), slopes.map(<[T]>::len), warp);
        let ([before, after], parts) = (map.margins(), 1 + usize::from(stage.wants_im()));
        stage.spare.warped.reshape(before + map.bands + after);
        for row in stage.rows() {
            let (span, warped) =
                (stage.history.latest(row, REACH + reach), &mut stage.spare.warped);
            warp_and_window(&map, &stage.spare.interpolator, slopes, span, warped);
            for (part, &(basis, sign)) in PARTS[..parts].iter().enumerate() {
                let lines = stage.spectra.part_mut(row, part);
                lines.fill(T::default());
                for (&sample, (line, sign)) in warped.iter().zip(folding(&map, sign)) {
                    lines[line] += T::of(sign) * sample;
                }
                stage.plans.dct4_in_place(self.dct, basis, lines);
            }
        }
    }

    pub fn synthesise<T: Sample>(
        self,
        blocks: &Blocks<T>,
        shape: &FrameShape,
        Sink { spectra, channels, overlap, plans, spare, .. }: Sink<'_, T>,
    ) {
        let (piece, map) =
            (blocks.piece(shape, 1), Map::new(shape.length, shape.overlaps, shape.warp));
        let slopes = [piece.left, piece.right].map(|edge| blocks.slope(edge));
        let ([before, after], parts) =
            (map.margins(), 1 + usize::from(shape.kernel == Kernel::Complex));
        spare.lines.reshape(map.bands);
        for channel in 0..channels {
            spare.warped.refill(before + map.bands + after + 2 * PADDING, T::default());
            let warped = &mut spare.warped[PADDING..][..before + map.bands + after];
            for (part, &(basis, sign)) in PARTS[..parts].iter().enumerate() {
                plans.dct4(self.dct, basis, spectra.part(channel, part), &mut spare.lines);
                for (sample, (line, sign)) in warped.iter_mut().zip(folding(&map, sign)) {
                    *sample += T::of(sign) * spare.lines[line];
                }
            }
            for (n, sample) in warped.iter_mut().enumerate() {
                *sample *= T::of(map.window(slopes, n as f64 + 0.5 - before as f64) / parts as f64);
            }
            add_unwarped(&map, &spare.interpolator, &spare.warped, overlap.ahead_mut(channel));
        }
    }
}

/// For each warped sample of the window, the folded value that it adds to, and its sign there (4.101).
fn folding(map: &Map, right_sign: f64) -> impl Iterator<Item = (usize, f64)> {
    let ([before, after], bands) = (map.margins(), map.bands);
    let left = (bands - before..bands).map(move |line| (line, right_sign));
    let right = (0..after).map(move |line| (line, -right_sign));
    left.chain((0..bands).rev().map(|line| (line, -1.0))).chain(right)
}

vectorised!(
    /// `span` starts half a block and [`REACH`] samples before the left boundary.
    fn warp_and_window<T: Sample>(
        map: &Map,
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
    /// `warped` has its [`PADDING`], and `span` starts half a block before the left boundary.
    fn add_unwarped<T: Sample>(
        map: &Map,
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
