//! What an engine's pipelines have in common: the settings, the effects and the display.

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
    /// Counts the changes that have reached any stage.
    pub revision: u64,
    pub rack: Rack,
    pub feed: MonitorFeed,
    /// The input samples since the last reset.
    pub position: i64,
    /// Whether any of them was not silent. Until then, changes apply at once.
    pub has_sounded: bool,
}

impl EngineState {
    /// Tells the effects of the latest settings, and returns the structure that these call for.
    pub fn announce(&mut self) -> Structure {
        let (settings, sample_rate) = (self.automation.latest(), self.format.sample_rate);
        let change =
            Change { settings, sample_rate, position: self.position, jumps: !self.has_sounded };
        self.rack.announce(&change, self.format);
        Structure::new(self.format, settings, &self.rack.needs())
    }

    /// Has the effects of a stage act on the settings that have reached it.
    pub fn apply(&mut self, stage: Stage) {
        let (settings, sample_rate) = (self.automation.at(stage), self.format.sample_rate);
        let change =
            Change { settings, sample_rate, position: self.position, jumps: !self.has_sounded };
        self.rack.apply(stage, &change, self.format);
        self.revision += 1;
    }

    /// Shows a `span` of the output beside the `dry` input, both of which are `latency` samples late.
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
