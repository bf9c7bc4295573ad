//! The switched banks that work on the input itself: MDCT, MDST, MCLT, evenly stacked and integer.

use super::blocks::{Blocks, COSINE, NEGATED_SINE, SINE, Shapes};
use super::evenly_stacked::EvenlyStacked;
use super::frame::Block;
use super::int_mdct::IntMdct;
use super::stage::{Handler, Stage};
use super::{BankConfig, BankKind};
use crate::switching::{Edge, Piece, Planner, Strategy};
use crate::transform::Sample;
use crate::transform::simd::{sum_by, vectorised};

/// A spectrum is sparse below the first share of bins in effective use, and dense above the second.
const SPARSE: [f64; 2] = [0.03, 0.06];

#[derive(Clone, Debug, Default)]
pub(super) struct Lapped<T: Sample> {
    blocks: Blocks<T>,
    planner: Planner,
    lookahead: usize,
    /// The slope away from attacks, if the spectrum chooses it.
    chosen_slope: Option<Edge>,
    even: EvenlyStacked<T>,
    pub integer: IntMdct,
}

impl<T: Sample> Lapped<T> {
    pub fn configure(&mut self, stage: &mut Stage<T>, config: &BankConfig, own: Option<&[f64]>) {
        let (long, short) = (config.bands(), config.short_bands());
        let shapes =
            Shapes { long, short, window: config.window, alternate: config.alternate, own };
        self.blocks.configure(&mut stage.plans, shapes);
        self.planner = config.planner();
        self.lookahead = config.lookahead() - stage.wiring.lead.unwrap_or(0);
        let by_spectrum =
            config.alternate.is_some() && config.strategy() != Strategy::AlternateSlope;
        self.chosen_slope = by_spectrum.then_some(Edge::Long);
        stage.configure_streams(long, [self.blocks.span() + self.lookahead, self.blocks.span()]);
        match config.kind() {
            BankKind::MdctEven => {
                self.even.configure(&mut stage.plans, [long, short.unwrap_or(long)])
            }
            BankKind::IntMdct => {
                self.integer.configure(&self.blocks, config, stage.wiring.channels)
            }
            _ => {}
        }
    }

    pub fn step(&mut self, kind: BankKind, stage: &mut Stage<T>, handler: &mut Handler<'_, T>) {
        let reach = self.blocks.span() + self.lookahead;
        let start = stage.now - (reach - self.blocks.slope(Edge::Long).len() / 2) as i64;
        if kind == BankKind::IntMdct {
            self.integer.take_hop(stage, reach);
        }
        for piece in
            self.planner.plan(stage.attack_after(start), self.chosen_slope.unwrap_or_default())
        {
            stage.begin(self.blocks.size(piece));
            self.analyse(kind, stage, piece, reach);
            if let (Some(slope), false) = (&mut self.chosen_slope, piece.short) {
                let sparse = density(stage.spectra.re.row(0))
                    < SPARSE[usize::from(*slope == Edge::Alternate)];
                *slope = if sparse { Edge::Alternate } else { Edge::Long };
            }
            let quarter_turn =
                kind == BankKind::Mdst || kind == BankKind::MdctEven && self.even.is_sine_frame();
            stage.present(Block { quarter_turn, ..self.blocks.describe(piece, start, 1) }, handler);
            self.synthesise(kind, stage, piece);
        }
        if kind == BankKind::IntMdct {
            self.integer.give_hop(stage);
        }
    }

    fn analyse(&mut self, kind: BankKind, stage: &mut Stage<T>, piece: Piece, reach: usize) {
        let wants_im = stage.wants_im();
        for row in stage.rows() {
            let (plans, span) = (&mut stage.plans, stage.history.latest(row, reach));
            let (re, im) =
                (stage.spectra.re.row_mut(row), wants_im.then(|| stage.spectra.im.row_mut(row)));
            if kind == BankKind::MdctEven {
                self.even.analyse(&self.blocks, plans, piece, span, re, im);
                continue;
            }
            let kernels =
                if kind == BankKind::Mdst { [SINE, COSINE] } else { [COSINE, NEGATED_SINE] };
            if kind != BankKind::IntMdct || row >= stage.wiring.channels {
                self.blocks.analyse(plans, piece, kernels[0], span, re);
            }
            if let Some(im) = im {
                self.blocks.analyse(plans, piece, kernels[1], span, im);
            }
        }
        if kind == BankKind::IntMdct {
            self.integer.analyse(piece, &mut stage.spectra.re);
        }
    }

    fn synthesise(&mut self, kind: BankKind, stage: &mut Stage<T>, piece: Piece) {
        if kind == BankKind::IntMdct {
            return self.integer.synthesise(piece, &stage.spectra.re);
        }
        for channel in 0..stage.wiring.channels {
            let (plans, span) = (&mut stage.plans, stage.overlap.ahead_mut(channel));
            let (re, im) = (stage.spectra.re.row(channel), stage.spectra.im.row(channel));
            match kind {
                BankKind::MdctEven => self.even.synthesise(&self.blocks, plans, piece, re, span),
                BankKind::Mdst => self.blocks.synthesise(plans, piece, SINE, re, span),
                // The mean of the two inverses, whose aliasing is opposite (3.160).
                BankKind::Mclt => {
                    for ((fold, basis), lines) in [(COSINE, re), (NEGATED_SINE, im)] {
                        self.blocks.synthesise(plans, piece, (fold.times(0.5), basis), lines, span);
                    }
                }
                _ => self.blocks.synthesise(plans, piece, COSINE, re, span),
            }
        }
        self.even.next_frame();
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
