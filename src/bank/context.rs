//! The state that every family of banks analyses with: the input history, the transform plans and
//! the spectra of the current frame.

use super::frame::{Block, Frame, Spectra};
use super::grid::Grid;
use super::scratch::Scratch;
use super::shape::Kernel;
use super::stream::History;
use crate::switching::Focus;
use crate::transform::Sample;
use crate::transform::buffer::Rows;
use crate::transform::plans::Plans;

/// The callback that receives each frame, along with the resources to synthesise it.
pub(super) type FrameHandler<'a, T> = dyn FnMut(&mut Frame<'_, T>, Resources<'_, T>) + 'a;

/// The transform plans and scratch memory that synthesis borrows from its owner.
pub(super) struct Resources<'a, T: Sample> {
    pub plans: &'a mut Plans<T>,
    pub integers: &'a mut IntegerState,
    pub scratch: &'a mut Scratch<T>,
}

/// The transform plans and the exact coefficients of the integer MDCT.
#[derive(Clone, Debug, Default)]
pub(crate) struct IntegerState {
    pub plans: Plans<f64>,
    /// The integer coefficients of the current frame, which can need more bits than `f32` has.
    pub lines: Rows<f64>,
}

/// Transforms that were planned in advance. An analyser that starts with these plans can switch to
/// any of their sizes without allocating. Clones share the plans' tables.
#[derive(Clone, Debug, Default)]
pub(crate) struct BankPlans<T: Sample = f32> {
    pub float: Plans<T>,
    pub integer: Plans<f64>,
}

/// The data that an effect needs in its frames. The bank skips the work for anything not demanded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Demands {
    /// Whether the effect needs each bin's [power](Frame::power), in the sidechain as well.
    pub power: bool,
    /// Whether the effect needs [complex coefficients](Frame::parts) of plain blocks in time order,
    /// even from a real bank.
    pub phase: bool,
    /// Whether the bank must use long blocks only, even at attacks.
    pub long_blocks: bool,
}

impl Demands {
    /// Demands the power and nothing else.
    pub const POWER: Self = Self { power: true, phase: false, long_blocks: false };
    /// Demands the phase and nothing else.
    pub const PHASE: Self = Self { power: false, phase: true, long_blocks: false };

    /// Returns these demands with `long_blocks` replaced.
    #[must_use]
    pub fn with_long_blocks(self, long_blocks: bool) -> Self {
        Self { long_blocks, ..self }
    }

    /// The union of two sets of demands.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self {
            power: self.power | other.power,
            phase: self.phase | other.phase,
            long_blocks: self.long_blocks | other.long_blocks,
        }
    }
}

/// How a bank is connected to its stream: the rate, the channels and the alignment in time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Wiring {
    pub sample_rate: f32,
    pub channels: usize,
    /// The number of sidechain inputs, which are analysed for their power and never synthesised.
    pub sidechain_rows: usize,
    pub focus: Focus,
    /// The number of samples by which the first hop is shortened, which shifts all later hops.
    pub head_start: usize,
    /// If set, the transient detector has its own input, which runs this many samples ahead of the
    /// analysed input. The bank's lookahead, and so its latency, shrinks by as much.
    pub lead: Option<usize>,
    /// The stream position of the first input sample.
    pub start: i64,
    /// A factor on the measured power, which compensates for a gain that was applied to the input.
    pub power_gain: f64,
    /// Whether the frames only [collect gains](Frame::is_gains_only). If so, nothing is analysed
    /// unless power is demanded.
    pub gains_only: bool,
    /// The index of the low-frequency effects channel, if there is one.
    pub lfe: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct AnalysisContext<T: Sample> {
    pub plans: Plans<T>,
    pub integers: IntegerState,
    pub scratch: Scratch<T>,
    pub history: History<T>,
    pub spectra: Spectra<T>,
    pub wiring: Wiring,
    pub demands: Demands,
    pub grid: Grid,
    pub complex: bool,
    /// Whether the transient detector is on. If it is off, only the caller marks attacks.
    pub detector_on: bool,
    /// The position just past the newest input sample.
    pub now: i64,
    pub last_attack: Option<i64>,
    pub unreported_attack: Option<i64>,
    pub previous_centre: Option<f64>,
    /// The skipped samples that no frame has reported yet. The second count is for the short frames
    /// of a nonuniform bank, which form a stream of their own.
    pub skipped: [usize; 2],
}

