//! `denoise`: a Wiener gain for each bin.
//!
//! The signal-to-noise ratio behind the gain is mostly that of the previous frame's cleaned output
//! (the decision-directed rule). Chance peaks of the noise therefore do not open a bin, which is
//! what musical noise is, while a real onset does so within a frame.

mod learner;
mod tracker;

pub(crate) use learner::Learner;

use super::bin_memory::{BinMemory, bins_under};
use super::glide::{Glide, Pace};
use super::levels::{sum_within_reach, to_db};
use super::math::{TINY_POWER, db_to_gain, max, min};
use super::report::sample;
use super::{Context, Effect, Layout, MAX_SHORT_BINS, lines};
use crate::bank::{Demands, Frame};
use crate::settings::{Settings, params};
use crate::transform::buffer::{Buffer, Rows};
use crate::transform::simd::vectorised;
use tracker::Tracker;

/// Ratios stop here, 100 dB, long after the gain has reached 1.
const MAX_RATIO: f32 = 1e10;

#[derive(Clone, Copy, Debug)]
struct Rule {
    amount: f32,
    floor: f32,
    /// The weight of the previous frame in the ratio.
    memory: f32,
    /// The weights of a bin's own power, and of the sum within its reach.
    blend: [f32; 2],
}

#[derive(Debug, Default)]
pub(super) struct Denoise {
    layout: Layout,
    /// Amount, floor and smoothing.
    glides: [Glide; 3],
    tracker: Tracker,
    learned: Buffer<f32>,
    learned_version: Option<u64>,
    /// The noise power in each long bin, and in each short one.
    noise: Rows<f32>,
    short_noise: Rows<f32>,
    was_short: bool,
    /// The cleaned power over the noise's.
    ratios: BinMemory,
}

impl Effect for Denoise {
    fn reset(&mut self, layout: Layout) {
        (self.layout, self.glides) = (layout, Default::default());
        (self.learned_version, self.was_short) = (None, false);
        self.tracker.reset(layout);
        self.learned.reshape(layout.long.bins());
        self.noise.refill(layout.channels, layout.long.bins(), TINY_POWER);
        self.short_noise.reshape(layout.channels, MAX_SHORT_BINS);
        self.ratios.reset(layout, 0.0, [0.0, MAX_RATIO]);
    }

    fn demands(&self, _: &Settings) -> Demands {
        Demands { power: true, ..Demands::default() }
    }

    fn process(&mut self, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let (settings, pace) = (context.settings, Pace::of(frame));
        let gliding = [params::DENOISE_AMOUNT, params::DENOISE_FLOOR, params::DENOISE_SMOOTHING];
        let [amount, floor, smoothing] =
            std::array::from_fn(|i| self.glides[i].follow(settings.get(gliding[i]), pace));
        let (smoothing, tone) = (smoothing / 100.0, (2 * frame.grid.reach + 1) as f32);
        let rule = Rule {
            amount: amount / 100.0,
            floor: db_to_gain(floor),
            memory: 1.0 - 0.5 * db_to_gain(-28.0 * smoothing),
            blend: [1.0 - smoothing, smoothing / tone],
        };

        let has_past = self.ratios.enter(frame);
        let sums = &mut context.scratch.rows;
        sums.reshape(frame.channels, frame.bins());
        for (channel, sums) in sums.iter_mut().enumerate() {
            sum_within_reach(frame.spectra.power.row(channel), frame.grid.reach, sums);
        }
        self.estimate_noise(frame, context, if has_past { pace.share() } else { 1.0 });

        let noise = if frame.is_short() { &self.short_noise } else { &self.noise };
        let [gains, shown, _] = lines(&mut context.scratch.lines, frame.bins());
        for channel in 0..frame.channels {
            let powers = [
                frame.spectra.power.row(channel),
                context.scratch.rows.row(channel),
                noise.row(channel),
            ];
            write_gains(rule, powers, self.ratios.values(channel), gains);
            frame.scale(channel, gains);
        }
        if let Some(report) = &mut context.report {
            sum_within_reach(noise.row(0), frame.grid.reach, shown);
            to_db(shown);
            report.noise = Some(sample(frame.grid, shown));
        }
    }
}

impl Denoise {
    /// Only long frames inform the estimate: short ones are attacks, which are no noise.
    fn estimate_noise(&mut self, frame: &Frame<'_>, context: &mut Context<'_>, share: f32) {
        let settings = context.settings;
        let profile =
            settings.noise_profile().filter(|_| settings.choice(params::DENOISE_MODE) == "learned");
        if !frame.is_short() {
            self.tracker.observe(frame, &context.scratch.rows);
        }
        if let Some(profile) =
            profile.filter(|_| self.learned_version != Some(context.profile_version))
        {
            learner::write_bin_powers(profile, self.layout.long, &mut self.learned);
            self.learned_version = Some(context.profile_version);
        }
        if frame.is_short() && self.was_short {
            return;
        }
        self.was_short = frame.is_short();
        for (channel, noise) in self.noise.iter_mut().enumerate().take(frame.channels) {
            match profile {
                Some(_) => noise
                    .iter_mut()
                    .zip(self.learned.iter())
                    .for_each(|(n, to)| *n += share * (to - *n)),
                None => self.tracker.follow(
                    channel,
                    share,
                    lines(&mut context.scratch.lines, noise.len())[0],
                    noise,
                ),
            }
        }
        if frame.is_short() {
            self.short_noise.reshape(frame.channels, frame.bins());
            for (channel, short) in self.short_noise.iter_mut().enumerate() {
                for (bin, sum) in short.iter_mut().enumerate() {
                    *sum = self.noise.row(channel)[bins_under(self.layout.long, frame.grid, bin)]
                        .iter()
                        .sum();
                }
            }
        }
    }
}

vectorised!(
    /// `powers` are each bin's own, the sum within its reach, and the noise's.
    fn write_gains(rule: Rule, powers: [&[f32]; 3], ratios: &mut [f32], gains: &mut [f32]) {
        let [own, sums, noise] = powers;
        for (((ratio, gain), &noise), (&own, &sum)) in
            ratios.iter_mut().zip(gains).zip(noise).zip(own.iter().zip(sums))
        {
            let power = rule.blend[0] * own + rule.blend[1] * sum;
            let observed = min(power / (rule.amount * noise + TINY_POWER), MAX_RATIO);
            let expected =
                rule.memory * *ratio + (1.0 - rule.memory) * max(observed - 1.0, 0.0) + 1e-6;
            let first = expected / (1.0 + expected);
            // A second step, from this frame as the first would clean it, takes out a frame of lag.
            let refined = first * first * observed + 1e-6;
            let wiener = refined / (1.0 + refined);
            *ratio = wiener * wiener * observed;
            *gain = max(wiener, rule.floor);
        }
    }
);
