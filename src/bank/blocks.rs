//! Long and short MDCT blocks and their window slopes, which all block-switching banks share.
//!
//! A hop's "span" is the hop plus half of the long slope on each side: all that its windows cover.

use std::ops::Range;

use super::frame::Block;
use super::mechanism::require;
use super::shape::{FrameShape, Kernel};
use super::stream::Direction;
use crate::error::Cause;
use crate::switching::{PlannedBlock, SlopeKind};
use crate::transform::Sample;
use crate::transform::basis::Basis;
use crate::transform::buffer::Buffer;
use crate::transform::fold::{Fold, Lapped, fold, unfold};
use crate::transform::plans::{Dct4Id, Plans};
use crate::transform::slope::Slope;
use crate::window::Window;

pub(super) const COSINE: Lapped = Lapped::Cosine;
pub(super) const SINE: Lapped = Lapped::Sine;
pub(super) const NEGATED_SINE: Lapped = Lapped::NegatedSine;

/// The inverse of a lapped transform: a DCT-IV or DST-IV, then an unfold that may include a gain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inverse {
    basis: Basis,
    fold: Fold,
}

impl From<Lapped> for Inverse {
    #[inline]
    fn from(lapped: Lapped) -> Self {
        Self { basis: lapped.basis(), fold: lapped.fold() }
    }
}

/// A long block whose two neighbours are also long.
pub(super) const LONG: PlannedBlock =
    PlannedBlock { index: 0, short: false, left: SlopeKind::Long, right: SlopeKind::Long };

/// The transforms that give the real parts (the MDCT) and the imaginary parts (minus the MDST).
pub(super) const PART_TRANSFORMS: [Lapped; 2] = [COSINE, NEGATED_SINE];

/// The inverse transform for each part of a frame with this kernel. The MCLT takes the mean of its
/// two inverses, whose aliasing has opposite signs (Britanak and Rao, equation 3.160).
pub(super) fn inverse_transforms(kernel: Kernel) -> impl Iterator<Item = Inverse> {
    let (parts, gain) = if kernel == Kernel::Complex { (2, 0.5) } else { (1, 1.0) };
    PART_TRANSFORMS[..parts]
        .iter()
        .map(move |lapped| Inverse { basis: lapped.basis(), fold: lapped.fold().times(gain) })
}

/// The block sizes, in bands, and the windows of a bank.
#[derive(Clone, Copy, Debug)]
pub(super) struct BlockSpec<'a> {
    pub long: usize,
    pub short: Option<usize>,
    pub window: Window,
    pub alternate: Option<Window>,
    /// The caller's whole window, which replaces `window` on long slopes.
    pub custom_taps: Option<&'a [f64]>,
    pub direction: Direction,
}

#[derive(Clone, Debug, Default)]
struct EdgeSlope<T> {
    slope: Slope<T>,
    /// The energy that this slope adds to a window, beyond what an orthogonal slope would add.
    excess_energy: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Blocks<T: Sample> {
    direction: Direction,
    /// The number of bands in a long block and in a short block.
    sizes: [usize; 2],
    dcts: [Dct4Id; 2],
    /// One slope for each [`SlopeKind`], in the enum's order.
    slopes: [EdgeSlope<T>; 3],
    design: Buffer<f64>,
    folded: Buffer<T>,
}

impl<T: Sample> Blocks<T> {
    pub fn configure(&mut self, plans: &mut Plans<T>, block_spec: BlockSpec<'_>) {
        let BlockSpec { long, short, window, alternate, custom_taps, direction } = block_spec;
        self.direction = direction;
        self.sizes = [long, short.unwrap_or(long)];
        self.dcts = self.sizes.map(|size| plans.plan_dct4(size));
        self.folded.reshape(if direction == Direction::Synthesis { long } else { 0 });
        self.design(SlopeKind::Long, window, window.overlap(long), custom_taps);
        self.design(
            SlopeKind::Alternate,
            alternate.unwrap_or(window),
            alternate.map_or(0, |w| w.overlap(long)),
            None,
        );
        self.design(SlopeKind::Short, window.for_short_blocks(), short.unwrap_or(0), None);
    }

