//! Applies mix, output gain, delta and bypass, which together reduce to one gain for the wet signal
//! and one for the dry signal.

use super::format::Format;
use super::structure::Mixing;
use crate::effect::ease;
use crate::settings::{Settings, params};
use crate::simd::vectorised;

const RAMP_SECONDS: f32 = 0.02;

/// The gains of the processed (wet) signal and of the unprocessed (dry) signal.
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

    /// The magnitude of the gain that results from mixing a wet gain of `gain` with the dry signal.
    #[inline(always)]
    pub fn apply(self, gain: f32) -> f32 {
        (self.dry + self.wet * gain).abs()
    }
}

/// Mixes the wet and the dry signal, and ramps between settings along a cubic curve.
#[derive(Debug, Default)]
pub(super) struct Mixer {
    /// Unless this is [`Mixing::Signals`], the filters have already applied `mix` and `delta`.
    mixing: Mixing,
    from: Weights,
    to: Weights,
    /// The slope of the previous ramp when this ramp interrupted it, per ramp length.
    initial_slope: Weights,
    age: usize,
    length: usize,
}

impl Mixer {
    pub fn new(settings: &Settings, format: Format, mixing: Mixing) -> Self {
        let (gains, length) = (gains(settings, mixing), format.samples(RAMP_SECONDS));
        let initial_slope = Weights { wet: 0.0, dry: 0.0 };
        Self { mixing, from: gains, to: gains, initial_slope, age: length, length }
    }

    /// Starts a ramp to the new settings. The ramp starts with the slope of any ramp that it
    /// interrupts, so that dense automation neither stalls nor causes corners.
    pub fn update_params(&mut self, settings: &Settings) {
        let to = gains(settings, self.mixing);
        if to != self.to {
            let t = self.age as f32 / self.length as f32;
            let initial_slope = self.map_ramps(|from, to, slope| {
                (1.0 - t) * (6.0 * t * (to - from) + (1.0 - 3.0 * t) * slope)
            });
            *self = Self { from: self.at(self.age), to, initial_slope, age: 0, ..*self };
        }
    }

    /// Calls `value(from, to, initial_slope)` for the wet gain's ramp and for the dry gain's ramp.
    #[inline(always)]
    fn map_ramps(&self, value: impl Fn(f32, f32, f32) -> f32) -> Weights {
        Weights {
            wet: value(self.from.wet, self.to.wet, self.initial_slope.wet),
            dry: value(self.from.dry, self.to.dry, self.initial_slope.dry),
        }
    }

    #[inline]
    fn at(&self, age: usize) -> Weights {
        if age >= self.length {
            return self.to;
        }
        let t = age as f32 / self.length as f32;
        self.map_ramps(|from, to, slope| {
            from + ease(t) * (to - from) + t * (1.0 - t) * (1.0 - t) * slope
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

/// The wet and dry gains that the settings ask for, including the output gain and bypass.
fn gains(settings: &Settings, mixing: Mixing) -> Weights {
    let Weights { wet, dry } =
        if mixing == Mixing::Signals { Weights::of(settings) } else { Weights::WET };
    let gain = 10f32.powf(settings.get(params::OUTPUT_GAIN) / 20.0);
    if settings.is_on(params::BYPASS) {
        Weights { wet: 0.0, dry: 1.0 }
    } else {
        Weights { wet: wet * gain, dry: dry * gain }
    }
}

/// Mixes one sample. A result below −400 dB is set to zero, so that no denormal number slows down
/// the next plugin.
#[inline(always)]
fn weigh(gains: Weights, wet: f32, dry: f32) -> f32 {
    let sum = gains.wet * wet + gains.dry * dry;
    if sum.abs() >= 1e-20 { sum } else { 0.0 }
}

vectorised!(
    fn blend(gains: Weights, wet: &[f32], dry: &[f32], output: &mut [f32]) {
        for (output, (&wet, &dry)) in output.iter_mut().zip(wet.iter().zip(dry)) {
            *output = weigh(gains, wet, dry);
        }
    }
);
