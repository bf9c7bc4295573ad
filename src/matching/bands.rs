//! The frequency bands in which two sounds are compared: sixths of an octave, from 20 Hz to 20 kHz.

use std::array::from_fn;

use crate::effect::{EqBand, add_response};

pub(super) const BANDS: usize = 61;
pub(super) const BANDS_PER_OCTAVE: f32 = 6.0;
/// A value for each band.
pub(super) type Bands = [f32; BANDS];

const LOWEST_HZ: f32 = 1000.0 / 50.8;

/// The centre frequency of a band in hertz. The band's edges are at `band − 0.5` and `band + 0.5`.
pub(super) fn frequency(band: f32) -> f32 {
    LOWEST_HZ * (band / BANDS_PER_OCTAVE).exp2()
}

pub(super) fn width_hz(band: usize) -> f32 {
    frequency(band as f32 + 0.5) - frequency(band as f32 - 0.5)
}

/// The gain of one equaliser band at the centre of each comparison band, in dB.
pub(super) fn response(eq_band: EqBand) -> Bands {
    let response = eq_band.into();
    from_fn(|band| {
        let mut db = [0.0];
        add_response(response, 1.0, frequency(band as f32), &mut db);
        db[0]
    })
}

pub(super) fn sum(curves: impl Iterator<Item = Bands>) -> Bands {
    curves.fold([0.0; BANDS], |sum, curve| from_fn(|band| sum[band] + curve[band]))
}

/// The values of a band and of its two neighbours. At either end, the band's own value replaces the
/// missing neighbour.
pub(super) fn around(values: &Bands, band: usize) -> [f32; 3] {
    [band.saturating_sub(1), band, (band + 1).min(BANDS - 1)].map(|band| values[band])
}

/// The value that the fraction `share` of `values` lies below. The slice is reordered.
pub(super) fn quantile(values: &mut [f32], share: f32) -> f32 {
    *values.select_nth_unstable_by((share * values.len() as f32) as usize, f32::total_cmp).1
}
