//! Computes the target curve that an EQ match is fitted to.

use std::array::from_fn;
use std::f32::consts::FRAC_1_SQRT_2;

use super::bands::{self, BANDS, BANDS_PER_OCTAVE, Bands};
use super::hiss::hiss;
use super::spectrum::{AverageSpectrum, mean};
use crate::effect::EqBand;
use crate::effect::math::{db_to_power, power_to_db};
use crate::settings::Settings;
use crate::settings::choices::{Band, Placement, Shape};
use crate::settings::params::Node;

/// The greatest boost or cut of any band, in dB.
const RANGE_DB: f32 = 24.0;
/// With distance from a band that must not be boosted, the permitted boost rises by this many dB
/// per octave.
const CEILING_SLOPE: f32 = 18.0;
/// A band must not be boosted at all if the user's cuts and notches lower it by this many dB.
const DELIBERATE_CUT_DB: f32 = 3.0;
/// Bands in this range have full weight in the fit. The others are barely audible, and get
/// `OUTER_WEIGHT`.
const MAIN_HZ: std::ops::RangeInclusive<f32> = 33.0..=18_000.0;
const OUTER_WEIGHT: f32 = 0.25;

#[derive(Debug)]
pub(super) struct Target {
    /// The gain that each band should get, in dB.
    pub db: Bands,
    /// The greatest gain that each band may get, in dB.
    pub ceiling: Bands,
    pub weights: Bands,
}

impl Target {
    /// Computes the target. The `placed` nodes of `settings` are treated as already applied to the
    /// input.
    pub fn new(
        input: &AverageSpectrum,
        reference: &AverageSpectrum,
        amount: f32,
        settings: &Settings,
        placed: &[Node],
    ) -> Self {
        let placed = placed.iter().map(|node| EqBand::of(settings, node));
        let placed =
            placed.filter(|band| matches!(band.placement, Placement::Both | Placement::Mid));
        let removes = |band: &EqBand| {
            band.band != Band::Off || matches!(band.shape, Shape::LowCut | Shape::HighCut)
        };
        let removed = bands::sum(placed.clone().filter(removes).map(bands::response));
        let have = levels(input, bands::sum(placed.map(bands::response)));
        let want = levels(reference, [0.0; BANDS]);

        // Bands above the highest band that both sounds have reuse that band's difference.
        let last = input.usable_bands().min(reference.usable_bands()) - 1;
        let difference: Bands = from_fn(|band| want[band.min(last)] - have[band.min(last)]);
        let hiss = hiss(input);
        let ceiling = ceiling(from_fn(|band| {
            let cut = (-removed[band] / DELIBERATE_CUT_DB).clamp(0.0, 1.0);
            cut.max(hiss[band.min(input.usable_bands() - 1)])
        }));
        let curve = |offset: f32| -> Bands {
            from_fn(|band| (difference[band] + offset).clamp(-RANGE_DB, ceiling[band]))
        };
        let weights = from_fn(|band| {
            let is_main = band <= last && MAIN_HZ.contains(&bands::frequency(band as f32));
            if is_main { 1.0 } else { OUTER_WEIGHT }
        });
        let loudness = Loudness::of(&have, input.usable_bands());
        // The amount scales the finished curve, so that the curve keeps its shape where it is
        // clamped.
        let whole = curve(solve(|offset| loudness.change(&curve(offset))));
        Self { db: whole.map(|db| amount * db), ceiling, weights }
    }
}

/// Each band's power density in dB after `gain_db` is applied, smoothed to a third of an octave.
fn levels(spectrum: &AverageSpectrum, gain_db: Bands) -> Bands {
    let (density, last) =
        (mean(spectrum.sounding().iter().map(|each| each.density)), spectrum.usable_bands() - 1);
    let density = from_fn(|band| density[band.min(last)] * db_to_power(gain_db[band]));
    from_fn(|band| {
        let [below, own, above] = bands::around(&density, band);
        power_to_db(0.5 * own + 0.25 * (below + above))
    })
}

/// The greatest permitted boost of each band in dB. `barred` runs from 0 for a band that may be
/// boosted freely to 1 for a band that must not be boosted.
fn ceiling(barred: Bands) -> Bands {
    from_fn(|band| {
        let limit = |other: usize| {
            let octaves = band.abs_diff(other) as f32 / BANDS_PER_OCTAVE;
            RANGE_DB * (1.0 - barred[other]) + CEILING_SLOPE * octaves
        };
        (0..BANDS).map(limit).fold(RANGE_DB, f32::min)
    })
}

/// Each band's contribution to the loudness of a sound, as a weighted power.
struct Loudness(Bands);

impl Loudness {
    /// Weights the band levels with an approximation of the K curve of ITU-R BS.1770.
    fn of(levels: &Bands, usable: usize) -> Self {
        let low_cut = EqBand { slope: 12.0, ..EqBand::new(Shape::LowCut, 38.0, 0.0, 0.5) };
        let shelf = EqBand::new(Shape::HighShelf, 1500.0, 4.0, FRAC_1_SQRT_2);
        let weighting = bands::sum([low_cut, shelf].into_iter().map(bands::response));
        Self(from_fn(|band| {
            let power = bands::width_hz(band) * db_to_power(levels[band] + weighting[band]);
            if band < usable { power } else { 0.0 }
        }))
    }

    /// The change in weighted power that `curve` causes, which is positive if the sound gets
    /// louder.
    fn change(&self, curve: &Bands) -> f32 {
        self.0.iter().zip(curve).map(|(power, &db)| power * (db_to_power(db) - 1.0)).sum()
    }
}

/// The offset in dB at which a rising function reaches zero, by bisection.
fn solve(rising: impl Fn(f32) -> f32) -> f32 {
    let [mut low, mut high] = [-400.0, 400.0];
    for _ in 0..24 {
        let middle = 0.5 * (low + high);
        *(if rising(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    high
}
