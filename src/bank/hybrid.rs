//! MP3, AAC-SSR and ATRAC: a polyphase splitter, then a switched MDCT in each subband.
//!
//! All subbands switch together, and each has lines in proportion to its width, so a frame's bins
//! are evenly spaced. ATRAC splits its lower half once more.

use super::blocks::{Blocks, COSINE, NEGATED_SINE, Shapes};
use super::qmf::{QmfDesign, QmfKind};
use super::splitter::Splitter;
use super::stage::{Handler, Stage};
use super::stream::{History, Overlap};
use super::{BankConfig, BankKind};
use crate::switching::{Edge, Piece, Planner};
use crate::transform::Sample;
use crate::transform::plans::Plans;

/// The angles of MP3's alias butterflies, from the band edge outwards. They minimise each line's
/// energy on the wrong side of the edge for the deep prototype.
const ALIAS_ANGLES: [f64; 8] = [0.628, 0.501, 0.338, 0.206, 0.110, 0.050, 0.019, 0.005];
const MP3_LINES: usize = 18;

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

/// Subbands of one width.
#[derive(Clone, Debug, Default)]
struct Tier<T: Sample> {
    count: usize,
    blocks: Blocks<T>,
    /// A row for each subband of each channel.
    history: History<T>,
    overlap: Overlap<T>,
    /// Subband samples of delay before the MDCT and after it.
    delays: [usize; 2],
}

impl<T: Sample> Tier<T> {
    fn configure(
        &mut self,
        stage: &mut Stage<T>,
        config: &BankConfig,
        count: usize,
        stretch: usize,
        delays: [usize; 2],
    ) {
        let (long, short) =
            (config.bands() / stretch, config.short_bands().map(|short| short / stretch));
        self.blocks.configure(
            &mut stage.plans,
            Shapes { long, short, window: config.window, alternate: None, own: None },
        );
        (self.count, self.delays) = (count, delays);
        self.history.configure_with_room(
            stage.inputs() * count,
            2 * long + delays[0],
            long,
            8 * long,
        );
        self.overlap.configure_with_room(
            stage.wiring.channels * count,
            2 * long + delays[1],
            long,
            8 * long,
        );
    }

    /// Fills the start of `lines`, and returns the rest.
    fn analyse<'a>(
        &self,
        plans: &mut Plans<T>,
        row: usize,
        piece: Piece,
        sine: bool,
        lines: &'a mut [T],
    ) -> &'a mut [T] {
        let (own, rest) = lines.split_at_mut(self.count * self.blocks.size(piece));
        for (band, lines) in own.chunks_exact_mut(self.blocks.size(piece)).enumerate() {
            let span =
                self.history.latest(row * self.count + band, self.blocks.span() + self.delays[0]);
            self.blocks.analyse(
                plans,
                piece,
                if sine { NEGATED_SINE } else { COSINE },
                span,
                lines,
            );
        }
        rest
    }

    /// Takes the start of `lines`, and returns the rest.
    fn synthesise<'a>(
        &mut self,
        plans: &mut Plans<T>,
        channel: usize,
        piece: Piece,
        lines: &'a [T],
    ) -> &'a [T] {
        let (own, rest) = lines.split_at(self.count * self.blocks.size(piece));
        for (band, lines) in own.chunks_exact(self.blocks.size(piece)).enumerate() {
            let span = &mut self.overlap.ahead_mut(channel * self.count + band)[self.delays[1]..];
            self.blocks.synthesise(plans, piece, COSINE, lines, span);
        }
        rest
    }

    /// Takes the splitter's top bands.
    fn take(&mut self, row: usize, splitter: &Splitter<T>, first: usize) {
        for band in 0..self.count {
            self.history
                .newest_mut(row * self.count + band)
                .copy_from_slice(splitter.subbands.row(first + band));
        }
    }

    fn give(&mut self, channel: usize, splitter: &mut Splitter<T>, first: usize) {
        for (band, samples) in splitter.subbands.iter_mut().skip(first).enumerate() {
            samples.copy_from_slice(
                &self.overlap.ahead_mut(channel * self.count + band)[..samples.len()],
            );
            // A delay by an odd number puts the splitter's negations on the other samples.
            if (self.delays[0] + self.delays[1]) % 2 == 1 {
                samples.iter_mut().for_each(|sample| *sample = -*sample);
            }
        }
    }
}

/// ATRAC's second split, of the first one's lower band.
#[derive(Clone, Debug, Default)]
struct Branch<T: Sample> {
    splitter: Splitter<T>,
    history: History<T>,
    overlap: Overlap<T>,
    tier: Tier<T>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Hybrid<T: Sample> {
    splitter: Splitter<T>,
    tier: Tier<T>,
    branch: Branch<T>,
    branched: bool,
    /// Sines and cosines.
    butterflies: Option<[(T, T); 8]>,
    planner: Planner,
    /// From the start of the hop being transformed to the newest input.
    lag: usize,
}

impl<T: Sample> Hybrid<T> {
    pub fn configure(&mut self, stage: &mut Stage<T>, config: &BankConfig, own: Option<&[f64]>) {
        let (hop, bands, timing) = (config.bands(), first_bands(config.kind()), Timing::of(config));
        let design = QmfDesign::new(QmfKind::Mpeg, bands, config.prototype, own);
        self.splitter.configure(&mut stage.plans, &design, hop / bands);
        stage.configure_streams(hop, [self.splitter.span(); 2]);
        self.planner = config.planner();
        self.lag = 3 * hop / 2 + timing.lookahead + timing.filters / 2;
        let sines = |angle: f64| (T::of(angle.sin()), T::of(angle.cos()));
        self.butterflies = (config.kind() == BankKind::Mp3).then(|| ALIAS_ANGLES.map(sines));

        self.branched = config.kind() == BankKind::Atrac;
        if !self.branched {
            return self.tier.configure(stage, config, bands, bands, [timing.lookahead / bands, 0]);
        }
        let branch = &mut self.branch;
        branch.splitter.configure(&mut stage.plans, &design, hop / 4);
        branch.history.configure(stage.inputs(), branch.splitter.span(), hop / 2);
        branch.overlap.configure(stage.wiring.channels, branch.splitter.span(), hop / 2);
        branch.tier.configure(stage, config, 2, 4, [timing.lookahead / 4, 0]);
        // The upper half waits for the second split, half before its MDCT and half after.
        let wait = design.delay() / 2;
        self.tier.configure(stage, config, 1, 2, [timing.lookahead / 2 + wait, wait - 1]);
    }

