//! Wide frequency bands that are the same in every frame, so that long and short frames can be
//! compared.

use crate::bank::Grid;
use crate::effect::math::mean_between;

pub(super) const BANDS: usize = 32;
/// A value for each band.
pub(super) type Bands = [f32; BANDS];

/// The lowest bands have this width, which is that of a bin in the default short block. From 1.5
/// kHz up, a band's width is `RELATIVE_WIDTH` times its frequency. The last band ends at 25 kHz.
const NARROWEST_HZ: f32 = 187.5;
const RELATIVE_WIDTH: f32 = 0.125;

const EDGES_HZ: [f32; BANDS + 1] = {
    let (mut edges, mut band) = ([0.0; BANDS + 1], 0);
    while band < BANDS {
        edges[band + 1] = edges[band] + NARROWEST_HZ.max(RELATIVE_WIDTH * edges[band]);
        band += 1;
    }
    edges
};

/// The summed power of each band and its two neighbours. A band above half the sample rate is given
/// the power density of the last bin.
pub(super) fn pool(power: &[f32], grid: Grid) -> Bands {
    let (per_hz, lead) = (grid.spacing().recip(), 0.5 - grid.offset());
    let own: Bands = std::array::from_fn(|band| {
        let [from, to] = [band, band + 1].map(|edge| EDGES_HZ[edge] * per_hz + lead);
        mean_between(power, from, to) * (to - from)
    });
    std::array::from_fn(|band| own[band.saturating_sub(1)..BANDS.min(band + 2)].iter().sum())
}

/// Interpolates per-band values linearly between the bands' centres, to give a value for each bin.
pub(super) fn interpolate(values: &Bands, grid: Grid, bins: &mut [f32]) {
    let centre = |band: usize| grid.position(0.5 * (EDGES_HZ[band] + EDGES_HZ[band + 1]));
    let (len, mut from) = (bins.len(), centre(0));
    let first_above = |position: f32| ((position + 1.0) as usize).min(len);
    bins[..first_above(from)].fill(values[0]);
    for band in 1..BANDS {
        let to = centre(band);
        let slope = (values[band] - values[band - 1]) / (to - from);
        let first = first_above(from);
        for (value, bin) in bins[first..first_above(to)].iter_mut().zip(first as i32..) {
            *value = values[band - 1] + slope * (bin as f32 - from);
        }
        from = to;
    }
    bins[first_above(from)..].fill(values[BANDS - 1]);
}
