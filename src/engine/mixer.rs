//! Mix, output gain, delta and bypass, which come down to one gain for the wet and one for the dry.

use super::format::Format;
use crate::effect::ease;
use crate::settings::{Settings, params};
use crate::simd::vectorised;

const RAMP_SECONDS: f32 = 0.02;

/// The shares of the processed and of the dry signal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Weights {
    wet: f32,
    dry: f32,
}

impl Default for Weights {
    fn default() -> Self {
        Self::WET
    }
}

impl Weights {
    pub const WET: Self = Self { wet: 1.0, dry: 0.0 };

    pub fn of(settings: &Settings) -> Self {
        let mix = settings.get(params::MIX) / 100.0;
        if settings.is_on(params::DELTA) {
            Self { wet: -mix, dry: mix }
        } else {
            Self { wet: mix, dry: 1.0 - mix }
        }
    }

    /// The size of what a gain becomes when it is mixed with the dry signal's.
    #[inline(always)]
    pub fn apply(self, gain: f32) -> f32 {
        (self.dry + self.wet * gain).abs()
    }
}

#[derive(Debug, Default)]
pub(super) struct Mixer {
    /// Whether `mix` and `delta` are its to apply, or have been applied to the wet signal already.
    blends: bool,
    from: [f32; 2],
    to: [f32; 2],
    /// The slope that the last ramp had when this one took over, per ramp length.
    momentum: [f32; 2],
    age: usize,
    length: usize,
}

impl Mixer {
    pub fn new(settings: &Settings, format: Format, blends: bool) -> Self {
        let (gains, length) = (gains(settings, blends), format.samples(RAMP_SECONDS));
        Self { blends, from: gains, to: gains, momentum: [0.0; 2], age: length, length }
    }

    /// A ramp keeps the slope of the one that it interrupts, so dense automation neither stalls nor kinks.
    pub fn update_params(&mut self, settings: &Settings) {
        let to = gains(settings, self.blends);
        if to != self.to {
            let t = self.age as f32 / self.length as f32;
            let slope = |i: usize| {
                (1.0 - t)
                    * (6.0 * t * (self.to[i] - self.from[i]) + (1.0 - 3.0 * t) * self.momentum[i])
            };
            *self = Self {
                from: self.at(self.age),
                to,
                momentum: [slope(0), slope(1)],
                age: 0,
                ..*self
            };
        }
    }

    #[inline]
    fn at(&self, age: usize) -> [f32; 2] {
        if age >= self.length {
            return self.to;
        }
        let t = age as f32 / self.length as f32;
        [0, 1].map(|i| {
            self.from[i]
                + ease(t) * (self.to[i] - self.from[i])
                + t * (1.0 - t) * (1.0 - t) * self.momentum[i]
        })
    }

    pub fn mix(&self, wet: &[f32], dry: &[f32], output: &mut [f32]) {
        if self.age >= self.length {
            return blend(self.to, wet, dry, output);
        }
        for (n, (output, (&wet, &dry))) in output.iter_mut().zip(wet.iter().zip(dry)).enumerate() {
            *output = weigh(self.at(self.age + n), wet, dry);
        }
    }

    pub fn advance(&mut self, len: usize) {
        self.age = self.length.min(self.age + len);
    }
}

/// Wet, then dry.
fn gains(settings: &Settings, blends: bool) -> [f32; 2] {
    let Weights { wet, dry } = if blends { Weights::of(settings) } else { Weights::WET };
    let gain = 10f32.powf(settings.get(params::OUTPUT_GAIN) / 20.0);
    if settings.is_on(params::BYPASS) { [0.0, 1.0] } else { [wet * gain, dry * gain] }
}

/// What is below −400 dB becomes zero, before it turns denormal and slows down whatever comes next.
#[inline(always)]
fn weigh(gains: [f32; 2], wet: f32, dry: f32) -> f32 {
    let sum = gains[0] * wet + gains[1] * dry;
    if sum.abs() >= 1e-20 { sum } else { 0.0 }
}

vectorised!(
    fn blend(gains: [f32; 2], wet: &[f32], dry: &[f32], output: &mut [f32]) {
        for (output, (&wet, &dry)) in output.iter_mut().zip(wet.iter().zip(dry)) {
            *output = weigh(gains, wet, dry);
        }
    }
);
