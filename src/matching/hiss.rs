//! Finds the bands of a sound that hold nothing but hiss.
//!
//! Hiss is as steady as a Gaussian noise can be, has no partials, and is far weaker than the rest of
//! the sound. A band must be all three, so that cymbals, held chords and test noises are not hiss.

use std::array::from_fn;

use super::bands::{self, Bands, quantile};
use super::spectrum::{AverageSpectrum, mean};
use crate::effect::math::{TINY_POWER, power_to_db};

/// A band's noise is estimated from the level that this share of the short windows lies below.
const QUANTILE: f32 = 0.2;
/// The same share of a normal distribution lies this many deviations below its mean.
const QUANTILE_DEVIATIONS: f32 = 0.84;
/// A band is hiss up to the first of these many dB over its noise, and is sound from the second.
const OVER_NOISE_DB: [f32; 2] = [1.0, 2.5];
/// A band may be hiss from the first of these many dB under the strongest, and fully from the second.
const WEAK_DB: [f32; 2] = [12.0, 18.0];
/// This far under the strongest, a band holds only what a codec or a converter has left.
const EMPTY_DB: [f32; 2] = [65.0, 75.0];
/// Below this, a short window is too coarse to measure a band in.
const LOWEST_MEASURED_HZ: f32 = 400.0;
/// A lower band is hiss up to the first of these many dB over the hiss of the others.
const OVER_HISS_DB: [f32; 2] = [3.0, 9.0];

/// From 0 at the first limit to 1 at the second.
fn ramp(value: f32, [from, to]: [f32; 2]) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

fn ratio_db(a: f32, b: f32) -> f32 {
    power_to_db((a + TINY_POWER) / (b + TINY_POWER))
}

/// For each band, from 0 if it holds sound to 1 if it holds only hiss.
pub(super) fn hiss(spectrum: &AverageSpectrum) -> Bands {
    let (observations, usable) = (spectrum.sounding(), spectrum.usable_bands());
    let density = mean(observations.iter().map(|each| each.density));
    let power: Bands = from_fn(|band| density[band] * bands::width_hz(band));
    let [densest, strongest] =
        [density, power].map(|values| values[..usable].iter().copied().fold(0.0, f32::max));
    let between_partials = mean(observations.iter().map(|each| each.between_partials));
    let short = || observations.iter().flat_map(|each| &each.short);
    let short_mean = mean(short().copied());

    let is_measured = |band: usize| bands::frequency(band as f32) >= LOWEST_MEASURED_HZ;
    let measured: Bands = from_fn(|band| {
        let mut levels: Vec<f32> = short().map(|levels| levels[band]).collect();
        let bins = bands::width_hz(band) / spectrum.short_spacing();
        let noise = quantile(&mut levels, QUANTILE) / quantile_of_noise(bins);
        let over_noise =
            ratio_db(short_mean[band], noise).max(ratio_db(density[band], between_partials[band]));
        // White noise is weak in the bass by its power, and pink noise in the treble by its density.
        let under = ratio_db(strongest, power[band]).min(ratio_db(densest, density[band]));
        f32::from(is_measured(band))
            * ramp(under, WEAK_DB)
            * (1.0 - ramp(over_noise, OVER_NOISE_DB))
    });
    // The median of three keeps one band's chance result from counting.
    let measured: Bands = from_fn(|band| quantile(&mut bands::around(&measured, band), 0.5));
    let mut floors: Vec<f32> =
        (0..usable).filter(|&band| measured[band] > 0.5).map(|band| density[band]).collect();
    let floor = (!floors.is_empty()).then(|| quantile(&mut floors, 0.5));
    from_fn(|band| {
        let own = match floor.filter(|_| !is_measured(band)) {
            Some(floor) => 1.0 - ramp(ratio_db(density[band], floor), OVER_HISS_DB),
            None => measured[band],
        };
        own.max(ramp(ratio_db(strongest, power[band]), EMPTY_DB))
    })
}

/// The [`QUANTILE`] of a Gaussian noise's power in a band of so many bins, over its mean.
///
/// The power has a gamma distribution, whose shape is the number of independent bins: about every
/// other one in a Hann window. The cube is Wilson and Hilferty's approximation of its quantiles.
fn quantile_of_noise(bins: f32) -> f32 {
    let variance = (9.0 * (0.75 + 0.5 * bins)).recip();
    (1.0 - variance - QUANTILE_DEVIATIONS * variance.sqrt()).powi(3)
}
