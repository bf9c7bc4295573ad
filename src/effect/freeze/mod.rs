//! `freeze`: holds the spectrum, or smears each bin's level over time.

mod snapshot;
mod spectrum;

use std::f32::consts::SQRT_2;

use fastrand::Rng;

use super::built_in_effect::BuiltInEffect;
use super::capture::Capture;
use super::glide::{Fade, Glide, Pace};
use super::math::approach;
use super::scratch::Scratch;
use super::{Change, Context, Effect, Layout, Role};
use crate::bank::{Demands, Frame, Kernel};
use crate::settings::{FrozenSound, Param, Settings, params};
use spectrum::{HeldSpectrum, Step};

/// A bin's phase advance is averaged over at least this many hops, and at least `TONALITY_SECONDS`,
/// to tell tones from noise.
const TONALITY_HOPS: usize = 4;
const TONALITY_SECONDS: f32 = 0.03;
/// A blurred sound has decayed by 60 dB after this many time constants.
const BLUR_TIME_CONSTANTS: f32 = 14.0;

#[derive(Debug, Default)]
pub(super) struct Freeze {
    sound: Capture<FrozenSound>,
    /// The version of the sound that this effect last captured, and the input position of that
    /// capture.
    captured: Option<(u64, i64)>,
    was_holding: bool,
}

#[derive(Debug, Default)]
pub(super) struct State {
    spectrum: HeldSpectrum,
    scratch: Scratch,
    progress: Progress,
    layout: Layout,
}

#[derive(Debug, Default)]
struct Progress {
    /// The number of samples of unbroken sound that consecutive long frames have covered.
    sound_samples: usize,
    holding: bool,
    hold: Fade,
    blur: Glide,
    blurring: bool,
    frames: u64,
    /// The input position of the first frame that this state processed.
    start: Option<i64>,
    /// The version of the stored sound that this state last checked.
    seen_version: Option<u64>,
    /// Whether the held spectrum matches the stored sound, because it was either captured to it or
    /// restored from it.
    is_stored: bool,
}

impl BuiltInEffect for Freeze {
    const SWITCH: Param = params::FREEZE_ENABLED;
}

impl Effect for Freeze {
    const ROLE: Role = Role::Synthesis;
    type State = State;

    fn tail(&self, settings: &Settings) -> Option<f32> {
        let blur = BLUR_TIME_CONSTANTS * settings.get(params::FREEZE_BLUR) / 1000.0;
        (!settings.is_on(params::FREEZE_HOLD)).then_some(blur)
    }

    /// An engine reset discards the effect's own capture, and keeps only a sound that the caller
    /// has put in the settings.
    fn follow(&mut self, change: &Change<'_>) {
        self.sound.update(change.settings.captures().frozen_sound.as_ref());
        if change.jumps {
            self.sound.revert();
            self.captured = None;
        }
    }

    /// The stored sound is dropped when the hold ends, so that the next hold captures a new sound.
    fn update_params(&mut self, change: &Change<'_>) {
        let holds = change.settings.holds_frozen_sound();
        if std::mem::replace(&mut self.was_holding, holds) && !holds {
            self.sound.store(None);
        }
    }

    fn take_capture(&mut self, settings: &mut Settings) -> bool {
        self.sound.take_new(|sound| settings.captures_mut().frozen_sound = sound)
    }

    fn reset(&mut self, state: &mut State, layout: Layout) {
        state.scratch.reserve(layout);
        state.spectrum.reset(layout);
        (state.progress, state.layout) = (Progress::default(), layout);
    }

    /// A held or blurred sound has no attacks for short blocks to protect, so the effect asks for
    /// long blocks.
    fn demands(&self, State { progress, .. }: &State, settings: &Settings) -> Demands {
        let asked = settings.is_on(params::FREEZE_HOLD) || settings.is_on(params::FREEZE_BLUR);
        Demands::PHASE.with_long_blocks(asked || progress.hold.is_audible() || progress.blurring)
    }

