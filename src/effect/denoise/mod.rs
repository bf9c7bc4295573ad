//! `denoise`: estimates the noise in each bin, or takes it from a profile, and turns it down.

mod belief;
mod finder;
mod gain;
mod learner;
mod mains;
mod profile_bins;
mod regions;
mod steadiness;
mod stretches;
mod tracker;
mod trial;

pub use finder::NoiseFinder;
pub(crate) use learner::Learner;

use super::bin_memory::{BinMemory, bins_under};
use super::glide::{Glide, Pace};
use super::levels::{sum_within_reach, to_db};
use super::math::{TINY_POWER, approach};
use super::report::sample;
use super::{Context, Effect, Layout, MAX_SHORT_BINS, lines};
use crate::bank::{Demands, Frame};
use crate::settings::{NoiseProfile, Settings, Signal, params};
use crate::transform::buffer::{Buffer, Rows};
use gain::{MAX_RATIO, Past, Rule, Surroundings};
use tracker::Tracker;

/// The noise in use glides to a new estimate or profile with this time constant.
const FOLLOWING_SECONDS: f32 = 0.02;

#[derive(Debug, Default)]
struct Channel {
    tracker: Tracker,
    learned: Buffer<f32>,
    /// The version of the profile that `learned` came from, and the part of it.
    learned_from: Option<(u64, Signal)>,
    /// The power in each long bin.
    noise: Buffer<f32>,
    activity: Buffer<f32>,
    /// The share of `denoise.floor` in use.
    depth: Glide,
}

#[derive(Debug, Default)]
pub(super) struct Denoise {
    layout: Layout,
    /// Amount, floor and smoothing.
    glides: [Glide; 3],
    channels: Vec<Channel>,
    short_noise: Rows<f32>,
    short_noise_is_stale: bool,
    /// The seconds since the noise last followed its estimate.
    unfollowed: f32,
    ratios: BinMemory,
    surroundings: Surroundings,
}

impl Effect for Denoise {
    fn reset(&mut self, layout: Layout) {
        (self.layout, self.glides) = (layout, Default::default());
        // The first frame finds the noise at its estimate.
        (self.short_noise_is_stale, self.unfollowed) = (true, 1.0);
        self.channels.resize_with(layout.channels.max(self.channels.len()), Channel::default);
        let bins = layout.long.bins();
        for channel in &mut self.channels[..layout.channels] {
            channel.tracker.reset(layout.long);
            channel.learned.reshape(bins);
            channel.noise.refill(bins, TINY_POWER);
            channel.activity.refill(bins, 0.0);
            (channel.learned_from, channel.depth) = Default::default();
        }
        self.short_noise.reshape(layout.channels, MAX_SHORT_BINS.min(bins));
        self.ratios.reset(layout, 0.0, [0.0, MAX_RATIO]);
        self.surroundings.reserve(bins);
    }

    fn demands(&self, _: &Settings) -> Demands {
        Demands { power: true, ..Demands::default() }
    }

    fn process(&mut self, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let (settings, pace) = (context.settings, Pace::of(frame));
        let gliding = [params::DENOISE_AMOUNT, params::DENOISE_FLOOR, params::DENOISE_SMOOTHING];
        let [amount, floor, smoothing] =
            std::array::from_fn(|i| self.glides[i].follow(settings.get(gliding[i]), pace));
        let profile =
            settings.noise_profile().filter(|_| settings.choice(params::DENOISE_MODE) == "learned");
        self.estimate_noise(frame, profile, context);
        self.ratios.enter(frame);

        for (index, channel) in self.channels[..frame.channels].iter_mut().enumerate() {
            let depth = if profile.is_some() { 1.0 } else { channel.tracker.depth() };
            let floor = floor * channel.depth.follow(depth, pace);
            let rule = Rule::new(amount / 100.0, floor, smoothing / 100.0, frame);
            let (noise, activity) = match frame.is_short() {
                true => (self.short_noise.row(index), None),
                false => (&channel.noise[..], Some(&mut channel.activity[..])),
            };
            let [gains, first, second] = lines(&mut context.scratch.lines, frame.bins());
            gain::write_gains(
                rule,
                frame.grid,
                [frame.spectra.power.row(index), noise],
                Past { ratios: self.ratios.values(index), activity },
                &mut self.surroundings,
                [&mut *gains, first, second],
            );
            frame.scale(index, gains);
        }
        if let Some(report) = &mut context.report {
            let noise =
                if frame.is_short() { self.short_noise.row(0) } else { &self.channels[0].noise };
            let [shown, ..] = lines(&mut context.scratch.lines, frame.bins());
            sum_within_reach(noise, frame.grid.reach, shown);
            to_db(shown);
            report.noise = Some(sample(frame.grid, shown));
        }
    }
}

impl Denoise {
    fn estimate_noise(
        &mut self,
        frame: &Frame<'_>,
        profile: Option<&NoiseProfile>,
        context: &mut Context<'_>,
    ) {
        let long = self.layout.long;
        // Short frames that come beside the long ones tell nothing new.
        if !frame.is_aside() && frame.elapsed > 0.0 {
            for (index, channel) in self.channels[..frame.channels].iter_mut().enumerate() {
                let [first, second, third] = lines(&mut context.scratch.lines, long.bins());
                let (tracker, power) = (&mut channel.tracker, frame.spectra.power.row(index));
                if frame.is_short() {
                    tracker.observe_short(frame.grid, power, frame.elapsed, [first, second, third]);
                } else {
                    tracker.observe(power, frame.elapsed, [first, second]);
                }
            }
            self.unfollowed += frame.elapsed;
        }
        // Short frames are many, so the noise follows only as often as long ones would come.
        let hop = long.bands as f32 / long.sample_rate;
        if !frame.is_short() || self.unfollowed >= hop.min(1.0) {
            let share = approach(std::mem::take(&mut self.unfollowed), FOLLOWING_SECONDS);
            for (index, channel) in self.channels[..frame.channels].iter_mut().enumerate() {
                let Some(profile) = profile else {
                    channel.tracker.follow(share, &mut channel.noise);
                    continue;
                };
                let signal = Signal::of(context.settings, index, self.layout.channels);
                let source = Some((context.profile_version, signal));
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
            self.short_noise.reshape(frame.channels, frame.bins());
            for (short, channel) in self.short_noise.iter_mut().zip(&self.channels) {
                for (bin, sum) in short.iter_mut().enumerate() {
                    *sum = channel.noise[bins_under(long, frame.grid, bin)].iter().sum();
                }
            }
        }
    }
}
