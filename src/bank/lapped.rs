//! The block-switching banks that transform the input directly, with no polyphase stage: the MDCT,
//! MDST, MCLT, evenly stacked MDCT and integer MDCT.

use super::blocks::{BlockSpec, Blocks, COSINE, NEGATED_SINE, SINE, inverse_transforms};
use super::context::{AnalysisContext, FrameHandler};
use super::evenly_stacked::EvenlyStacked;
use super::frame::Block;
use super::int_mdct::IntMdct;
use super::kind::{Family, LappedKind};
use super::mechanism::{Mechanism, Setup, SynthesisContext, require};
use super::nonuniform::Nonuniform;
use super::shape::{FrameShape, Kernel};
use super::stream::Direction;
use super::warp::Warp;
use super::wavelet::Wavelet;
use crate::error::Cause;
use crate::simd::vectorised;
use crate::switching::{PlannedBlock, Planner, SlopeKind, Strategy};
use crate::transform::Sample;
use crate::transform::sums::sum_by;

/// The thresholds on spectral [`density`] that choose the window, with hysteresis. The alternate
/// window starts below the first value, and ends above the second.
const DENSITY_THRESHOLDS: [f64; 2] = [0.03, 0.06];

#[derive(Clone, Debug, Default)]
pub(super) struct Lapped<T: Sample> {
    lapped_kind: LappedKind,
    blocks: Blocks<T>,
    planner: Planner,
    lookahead: usize,
    /// The slope to use away from attacks, if the spectrum's density chooses the window.
    chosen_slope: Option<SlopeKind>,
    /// The kernel of the previous frame, or `None` before the first frame.
    last_kernel: Option<Kernel>,
    even: EvenlyStacked<T>,
    integer: IntMdct,
    nonuniform: Nonuniform<T>,
    wavelet: Option<Wavelet>,
    warp: Option<Warp>,
}

impl<T: Sample> Mechanism<T> for Lapped<T> {
    fn configure(&mut self, mut setup: Setup<'_, T>) -> usize {
        let Setup { config, custom_taps, direction, .. } = setup;
        if let Family::Lapped(lapped_kind) = config.kind().family() {
            self.lapped_kind = lapped_kind;
        }
        let (long, short) = (config.bands(), config.short_bands().or(config.merged_bands()));
        let block_spec = BlockSpec {
            long,
            short,
            window: config.window,
            alternate: config.alternate,
            custom_taps,
            direction,
        };
        self.blocks.configure(setup.plans, block_spec);
        (self.planner, self.last_kernel) = (config.planner(), None);
        self.lookahead = match direction {
            Direction::Analysis => config.lookahead() - setup.lead,
            Direction::Synthesis => 0,
        };
        let by_spectrum =
            config.alternate.is_some() && config.strategy() != Strategy::AlternateSlope;
        self.chosen_slope = by_spectrum.then_some(SlopeKind::Long);
        match self.lapped_kind {
            LappedKind::Even => self.even.configure(setup.plans, long, short.unwrap_or(long)),
            LappedKind::Integer => self.integer.configure(&self.blocks, &mut setup),
            LappedKind::Cosine | LappedKind::Sine | LappedKind::Complex => {}
        }
        self.wavelet = short.filter(|_| config.wavelet).map(|short| {
            setup.scratch.lines.reshape(short);
            Wavelet::planned(setup.plans, short)
        });
        self.nonuniform.configure(&mut setup);
        self.warp = config.is_time_warped().then(|| Warp::new(&mut setup));
        let margin = if self.warp.is_some() { Warp::MARGIN } else { self.nonuniform.margin() };
        margin + self.blocks.span() + self.lookahead
    }

    fn analyse(&mut self, context: &mut AnalysisContext<T>, handler: &mut FrameHandler<'_, T>) {
        if self.nonuniform.is_on() {
            return self.nonuniform.analyse(&self.blocks, context, handler);
        }
        let lookback = self.blocks.span() + self.lookahead;
        let start = context.now - (lookback - self.blocks.slope(SlopeKind::Long).len() / 2) as i64;
        if self.lapped_kind == LappedKind::Integer {
            self.integer.take_hop(&context.history, lookback);
        }
        let plan =
            self.planner.plan(context.attack_after(start), self.chosen_slope.unwrap_or_default());
        for planned in plan {
            if let Some(wavelet) = &self.wavelet
                && planned.short
                && !context.demands.phase
            {
                wavelet.analyse(&self.blocks, context, planned, start, lookback, handler);
                continue;
            }
            let kernel = self.next_kernel();
            self.last_kernel = Some(kernel);
            context.begin(self.blocks.size(planned));
            let warp = self
                .warp
                .as_mut()
                .map_or([0; 2], |warp| warp.plan(&self.blocks, context, planned, lookback));
            match self.warp.filter(|_| warp != [0; 2]) {
                Some(warping) => warping.analyse(&self.blocks, context, planned, warp, lookback),
                None if self.lapped_kind == LappedKind::Even => {
                    self.even.analyse(&self.blocks, context, planned, kernel, lookback)
                }
                None => self.transform(context, planned, kernel, lookback),
            }
            if let (Some(slope), false) = (&mut self.chosen_slope, planned.short) {
                let sparse = density(context.spectra.re.row(0))
                    < DENSITY_THRESHOLDS[usize::from(*slope == SlopeKind::Alternate)];
                *slope = if sparse { SlopeKind::Alternate } else { SlopeKind::Long };
            }
            context
                .emit(Block { kernel, warp, ..self.blocks.describe(planned, start, 1) }, handler);
        }
    }

