//! Passes reports from the audio thread to a display, through bounded lock-free queues.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam_queue::ArrayQueue;

use crate::effect::CurveReport;

/// A short run of input and output samples, aligned in time and averaged over the channels.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AudioReport {
    /// The position of the first sample in the input, counted from the last reset.
    pub position: i64,
    /// The sample rate, in hertz.
    pub sample_rate: f32,
    /// The input samples.
    pub input: [f32; Self::SAMPLES],
    /// The output samples.
    pub output: [f32; Self::SAMPLES],
    /// The sidechain's samples, whether or not an effect uses them. They are ahead of the input and
    /// output by the latency.
    pub sidechain: [f32; Self::SAMPLES],
    /// The input's peak magnitude in the even-numbered channels, and then in the odd-numbered
    /// channels. For mono, both values are the same.
    pub input_peak: [f32; 2],
    /// The output's peak magnitudes, in the same form as `input_peak`.
    pub output_peak: [f32; 2],
}

impl AudioReport {
    /// The number of samples in each report.
    pub const SAMPLES: usize = 256;

    pub(super) const EMPTY: Self = Self {
        position: 0,
        sample_rate: 0.0,
        input: [0.0; Self::SAMPLES],
        output: [0.0; Self::SAMPLES],
        sidechain: [0.0; Self::SAMPLES],
        input_peak: [0.0; 2],
        output_peak: [0.0; 2],
    };
}

/// One block of the time-frequency tiling.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlockReport {
    /// The input position of the block's left boundary, counted like [`AudioReport::position`].
    pub start: i64,
    /// The number of samples between the block's boundaries.
    pub length: usize,
    /// The number of bands, which are evenly spaced up to half the sample rate.
    pub bands: usize,
    /// The lengths in samples of the window's two slopes, which are centred on the left and the
    /// right boundary.
    pub overlaps: [usize; 2],
    /// Whether the left and the right slope use the bank's alternate window.
    pub alternate: [bool; 2],
    /// Whether this is a short block.
    pub short: bool,
    /// The position of an attack that the transient detector has just found. The attack may lie
    /// after this block.
    pub attack: Option<i64>,
    /// The lowest and highest frequency that this block covers, in hertz. That is the whole
    /// spectrum, except with `switching=split` or a nonuniform bank.
    pub span_hz: [f32; 2],
}

#[derive(Debug)]
pub(super) struct Queues {
    active: AtomicBool,
    pub audio: ArrayQueue<AudioReport>,
    pub blocks: ArrayQueue<BlockReport>,
    pub curves: ArrayQueue<CurveReport>,
}

/// The queues that carry reports from an engine to a display. Clones share the same queues, and a
/// full queue drops its oldest report.
#[derive(Clone, Debug)]
pub struct Monitor(pub(super) Arc<Queues>);

impl Default for Monitor {
    fn default() -> Self {
        Self(Arc::new(Queues {
            active: AtomicBool::new(false),
            audio: ArrayQueue::new(128),
            blocks: ArrayQueue::new(4096),
            curves: ArrayQueue::new(4),
        }))
    }
}

impl Monitor {
    /// Starts or stops the reports. A new monitor is inactive, and an inactive monitor costs the
    /// engine nothing.
    pub fn set_active(&self, active: bool) {
        self.0.active.store(active, Relaxed);
    }

    /// Whether the engine should send reports.
    pub fn is_active(&self) -> bool {
        self.0.active.load(Relaxed)
    }

    /// Takes the oldest unread audio report.
    pub fn pop_audio(&self) -> Option<AudioReport> {
        self.0.audio.pop()
    }

    /// Takes the oldest unread block report.
    pub fn pop_block(&self) -> Option<BlockReport> {
        self.0.blocks.pop()
    }

    /// Takes the oldest unread curve report. The engine sends at most 60 per second of audio.
    pub fn pop_curves(&self) -> Option<CurveReport> {
        self.0.curves.pop()
    }
}
