//! The effects. Each is written once, in hertz, decibels and milliseconds, for any bank.

mod chain;
mod codec;
mod curve;
mod denoise;
mod dynamics;
mod freeze;
mod gate;
mod shift;

mod bin_memory;
mod ceiling;
mod glide;
mod levels;
mod math;
mod node_curve;
mod report;
mod short_scale;

pub(crate) use chain::Chain;
pub(crate) use denoise::Learner;
pub(crate) use glide::ease;
pub use node_curve::nodes_db;
pub use report::CurveReport;
pub(crate) use shift::Oscillator;

use crate::bank::{Demands, Frame, Grid, Spectra};
use crate::settings::{Settings, params};
use crate::transform::buffer::{Buffer, Rows};
use levels::Levels;

/// The most bins of any short frame: 256 bands at 48 kHz, scaled to 384 kHz.
const MAX_SHORT_BINS: usize = 2049;

/// The frames that an effect is going to get.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Layout {
    pub long: Grid,
    pub channels: usize,
}

trait Effect {
    /// Forgets the past. Allocates only for a layout larger than any before.
    fn reset(&mut self, layout: Layout);

    fn demands(&self, settings: &Settings) -> Demands;

    fn process(&mut self, frame: &mut Frame<'_>, context: &mut Context<'_>);
}

/// What an effect may use besides its frame.
pub(crate) struct Context<'a> {
    pub settings: &'a Settings,
    /// Changes whenever the settings do.
    pub revision: u64,
    /// Changes whenever the noise profile does.
    pub profile_version: u64,
    /// Whether `dynamics` is adaptive. A change of mode crossfades, so the settings may be ahead.
    pub adaptive: bool,
    pub oscillator: &'a Oscillator,
    /// How far the bank's input is delayed, in samples.
    pub padding: usize,
    pub scratch: &'a mut Scratch,
    pub report: Option<&'a mut CurveReport>,
}

impl Context<'_> {
    /// Randomness that depends on the seed and on the moment alone. `count` tells apart the frames
    /// that one hop gives.
    fn rng(&self, frame: &Frame<'_>, count: u64) -> fastrand::Rng {
        fastrand::Rng::with_seed(
            self.settings.get(params::SEED) as u64 ^ count << 16 ^ (frame.now as u64) << 32,
        )
    }
}

/// Working space that carries nothing from one frame to the next, so all chains share it.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    levels: Levels,
    surroundings: Levels,
    rows: Rows<f32>,
    lines: [Buffer<f32>; 3],
    /// The frame before an effect that is fading in or out.
    untouched: Spectra<f32>,
    /// The first channel's power before any effect, for the report.
    original_power: Buffer<f32>,
}

impl Scratch {
    /// Room beside a line for the taps of a filter along the bins.
    const MARGIN: usize = 16;

    pub fn reserve(&mut self, layout: Layout) {
        let bins = layout.long.bins();
        self.levels.reserve(layout.channels, bins);
        self.surroundings.reserve(layout.channels, bins);
        self.rows.reshape(layout.channels, bins);
        self.lines.iter_mut().for_each(|line| line.reshape(bins + Self::MARGIN));
        self.untouched.reshape(layout.channels, bins);
        self.original_power.reshape(bins);
    }
}

/// Three lines of `len` arbitrary values.
fn lines(lines: &mut [Buffer<f32>; 3], len: usize) -> [&mut [f32]; 3] {
    lines.each_mut().map(|line| {
        line.reshape(len);
        &mut line[..]
    })
}
