//! AC-3 and E-AC-3 (chapter 6).
//!
//! A block with an attack in its second half keeps its window, and transforms each half apart.
//! The halves meet in a hard edge, at which any change to a loud tone is a click. So a block is
//! halved only if that packs it into fewer coefficients.
//!
//! E-AC-3 gathers six blocks, and if they are steady runs a DCT-II across them in each band.

use std::f64::consts::PI;

use super::blocks::{Blocks, COSINE, LONG, NEGATED_SINE, Shapes};
use super::frame::Block;
use super::mechanism::{Mechanism, Setup, Sink, require};
use super::shape::{FrameShape, Kernel};
use super::stage::{Handler, Stage};
use crate::error::Cause;
use crate::switching::Edge;
use crate::transform::Sample;
use crate::transform::buffer::Rows;
use crate::transform::fir::add_filtered;
use crate::transform::modulation::Modulation;
use crate::transform::sums::energy;

const BANDS: usize = 256;
const GROUP: usize = 6;
/// Six blocks are steady if their energies lie within this ratio, which is 6 dB.
const STEADY_RATIO: f64 = 4.0;
/// Coefficients count from this share of their root mean square, −50 dB, where a codec's noise lies.
const NOISE_SHARE: f64 = 0.003;
/// The halves must cost less than this share of the long block, in one channel at least.
const SAVING: f64 = 0.9;

/// The overlaps of the two halves.
const HALVES: [[usize; 2]; 2] = [[BANDS, 0], [0, BANDS]];

fn part(index: usize) -> std::ops::Range<usize> {
    index * BANDS..(index + 1) * BANDS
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
    /// For each row, six frames end to end: the DCT-II's input, or its inverse's.
    blocks: Rows<T>,
    mean_power: Rows<T>,
}

impl<T: Sample> Mechanism<T> for Ac3<T> {
    fn configure(
        &mut self,
        Setup { config, own, direction, rows, plans, .. }: Setup<'_, T>,
    ) -> usize {
        let shapes = Shapes {
            long: BANDS,
            short: None,
            window: config.window,
            alternate: None,
            own,
            direction,
        };
        self.long.configure(plans, shapes);
        let (slope, shape) = (self.long.slope(Edge::Long), (BANDS / 2, BANDS));
        // (6.10) and (6.18).
        self.halves[0].configure(plans, shape, 0.5, |taps| taps.copy_from_slice(slope));
        self.halves[1].configure(plans, shape, (BANDS + 1) as f64 / 2.0, |taps| {
            taps.copy_from_slice(slope);
            taps.reverse();
        });
        self.switching = config.short_bands().is_some();
        (self.group, self.gathered) = (config.group_length() / BANDS, 0);
        self.across = std::array::from_fn(|k| {
            let scale = (if k == 0 { 1.0 } else { 2.0 } / GROUP as f64).sqrt();
            std::array::from_fn(|n| {
                T::of(scale * (PI / GROUP as f64 * k as f64 * (n as f64 + 0.5)).cos())
            })
        });
        self.blocks.reshape(rows, GROUP * BANDS);
        self.mean_power.reshape(rows, BANDS);
        self.span()
    }

    fn analyse(&mut self, stage: &mut Stage<T>, handler: &mut Handler<'_, T>) {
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
            // An attack that the caller has marked is obeyed.
            if is_attack && (!stage.detects || self.halving_pays(stage, index)) {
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
        }
    }

    fn check(&mut self, shape: &FrameShape, done: usize) -> Result<(), Cause> {
        let is_half = shape.length == BANDS / 2 && self.switching;
        let is_merged = shape.kernel == Kernel::Merged && self.group == GROUP && !is_half;
        require(shape.length == BANDS || is_half, Cause::Bands)?;
        require(shape.kernel == Kernel::Cosine || is_merged, Cause::Kernel)?;
        let (place, overlaps) = match (is_merged, is_half) {
            (true, _) => ([done / BANDS, GROUP], [BANDS; 2]),
            (false, true) => ([done / shape.length % 2, 2], HALVES[done / shape.length % 2]),
            (false, false) => ([0, 1], [BANDS; 2]),
        };
        require(shape.place == place, Cause::Place)?;
        require(shape.overlaps == overlaps && shape.alternate == [false; 2], Cause::Overlap)
    }

    fn synthesise(&mut self, shape: &FrameShape, sink: Sink<'_, T>) {
        let (index, place) = (sink.done / BANDS, shape.place[0]);
        for channel in 0..sink.channels {
            let (lines, span) = (sink.spectra.re.row(channel), sink.overlap.ahead_mut(channel));
            if shape.length < BANDS {
                self.halves[place].synthesise(
                    sink.plans,
                    lines,
                    None,
                    &mut span[(index + place) * BANDS..],
                );
            } else if shape.kernel == Kernel::Cosine {
                self.long.synthesise(sink.plans, LONG, COSINE, lines, &mut span[index * BANDS..]);
            } else {
                self.blocks.row_mut(channel)[part(place)].copy_from_slice(lines);
                for index in (0..GROUP).filter(|_| shape.is_last()) {
                    let mut lines = [T::default(); BANDS];
                    add_filtered(
                        &self.across.map(|row| row[index]),
                        BANDS,
                        self.blocks.row(channel),
                        &mut lines,
                    );
                    self.long.synthesise(
                        sink.plans,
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
                overlaps: HALVES[which],
                place: [which, 2],
                short: true,
                lateness: long.lateness + centre,
                origin: half.origin(),
                power_scale: half.energy().recip(),
                ..long
            };
            stage.present(block, handler);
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
        let block = Block {
            length: GROUP * BANDS,
            kernel: Kernel::Merged,
            ..self.long.describe(LONG, start, 1)
        };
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
            stage.present_measured(Block { place: [k, GROUP], ..block }, false, handler);
        }
    }
}