    fn check(&mut self, shape: &FrameShape, _: usize) -> Result<(), Cause> {
        // An evenly stacked stream may start with a sine frame as well as with a cosine frame.
        let starts_with_sine = self.lapped_kind == LappedKind::Even
            && self.last_kernel.is_none()
            && shape.kernel == Kernel::Sine;
        require(shape.kernel == self.next_kernel() || starts_with_sine, Cause::Kernel)?;
        match self.nonuniform.is_on() {
            true => self.nonuniform.check(self.blocks.hop(), shape),
            false => self.blocks.check(shape, 1),
        }
    }

    fn synthesise(&mut self, shape: &FrameShape, context: SynthesisContext<'_, T>) {
        if self.nonuniform.is_on() {
            return self.nonuniform.synthesise(&mut self.blocks, shape, context);
        }
        let (planned, blocks) = (self.blocks.planned_block(shape, 1), &mut self.blocks);
        self.last_kernel = Some(shape.kernel);
        if let Some(warp) = self.warp.filter(|_| shape.warp != [0; 2]) {
            return warp.synthesise(blocks, shape, context);
        }
        if let Some(wavelet) =
            self.wavelet.as_ref().filter(|_| planned.short && !context.demands.phase)
        {
            return wavelet.synthesise(blocks, shape, context);
        }
        if self.lapped_kind == LappedKind::Integer {
            return self.integer.synthesise(planned, shape, context);
        }
        for channel in 0..context.channels {
            let (plans, span) = (&mut *context.plans, context.overlap.ahead_mut(channel));
            let (re, im) = (context.spectra.re.row(channel), context.spectra.im.row(channel));
            match self.lapped_kind {
                LappedKind::Even => {
                    self.even.synthesise(blocks, plans, planned, shape.kernel, re, span)
                }
                LappedKind::Sine => blocks.synthesise(plans, planned, SINE, re, span),
                LappedKind::Complex => {
                    for (folding, lines) in inverse_transforms(Kernel::Complex).zip([re, im]) {
                        blocks.synthesise(plans, planned, folding, lines, span);
                    }
                }
                LappedKind::Cosine | LappedKind::Integer => {
                    blocks.synthesise(plans, planned, COSINE, re, span)
                }
            }
        }
    }
}

impl<T: Sample> Lapped<T> {
    fn next_kernel(&self) -> Kernel {
        match self.lapped_kind {
            LappedKind::Even if self.last_kernel == Some(Kernel::Cosine) => Kernel::Sine,
            LappedKind::Cosine | LappedKind::Even | LappedKind::Integer => Kernel::Cosine,
            LappedKind::Sine => Kernel::Sine,
            LappedKind::Complex => Kernel::Complex,
        }
    }

    fn transform(
        &mut self,
        context: &mut AnalysisContext<T>,
        planned: PlannedBlock,
        kernel: Kernel,
        lookback: usize,
    ) {
        let (wants_im, is_integer) = (context.wants_im(), self.lapped_kind == LappedKind::Integer);
        for row in context.rows() {
            let (plans, span) = (&mut context.plans, context.history.latest(row, lookback));
            let (re, im) = (
                context.spectra.re.row_mut(row),
                wants_im.then(|| context.spectra.im.row_mut(row)),
            );

            let transforms =
                if kernel == Kernel::Sine { [SINE, COSINE] } else { [COSINE, NEGATED_SINE] };
            if !is_integer || row >= context.wiring.channels {
                self.blocks.analyse(plans, planned, transforms[0], span, re);
            }
            if let Some(im) = im {
                self.blocks.analyse(plans, planned, transforms[1], span, im);
            }
        }
        if is_integer {
            self.integer.analyse(planned, &mut context.integers, &mut context.spectra.re);
        }
    }
}

vectorised!(
    /// Measures how evenly a spectrum is filled: 1 if all bins have equal magnitude, and `1/n` if
    /// only one bin in `n` is nonzero.
    fn density<T: Sample>(lines: &[T]) -> f64 {
        let (magnitude, energy): (f64, f64) =
            (sum_by(lines, |x| x.abs()).into(), sum_by(lines, |x| x * x).into());
        if energy > 0.0 { magnitude * magnitude / (energy * lines.len() as f64) } else { 1.0 }
    }
);
