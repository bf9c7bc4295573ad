//! The switched banks that work on the input itself: MDCT, MDST, MCLT, evenly stacked and integer.

use super::blocks::{Blocks, COSINE, NEGATED_SINE, SINE, Shapes, inverse_foldings};
use super::evenly_stacked::EvenlyStacked;
use super::frame::Block;
use super::int_mdct::IntMdct;
use super::kind::{Family, Lapping};
use super::mechanism::{Mechanism, Setup, Sink, require};
use super::nonuniform::Nonuniform;
use super::shape::{FrameShape, Kernel};
use super::stage::{Handler, Stage};
use super::stream::Direction;
use super::warp::Warp;
use super::wavelet::Wavelet;
use crate::error::Cause;
use crate::simd::vectorised;
use crate::switching::{Edge, Piece, Planner, Strategy};
use crate::transform::Sample;
use crate::transform::sums::sum_by;

/// A spectrum is sparse below the first share of bins in effective use, and dense above the second.
const SPARSE: [f64; 2] = [0.03, 0.06];

#[derive(Clone, Debug, Default)]
pub(super) struct Lapped<T: Sample> {
    lapping: Lapping,
    blocks: Blocks<T>,
    planner: Planner,
    lookahead: usize,
    /// The slope away from attacks, if the spectrum chooses it.
    chosen_slope: Option<Edge>,
    /// The kernel of the last frame; `None` before the first.
    last_kernel: Option<Kernel>,
    even: EvenlyStacked<T>,
    integer: IntMdct,
    nonuniform: Nonuniform<T>,
    wavelet: Option<Wavelet>,
    warp: Option<Warp>,
}

impl<T: Sample> Mechanism<T> for Lapped<T> {
    fn configure(&mut self, mut setup: Setup<'_, T>) -> usize {
        let Setup { config, own, direction, .. } = setup;
        if let Family::Lapped(lapping) = config.kind().family() {
            self.lapping = lapping;
        }
        let (long, short) = (config.bands(), config.short_bands().or(config.merged_bands()));
        let shapes = Shapes {
            long,
            short,
            window: config.window,
            alternate: config.alternate,
            own,
            direction,
        };
        self.blocks.configure(setup.plans, shapes);
        (self.planner, self.last_kernel) = (config.planner(), None);
        self.lookahead = match direction {
            Direction::Analysis => config.lookahead() - setup.lead,
            Direction::Synthesis => 0,
        };
        let by_spectrum =
            config.alternate.is_some() && config.strategy() != Strategy::AlternateSlope;
        self.chosen_slope = by_spectrum.then_some(Edge::Long);
        match self.lapping {
            Lapping::Even => self.even.configure(setup.plans, [long, short.unwrap_or(long)]),
            Lapping::Integer => self.integer.configure(&self.blocks, &mut setup),
            Lapping::Cosine | Lapping::Sine | Lapping::Complex => {}
        }
        self.wavelet = short.filter(|_| config.wavelet).map(|short| {
            setup.spare.lines.reshape(short);
            Wavelet::planned(setup.plans, short)
        });
        self.nonuniform.configure(&mut setup);
        self.warp = config.is_time_warped().then(|| Warp::new(&mut setup));
        let margin = if self.warp.is_some() { Warp::MARGIN } else { self.nonuniform.margin() };
        margin + self.blocks.span() + self.lookahead
    }

    fn analyse(&mut self, stage: &mut Stage<T>, handler: &mut Handler<'_, T>) {
        if self.nonuniform.is_on() {
            return self.nonuniform.analyse(&self.blocks, stage, handler);
        }
        let reach = self.blocks.span() + self.lookahead;
        let start = stage.now - (reach - self.blocks.slope(Edge::Long).len() / 2) as i64;
        if self.lapping == Lapping::Integer {
            self.integer.take_hop(&stage.history, reach);
        }
        let pieces =
            self.planner.plan(stage.attack_after(start), self.chosen_slope.unwrap_or_default());
        for piece in pieces {
            if let Some(wavelet) = &self.wavelet
                && piece.short
                && !stage.demands.phase
            {
                wavelet.analyse(&self.blocks, stage, (piece, start, reach), handler);
                continue;
            }
            let kernel = self.next_kernel();
            self.last_kernel = Some(kernel);
            stage.begin(self.blocks.size(piece));
            let warp = self
                .warp
                .as_mut()
                .map_or([0; 2], |warp| warp.plan(&self.blocks, stage, piece, reach));
            match self.warp.filter(|_| warp != [0; 2]) {
                Some(warping) => warping.analyse(&self.blocks, stage, (piece, warp), reach),
                None => self.transform(stage, (piece, kernel), reach),
            }
            if let (Some(slope), false) = (&mut self.chosen_slope, piece.short) {
                let sparse = density(stage.spectra.re.row(0))
                    < SPARSE[usize::from(*slope == Edge::Alternate)];
                *slope = if sparse { Edge::Alternate } else { Edge::Long };
            }
            stage.present(Block { kernel, warp, ..self.blocks.describe(piece, start, 1) }, handler);
        }
    }

