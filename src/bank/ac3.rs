//! AC-3 and E-AC-3 (chapter 6).
//!
//! A block with an attack in its second half keeps its window, and transforms each half apart.
//! The halves meet in a hard edge, at which any change to a loud tone is a click. So a block is
//! halved only if that packs it into fewer coefficients.
//!
//! E-AC-3 gathers six blocks, and if they are steady runs a DCT-II across them in each band.

use std::f64::consts::PI;

use super::blocks::{Blocks, COSINE, NEGATED_SINE, Shapes};
use super::frame::Block;
use super::stage::{Handler, Stage};
use super::{BankConfig, BankKind};
use crate::switching::{Edge, Piece};
use crate::transform::Sample;
use crate::transform::buffer::Rows;
use crate::transform::fir::add_filtered;
use crate::transform::modulation::Modulation;
use crate::transform::simd::energy;

const BANDS: usize = 256;
const GROUP: usize = 6;
/// Six blocks are steady if their energies lie within this ratio, which is 6 dB.
const STEADY_RATIO: f64 = 4.0;
/// Coefficients count from this share of their root mean square, −50 dB, where a codec's noise lies.
const NOISE_SHARE: f64 = 0.003;
/// The halves must cost less than this share of the long block, in one channel at least.
const SAVING: f64 = 0.9;
const LONG: Piece = Piece { index: 0, short: false, left: Edge::Long, right: Edge::Long };

