//! `denoise` estimates the noise in each bin, or takes the noise from a profile, and turns it down.
//!
//! ```text
//! power → tracker → floor → confidence (how much of the floor is noise) ─┬→ noise → gain
//!         learner or finder → profile ───────────────────────────────────┘
//! ```
//!
//! The tracker finds pauses with `stationarity`, `mains` and `decay_check`. The constants were tuned
//! on the speech and noises of `benches/quality` and on the music of the denoiser's tests. The comment
//! on each special rule names the sound that needs the rule, and a test in `tests/dsp/effects` fails
//! if the rule is taken out.

mod confidence;
mod decay_check;
mod finder;
mod floor;
mod gain;
mod histogram;
mod learner;
mod mains;
mod profile_bins;
mod regions;
mod stationarity;
#[cfg(test)]
mod testing;
mod tracker;

pub use finder::NoiseFinder;

use super::bin_memory::{BinMemory, bins_under};
use super::built_in_effect::BuiltInEffect;
use super::capture::Capture;
use super::glide::{Glide, Pace};
use super::levels::{sum_within_reach, to_db};
use super::math::{TINY_POWER, approach};
use super::report::sample;
use super::scratch::{MAX_SHORT_BINS, Scratch};
use super::{Change, Context, Effect, FilterNeeds, Layout, Role};
use crate::bank::Frame;
use crate::settings::choices::{DenoiseMode, Stereo};
use crate::settings::{ChannelKind, NoiseProfile, Param, Settings, Signal, params};
use crate::transform::buffer::{Buffer, Rows};
use gain::{Controls, MAX_RATIO, MovingAverage, Past, Rule, Spectra};
use learner::Learner;
use tracker::Tracker;

/// The noise in use glides to a new estimate or profile with this time constant. A longer time
/// makes a change gentler, and lets more noise through at the start of a file.
const NOISE_GLIDE_SECONDS: f32 = 0.02;

#[derive(Debug, Default)]
struct Channel {
    tracker: Tracker,
    /// The profile's noise in each long bin.
    learned: Buffer<f32>,
    /// The version of the profile that `learned` came from, and which of its signals was read.
    learned_from: Option<(u64, Signal)>,
    /// The noise in use, as a power in each long bin.
    noise: Buffer<f32>,
    /// Each long bin's smoothed evidence of sound, from 0 to 1.
    activity: Buffer<f32>,
    /// The share of `denoise.floor` in use.
    depth: Glide,
}

#[derive(Debug, Default)]
pub(super) struct Denoise {
    learner: Learner,
    was_learning: bool,
    profile: Capture<NoiseProfile>,
}

#[derive(Debug, Default)]
pub(super) struct State {
    layout: Layout,
    /// The glides of the amount, the floor and the smoothing, in that order.
    glides: [Glide; 3],
    channels: Vec<Channel>,
    /// The noise in use, summed into each channel's short bins.
    short_noise: Rows<f32>,
    short_noise_is_stale: bool,
    /// The seconds since the noise in use last moved towards its estimate.
    since_noise_update: f32,
    /// Each bin's signal-to-noise ratio after cleaning, in the previous frame.
    ratios: BinMemory,
    average: MovingAverage,
    scratch: Scratch,
}

impl BuiltInEffect for Denoise {
    const SWITCH: Param = params::DENOISE_ENABLED;
    /// The share of the floor in use glides through two poles.
    const SETTLING_SECONDS: f32 = 0.3;
}

impl Effect for Denoise {
    const ROLE: Role = Role::Gains;
    type State = State;

    fn follow(&mut self, change: &Change<'_>) {
        self.profile.update(change.settings.noise_profile());
        let learns = change.settings.is_on(params::DENOISE_LEARN);
        if std::mem::replace(&mut self.was_learning, learns)
            && !learns
            && let learned @ Some(_) = self.learner.finish()
        {
            self.profile.store(learned);
        }
    }

    fn take_capture(&mut self, settings: &mut Settings) -> bool {
        self.profile.take_new(|profile| settings.set_noise_profile(profile))
    }

    /// Learning goes on across a reset and a change of pipeline, so the learner is not part of [`State`].
    fn reserve(&mut self, largest: Layout) {
        self.learner.reserve(largest);
    }

    /// In the live path the long filter comes late, and would clip the gentle start of a syllable.
    fn filter_needs(&self, _: &Settings) -> FilterNeeds {
        FilterNeeds { gentle_onsets: true, ..FilterNeeds::default() }
    }

    fn listens(&self, settings: &Settings) -> bool {
        settings.is_on(params::DENOISE_LEARN)
    }

    fn listen(&mut self, frame: &Frame<'_>, layout: Layout) {
        let kind = match layout.stereo {
            Stereo::MidSide => ChannelKind::MidSide,
            _ => ChannelKind::Discrete,
        };
        self.learner.observe(frame, kind);
    }

