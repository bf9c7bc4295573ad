//! What all the banks and filters of an engine use in turn, and how they hand a frame to the effects.

use super::structure::{Stereo, Structure};
use super::tap::Tap;
use crate::bank::{Frame, Wiring};
use crate::effect::{Chain, Context, Learner, Oscillator, Part, Scratch};
use crate::settings::{Settings, params};

#[derive(Debug)]
pub(super) struct Common {
    pub sample_rate: f32,
    pub channels: usize,
    pub settings: Settings,
    pub revision: u64,
    pub profile_version: u64,
    pub oscillator: Oscillator,
    pub scratch: Scratch,
    pub learner: Learner,
    pub tap: Tap,
}

/// What a stream of frames tells the rest of the engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reporting {
    Nothing,
    Blocks,
    /// Its blocks and the effects' curves. It also teaches the noise profile.
    Everything,
}

impl Common {
    /// The sidechain's rows in the delay line, which follow the channels.
    pub fn keys(&self) -> usize {
        self.channels.min(2)
    }

    /// `start` is the position in the input of the bank's first sample.
    pub fn wiring(&self, structure: &Structure, start: i64) -> Wiring {
        Wiring {
            sample_rate: self.sample_rate,
            channels: self.channels,
            keys: if structure.keyed { self.keys() } else { 0 },
            start,
            power_gain: structure.stereo.power_gain(),
            ..Wiring::default()
        }
    }

    /// The wiring that takes the most memory.
    pub fn widest_wiring(&self) -> Wiring {
        let Self { sample_rate, channels, .. } = *self;
        Wiring { sample_rate, channels, keys: self.keys(), ..Wiring::default() }
    }

    pub fn learns(&self, reporting: Reporting) -> bool {
        reporting == Reporting::Everything && self.settings.is_on(params::DENOISE_LEARN)
    }

    pub fn shows(&self, reporting: Reporting) -> bool {
        reporting != Reporting::Nothing && self.tap.is_active()
    }

    /// Leaves in a frame only the rows that the effects are to get.
    pub fn narrow(frame: &mut Frame<'_>, stereo: Stereo) {
        if stereo.channels(frame.channels) < frame.channels {
            frame.channels = 1;
            frame.keys.end = frame.keys.end.min(frame.keys.start + 1);
        }
    }

    /// Turns a frame of a bank that only measures, whose rows are all keys, into one that collects
    /// the effects' gains.
    pub fn adapt_for_gains(&self, frame: &mut Frame<'_>, structure: &Structure, short: bool) {
        (frame.channels, frame.block.short) = (self.channels, short);
        frame.keys = self.channels..frame.keys.end.max(self.channels);
        Self::narrow(frame, structure.stereo);
        frame.collect_gains();
    }

    /// Runs a part of the chain on a frame.
    pub fn apply(
        &mut self,
        chain: &mut Chain,
        part: Part,
        frame: &mut Frame<'_>,
        (structure, reporting): (&Structure, Reporting),
    ) {
        // The filters in front of a bank have seen the sound first.
        let leads = part != Part::Synthesis;
        if leads && self.learns(reporting) {
            self.learner.observe(frame, structure.stereo == Stereo::MidSide);
        }
        let report = match reporting == Reporting::Everything && self.tap.is_active() {
            true if leads => self.tap.curves_if_due(frame),
            true => self.tap.late_curves_if_due(),
            false => None,
        };
        let sends = leads && report.is_some();
        let mut context = Context {
            settings: &self.settings,
            revision: self.revision,
            profile_version: self.profile_version,
            adaptive: structure.adaptive,
            oscillator: &self.oscillator,
            padding: structure.bank_delay(),
            scratch: &mut self.scratch,
            report,
        };
        chain.process(part, frame, &mut context);
        if sends {
            self.tap.send_curves(structure.synthesises && part == Part::Following);
        }
    }
}