    fn process(&mut self, state: &mut State, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let blur = context.settings.get(params::FREEZE_BLUR);
        let blur_seconds = state.progress.blur.smooth(blur, Pace::of(frame)) / 1000.0;
        state.progress.start.get_or_insert(context.position);
        if frame.is_short() {
            state.progress.sound_samples = 0;
            return;
        }
        if context.settings.holds_frozen_sound() {
            self.restore(state, frame);
        }
        let step = state.next_step(blur_seconds, frame, context);
        let is_sine = frame.shape().kernel == Kernel::Sine;
        for channel in 0..frame.channels() {
            let [re, im] = frame.parts(channel);
            if is_sine {
                rotate_90_degrees(im, re);
            }
            state.spectrum.process(channel, re, im, step, &mut state.scratch);
            if is_sine {
                rotate_90_degrees(re, im);
            }
        }
        let progress = &mut state.progress;
        progress.is_stored &= progress.holding;
        let is_complete = progress.holding && step.live_share == 0.0;
        if is_complete && context.is_primary && !progress.is_stored && self.was_holding {
            let stereo = state.layout.stereo;
            self.sound.store(Some(snapshot::capture(
                &state.spectrum,
                frame,
                stereo,
                &mut state.scratch,
            )));
            self.captured = Some((self.sound.version(), context.position));
            progress.is_stored = true;
        }
    }
}

impl Freeze {
    /// Loads the stored sound into a state that has not yet seen it. A state that was already
    /// running when the sound was captured keeps its own spectrum, which is more exact than the
    /// stored copy.
    fn restore(&self, state: &mut State, frame: &Frame<'_>) {
        let (progress, version) = (&mut state.progress, self.sound.version());
        let was_running_at_capture =
            self.captured.is_some_and(|(own, at)| own == version && Some(at) > progress.start);
        let fits = |sound: &&FrozenSound| {
            (sound.channels, sound.stereo) == (frame.channels(), state.layout.stereo)
        };
        if progress.seen_version.replace(version) != Some(version)
            && !was_running_at_capture
            && let Some(sound) = self.sound.current().filter(fits)
        {
            snapshot::restore(sound, frame, &mut state.spectrum, &mut state.scratch);
            (progress.holding, progress.is_stored, progress.hold) = (true, true, Fade::default());
        }
    }
}

impl State {
    fn next_step(&mut self, blur_seconds: f32, frame: &Frame<'_>, context: &Context<'_>) -> Step {
        let (progress, grid) = (&mut self.progress, frame.grid());
        // A hold does not start until there has been enough sound to tell tones from noise.
        let enough = frame.shape().overlaps[0] + TONALITY_HOPS * grid.bands;
        let is_ready =
            progress.sound_samples >= enough || progress.blurring && self.spectrum.has_sound();
        progress.holding =
            context.settings.is_on(params::FREEZE_HOLD) && (progress.holding || is_ready);
        let held = progress.hold.advance(progress.holding, frame);
        let live_share = (1.0 - held) * approach(frame.elapsed(), blur_seconds);
        progress.blurring = blur_seconds > 0.0;
        let averaging_seconds =
            blur_seconds.max(TONALITY_HOPS as f32 * frame.elapsed()).max(TONALITY_SECONDS);
        let is_learning = !progress.holding && progress.sound_samples > 0;
        progress.sound_samples =
            if frame.is_silent() { 0 } else { progress.sound_samples.saturating_add(grid.bands) };
        progress.frames += 1 + frame.block.skipped_frames as u64;
        Step {
            live_share,
            advance_smoothing: if is_learning {
                approach(frame.elapsed(), averaging_seconds)
            } else {
                0.0
            },
            reach: grid.reach,
            // With random phases, a complex bank's real and imaginary parts add in power and not in
            // amplitude, so noise needs 3 dB more gain.
            noise_gain: if frame.is_complex() { SQRT_2 + live_share * (1.0 - SQRT_2) } else { 1.0 },
            seed: Rng::with_seed(context.seed(frame, progress.frames)).u32(..),
        }
    }
}

/// Multiplies each bin by `i`. Called with the two arguments swapped, it multiplies by `−i`.
fn rotate_90_degrees(re: &mut [f32], im: &mut [f32]) {
    re.iter_mut().zip(im).for_each(|(re, im)| (*re, *im) = (-*im, *re));
}
