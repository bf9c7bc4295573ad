//! Finds the bands of a sound that contain only hiss, which an EQ match must not boost.
//!
//! Hiss is as stationary as Gaussian noise, has no partials, and is far weaker than the rest of the
//! sound. A band must pass all three tests, so that cymbals, held chords and test noises do not
//! count as hiss.

use std::array::from_fn;
use std::ops::Range;

use super::bands::{self, Bands, quantile};
use super::spectrum::{AverageSpectrum, mean};
use crate::effect::math::{TINY_POWER, power_to_db};

/// A band's noise level is estimated from this quantile of its levels in the short windows.
const QUANTILE: f32 = 0.2;
/// The [`QUANTILE`] of a normal distribution lies this many standard deviations below the mean.
const QUANTILE_DEVIATIONS: f32 = 0.84;
/// A band turns from hiss into sound as its level rises through this range, in dB above its
/// estimated noise.
const OVER_NOISE_DB: Range<f32> = 1.0..2.5;
/// A band can count as hiss only if it is weak. Its weakness rises from 0 to 1 through this range,
/// in dB below the strongest band.
const WEAK_DB: Range<f32> = 12.0..18.0;
/// A band counts as empty through this range, in dB below the strongest band, because it then holds
/// only the residue of a codec or a converter.
const EMPTY_DB: Range<f32> = 65.0..75.0;
/// Below this frequency, the bins of a short window are too wide to measure a band.
const LOWEST_MEASURED_HZ: f32 = 400.0;
/// A band below [`LOWEST_MEASURED_HZ`] turns from hiss into sound through this range, in dB above
/// the hiss in the higher bands.
const OVER_HISS_DB: Range<f32> = 3.0..9.0;

/// Maps `value` linearly to 0 at the start of `range` and 1 at its end, and clamps the result.
fn ramp(value: f32, range: Range<f32>) -> f32 {
    ((value - range.start) / (range.end - range.start)).clamp(0.0, 1.0)
}

fn ratio_db(a: f32, b: f32) -> f32 {
    power_to_db((a + TINY_POWER) / (b + TINY_POWER))
}

/// Rates each band from 0, if it contains sound, to 1, if it contains only hiss.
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
        // A band must be weak by both measures, because white noise has little power in the low
        // bands and pink noise has a low density in the high bands.
        let under = ratio_db(strongest, power[band]).min(ratio_db(densest, density[band]));
        f32::from(is_measured(band))
            * ramp(under, WEAK_DB)
            * (1.0 - ramp(over_noise, OVER_NOISE_DB))
    });
    // A median over three bands removes a single band's chance result.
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

/// The ratio of the [`QUANTILE`] to the mean, for the power of Gaussian noise in a band of this
/// many bins.
///
/// The power has a gamma distribution, whose shape parameter is the number of independent bins.
/// Under a Hann window about every second bin is independent. The cube is the Wilson–Hilferty
/// approximation of that distribution's quantiles.
fn quantile_of_noise(bins: f32) -> f32 {
    let variance = (9.0 * (0.75 + 0.5 * bins)).recip();
    (1.0 - variance - QUANTILE_DEVIATIONS * variance.sqrt()).powi(3)
}
