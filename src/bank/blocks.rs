//! Long and short MDCT blocks with their slopes: the part that all switched banks share.
//!
//! A hop's span is the hop with half the long slope on each side.

use std::ops::Range;

use super::frame::Block;
use super::mechanism::require;
use super::shape::{FrameShape, Kernel};
use super::stream::Direction;
use crate::error::Cause;
use crate::switching::{Edge, Piece};
use crate::transform::Sample;
use crate::transform::buffer::Buffer;
use crate::transform::dct4::Basis;
use crate::transform::fold::{Fold, Lapped, fold, unfold};
use crate::transform::plans::{Dct4Id, Plans};
use crate::transform::slope::Slope;
use crate::window::Window;

pub(super) const COSINE: Lapped = Lapped::Cosine;
pub(super) const SINE: Lapped = Lapped::Sine;
pub(super) const NEGATED_SINE: Lapped = Lapped::NegatedSine;

/// The inverse of a lapped transform: a DCT-IV or DST-IV, and an unfolding that may have a gain.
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

/// A long block between two others.
pub(super) const LONG: Piece =
    Piece { index: 0, short: false, left: Edge::Long, right: Edge::Long };

/// Of the MDCT's real parts, and then of any imaginary ones.
pub(super) fn foldings(has_im: bool) -> &'static [Lapped] {
    &[COSINE, NEGATED_SINE][..1 + usize::from(has_im)]
}

/// The same for synthesis. The MCLT takes the mean of two inverses, whose aliasing is opposite (3.160).
pub(super) fn inverse_foldings(is_complex: bool) -> impl Iterator<Item = Inverse> {
    let gain = if is_complex { 0.5 } else { 1.0 };
    foldings(is_complex)
        .iter()
        .map(move |lapped| Inverse { basis: lapped.basis(), fold: lapped.fold().times(gain) })
}

/// The sizes and shapes of a bank's blocks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shapes<'a> {
    pub long: usize,
    pub short: Option<usize>,
    pub window: Window,
    pub alternate: Option<Window>,
    /// A whole window to use in place of `window` on long slopes.
    pub own: Option<&'a [f64]>,
    pub direction: Direction,
}

#[derive(Clone, Debug, Default)]
struct EdgeSlope<T> {
    slope: Slope<T>,
    /// What it adds to a window's energy beyond that of an orthogonal slope.
    excess: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Blocks<T: Sample> {
    direction: Direction,
    /// Long, then short.
    sizes: [usize; 2],
    dcts: [Dct4Id; 2],
    /// In the order of [`Edge`].
    slopes: [EdgeSlope<T>; 3],
    design: Buffer<f64>,
    folded: Buffer<T>,
}

impl<T: Sample> Blocks<T> {
    pub fn configure(&mut self, plans: &mut Plans<T>, shapes: Shapes<'_>) {
        let Shapes { long, short, window, alternate, own, direction } = shapes;
        self.direction = direction;
        self.sizes = [long, short.unwrap_or(long)];
        self.dcts = self.sizes.map(|size| plans.plan_dct4(size));
        self.folded.reshape(if direction == Direction::Synthesis { long } else { 0 });
        self.design(Edge::Long, window, window.overlap(long), own);
        self.design(
            Edge::Alternate,
            alternate.unwrap_or(window),
            alternate.map_or(0, |w| w.overlap(long)),
            None,
        );
        self.design(Edge::Short, window.for_short_blocks(), short.unwrap_or(0), None);
    }

    fn design(&mut self, edge: Edge, window: Window, length: usize, own: Option<&[f64]>) {
        let (EdgeSlope { slope, excess }, taps) =
            (&mut self.slopes[edge as usize], &mut self.design);
        taps.reshape(length);
        match own {
            Some(own) => taps.copy_from_slice(&own[(own.len() / 2 - length) / 2..][..length]),
            None => window.write_synthesis_slope(taps),
        }
        if self.direction == Direction::Analysis {
            window.make_analysis_slope(taps);
        }
        slope.set(taps);
        *excess = taps.iter().map(|tap| tap * tap).sum::<f64>() - length as f64 / 2.0;
    }

    pub fn slope(&self, edge: Edge) -> &[T] {
        self.slopes[edge as usize].slope.taps()
    }

    pub fn hop(&self) -> usize {
        self.sizes[0]
    }

    pub fn span(&self) -> usize {
        self.hop() + self.slope(Edge::Long).len()
    }

    #[inline]
    pub fn size(&self, piece: Piece) -> usize {
        self.sizes[usize::from(piece.short)]
    }

    /// The samples of the hop's span that the piece's window covers.
    #[inline]
    fn cover(&self, piece: Piece) -> Range<usize> {
        let start = self.slope(Edge::Long).len() / 2 + piece.index * self.size(piece);
        start - self.slope(piece.left).len() / 2
            ..start + self.size(piece) + self.slope(piece.right).len() / 2
    }