    fn design(
        &mut self,
        edge: SlopeKind,
        window: Window,
        length: usize,
        custom_taps: Option<&[f64]>,
    ) {
        let (EdgeSlope { slope, excess_energy }, taps) =
            (&mut self.slopes[edge as usize], &mut self.design);
        taps.reshape(length);
        match custom_taps {
            Some(custom_taps) => {
                taps.copy_from_slice(&custom_taps[(custom_taps.len() / 2 - length) / 2..][..length])
            }
            None => window.write_synthesis_slope(taps),
        }
        if self.direction == Direction::Analysis {
            window.make_analysis_slope(taps);
        }
        slope.set(taps);
        *excess_energy = taps.iter().map(|tap| tap * tap).sum::<f64>() - length as f64 / 2.0;
    }

    pub fn slope(&self, edge: SlopeKind) -> &[T] {
        self.slopes[edge as usize].slope.taps()
    }

    pub fn hop(&self) -> usize {
        self.sizes[0]
    }

    pub fn span(&self) -> usize {
        self.hop() + self.slope(SlopeKind::Long).len()
    }

    #[inline]
    pub fn size(&self, planned: PlannedBlock) -> usize {
        self.sizes[usize::from(planned.short)]
    }

    /// The range of samples in the hop's span that the block's window covers.
    #[inline]
    fn window_range(&self, planned: PlannedBlock) -> Range<usize> {
        let start = self.slope(SlopeKind::Long).len() / 2 + planned.index * self.size(planned);
        start - self.slope(planned.left).len() / 2
            ..start + self.size(planned) + self.slope(planned.right).len() / 2
    }

    /// Writes the block's whole window, which has twice as many taps as the block has bands.
    pub fn write_window(&self, planned: PlannedBlock, window: &mut [T]) {
        let (rising, falling) = window.split_at_mut(self.size(planned));
        for (half, slope) in
            [(rising, self.slope(planned.left)), (falling, self.slope(planned.right))]
        {
            let flat = (half.len() - slope.len()) / 2;
            half[..flat].fill(T::default());
            half[flat..flat + slope.len()].copy_from_slice(slope);
            half[flat + slope.len()..].fill(T::one());
        }
        window[self.size(planned)..].reverse();
    }

    /// Builds the metadata of a block in the hop that starts at input position `start`. Each sample
    /// of the block stands for `decimation` input samples.
    pub fn describe(&self, planned: PlannedBlock, start: i64, decimation: usize) -> Block {
        let length = self.size(planned) * decimation;
        let [left, right] = [planned.left, planned.right].map(|edge| &self.slopes[edge as usize]);
        Block {
            start: start + (planned.index * length) as i64,
            length,
            overlaps: [left, right].map(|edge| edge.slope.taps().len() * decimation),
            alternate: [planned.left, planned.right].map(|edge| edge == SlopeKind::Alternate),
            place: [planned.index, self.hop() / self.size(planned)],
            short: planned.short,
            lateness: ((2 * planned.index + 1) * length) as f64 / 2.0
                - (self.hop() * decimation) as f64 / 2.0,
            origin: -1.5 * length as f64,
            kernel: Kernel::Cosine,
            power_scale: (length as f64 + left.excess_energy + right.excess_energy).recip(),
            ..Block::default()
        }
    }

    /// Recovers the planned block from a frame's shape; the inverse of [`Blocks::describe`].
    #[inline]
    pub fn planned_block(&self, shape: &FrameShape, decimation: usize) -> PlannedBlock {
        let [left, right] = [0, 1].map(|side| match shape.alternate[side] {
            true => SlopeKind::Alternate,
            false if shape.overlaps[side] == self.slope(SlopeKind::Long).len() * decimation => {
                SlopeKind::Long
            }
            false => SlopeKind::Short,
        });
        PlannedBlock {
            index: shape.place[0],
            short: shape.length != self.hop() * decimation,
            left,
            right,
        }
    }

