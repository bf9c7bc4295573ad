//! What a display may see of the audio thread, through bounded lock-free queues.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam_queue::ArrayQueue;

use crate::effect::CurveReport;

/// A run of input and output samples, aligned with each other and averaged over the channels.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AudioReport {
    /// The position of the first sample in the input, counted from the last reset.
    pub position: i64,
    /// The sample rate, in hertz.
    pub sample_rate: f32,
    /// The input.
    pub input: [f32; Self::SAMPLES],
    /// The output.
    pub output: [f32; Self::SAMPLES],
    /// The sidechain, whether or not an effect uses it. It is ahead of the others by the latency.
    pub sidechain: [f32; Self::SAMPLES],
    /// The greatest input magnitude in the even channels and in the odd ones; mono fills both.
    pub input_peak: [f32; 2],
    /// The same for the output.
    pub output_peak: [f32; 2],
}

impl AudioReport {
    /// The length of a run.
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
    /// The position of its left boundary in the input, on the scale of [`AudioReport::position`].
    pub start: i64,
    /// The samples between its boundaries.
    pub length: usize,
    /// The number of bands, spread evenly up to half the sample rate.
    pub bands: usize,
    /// The length of the window's slope, centred on the left boundary and on the right one.
    pub overlaps: [usize; 2],
    /// Whether each of those slopes has the bank's alternate window.
    pub alternate: [bool; 2],
    /// Whether it is a short block.
    pub short: bool,
    /// The position of an attack that the detector has just marked, which may lie ahead of it.
    pub attack: Option<i64>,
    /// The frequencies that this block serves, in hertz: all, except with `switching=split`.
    pub span_hz: [f32; 2],
}

#[derive(Debug)]
pub(super) struct Queues {
    active: AtomicBool,
    pub audio: ArrayQueue<AudioReport>,
    pub blocks: ArrayQueue<BlockReport>,
    pub curves: ArrayQueue<CurveReport>,
}

/// The queues from an engine to a display. Clones share them; a full queue drops its oldest entry.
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
    /// Starts or stops the reports. A new monitor is inactive, and then costs the engine nothing.
    pub fn set_active(&self, active: bool) {
        self.0.active.store(active, Relaxed);
    }

    /// Whether reports are wanted.
    pub fn is_active(&self) -> bool {
        self.0.active.load(Relaxed)
    }

    /// The oldest unread run of audio.
    pub fn pop_audio(&self) -> Option<AudioReport> {
        self.0.audio.pop()
    }

    /// The oldest unread block.
    pub fn pop_block(&self) -> Option<BlockReport> {
        self.0.blocks.pop()
    }

    /// The oldest unread curves. They come at most 60 times per second of audio.
    pub fn pop_curves(&self) -> Option<CurveReport> {
        self.0.curves.pop()
    }
}
