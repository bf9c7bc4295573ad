//! The filter banks of AC-3 and E-AC-3 (Britanak and Rao, chapter 6).
//!
//! A block with an attack in its second half keeps its window, and each half is transformed
//! separately. The halves meet in a hard edge, where any change to a loud tone makes a click. So a
//! block is halved only if that concentrates its energy in fewer coefficients.
//!
//! E-AC-3's adaptive hybrid transform gathers six blocks. If the signal is steady over them, it
//! runs a DCT-II across the six blocks in each band.

use std::f64::consts::PI;

use super::blocks::{BlockSpec, Blocks, COSINE, LONG, NEGATED_SINE};
use super::context::{AnalysisContext, FrameHandler};
use super::frame::Block;
use super::mechanism::{Mechanism, Setup, SynthesisContext, require};
use super::shape::{FrameShape, Kernel};
use crate::error::Cause;
use crate::switching::SlopeKind;
use crate::transform::Sample;
use crate::transform::buffer::Rows;
use crate::transform::fir::add_filtered;
use crate::transform::modulation::Modulation;
use crate::transform::sums::energy;

const BANDS: usize = 256;
const GROUP: usize = 6;
/// Six blocks count as steady if their energies lie within this ratio of each other, which is 6 dB.
const STEADY_RATIO: f64 = 4.0;
/// The bit estimate assumes quantisation noise at this fraction of the coefficients' RMS (−50 dB).
const NOISE_FRACTION: f64 = 0.003;
/// A block is halved only if, in at least one channel, the halves need less than this fraction of
/// the long block's bits.
const MAX_COST_RATIO: f64 = 0.9;

/// The left and right overlaps of each half block, in samples. The edge between the halves has
/// none.
const HALF_OVERLAPS: [[usize; 2]; 2] = [[BANDS, 0], [0, BANDS]];