impl<T: Sample> AnalysisContext<T> {
    pub fn inputs(&self) -> usize {
        self.wiring.channels + self.wiring.sidechain_rows
    }

    /// The rows that need analysing: those that will be synthesised, or all of them if power is
    /// demanded.
    #[inline]
    pub fn rows(&self) -> std::ops::Range<usize> {
        let synthesised = if self.wiring.gains_only { 0 } else { self.wiring.channels };
        0..if self.demands.power { self.inputs() } else { synthesised }
    }

    #[inline]
    pub fn wants_im(&self) -> bool {
        self.complex || self.demands.power || self.demands.phase
    }

    /// The number of parts to compute for each coefficient: 2 with imaginary parts, and otherwise 1.
    #[inline]
    pub fn parts(&self) -> usize {
        1 + usize::from(self.wants_im())
    }

    /// The kernel that frames report: the complex one in a complex bank, and otherwise `real`.
    #[inline]
    pub fn kernel(&self, real: Kernel) -> Kernel {
        if self.complex { Kernel::Complex } else { real }
    }

    #[inline]
    pub fn resources(&mut self) -> Resources<'_, T> {
        Resources {
            plans: &mut self.plans,
            integers: &mut self.integers,
            scratch: &mut self.scratch,
        }
    }

    /// The position of the latest attack in samples after `start`, or `None` if there is no attack
    /// or long blocks are demanded.
    pub fn attack_after(&self, start: i64) -> Option<i64> {
        self.last_attack.filter(|_| !self.demands.long_blocks).map(|attack| attack - start)
    }

    /// Resizes the spectra for a frame with this many bands.
    #[inline]
    pub fn begin(&mut self, bands: usize) {
        if self.grid.bands != bands {
            self.grid.bands = bands;
            self.spectra.reshape(self.inputs(), self.grid.bins());
        }
    }

    #[inline]
    pub fn measure(&mut self, power_scale: f64) {
        if self.demands.power {
            self.rows()
                .for_each(|row| self.spectra.measure(row, power_scale * self.wiring.power_gain));
        }
    }

    /// Measures the power of the spectra, and passes them to `handler` as a frame.
    #[inline]
    pub fn emit(&mut self, block: Block, handler: &mut FrameHandler<'_, T>) {
        self.measure(block.power_scale);
        self.emit_measured(block, handler);
    }

    /// Passes the spectra to `handler` as a frame, with the power that they already hold.
    #[inline]
    pub fn emit_measured(&mut self, block: Block, handler: &mut FrameHandler<'_, T>) {
        let centre = block.start as f64 + block.length as f64 / 2.0;
        let elapsed = self
            .previous_centre
            .replace(centre)
            .filter(|_| !block.nonuniform)
            .map_or(block.length as f64, |previous| centre - previous);
        let skipped =
            std::mem::take(&mut self.skipped[usize::from(block.nonuniform && block.short)]);
        let kernel = self.kernel(block.kernel);
        // E-AC-3's DCT-II across blocks has no sine counterpart.
        let has_im = self.wants_im() && block.kernel != Kernel::Merged;
        let mut frame = Frame {
            grid: self.grid,
            block: Block {
                power_scale: block.power_scale * self.wiring.power_gain,
                kernel,
                skipped_frames: if skipped > 0 { skipped / self.grid.bands } else { 0 },
                ..block
            },
            channels: self.wiring.channels,
            sidechain_rows: self.wiring.channels..self.rows().end.max(self.wiring.channels),
            lfe: self.wiring.lfe,
            complex: self.complex,
            has_im,
            gains_only: false,
            has_power: self.demands.power,
            elapsed: (elapsed + skipped as f64) as f32 / self.grid.sample_rate,
            now: self.now,
            attack: self.unreported_attack.take(),
            spectra: &mut self.spectra,
        };
        if self.wiring.gains_only {
            frame.collect_gains();
        }
        handler(
            &mut frame,
            Resources {
                plans: &mut self.plans,
                integers: &mut self.integers,
                scratch: &mut self.scratch,
            },
        );
    }
}
