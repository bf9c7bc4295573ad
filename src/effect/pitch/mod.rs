//! `pitch`: multiplies every frequency by one ratio, and shifts the formants by another ratio.
//!
//! Pitch shifting needs a far longer window than any bank has at the same latency. This effect
//! therefore takes no frames, and runs as a separate [stage](PitchStage) at the end of a pipeline.

mod formants;
mod history;
mod hit;
mod onsets;
mod partial;
mod partials;
mod ratios;
mod shifter;
mod sizes;
mod transform;
mod vocoder;

use super::built_in_effect::BuiltInEffect;
use super::{Effect, Role};
use crate::settings::choices::Stereo;
use crate::settings::{Param, Path, Settings, params};
use crate::transform::buffer::Rows;
use ratios::Ratios;
use shifter::Shifter;
use sizes::Sizes;

#[derive(Debug, Default)]
pub(super) struct Pitch;

impl BuiltInEffect for Pitch {
    const SWITCH: Param = params::PITCH_ENABLED;
    /// The shifter stops once silence has filled its window, which takes about this long.
    const SETTLING_SECONDS: f32 = 0.1;
}

impl Effect for Pitch {
    const ROLE: Role = Role::Pitch;
    type State = ();

    fn is_on(&self, settings: &Settings) -> bool {
        settings.path() != Path::Live
    }
}

/// The pitch shifter at the end of a pipeline, which processes the wet signal.
#[derive(Debug, Default)]
pub(crate) struct PitchStage {
    main: Shifter,
    /// A second shifter for one channel that must not affect the others. That is either the LFE,
    /// which is shifted separately, or the mid or side that `stereo` leaves unprocessed, which is
    /// only delayed.
    separate: Shifter,
    has_separate: bool,
    shifts_separate: bool,
    channels: usize,
}

impl PitchStage {
    /// The latency that the stage adds, in samples. It is 0 if the settings do not use the stage.
    pub fn latency(settings: &Settings, sample_rate: f32) -> usize {
        let is_on = settings.is_on(Pitch::SWITCH) && Pitch.is_on(settings);
        if is_on { Sizes::at(sample_rate).latency() } else { 0 }
    }

    /// Sizes the stage and resets it to silence. It allocates only if it needs more memory than in
    /// any earlier call.
    pub fn configure(&mut self, rate: f32, channels: usize, lfe: Option<usize>, stereo: Stereo) {
        let separate = lfe.or((stereo.channels(channels) < channels).then_some(1));
        self.main.configure(rate, (0..channels).filter(|&row| Some(row) != separate));
        if separate.is_some() {
            self.separate.configure(rate, separate.into_iter());
        }
        (self.has_separate, self.shifts_separate) = (separate.is_some(), lfe.is_some());
        self.channels = channels;
    }

    pub fn update_params(&mut self, settings: &Settings) {
        let is_muted = settings.mutes(Some(params::PITCH_ENABLED));
        let is_heard = !is_muted && !settings.selects_nothing_of(self.channels);
        self.main.ratios = if is_heard { Ratios::of(settings) } else { Ratios::NONE };
        self.separate.ratios = if self.shifts_separate { self.main.ratios } else { Ratios::NONE };
    }

    /// Shifts the first `len` samples of each row in place.
    pub fn process(&mut self, audio: &mut Rows<f32>, len: usize) {
        self.main.process(audio, 0..len);
        if self.has_separate {
            self.separate.process(audio, 0..len);
        }
    }
}
