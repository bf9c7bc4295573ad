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
pub(crate) mod math;
mod node_curve;
mod report;
mod short_scale;

pub(crate) use bin_memory::bins_under;
pub(crate) use ceiling::{RELEASE_SECONDS, allowed_power};
pub(crate) use chain::{Chain, Part};
pub(crate) use curve::Response;
pub(crate) use denoise::Learner;
pub use denoise::NoiseFinder;
pub(crate) use glide::ease;
pub(crate) use levels::sum_within_reach;
pub(crate) use node_curve::Notch;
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

    /// Whether the level of one channel can move the gains of another.
    fn links_channels(&self, _: &Settings) -> bool {
        false
    }

    /// An effect that only states gains does so through [`Frame::scale`], and reads only the power.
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
    short_lines: [Buffer<f32>; 5],
    /// The frame before an effect that is fading in or out.
    untouched: Spectra<f32>,
    /// The first channel's power before any effect, for the report.
    original_power: Buffer<f32>,
}

impl Scratch {
    /// Room beside a line for the taps of a filter along the bins.
    const MARGIN: usize = 32;

    pub fn reserve(&mut self, layout: Layout) {
        let bins = layout.long.bins();
        self.levels.reserve(layout.channels, bins);
        self.surroundings.reserve(layout.channels, bins);
        self.rows.reshape(layout.channels, bins);
        self.lines.iter_mut().for_each(|line| line.reshape(bins + Self::MARGIN));
        self.short_lines.iter_mut().for_each(|line| line.reshape(MAX_SHORT_BINS));
        self.untouched.reshape(layout.channels, bins);
        self.original_power.reshape(bins);
    }
}

/// Lines of `len` arbitrary values.
fn lines<const N: usize>(lines: &mut [Buffer<f32>; N], len: usize) -> [&mut [f32]; N] {
    lines.each_mut().map(|line| {
        line.reshape(len);
        &mut line[..]
    })
}
