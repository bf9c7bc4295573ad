//! What every family of banks analyses with: the stream's past, the plans and the frame.

use super::frame::{Block, Frame, Spectra};
use super::grid::Grid;
use super::shape::Kernel;
use super::spare::Spare;
use super::stream::History;
use crate::switching::Focus;
use crate::transform::Sample;
use crate::transform::buffer::Rows;
use crate::transform::plans::Plans;

/// Takes each frame. It is lent the tools, to synthesise with.
pub(super) type Handler<'a, T> = dyn FnMut(&mut Frame<'_, T>, Tools<'_, T>) + 'a;

/// The plans and the scratch space that synthesis needs.
pub(super) type Tools<'a, T> = (&'a mut Plans<T>, &'a mut Integers, &'a mut Spare<T>);

/// What the integer MDCT works with.
#[derive(Clone, Debug, Default)]
pub(crate) struct Integers {
    pub plans: Plans<f64>,
    /// The lines of the present frame, which can need more bits than `f32` has.
    pub lines: Rows<f64>,
}

/// Transforms that are planned ahead. An analyser that starts with them can take any of their sizes
/// without allocating. Clones share their tables.
#[derive(Clone, Debug, Default)]
pub(crate) struct BankPlans<T: Sample = f32> {
    pub float: Plans<T>,
    pub integer: Plans<f64>,
}

/// What the reader of the frames needs. The bank skips the work for the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Demands {
    /// Each bin's [power](Frame::power), and the sidechain's.
    pub power: bool,
    /// [Complex coefficients](Frame::parts) of plain blocks in time order, even from a real bank.
    pub phase: bool,
    /// No short blocks.
    pub long_blocks: bool,
}

impl Demands {
    /// The power alone.
    pub const POWER: Self = Self { power: true, phase: false, long_blocks: false };
    /// The phase alone.
    pub const PHASE: Self = Self { power: false, phase: true, long_blocks: false };

    /// The same, with or without long blocks.
    #[must_use]
    pub fn with_long_blocks(self, long_blocks: bool) -> Self {
        Self { long_blocks, ..self }
    }

    /// All that either demands.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self {
            power: self.power | other.power,
            phase: self.phase | other.phase,
            long_blocks: self.long_blocks | other.long_blocks,
        }
    }
}

/// How a bank sits in its stream.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Wiring {
    pub sample_rate: f32,
    pub channels: usize,
    /// Further inputs, which are analysed for their power and not synthesised.
    pub sidechain_rows: usize,
    pub focus: Focus,
    /// The first hop is this many samples short.
    pub head_start: usize,
    /// The detector gets an input of its own, this far ahead of the one that is analysed. That comes
    /// out of its lookahead, and so out of the latency.
    pub lead: Option<usize>,
    /// The position in the input of the first sample.
    pub start: i64,
    /// Corrects the power for a gain that the input has been given.
    pub power_gain: f64,
    /// The frames only [collect gains](Frame::is_gains_only), so nothing is analysed unless its
    /// power is demanded.
    pub gains_only: bool,
    /// The low-frequency effects channel, if there is one.
    pub lfe: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stage<T: Sample> {
    pub plans: Plans<T>,
    pub integers: Integers,
    pub spare: Spare<T>,
    pub history: History<T>,
    pub spectra: Spectra<T>,
    pub wiring: Wiring,
    pub demands: Demands,
    pub grid: Grid,
    pub complex: bool,
    /// Whether the detector finds the attacks, and not the caller.
    pub detects: bool,
    /// The position just past the newest input sample.
    pub now: i64,
    pub last_attack: Option<i64>,
    pub unreported_attack: Option<i64>,
    pub previous_centre: Option<f64>,
    /// The skipped samples that no frame has reported yet. The second count is for the short frames
    /// of a nonuniform bank, which form a stream of their own.
    pub skipped: [usize; 2],
}

impl<T: Sample> Stage<T> {
    pub fn inputs(&self) -> usize {
        self.wiring.channels + self.wiring.sidechain_rows
    }

    /// The rows worth analysing.
    #[inline]
    pub fn rows(&self) -> std::ops::Range<usize> {
        let synthesised = if self.wiring.gains_only { 0 } else { self.wiring.channels };
        0..if self.demands.power { self.inputs() } else { synthesised }
    }

    #[inline]
    pub fn wants_im(&self) -> bool {
        self.complex || self.demands.power || self.demands.phase
    }

    /// The last attack that is to be heeded, in samples after `start`.
    pub fn attack_after(&self, start: i64) -> Option<i64> {
        self.last_attack.filter(|_| !self.demands.long_blocks).map(|attack| attack - start)
    }

    /// Shapes the spectra for the next frame.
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

    /// Measures the spectra, and hands them over.
    #[inline]
    pub fn present(&mut self, block: Block, handler: &mut Handler<'_, T>) {
        self.measure(block.power_scale);
        self.present_measured(block, self.wants_im(), handler);
    }

    #[inline]
    pub fn present_measured(&mut self, block: Block, has_im: bool, handler: &mut Handler<'_, T>) {
        let centre = block.start as f64 + block.length as f64 / 2.0;
        let elapsed = self
            .previous_centre
            .replace(centre)
            .filter(|_| !block.nonuniform)
            .map_or(block.length as f64, |previous| centre - previous);
        let skipped =
            std::mem::take(&mut self.skipped[usize::from(block.nonuniform && block.short)]);
        let kernel = if self.complex { Kernel::Complex } else { block.kernel };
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
        handler(&mut frame, (&mut self.plans, &mut self.integers, &mut self.spare));
    }
}