fn block_range(index: usize) -> std::ops::Range<usize> {
    index * BANDS..(index + 1) * BANDS
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ac3<T: Sample> {
    long: Blocks<T>,
    halves: [Modulation<T>; 2],
    switching: bool,
    /// The number of blocks that are gathered before any is emitted: 1 in AC-3 and 6 in E-AC-3.
    group: usize,
    gathered: usize,
    attacks: [bool; GROUP],
    /// The matrix of the six-point DCT-II, with one row for each output.
    dct2_matrix: [[T; GROUP]; GROUP],
    /// Six frames end to end in each channel's row: the input of the DCT-II or of its inverse.
    blocks: Rows<T>,
    mean_power: Rows<T>,
}

impl<T: Sample> Mechanism<T> for Ac3<T> {
    fn configure(
        &mut self,
        Setup { config, custom_taps, direction, rows, plans, .. }: Setup<'_, T>,
    ) -> usize {
        let block_spec = BlockSpec {
            long: BANDS,
            short: None,
            window: config.window,
            alternate: None,
            custom_taps,
            direction,
        };
        self.long.configure(plans, block_spec);
        let slope = self.long.slope(SlopeKind::Long);
        // The phase offsets of the two short transforms are equations 6.10 and 6.18 of Britanak and
        // Rao.
        self.halves[0].configure(plans, BANDS / 2, BANDS, 0.5, |taps| taps.copy_from_slice(slope));
        self.halves[1].configure(plans, BANDS / 2, BANDS, (BANDS + 1) as f64 / 2.0, |taps| {
            taps.copy_from_slice(slope);
            taps.reverse();
        });
        self.switching = config.short_bands().is_some();
        (self.group, self.gathered) = (config.group_length() / BANDS, 0);
        self.dct2_matrix = std::array::from_fn(|k| {
            let scale = (if k == 0 { 1.0 } else { 2.0 } / GROUP as f64).sqrt();
            std::array::from_fn(|n| {
                T::of(scale * (PI / GROUP as f64 * k as f64 * (n as f64 + 0.5)).cos())
            })
        });
        self.blocks.reshape(rows, GROUP * BANDS);
        self.mean_power.reshape(rows, BANDS);
        self.span()
    }

    fn analyse(&mut self, context: &mut AnalysisContext<T>, handler: &mut FrameHandler<'_, T>) {
        self.attacks[self.gathered] =
            context.attack_after(context.now - BANDS as i64).is_some_and(|after| after >= 0);
        self.gathered = (self.gathered + 1) % self.group;
        if self.gathered != 0 {
            return;
        }
        let start = context.now - (self.span() - BANDS / 2) as i64;
        if self.group == GROUP && !context.demands.phase && self.is_steady(context) {
            return self.emit_merged(context, start, handler);
        }
        for index in 0..self.group {
            let start = start + (index * BANDS) as i64;
            let lateness = (index * BANDS) as f64;
            let is_attack = self.switching && self.attacks[index];
            // An attack that the caller marked always halves the block; a detected one must save
            // bits.
            if is_attack && (!context.detector_on || self.halving_saves_bits(context, index)) {
                self.emit_halves(
                    context,
                    index,
                    Block { start, lateness, ..Block::default() },
                    handler,
                );
                continue;
            }
            self.analyse_long(context, index);
            context.emit(Block { lateness, ..self.long.describe(LONG, start, 1) }, handler);
        }
    }

    fn check(&mut self, shape: &FrameShape, done: usize) -> Result<(), Cause> {
        let is_half = shape.length == BANDS / 2 && self.switching;
        let is_merged = shape.kernel == Kernel::Merged && self.group == GROUP && !is_half;
        require(shape.length == BANDS || is_half, Cause::Bands)?;
        require(shape.kernel == Kernel::Cosine || is_merged, Cause::Kernel)?;
        let (place, overlaps) = match (is_merged, is_half) {
            (true, _) => ([done / BANDS, GROUP], [BANDS; 2]),
            (false, true) => ([done / shape.length % 2, 2], HALF_OVERLAPS[done / shape.length % 2]),
            (false, false) => ([0, 1], [BANDS; 2]),
        };
        require(shape.place == place, Cause::Place)?;
        require(shape.overlaps == overlaps && shape.alternate == [false; 2], Cause::Overlap)
    }

    fn synthesise(&mut self, shape: &FrameShape, context: SynthesisContext<'_, T>) {
        let (index, place) = (context.done / BANDS, shape.place[0]);
        for channel in 0..context.channels {
            let (lines, span) =
                (context.spectra.re.row(channel), context.overlap.ahead_mut(channel));
            if shape.length < BANDS {
                self.halves[place].synthesise(
                    context.plans,
                    lines,
                    None,
                    &mut span[(index + place) * BANDS..],
                );
            } else if shape.kernel == Kernel::Cosine {
                self.long.synthesise(
                    context.plans,
                    LONG,
                    COSINE,
                    lines,
                    &mut span[index * BANDS..],
                );
            } else {
                self.blocks.row_mut(channel)[block_range(place)].copy_from_slice(lines);
                for index in (0..GROUP).filter(|_| shape.is_last()) {
                    let mut lines = [T::default(); BANDS];
                    add_filtered(
                        &self.dct2_matrix.map(|row| row[index]),
                        BANDS,
                        self.blocks.row(channel),
                        &mut lines,
                    );
                    self.long.synthesise(
                        context.plans,
                        LONG,
                        COSINE,
                        &lines,
                        &mut span[index * BANDS..],
                    );
                }
            }
        }
    }
}

impl<T: Sample> Ac3<T> {
    fn span(&self) -> usize {
        (self.group + 1) * BANDS
    }

    fn analyse_long(&mut self, context: &mut AnalysisContext<T>, index: usize) {
        context.begin(BANDS);
        for row in context.rows() {
            let span = &context.history.latest(row, self.span())[index * BANDS..];
            self.long.analyse(
                &mut context.plans,
                LONG,
                COSINE,
                span,
                context.spectra.re.row_mut(row),
            );
            if context.wants_im() {
                self.long.analyse(
                    &mut context.plans,
                    LONG,
                    NEGATED_SINE,
                    span,
                    context.spectra.im.row_mut(row),
                );
            }
        }
    }

    /// Whether two half blocks would need fewer bits than one long block, by a log-magnitude
    /// estimate.
    fn halving_saves_bits(&mut self, context: &mut AnalysisContext<T>, index: usize) -> bool {
        let (mut saved, mut saves_in_a_channel) = (0.0, false);
        let mut lines = [T::default(); BANDS];
        for channel in 0..context.wiring.channels {
            let span = &context.history.latest(channel, self.span())[index * BANDS..];
            self.long.analyse(&mut context.plans, LONG, COSINE, span, &mut lines);
            let noise = NOISE_FRACTION * (energy(&lines).into() / BANDS as f64).sqrt() + 1e-12;
            let cost = |lines: &[T]| -> f64 {
                lines.iter().map(|&line| (line.into().abs() / noise).ln_1p()).sum()
            };
            let long_cost = cost(&lines);
            for (which, lines) in lines.chunks_mut(BANDS / 2).enumerate() {
                self.halves[which].analyse(&mut context.plans, &span[which * BANDS..], lines, None);
            }
            let halves_cost = cost(&lines);
            saved += long_cost - halves_cost;
            saves_in_a_channel |= halves_cost < MAX_COST_RATIO * long_cost;
        }
        saves_in_a_channel && saved > 0.0
    }

    fn emit_halves(
        &mut self,
        context: &mut AnalysisContext<T>,
        index: usize,
        long: Block,
        handler: &mut FrameHandler<'_, T>,
    ) {
        let (span, wants_im) = (self.span(), context.wants_im());
        context.begin(BANDS / 2);
        for (which, half) in self.halves.iter_mut().enumerate() {
            let offset = (index + which) * BANDS;
            for row in context.rows() {
                let (re, im) = (
                    context.spectra.re.row_mut(row),
                    wants_im.then(|| context.spectra.im.row_mut(row)),
                );
                half.analyse(
                    &mut context.plans,
                    &context.history.latest(row, span)[offset..],
                    re,
                    im,
                );
            }
            let centre = (which as f64 - 0.5) * (BANDS / 2) as f64;
            let block = Block {
                start: long.start + (which * BANDS / 2) as i64,
                length: BANDS / 2,
                overlaps: HALF_OVERLAPS[which],
                place: [which, 2],
                short: true,
                lateness: long.lateness + centre,
                origin: half.origin(),
                power_scale: half.energy().recip(),
                ..long
            };
            context.emit(block, handler);
        }
    }

    fn is_steady(&self, context: &AnalysisContext<T>) -> bool {
        let hop_energy = |hop: usize| {
            let samples =
                |channel| &context.history.latest(channel, self.span())[hop * BANDS..][..BANDS];
            (0..context.wiring.channels).map(|channel| energy(samples(channel)).into()).sum::<f64>()
        };
        let hops: [f64; GROUP + 1] = std::array::from_fn(hop_energy);
        let blocks = hops.windows(2).map(|pair| pair[0] + pair[1]);
        let (least, most) =
            blocks.fold((f64::MAX, 0.0), |(least, most), e| (e.min(least), e.max(most)));
        !self.attacks.contains(&true) && most < STEADY_RATIO * least
    }

    /// Emits the six outputs of the DCT-II as six frames, each with the mean power of the six
    /// blocks.
    fn emit_merged(
        &mut self,
        context: &mut AnalysisContext<T>,
        start: i64,
        handler: &mut FrameHandler<'_, T>,
    ) {
        let block = Block {
            length: GROUP * BANDS,
            kernel: Kernel::Merged,
            ..self.long.describe(LONG, start, 1)
        };
        self.mean_power.refill(context.inputs(), BANDS, T::default());
        for index in 0..GROUP {
            self.analyse_long(context, index);
            context.measure(block.power_scale);
            for row in context.rows() {
                self.blocks.row_mut(row)[block_range(index)]
                    .copy_from_slice(context.spectra.re.row(row));
                if context.demands.power {
                    let share = [T::of(1.0 / GROUP as f64)];
                    add_filtered(
                        &share,
                        1,
                        context.spectra.power.row(row),
                        self.mean_power.row_mut(row),
                    );
                }
            }
        }
        for (k, taps) in self.dct2_matrix.iter().enumerate() {
            for row in context.rows() {
                let re = context.spectra.re.row_mut(row);
                re.fill(T::default());
                add_filtered(taps, BANDS, self.blocks.row(row), re);
                context.spectra.power.row_mut(row).copy_from_slice(self.mean_power.row(row));
            }
            context.emit_measured(Block { place: [k, GROUP], ..block }, handler);
        }
    }
}