    fn reset(&mut self, state: &mut State, layout: Layout) {
        state.scratch.reserve(layout);
        (state.layout, state.glides) = (layout, Default::default());
        // A whole second counts as having passed, so the first frame jumps to the estimate.
        (state.short_noise_is_stale, state.since_noise_update) = (true, 1.0);
        state.channels.resize_with(layout.channels.max(state.channels.len()), Channel::default);
        let bins = layout.long.bins();
        for channel in &mut state.channels[..layout.channels] {
            channel.tracker.reset(layout.long);
            channel.learned.reshape(bins);
            channel.noise.refill(bins, TINY_POWER);
            channel.activity.refill(bins, 0.0);
            (channel.learned_from, channel.depth) = Default::default();
        }
        state.short_noise.reshape(layout.channels, MAX_SHORT_BINS.min(bins));
        state.ratios.reset(layout, 0.0, 0.0..=MAX_RATIO);
        state.average.reserve(bins);
    }

    fn process(&mut self, state: &mut State, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let (settings, pace) = (context.settings, Pace::of(frame));
        let gliding = [params::DENOISE_AMOUNT, params::DENOISE_FLOOR, params::DENOISE_SMOOTHING];
        let [amount, floor, smoothing] =
            std::array::from_fn(|i| state.glides[i].smooth(settings.get(gliding[i]), pace));
        let is_learned = settings.is(params::DENOISE_MODE, DenoiseMode::Learned);
        let profile = self.profile.current().filter(|_| is_learned);
        state.estimate_noise(frame, profile, self.profile.version(), context.settings);
        state.ratios.enter(frame);

        for (index, channel) in state.channels[..frame.channels()].iter_mut().enumerate() {
            let depth = if profile.is_some() { 1.0 } else { channel.tracker.depth() };
            let floor_db = floor * channel.depth.smooth(depth, pace);
            let controls =
                Controls { amount: amount / 100.0, floor_db, smoothing: smoothing / 100.0 };
            let (noise, activity) = match frame.is_short() {
                true => (state.short_noise.row(index), None),
                false => (&channel.noise[..], Some(&mut channel.activity[..])),
            };
            let [gains, first, second] = state.scratch.take(frame.bins());
            gain::write_gains(
                Rule::new(controls, frame),
                frame.grid(),
                Spectra { power: frame.power(index), noise },
                Past { ratios: state.ratios.values(index), activity },
                &mut state.average,
                gains,
                [first, second],
            );
            frame.scale(index, gains);
        }
        if let Some(report) = &mut context.report {
            let noise =
                if frame.is_short() { state.short_noise.row(0) } else { &state.channels[0].noise };
            let [shown, ..] = state.scratch.take(frame.bins());
            sum_within_reach(noise, frame.grid().reach, shown);
            to_db(shown);
            report.noise = Some(sample(frame.grid(), shown));
        }
    }
}

impl State {
    /// Updates the tracker, and moves the noise in use towards `profile`, or towards the tracker's
    /// estimate if there is no profile. `version` changes whenever the profile does.
    fn estimate_noise(
        &mut self,
        frame: &Frame<'_>,
        profile: Option<&NoiseProfile>,
        version: u64,
        settings: &Settings,
    ) {
        let long = self.layout.long;
        // The tracker skips short frames that come beside long frames, as both cover the same samples.
        if !frame.is_aside() && frame.elapsed() > 0.0 {
            for (index, channel) in self.channels[..frame.channels()].iter_mut().enumerate() {
                let [first, second, third] = self.scratch.take(long.bins());
                let (tracker, power) = (&mut channel.tracker, frame.power(index));
                if frame.is_short() {
                    tracker.observe_short(
                        frame.grid(),
                        power,
                        frame.elapsed(),
                        [first, second, third],
                    );
                } else if frame.block.skipped_frames > 0 {
                    tracker.skip(frame.block.skipped_frames + 1);
                } else {
                    tracker.observe(power, frame.elapsed(), [first, second]);
                }
            }
            self.since_noise_update += frame.elapsed();
        }
        // Short frames are many, so the noise is updated only once in each long hop.
        let hop = long.bands as f32 / long.sample_rate;
        if !frame.is_short() || self.since_noise_update >= hop.min(1.0) {
            let share = approach(std::mem::take(&mut self.since_noise_update), NOISE_GLIDE_SECONDS);
            for (index, channel) in self.channels[..frame.channels()].iter_mut().enumerate() {
                let Some(profile) = profile else {
                    channel.tracker.glide_noise(share, &mut channel.noise);
                    continue;
                };
                let signal = Signal::of(settings, index, self.layout.channels);
                let source = Some((version, signal));
                if std::mem::replace(&mut channel.learned_from, source) != source {
                    profile_bins::write_powers(profile, signal, long, &mut channel.learned);
                }
                for (noise, learned) in channel.noise.iter_mut().zip(channel.learned.iter()) {
                    *noise = (1.0 - share) * *noise + share * learned;
                }
            }
            self.short_noise_is_stale = true;
        }
        if frame.is_short() && std::mem::take(&mut self.short_noise_is_stale) {
            self.short_noise.reshape(frame.channels(), frame.bins());
            for (short, channel) in self.short_noise.iter_mut().zip(&self.channels) {
                for (bin, sum) in short.iter_mut().enumerate() {
                    *sum = channel.noise[bins_under(long, frame.grid(), bin)].iter().sum();
                }
            }
        }
    }
}
