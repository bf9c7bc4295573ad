//! MP3, AAC-SSR and ATRAC: a polyphase splitter, then a switched MDCT in each subband.
//!
//! Decimation mirrors the spectrum of every odd subband, so its odd samples are negated to turn it
//! back. All subbands switch together, and each has lines in proportion to its width, so a frame's
//! bins are evenly spaced. Both stages are orthonormal.

mod mp3;
mod splitter;
mod wide;

use super::blocks::{Blocks, Shapes};
use super::qmf::{QmfDesign, QmfKind};
use super::stage::{Handler, Stage};
use super::{BankConfig, BankKind};
use crate::switching::{Edge, Piece, Planner};
use crate::transform::Sample;
use mp3::Mp3Subbands;
use wide::WideSubbands;

/// The bands of the first splitter.
pub(super) fn first_bands(kind: BankKind) -> usize {
    match kind {
        BankKind::Mp3 => 32,
        BankKind::AacSsr => 4,
        _ => 2,
    }
}

/// A hybrid's delays, in input samples.
struct Timing {
    /// The samples of the input to one of the narrowest subband.
    stretch: usize,
    /// Of the splitters' analysis and synthesis filters together.
    filters: usize,
    lookahead: usize,
}

impl Timing {
    fn of(config: &BankConfig) -> Self {
        let (bands, depth) = (first_bands(config.kind()), config.prototype.span());
        let (stretch, filters) = match config.kind() {
            BankKind::Atrac => (2 * bands, 3 * depth * bands),
            _ => (bands, depth * bands),
        };
        // The analysis filters' delay is lookahead that the detector gets for nothing. The rest is
        // an even number of subband samples, to keep the pattern of negated ones.
        let lookahead =
            config.lookahead().saturating_sub(filters / 2).next_multiple_of(2 * stretch);
        Self { stretch, filters, lookahead }
    }
}

pub(super) fn latency(config: &BankConfig) -> usize {
    let Timing { stretch, filters, lookahead } = Timing::of(config);
    filters + 2 * config.bands() - stretch + lookahead
}

/// The blocks of a subband that has one sample for `stretch` of the input.
fn shapes(config: &BankConfig, stretch: usize) -> Shapes<'static> {
    let (long, short) =
        (config.bands() / stretch, config.short_bands().map(|short| short / stretch));
    Shapes { long, short, window: config.window, alternate: None, own: None }
}

/// The subband signals, laid out however suits their number.
trait Subbands<T: Sample> {
    /// `lookahead` is in input samples.
    fn configure(
        &mut self,
        stage: &mut Stage<T>,
        config: &BankConfig,
        design: &QmfDesign<'_>,
        lookahead: usize,
    );

    /// Those of one of the first splitter's bands.
    fn blocks(&self) -> &Blocks<T>;

    /// Takes a hop of every input. Keys are split even while nobody reads them, so that their past
    /// is there when someone does.
    fn split(&mut self, stage: &mut Stage<T>);

    /// Fills a row of the real parts, or if `sine` of the imaginary ones.
    fn analyse(&mut self, stage: &mut Stage<T>, row: usize, piece: Piece, sine: bool);

    fn synthesise(&mut self, stage: &mut Stage<T>, channel: usize, piece: Piece);

    /// Gives a hop of every channel.
    fn merge(&mut self, stage: &mut Stage<T>);
}

#[derive(Clone, Debug, Default)]
pub(super) struct Hybrid<T: Sample> {
    mp3: Mp3Subbands<T>,
    wide: WideSubbands<T>,
    planner: Planner,
    /// From the start of the hop being transformed to the newest input.
    lag: usize,
}

impl<T: Sample> Hybrid<T> {
    fn subbands(&mut self, kind: BankKind) -> &mut dyn Subbands<T> {
        if kind == BankKind::Mp3 { &mut self.mp3 } else { &mut self.wide }
    }

    pub fn configure(&mut self, stage: &mut Stage<T>, config: &BankConfig, own: Option<&[f64]>) {
        let (kind, timing) = (config.kind(), Timing::of(config));
        let design = QmfDesign::new(QmfKind::Mpeg, first_bands(kind), config.prototype, own);
        self.subbands(kind).configure(stage, config, &design, timing.lookahead);
        self.planner = config.planner();
        self.lag = 3 * config.bands() / 2 + timing.lookahead + timing.filters / 2;
    }

    pub fn step(&mut self, kind: BankKind, stage: &mut Stage<T>, handler: &mut Handler<'_, T>) {
        let start = stage.now - self.lag as i64;
        let (pieces, subbands) =
            (self.planner.plan(stage.attack_after(start), Edge::Long), self.subbands(kind));
        subbands.split(stage);
        for piece in pieces {
            let block = subbands.blocks().describe(piece, start, first_bands(kind));
            stage.begin(block.length);
            for row in stage.rows() {
                subbands.analyse(stage, row, piece, false);
                if stage.wants_im() {
                    subbands.analyse(stage, row, piece, true);
                }
            }
            stage.present(block, handler);
            (0..stage.wiring.channels)
                .for_each(|channel| subbands.synthesise(stage, channel, piece));
        }
        subbands.merge(stage);
    }
}