    /// Writes the piece's window, which is twice its size.
    pub fn write_window(&self, piece: Piece, window: &mut [T]) {
        let (rising, falling) = window.split_at_mut(self.size(piece));
        for (half, slope) in [(rising, self.slope(piece.left)), (falling, self.slope(piece.right))]
        {
            let flat = (half.len() - slope.len()) / 2;
            half[..flat].fill(T::default());
            half[flat..flat + slope.len()].copy_from_slice(slope);
            half[flat + slope.len()..].fill(T::one());
        }
        window[self.size(piece)..].reverse();
    }

    /// Describes a piece of the hop that starts at `start`, where each of these samples stands for
    /// `stretch` of the input.
    pub fn describe(&self, piece: Piece, start: i64, stretch: usize) -> Block {
        let length = self.size(piece) * stretch;
        let [left, right] = [piece.left, piece.right].map(|edge| &self.slopes[edge as usize]);
        Block {
            start: start + (piece.index * length) as i64,
            length,
            overlaps: [left, right].map(|edge| edge.slope.taps().len() * stretch),
            alternate: [piece.left, piece.right].map(|edge| edge == Edge::Alternate),
            place: [piece.index, self.hop() / self.size(piece)],
            short: piece.short,
            lateness: ((2 * piece.index + 1) * length) as f64 / 2.0
                - (self.hop() * stretch) as f64 / 2.0,
            origin: -1.5 * length as f64,
            kernel: Kernel::Cosine,
            power_scale: (length as f64 + left.excess + right.excess).recip(),
            ..Block::default()
        }
    }

    /// The inverse of [`Blocks::describe`].
    #[inline]
    pub fn piece(&self, shape: &FrameShape, stretch: usize) -> Piece {
        let [left, right] = [0, 1].map(|side| match shape.alternate[side] {
            true => Edge::Alternate,
            false if shape.overlaps[side] == self.slope(Edge::Long).len() * stretch => Edge::Long,
            false => Edge::Short,
        });
        Piece { index: shape.place[0], short: shape.length != self.hop() * stretch, left, right }
    }

    /// Checks that a frame has the length and the slopes of one of these blocks.
    pub fn check(&self, shape: &FrameShape, stretch: usize) -> Result<(), Cause> {
        let piece = self.piece(shape, stretch);
        require(shape.length == self.size(piece) * stretch, Cause::Bands)?;
        require(shape.place[1] == self.hop() / self.size(piece), Cause::Place)?;
        let fits = |(edge, overlap): (Edge, usize)| {
            overlap == self.slope(edge).len() * stretch && overlap <= shape.length
        };
        require([piece.left, piece.right].into_iter().zip(shape.overlaps).all(fits), Cause::Overlap)
    }

    #[inline]
    pub fn fold(&self, piece: Piece, kind: Fold, span: &[T], folded: &mut [T]) {
        fold(
            kind,
            &span[self.cover(piece)],
            self.slope(piece.left),
            self.slope(piece.right),
            folded,
        );
    }

    #[inline]
    pub fn unfold(&self, piece: Piece, kind: Fold, folded: &[T], span: &mut [T]) {
        let [left, right] = [piece.left, piece.right].map(|edge| self.slope(edge));
        unfold(kind, folded, left, right, &mut span[self.cover(piece)]);
    }

    #[inline]
    pub fn analyse(
        &self,
        plans: &mut Plans<T>,
        piece: Piece,
        lapped: Lapped,
        span: &[T],
        lines: &mut [T],
    ) {
        let slopes = [piece.left, piece.right].map(|edge| &self.slopes[edge as usize].slope);
        plans.lapped(
            self.dcts[usize::from(piece.short)],
            lapped,
            &span[self.cover(piece)],
            slopes,
            lines,
        );
    }

    /// Adds the transpose of a long block's analysis to `span`. It destroys `lines`.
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

    /// A short block between two others, whose window starts where `span` does.
    pub fn analyse_short(&self, plans: &mut Plans<T>, lapped: Lapped, span: &[T], lines: &mut [T]) {
        let slope = &self.slopes[Edge::Short as usize].slope;
        plans.lapped(self.dcts[1], lapped, &span[..2 * lines.len()], [slope; 2], lines);
    }

    /// The inverse of [`Blocks::analyse_short`].
    pub fn synthesise_short(
        &mut self,
        plans: &mut Plans<T>,
        Inverse { basis, fold: kind }: Inverse,
        lines: &[T],
        span: &mut [T],
    ) {
        plans.dct4(self.dcts[1], basis, lines, &mut self.folded[..lines.len()]);
        let (folded, slope) = (&self.folded[..lines.len()], self.slope(Edge::Short));
        unfold(kind, folded, slope, slope, &mut span[..2 * lines.len()]);
    }

    #[inline]
    pub fn synthesise(
        &mut self,
        plans: &mut Plans<T>,
        piece: Piece,
        inverse: impl Into<Inverse>,
        lines: &[T],
        span: &mut [T],
    ) {
        let Inverse { basis, fold: kind } = inverse.into();
        plans.dct4(
            self.dcts[usize::from(piece.short)],
            basis,
            lines,
            &mut self.folded[..lines.len()],
        );
        self.unfold(piece, kind, &self.folded[..lines.len()], span);
    }
}