    pub fn step(&mut self, stage: &mut Stage<T>, handler: &mut Handler<'_, T>) {
        self.split(stage);
        let (start, stretch) = (stage.now - self.lag as i64, self.splitter.bands());
        for piece in self.planner.plan(stage.attack_after(start), Edge::Long) {
            let block = self.tier.blocks.describe(piece, start, stretch);
            stage.begin(block.length);
            for row in stage.rows() {
                self.analyse(&mut stage.plans, row, piece, false, stage.spectra.re.row_mut(row));
                if stage.wants_im() {
                    self.analyse(&mut stage.plans, row, piece, true, stage.spectra.im.row_mut(row));
                }
            }
            self.align_signs(stage);
            stage.present(block, handler);
            self.align_signs(stage);
            for channel in 0..stage.wiring.channels {
                let lines = stage.spectra.re.row_mut(channel);
                self.reduce_aliasing(piece, true, lines);
                let mut lines = &*lines;
                if self.branched {
                    lines = self.branch.tier.synthesise(&mut stage.plans, channel, piece, lines);
                }
                self.tier.synthesise(&mut stage.plans, channel, piece, lines);
            }
        }
        self.merge(stage);
    }

    fn analyse(&self, plans: &mut Plans<T>, row: usize, piece: Piece, sine: bool, lines: &mut [T]) {
        let upper = if self.branched {
            self.branch.tier.analyse(plans, row, piece, sine, lines)
        } else {
            &mut *lines
        };
        self.tier.analyse(plans, row, piece, sine, upper);
        // An alias is the tone's mirror image, so in the sine transform it has the other sign.
        self.reduce_aliasing(piece, sine, lines);
    }

    fn reduce_aliasing(&self, piece: Piece, backwards: bool, lines: &mut [T]) {
        let (Some(butterflies), false) = (&self.butterflies, piece.short) else { return };
        let butterflies = butterflies.map(|(sin, cos)| (if backwards { -sin } else { sin }, cos));
        for around in lines[MP3_LINES / 2..].as_chunks_mut::<MP3_LINES>().0 {
            for (i, (sin, cos)) in butterflies.into_iter().enumerate() {
                let (below, above) = (MP3_LINES / 2 - 1 - i, MP3_LINES / 2 + i);
                let (x, y) = (around[below], around[above]);
                (around[below], around[above]) = (x * cos - y * sin, x * sin + y * cos);
            }
        }
    }

    /// With MP3's odd subbands negated, its phases run on across band edges as a plain MCLT's do,
    /// which an effect that moves lines relies on. Its own inverse.
    fn align_signs(&self, stage: &mut Stage<T>) {
        if stage.demands.phase && self.butterflies.is_some() {
            let lines = stage.grid.bands / self.tier.count;
            for row in stage.spectra.re.iter_mut().chain(stage.spectra.im.iter_mut()) {
                row.chunks_mut(lines).skip(1).step_by(2).flatten().for_each(|line| *line = -*line);
            }
        }
    }

    /// Keys are split even while nobody reads them, so that their past is there when someone does.
    fn split(&mut self, stage: &mut Stage<T>) {
        for row in 0..stage.inputs() {
            self.splitter
                .analyse(&mut stage.plans, stage.history.latest(row, self.splitter.span()));
            self.tier.take(row, &self.splitter, usize::from(self.branched));
            if self.branched {
                let Branch { splitter, history, tier, .. } = &mut self.branch;
                history.newest_mut(row).copy_from_slice(self.splitter.subbands.row(0));
                splitter.analyse(&mut stage.plans, history.latest(row, splitter.span()));
                tier.take(row, splitter, 0);
            }
        }
    }

    fn merge(&mut self, stage: &mut Stage<T>) {
        let Branch { splitter, history, overlap, tier } = &mut self.branch;
        for channel in 0..stage.wiring.channels {
            if self.branched {
                tier.give(channel, splitter, 0);
                splitter.synthesise(&mut stage.plans, overlap.ahead_mut(channel));
                let lower = self.splitter.subbands.row_mut(0);
                lower.copy_from_slice(&overlap.ahead_mut(channel)[..lower.len()]);
            }
            self.tier.give(channel, &mut self.splitter, usize::from(self.branched));
            self.splitter.synthesise(&mut stage.plans, stage.overlap.ahead_mut(channel));
        }
        self.tier.history.advance();
        self.tier.overlap.advance();
        if self.branched {
            history.advance();
            overlap.advance();
            tier.history.advance();
            tier.overlap.advance();
        }
    }
}
