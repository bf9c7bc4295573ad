//! The stages that follow the pipelines: auto gain, and then solo.

use std::ops::Range;

use super::auto_gain::AutoGain;
use super::automation::Stage;
use super::format::Format;
use super::solo::Solo;
use super::state::EngineState;
use crate::settings::Settings;

pub(super) struct OutputStage {
    auto_gain: AutoGain,
    solo: Solo,
    /// The settings at the last update, which auto gain compares with the next settings.
    settings: Settings,
}

impl OutputStage {
    pub fn new(settings: &Settings, format: Format) -> Self {
        let solo = Solo::new(settings, format.sample_rate);
        Self { auto_gain: AutoGain::new(settings, format), solo, settings: settings.clone() }
    }

    pub fn update_params(&mut self, state: &EngineState, hop: usize) {
        let settings = state.automation.at(Stage::Output);
        self.auto_gain.update_params(&self.settings, settings, state.position, hop);
        self.solo.update_params(settings);
        self.settings.set_values(settings.values());
    }

    /// Applies auto gain and solo in place. The arguments are the same as for
    /// [`AutoGain::process`].
    pub fn process<'a>(
        &mut self,
        audio: &mut [&mut [f32]],
        span: Range<usize>,
        position: i64,
        dry: impl Fn(usize) -> &'a [f32],
    ) {
        self.auto_gain.process(audio, span.clone(), position, dry);
        self.solo.process(audio, span);
    }
}
