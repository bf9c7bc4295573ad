//! What all the banks and filters of an engine use in turn, and how they hand a frame to the effects.

use super::chain::{Chain, ChainScratch, Part, Pass, Run};
use super::rack::Rack;
use super::structure::Structure;
use super::tap::Tap;
use crate::bank::{Demands, Frame, Wiring};
use crate::effect::{Change, Context};
use crate::settings::Settings;
use crate::settings::choices::Stereo;

pub(super) struct EngineState {
    pub sample_rate: f32,
    pub channels: usize,
    pub settings: Settings,
    pub revision: u64,
    pub rack: Rack,
    pub scratch: ChainScratch,
    pub tap: Tap,
}

/// What a stream of frames tells the rest of the engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reporting {
    Nothing,
    Blocks,
    /// Its blocks and the effects' curves. It is also the one that effects listen to.
    Everything,
}

impl EngineState {
    /// The sidechain's rows in the delay line, which follow the channels.
    pub fn sidechain_rows(&self) -> usize {
        self.channels.min(2)
    }

    /// `start` is the position in the input of the bank's first sample.
    pub fn wiring(&self, structure: &Structure, start: i64) -> Wiring {
        Wiring {
            sample_rate: self.sample_rate,
            channels: self.channels,
            sidechain_rows: if structure.has_sidechain { self.sidechain_rows() } else { 0 },
            start,
            power_gain: structure.stereo.power_gain(),
            ..Wiring::default()
        }
    }

    /// The wiring that takes the most memory.
    pub fn widest_wiring(&self) -> Wiring {
        let Self { sample_rate, channels, .. } = *self;
        Wiring { sample_rate, channels, sidechain_rows: self.sidechain_rows(), ..Wiring::default() }
    }

    /// Tells the effects of a change at `position`.
    pub fn announce(&mut self, position: i64, jumps: bool) {
        self.revision += 1;
        self.rack.follow(&Change {
            settings: &self.settings,
            sample_rate: self.sample_rate,
            position,
            jumps,
        });
    }

    pub fn prepare(&mut self, chain: &mut Chain, part: Part) -> Demands {
        chain.prepare(&mut self.rack, &self.settings, part)
    }

    pub fn listens(&self, reporting: Reporting) -> bool {
        reporting == Reporting::Everything && self.rack.listens()
    }

    pub fn shows(&self, reporting: Reporting) -> bool {
        reporting != Reporting::Nothing && self.tap.is_active()
    }

    /// Leaves in a frame only the rows that the effects are to get.
    pub fn narrow(frame: &mut Frame<'_>, stereo: Stereo) {
        if stereo.channels(frame.channels) < frame.channels {
            frame.channels = 1;
            frame.sidechain_rows.end = frame.sidechain_rows.end.min(frame.sidechain_rows.start + 1);
        }
    }

    /// Turns a frame of a bank that only measures, whose rows all count as sidechain, into one that collects
    /// the effects' gains.
    pub fn adapt_for_gains(&self, frame: &mut Frame<'_>, structure: &Structure, short: bool) {
        (frame.channels, frame.block.short) = (self.channels, short);
        frame.sidechain_rows = self.channels..frame.sidechain_rows.end.max(self.channels);
        Self::narrow(frame, structure.stereo);
        frame.collect_gains();
    }

    /// Runs a part of the chain on a frame, as far as its pass goes at once. Returns whether the frame
    /// is through.
    pub fn apply(
        &mut self,
        chain: &mut Chain,
        (part, pass): (Part, &mut Pass),
        frame: &mut Frame<'_>,
        (structure, reporting): (&Structure, Reporting),
    ) -> bool {
        // The filters in front of a bank have seen the sound first.
        let leads = part != Part::Synthesis;
        let shows = reporting == Reporting::Everything && self.tap.is_active();
        if !pass.has_begun {
            if leads && self.listens(reporting) && frame.has_power {
                self.rack.listen(frame, chain.layout);
            }
            pass.reports = shows
                && if leads {
                    frame.has_power && self.tap.begin_curves(frame)
                } else {
                    self.tap.begin_late_curves()
                };
        }
        pass.reports &= shows;
        let report = pass.reports.then(|| self.tap.curves(!leads));
        let position = frame.now + structure.bank_delay() as i64;
        let context = Context {
            settings: &self.settings,
            revision: self.revision,
            mode: 0,
            position,
            report,
        };
        let run = Run {
            rack: &mut self.rack,
            modes: &structure.modes,
            scratch: &mut self.scratch,
            context,
        };
        let is_through = chain.process((part, pass), frame, run);
        if is_through && pass.reports && leads {
            self.tap.send_curves(structure.synthesises && part == Part::Following);
        }
        is_through
    }
}
