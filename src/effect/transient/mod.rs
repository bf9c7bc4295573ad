//! `transient`: splits the sound into attack and sustain, and gives each its own gain.
//!
//! The split does not depend on the gains, and each bin's gain is linear in them. So the attack alone
//! and the sustain alone add up to the input.

mod bands;
mod median;
mod onsets;
mod split;

use super::built_in_effect::BuiltInEffect;
use super::glide::{Glide, Pace, ease};
use super::math::{clamp, db_to_gain, log2, min};
use super::{Context, Effect, Layout, Role};
use crate::bank::{Frame, Grid};
use crate::settings::{Param, Settings, params};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;
use split::{FLOOR, Split};

/// Outside the frequency range, the effect fades out over this many octaves.
const EDGE_OCTAVES: f32 = 0.5;

#[derive(Debug, Default)]
pub(super) struct Transient;

#[derive(Debug, Default)]
pub(super) struct State {
    split: Split,
    /// The channel that has no say in the split.
    lfe: Option<usize>,
    glides: [Glide; 4],
    power: Buffer<f32>,
    gains: Buffer<f32>,
}

impl BuiltInEffect for Transient {
    const SWITCH: Param = params::TRANSIENT_ENABLED;
    /// The longest attack is over by then, and silence has filled the medians.
    const SETTLING_SECONDS: f32 = 0.8;
}

impl Effect for Transient {
    const ROLE: Role = Role::Gains;
    type State = State;

    fn is_on(&self, settings: &Settings) -> bool {
        settings.is_on(Self::SWITCH)
    }

    fn links_channels(&self, _: &Settings) -> bool {
        true
    }

    fn needs_linear_gains(&self) -> bool {
        true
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
            std::array::from_fn(|i| state.glides[i].follow(targets[i], pace));
        shares_to_gains(db_to_gain(attack), db_to_gain(sustain), gains);
        let (lowest, highest) = params::TRANSIENT_LOW_FREQ.bounds();
        if low > log2(lowest) || high < log2(highest) {
            confine(frame.grid(), [low, high], [lowest, highest], gains);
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
    /// Returns the gains to 1 outside a range, whose ends are the binary logarithms of frequencies. A bin
    /// beyond the `bounds_hz` of the controls goes with the nearest frequency within them.
    fn confine(grid: Grid, range: [f32; 2], bounds_hz: [f32; 2], gains: &mut [f32]) {
        for (bin, gain) in gains.iter_mut().enumerate() {
            let octave = log2(clamp(grid.frequency(bin), bounds_hz[0], bounds_hz[1]));
            let inside = min(octave - range[0], range[1] - octave);
            *gain += (1.0 - *gain) * ease(clamp(-inside / EDGE_OCTAVES, 0.0, 1.0));
        }
    }
);
