//! The state that all of an engine's pipelines share: the settings, the effects and the link to the
//! display.

use std::ops::Range;

use super::automation::{Automation, Stage};
use super::format::Format;
use super::monitor_feed::MonitorFeed;
use super::rack::Rack;
use super::structure::Structure;
use crate::effect::Change;

pub(super) struct EngineState {
    pub format: Format,
    pub automation: Automation,
    /// A counter that rises whenever a change of settings reaches any stage.
    pub revision: u64,
    pub rack: Rack,
    pub feed: MonitorFeed,
    /// The number of input samples since the last reset.
    pub position: i64,
    /// Whether there has been any sound since the last reset. Until then, changes apply without
    /// smoothing.
    pub has_sounded: bool,
}

impl EngineState {
    /// Notifies the effects of the latest settings, and returns the structure that those settings
    /// need.
    pub fn notify_effects(&mut self) -> Structure {
        let (settings, sample_rate) = (self.automation.latest(), self.format.sample_rate);
        let change =
            Change { settings, sample_rate, position: self.position, jumps: !self.has_sounded };
        self.rack.notify_effects(&change, self.format);
        Structure::new(self.format, settings, &self.rack.needs())
    }

    /// Passes the settings that have reached `stage` to the effects of that stage.
    pub fn apply(&mut self, stage: Stage) {
        let (settings, sample_rate) = (self.automation.at(stage), self.format.sample_rate);
        let change =
            Change { settings, sample_rate, position: self.position, jumps: !self.has_sounded };
        self.rack.apply(stage, &change, self.format);
        self.revision += 1;
    }

    /// Sends a `span` of the output and of the `dry` input to the display. Both signals are delayed
    /// by `latency` samples.
    pub fn show_audio<'a>(
        &mut self,
        latency: usize,
        dry: impl Fn(usize) -> &'a [f32],
        output: &'a [&mut [f32]],
        sidechain: [&[f32]; 2],
        span: &Range<usize>,
    ) {
        let is_whole =
            || output.iter().filter(|it| it.len() >= span.end).count() == self.format.channels;
        if self.feed.is_active() && is_whole() {
            let channel = |index: usize| [dry(index), &output[index][span.clone()]];
            self.feed.show_audio(self.position - latency as i64, self.format, channel, sidechain);
        }
    }
}