    fn check(&mut self, shape: &FrameShape, _: usize) -> Result<(), Cause> {
        // An evenly stacked stream may be joined at either sort of frame.
        let joins = self.lapping == Lapping::Even
            && self.last_kernel.is_none()
            && shape.kernel == Kernel::Sine;
        require(shape.kernel == self.next_kernel() || joins, Cause::Kernel)?;
        match self.nonuniform.is_on() {
            true => self.nonuniform.check(self.blocks.hop(), shape),
            false => self.blocks.check(shape, 1),
        }
    }

    fn synthesise(&mut self, shape: &FrameShape, sink: Sink<'_, T>) {
        if self.nonuniform.is_on() {
            return self.nonuniform.synthesise(&mut self.blocks, shape, sink);
        }
        let (piece, blocks) = (self.blocks.piece(shape, 1), &mut self.blocks);
        self.last_kernel = Some(shape.kernel);
        if let Some(warp) = self.warp.filter(|_| shape.warp != [0; 2]) {
            return warp.synthesise(blocks, shape, sink);
        }
        if let Some(wavelet) = self.wavelet.as_ref().filter(|_| piece.short && !sink.phased) {
            return wavelet.synthesise(blocks, shape, sink);
        }
        if self.lapping == Lapping::Integer {
            return self.integer.synthesise(piece, shape.is_last(), sink);
        }
        for channel in 0..sink.channels {
            let (plans, span) = (&mut *sink.plans, sink.overlap.ahead_mut(channel));
            let (re, im) = (sink.spectra.re.row(channel), sink.spectra.im.row(channel));
            match self.lapping {
                Lapping::Even => {
                    self.even.synthesise(blocks, plans, (piece, shape.kernel), re, span)
                }
                Lapping::Sine => blocks.synthesise(plans, piece, SINE, re, span),
                Lapping::Complex => {
                    for (folding, lines) in inverse_foldings(true).zip([re, im]) {
                        blocks.synthesise(plans, piece, folding, lines, span);
                    }
                }
                Lapping::Cosine | Lapping::Integer => {
                    blocks.synthesise(plans, piece, COSINE, re, span)
                }
            }
        }
    }
}

impl<T: Sample> Lapped<T> {
    fn next_kernel(&self) -> Kernel {
        match self.lapping {
            Lapping::Even if self.last_kernel == Some(Kernel::Cosine) => Kernel::Sine,
            Lapping::Cosine | Lapping::Even | Lapping::Integer => Kernel::Cosine,
            Lapping::Sine => Kernel::Sine,
            Lapping::Complex => Kernel::Complex,
        }
    }

    fn transform(&mut self, stage: &mut Stage<T>, (piece, kernel): (Piece, Kernel), reach: usize) {
        let (wants_im, is_integer) = (stage.wants_im(), self.lapping == Lapping::Integer);
        for row in stage.rows() {
            let (plans, span) = (&mut stage.plans, stage.history.latest(row, reach));
            let (re, im) =
                (stage.spectra.re.row_mut(row), wants_im.then(|| stage.spectra.im.row_mut(row)));
            if self.lapping == Lapping::Even {
                self.even.analyse(&self.blocks, plans, (piece, kernel), span, re, im);
                continue;
            }
            let foldings =
                if kernel == Kernel::Sine { [SINE, COSINE] } else { [COSINE, NEGATED_SINE] };
            if !is_integer || row >= stage.wiring.channels {
                self.blocks.analyse(plans, piece, foldings[0], span, re);
            }
            if let Some(im) = im {
                self.blocks.analyse(plans, piece, foldings[1], span, im);
            }
        }
        if is_integer {
            self.integer.analyse(piece, &mut stage.integers, &mut stage.spectra.re);
        }
    }
}

vectorised!(
    /// 1 for bins of equal magnitude, and `1/n` for one bin in `n`.
    fn density<T: Sample>(lines: &[T]) -> f64 {
        let (magnitude, energy): (f64, f64) =
            (sum_by(lines, |x| x.abs()).into(), sum_by(lines, |x| x * x).into());
        if energy > 0.0 { magnitude * magnitude / (energy * lines.len() as f64) } else { 1.0 }
    }
);
