//! `transient`: splits the sound into attack and sustain, and gives each its own gain.
//!
//! The split does not depend on the two gain controls, and each bin's gain is linear in those
//! controls. The attack alone and the sustain alone therefore add up to the input.

mod bands;
mod median;
mod onsets;
mod split;

use super::built_in_effect::BuiltInEffect;
use super::glide::{Glide, Pace, ease};
use super::math::{clamp, db_to_gain, log2, min};
use super::{Context, Effect, FilterNeeds, Layout, Role};
use crate::bank::{Frame, Grid};
use crate::settings::{Param, Settings, params};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;
use split::{FLOOR, Split};

/// Outside its frequency range, the effect fades out over this many octaves.
const EDGE_OCTAVES: f32 = 0.5;

#[derive(Debug, Default)]
pub(super) struct Transient;

#[derive(Debug, Default)]
pub(super) struct State {
    split: Split,
    /// The low-frequency effects channel, which is left out of the detection.
    lfe: Option<usize>,
    glides: [Glide; 4],
    power: Buffer<f32>,
    gains: Buffer<f32>,
}

impl BuiltInEffect for Transient {
    const SWITCH: Param = params::TRANSIENT_ENABLED;
    /// After this much silence the longest attack has ended and the running medians hold only
    /// silence.
    const SETTLING_SECONDS: f32 = 0.8;
}

impl Effect for Transient {
    const ROLE: Role = Role::Gains;
    type State = State;

    fn links_channels(&self, _: &Settings) -> bool {
        true
    }

    fn filter_needs(&self, _: &Settings) -> FilterNeeds {
        FilterNeeds { linear_gains: true, ..FilterNeeds::default() }
    }

    fn reset(&mut self, state: &mut State, layout: Layout) {
        state.split.reset(layout.long);
        (state.lfe, state.glides) = (layout.lfe, Default::default());
        state.power.reshape(layout.long.bins());
        state.gains.reshape(layout.long.bins());
    }

    fn process(&mut self, state: &mut State, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        let (settings, pace) = (context.settings, Pace::of(frame));
        let (power, gains) = (&mut state.power[..frame.bins()], &mut state.gains[..frame.bins()]);
        power.fill(FLOOR);
        for channel in (0..frame.channels()).filter(|&channel| Some(channel) != state.lfe) {
            add(frame.power(channel), power);
        }
        let length = settings.get(params::TRANSIENT_LENGTH) / 1000.0;
        state.split.write_shares(frame, power, length, gains);

        let targets = [
            settings.get(params::TRANSIENT_ATTACK),
            settings.get(params::TRANSIENT_SUSTAIN),
            log2(settings.get(params::TRANSIENT_LOW_FREQ)),
            log2(settings.get(params::TRANSIENT_HIGH_FREQ)),
        ];
        let [attack, sustain, low, high] =
            std::array::from_fn(|i| state.glides[i].smooth(targets[i], pace));
        shares_to_gains(db_to_gain(attack), db_to_gain(sustain), gains);
        let (lowest, highest) = params::TRANSIENT_LOW_FREQ.bounds();
        if low > log2(lowest) || high < log2(highest) {
            limit_to_range(frame.grid(), low, high, lowest, highest, gains);
        }
        (0..frame.channels()).for_each(|channel| frame.scale(channel, gains));
    }
}

vectorised!(
    fn add(power: &[f32], sums: &mut [f32]) {
        sums.iter_mut().zip(power).for_each(|(sum, &power)| *sum += power);
    }
);

vectorised!(
    fn shares_to_gains(attack: f32, sustain: f32, shares: &mut [f32]) {
        for share in shares {
            *share = sustain + (attack - sustain) * clamp(*share, 0.0, 1.0);
        }
    }
);

vectorised!(
    /// Fades the gains to 1 outside the range from `log2_low` to `log2_high`, which are binary
    /// logarithms of frequencies. Bins beyond the controls' limits, `min_hz` and `max_hz`, are
    /// treated as lying at those limits.
    fn limit_to_range(
        grid: Grid,
        log2_low: f32,
        log2_high: f32,
        min_hz: f32,
        max_hz: f32,
        gains: &mut [f32],
    ) {
        for (bin, gain) in gains.iter_mut().enumerate() {
            let octave = log2(clamp(grid.frequency(bin), min_hz, max_hz));
            let inside = min(octave - log2_low, log2_high - octave);
            *gain += (1.0 - *gain) * ease(clamp(-inside / EDGE_OCTAVES, 0.0, 1.0));
        }
    }
);