pub(super) fn blocks_per_group(kind: BankKind) -> usize {
    if kind == BankKind::Eac3 { GROUP } else { 1 }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ac3<T: Sample> {
    long: Blocks<T>,
    halves: [Modulation<T>; 2],
    switching: bool,
    group: usize,
    gathered: usize,
    attacks: [bool; GROUP],
    /// The six-point DCT-II, a row to an output.
    across: [[T; GROUP]; GROUP],
    /// For each input, its six blocks end to end; then the same after the DCT-II.
    blocks: Rows<T>,
    merged: Rows<T>,
    mean_power: Rows<T>,
}

impl<T: Sample> Ac3<T> {
    pub fn configure(&mut self, stage: &mut Stage<T>, config: &BankConfig, own: Option<&[f64]>) {
        let shapes =
            Shapes { long: BANDS, short: None, window: config.window, alternate: None, own };
        self.long.configure(&mut stage.plans, shapes);
        let (slope, shape) = (self.long.slope(Edge::Long), (BANDS / 2, BANDS));
        // (6.10) and (6.18).
        self.halves[0].configure(&mut stage.plans, shape, 0.5, |taps| taps.copy_from_slice(slope));
        self.halves[1].configure(&mut stage.plans, shape, (BANDS + 1) as f64 / 2.0, |taps| {
            taps.copy_from_slice(slope);
            taps.reverse();
        });
        self.switching = config.short_bands().is_some();
        (self.group, self.gathered) = (blocks_per_group(config.kind()), 0);
        self.across = std::array::from_fn(|k| {
            let scale = (if k == 0 { 1.0 } else { 2.0 } / GROUP as f64).sqrt();
            std::array::from_fn(|n| {
                T::of(scale * (PI / GROUP as f64 * k as f64 * (n as f64 + 0.5)).cos())
            })
        });
        self.blocks.reshape(stage.inputs(), GROUP * BANDS);
        self.merged.reshape(stage.inputs(), GROUP * BANDS);
        self.mean_power.reshape(stage.inputs(), BANDS);
        stage.configure_streams(BANDS, [self.span(); 2]);
    }

    fn span(&self) -> usize {
        (self.group + 1) * BANDS
    }

    /// Unless the bank `detects` attacks, its caller has marked them, and each is obeyed.
    pub fn step(&mut self, stage: &mut Stage<T>, detects: bool, handler: &mut Handler<'_, T>) {
        self.attacks[self.gathered] =
            stage.attack_after(stage.now - BANDS as i64).is_some_and(|after| after >= 0);
        self.gathered = (self.gathered + 1) % self.group;
        if self.gathered != 0 {
            return;
        }
        let start = stage.now - (self.span() - BANDS / 2) as i64;
        if self.group == GROUP && !stage.demands.phase && self.is_steady(stage) {
            return self.run_merged(stage, start, handler);
        }
        for index in 0..self.group {
            let start = start + (index * BANDS) as i64;
            let lateness = (index * BANDS) as f64;
            let is_attack = self.switching && self.attacks[index];
            if is_attack && (!detects || self.halving_pays(stage, index)) {
                self.run_halves(
                    stage,
                    index,
                    Block { start, lateness, ..Block::default() },
                    handler,
                );
                continue;
            }
            self.analyse_long(stage, index);
            stage.present(Block { lateness, ..self.long.describe(LONG, start, 1) }, handler);
            for channel in 0..stage.wiring.channels {
                let span = &mut stage.overlap.ahead_mut(channel)[index * BANDS..];
                self.long.synthesise(
                    &mut stage.plans,
                    LONG,
                    COSINE,
                    stage.spectra.re.row(channel),
                    span,
                );
            }
        }
    }

    fn analyse_long(&mut self, stage: &mut Stage<T>, index: usize) {
        stage.begin(BANDS);
        for row in stage.rows() {
            let span = &stage.history.latest(row, self.span())[index * BANDS..];
            self.long.analyse(&mut stage.plans, LONG, COSINE, span, stage.spectra.re.row_mut(row));
            if stage.wants_im() {
                self.long.analyse(
                    &mut stage.plans,
                    LONG,
                    NEGATED_SINE,
                    span,
                    stage.spectra.im.row_mut(row),
                );
            }
        }
    }

    /// Compares estimates of the bits that the two forms of a block need.
    fn halving_pays(&mut self, stage: &mut Stage<T>, index: usize) -> bool {
        let (mut saved, mut pays_in_a_channel) = (0.0, false);
        let mut lines = [T::default(); BANDS];
        for channel in 0..stage.wiring.channels {
            let span = &stage.history.latest(channel, self.span())[index * BANDS..];
            self.long.analyse(&mut stage.plans, LONG, COSINE, span, &mut lines);
            let noise = NOISE_SHARE * (energy(&lines).into() / BANDS as f64).sqrt() + 1e-12;
            let cost = |lines: &[T]| -> f64 {
                lines.iter().map(|&line| (line.into().abs() / noise).ln_1p()).sum()
            };
            let long_cost = cost(&lines);
            for (which, lines) in lines.chunks_mut(BANDS / 2).enumerate() {
                self.halves[which].analyse(&mut stage.plans, &span[which * BANDS..], lines, None);
            }
            let halves_cost = cost(&lines);
            saved += long_cost - halves_cost;
            pays_in_a_channel |= halves_cost < SAVING * long_cost;
        }
        pays_in_a_channel && saved > 0.0
    }

    fn run_halves(
        &mut self,
        stage: &mut Stage<T>,
        index: usize,
        long: Block,
        handler: &mut Handler<'_, T>,
    ) {
        let (span, wants_im) = (self.span(), stage.wants_im());
        stage.begin(BANDS / 2);
        for (which, half) in self.halves.iter_mut().enumerate() {
            let offset = (index + which) * BANDS;
            for row in stage.rows() {
                let (re, im) = (
                    stage.spectra.re.row_mut(row),
                    wants_im.then(|| stage.spectra.im.row_mut(row)),
                );
                half.analyse(&mut stage.plans, &stage.history.latest(row, span)[offset..], re, im);
            }
            let centre = (which as f64 - 0.5) * (BANDS / 2) as f64;
            let block = Block {
                start: long.start + (which * BANDS / 2) as i64,
                length: BANDS / 2,
                overlaps: if which == 0 { [BANDS, 0] } else { [0, BANDS] },
                short: true,
                lateness: long.lateness + centre,
                origin: half.origin(),
                quarter_turn: false,
                power_scale: half.energy().recip(),
            };
            stage.present(block, handler);
            for channel in 0..stage.wiring.channels {
                let span = &mut stage.overlap.ahead_mut(channel)[offset..];
                half.synthesise(&mut stage.plans, stage.spectra.re.row(channel), None, span);
            }
        }
    }

    fn is_steady(&self, stage: &Stage<T>) -> bool {
        let hop_energy = |hop: usize| {
            let samples =
                |channel| &stage.history.latest(channel, self.span())[hop * BANDS..][..BANDS];
            (0..stage.wiring.channels).map(|channel| energy(samples(channel)).into()).sum::<f64>()
        };
        let hops: [f64; GROUP + 1] = std::array::from_fn(hop_energy);
        let blocks = hops.windows(2).map(|pair| pair[0] + pair[1]);
        let (least, most) =
            blocks.fold((f64::MAX, 0.0), |(least, most), e| (e.min(least), e.max(most)));
        !self.attacks.contains(&true) && most < STEADY_RATIO * least
    }

    /// Presents the six outputs of the DCT-II as six frames, which share the blocks' mean power.
    fn run_merged(&mut self, stage: &mut Stage<T>, start: i64, handler: &mut Handler<'_, T>) {
        let block = Block { length: GROUP * BANDS, ..self.long.describe(LONG, start, 1) };
        let part = |index: usize| index * BANDS..(index + 1) * BANDS;
        self.mean_power.refill(stage.inputs(), BANDS, T::default());
        for index in 0..GROUP {
            self.analyse_long(stage, index);
            stage.measure(block.power_scale);
            for row in stage.rows() {
                self.blocks.row_mut(row)[part(index)].copy_from_slice(stage.spectra.re.row(row));
                if stage.demands.power {
                    let share = [T::of(1.0 / GROUP as f64)];
                    add_filtered(
                        &share,
                        1,
                        stage.spectra.power.row(row),
                        self.mean_power.row_mut(row),
                    );
                }
            }
        }
        for (k, taps) in self.across.iter().enumerate() {
            for row in stage.rows() {
                let re = stage.spectra.re.row_mut(row);
                re.fill(T::default());
                add_filtered(taps, BANDS, self.blocks.row(row), re);
                stage.spectra.power.row_mut(row).copy_from_slice(self.mean_power.row(row));
            }
            stage.present_measured(block, false, handler);
            for channel in 0..stage.wiring.channels {
                self.merged.row_mut(channel)[part(k)]
                    .copy_from_slice(stage.spectra.re.row(channel));
            }
        }
        for index in 0..GROUP {
            for channel in 0..stage.wiring.channels {
                let lines = stage.spectra.re.row_mut(channel);
                lines.fill(T::default());
                add_filtered(
                    &self.across.map(|row| row[index]),
                    BANDS,
                    self.merged.row(channel),
                    lines,
                );
                let span = &mut stage.overlap.ahead_mut(channel)[index * BANDS..];
                self.long.synthesise(&mut stage.plans, LONG, COSINE, lines, span);
            }
        }
    }
}