    /// Checks that a frame has the length and the slopes of one of this bank's blocks.
    pub fn check(&self, shape: &FrameShape, decimation: usize) -> Result<(), Cause> {
        let planned = self.planned_block(shape, decimation);
        require(shape.length == self.size(planned) * decimation, Cause::Bands)?;
        require(shape.place[1] == self.hop() / self.size(planned), Cause::Place)?;
        let fits = |(edge, overlap): (SlopeKind, usize)| {
            overlap == self.slope(edge).len() * decimation && overlap <= shape.length
        };
        require(
            [planned.left, planned.right].into_iter().zip(shape.overlaps).all(fits),
            Cause::Overlap,
        )
    }

    #[inline]
    pub fn fold(&self, planned: PlannedBlock, kind: Fold, span: &[T], folded: &mut [T]) {
        fold(
            kind,
            &span[self.window_range(planned)],
            self.slope(planned.left),
            self.slope(planned.right),
            folded,
        );
    }

    #[inline]
    pub fn unfold(&self, planned: PlannedBlock, kind: Fold, folded: &[T], span: &mut [T]) {
        let [left, right] = [planned.left, planned.right].map(|edge| self.slope(edge));
        unfold(kind, folded, left, right, &mut span[self.window_range(planned)]);
    }

    #[inline]
    pub fn analyse(
        &self,
        plans: &mut Plans<T>,
        planned: PlannedBlock,
        lapped: Lapped,
        span: &[T],
        lines: &mut [T],
    ) {
        let slopes = [planned.left, planned.right].map(|edge| &self.slopes[edge as usize].slope);
        plans.lapped(
            self.dcts[usize::from(planned.short)],
            lapped,
            &span[self.window_range(planned)],
            slopes,
            lines,
        );
    }

    /// Adds the transpose of a long block's analysis to `span`, and overwrites `lines` in doing so.
    pub fn transpose(
        &self,
        plans: &mut Plans<T>,
        Inverse { basis, fold: kind }: Inverse,
        lines: &mut [T],
        span: &mut [T],
    ) {
        plans.dct4_in_place(self.dcts[0], basis, lines);
        self.unfold(LONG, kind, lines, span);
    }

    /// Transforms a short block with two short slopes, whose window starts at the start of `span`.
    pub fn analyse_short(&self, plans: &mut Plans<T>, lapped: Lapped, span: &[T], lines: &mut [T]) {
        let slope = &self.slopes[SlopeKind::Short as usize].slope;
        plans.lapped(self.dcts[1], lapped, &span[..2 * lines.len()], [slope; 2], lines);
    }

    /// Adds the inverse of [`Blocks::analyse_short`] to `span`.
    pub fn synthesise_short(
        &mut self,
        plans: &mut Plans<T>,
        Inverse { basis, fold: kind }: Inverse,
        lines: &[T],
        span: &mut [T],
    ) {
        plans.dct4(self.dcts[1], basis, lines, &mut self.folded[..lines.len()]);
        let (folded, slope) = (&self.folded[..lines.len()], self.slope(SlopeKind::Short));
        unfold(kind, folded, slope, slope, &mut span[..2 * lines.len()]);
    }

    #[inline]
    pub fn synthesise(
        &mut self,
        plans: &mut Plans<T>,
        planned: PlannedBlock,
        inverse: impl Into<Inverse>,
        lines: &[T],
        span: &mut [T],
    ) {
        let Inverse { basis, fold: kind } = inverse.into();
        plans.dct4(
            self.dcts[usize::from(planned.short)],
            basis,
            lines,
            &mut self.folded[..lines.len()],
        );
        self.unfold(planned, kind, &self.folded[..lines.len()], span);
    }
}
