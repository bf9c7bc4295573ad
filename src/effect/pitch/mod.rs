//! `pitch`: multiplies every frequency by one ratio, and moves the formants by another.
//!
//! It needs a far longer window than any bank has at that latency. So it takes no frames, and is a
//! [stage](PitchStage) of its own at the end of a pipeline.

mod formants;
mod history;
mod hit;
mod onsets;
mod partial;
mod partials;
mod shifter;
mod sizes;
mod transform;
mod vocoder;

use super::built_in_effect::BuiltInEffect;
use super::{Effect, Role};
use crate::settings::choices::Stereo;
use crate::settings::{Param, Path, Settings, params};
use crate::transform::buffer::Rows;
use shifter::Shifter;
use sizes::Sizes;

#[derive(Debug, Default)]
pub(super) struct Pitch;

impl BuiltInEffect for Pitch {
    const SWITCH: Param = params::PITCH_ENABLED;
    /// The shifter stops once silence has filled its window.
    const SETTLING_SECONDS: f32 = 0.1;
}

impl Effect for Pitch {
    const ROLE: Role = Role::Pitch;
    type State = ();

    fn is_on(&self, settings: &Settings) -> bool {
        settings.is_on(Self::SWITCH) && settings.path() != Path::Live
    }
}

/// The factors by which frequencies are multiplied.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Ratios {
    /// For the partials.
    pitch: f64,
    /// For the spectral envelope.
    formants: f64,
}

impl Ratios {
    const NONE: Self = Self { pitch: 1.0, formants: 1.0 };

    fn of(settings: &Settings) -> Self {
        let [pitch, formants] = [params::PITCH_SEMITONES, params::PITCH_FORMANT]
            .map(|param| (f64::from(settings.get(param)) / 12.0).exp2());
        let carried = if settings.is_on(params::PITCH_KEEP_FORMANTS) { 1.0 } else { pitch };
        Self { pitch, formants: carried * formants }
    }
}

impl Default for Ratios {
    fn default() -> Self {
        Self::NONE
    }
}

/// Shifts a pipeline's wet signal.
#[derive(Debug, Default)]
pub(crate) struct PitchStage {
    main: Shifter,
    /// For one channel that must not steer the others: the LFE, which is shifted on its own, or the mid
    /// or side that `stereo` leaves alone, which is only delayed.
    apart: Shifter,
    has_apart: bool,
    shifts_apart: bool,
    channels: usize,
}

impl PitchStage {
    /// The samples that the stage adds to the latency. It is 0 if the settings call for no stage.
    pub fn latency(settings: &Settings, sample_rate: f32) -> usize {
        if Pitch.is_on(settings) { Sizes::at(sample_rate).latency() } else { 0 }
    }

    /// Starts from silence. It allocates only for what no earlier call needed.
    pub fn configure(&mut self, rate: f32, channels: usize, lfe: Option<usize>, stereo: Stereo) {
        let apart = lfe.or((stereo.channels(channels) < channels).then_some(1));
        self.main.configure(rate, (0..channels).filter(|&row| Some(row) != apart));
        if apart.is_some() {
            self.apart.configure(rate, apart.into_iter());
        }
        (self.has_apart, self.shifts_apart) = (apart.is_some(), lfe.is_some());
        self.channels = channels;
    }

    pub fn update_params(&mut self, settings: &Settings) {
        let is_muted = settings.mutes(Some(params::PITCH_ENABLED));
        let is_heard = !is_muted && !settings.selects_nothing_of(self.channels);
        self.main.ratios = if is_heard { Ratios::of(settings) } else { Ratios::NONE };
        self.apart.ratios = if self.shifts_apart { self.main.ratios } else { Ratios::NONE };
    }

    /// Shifts the first `len` samples of each row in place.
    pub fn process(&mut self, audio: &mut Rows<f32>, len: usize) {
        self.main.process(audio, 0..len);
        if self.has_apart {
            self.apart.process(audio, 0..len);
        }
    }
}
