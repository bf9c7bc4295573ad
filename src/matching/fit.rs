//! Fits bells and shelves to a target curve.
//!
//! Equaliser bands are added one at a time, each where it reduces the error most. After each
//! addition, all bands are refined together by the Levenberg–Marquardt method.

use std::array::from_fn;
use std::f32::consts::FRAC_1_SQRT_2;

use super::bands::{self, BANDS, Bands};
use super::target::Target;
use crate::effect::EqBand;
use crate::settings::choices::Shape;

/// The weight of any boost above the target's ceiling, where an ordinary error has a weight of 1.
const CEILING_WEIGHT: f32 = 4.0;
/// The weight of the curve's second difference across bands. This penalty keeps the curve from
/// following single notes, which the two sounds have at different pitches.
const ROUGHNESS_WEIGHT: f32 = 0.5;
/// The weight of each equaliser band's gain. This penalty keeps two bands from growing large and
/// cancelling each other.
const GAIN_WEIGHT: f32 = 0.04;
/// A new equaliser band is kept only if it reduces the mean square error by this many dB², and also
/// by the fraction `MIN_RELATIVE_BENEFIT`.
const MIN_BENEFIT: f32 = 0.01;
const MIN_RELATIVE_BENEFIT: f32 = 0.02;
const ITERATIONS: usize = 20;

const HZ: [f32; 2] = [25.0, 18_000.0];
const GAIN_DB: [f32; 2] = [-24.0, 24.0];
/// The range of Q for a bell, whose narrowest is a third of an octave wide. `SHELF_Q` ends where a
/// shelf would start to overshoot.
const BELL_Q: [f32; 2] = [0.3, 4.3];
const SHELF_Q: [f32; 2] = [0.4, FRAC_1_SQRT_2];

/// The steps for the numerical derivatives by a band's frequency in octaves, its gain in dB and its
/// Q in octaves.
const STEPS: [f32; 3] = [0.01, 0.1, 0.02];

/// Applies one band's part of the solver's step vector, whose elements are ordered as in [`STEPS`].
fn moved(band: EqBand, step: [f32; 3]) -> EqBand {
    let [octaves, db, q_octaves] = step;
    EqBand {
        hz: band.hz * octaves.exp2(),
        gain_db: band.gain_db + db,
        q: band.q * q_octaves.exp2(),
        ..band
    }
}

fn limited(band: EqBand) -> EqBand {
    let q = if band.shape == Shape::Bell { BELL_Q } else { SHELF_Q };
    EqBand {
        hz: band.hz.clamp(HZ[0], HZ[1]),
        gain_db: band.gain_db.clamp(GAIN_DB[0], GAIN_DB[1]),
        q: band.q.clamp(q[0], q[1]),
        ..band
    }
}

fn curve_of(bands: &[EqBand]) -> Bands {
    bands::sum(bands.iter().copied().map(bands::response))
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The terms whose squares add up to the cost of `bands`. `curve` is the summed response of those
/// bands.
fn residuals(target: &Target, bands: &[EqBand], curve: &Bands) -> Vec<f32> {
    let errors = (0..BANDS).map(|band| target.weights[band] * (curve[band] - target.db[band]));
    let excesses =
        (0..BANDS).map(|band| CEILING_WEIGHT * (curve[band] - target.ceiling[band]).max(0.0));
    let roughness = curve.windows(3).map(|db| ROUGHNESS_WEIGHT * (db[0] - 2.0 * db[1] + db[2]));
    let gains = bands.iter().map(|band| GAIN_WEIGHT * band.gain_db);
    errors.chain(excesses).chain(roughness).chain(gains).collect()
}

fn cost(target: &Target, bands: &[EqBand]) -> f32 {
    let residuals = residuals(target, bands, &curve_of(bands));
    dot(&residuals, &residuals) / BANDS as f32
}

/// Fits at most `max_bands` equaliser bands to the target, and returns them in order of frequency.
pub(super) fn fit(target: &Target, max_bands: usize) -> Vec<EqBand> {
    let mut bands = Vec::new();
    while bands.len() < max_bands {
        let mut more = [&bands[..], &[best_addition(target, &bands)]].concat();
        refine(target, &mut more);
        let (before, after) = (cost(target, &bands), cost(target, &more));
        if before - after < MIN_BENEFIT.max(MIN_RELATIVE_BENEFIT * before) {
            break;
        }
        bands = more;
    }
    bands.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    bands
}

/// Finds the single band that reduces the error most, by trying both shelves and three widths of
/// bell at every third of an octave. A band's response in dB is nearly proportional to its gain, so
/// each candidate's best gain is a least-squares projection.
fn best_addition(target: &Target, bands: &[EqBand]) -> EqBand {
    const TRIAL_DB: f32 = 6.0;
    const FORMS: [(Shape, f32); 5] = [
        (Shape::Bell, 0.5),
        (Shape::Bell, 1.2),
        (Shape::Bell, 3.0),
        (Shape::LowShelf, FRAC_1_SQRT_2),
        (Shape::HighShelf, FRAC_1_SQRT_2),
    ];
    let curve = curve_of(bands);
    let wanted: Bands = from_fn(|band| target.weights[band] * (target.db[band] - curve[band]));
    let trial = |band: usize, (shape, q): (Shape, f32)| {
        let trial = limited(EqBand::new(shape, bands::frequency(band as f32), TRIAL_DB, q));
        let response = bands::response(trial);
        let weighted: Bands = from_fn(|band| target.weights[band] * response[band]);
        let scale = dot(&weighted, &wanted) / dot(&weighted, &weighted);
        (scale * dot(&weighted, &wanted), limited(EqBand { gain_db: scale * TRIAL_DB, ..trial }))
    };
    let trials = (0..BANDS).step_by(2).flat_map(|band| FORMS.map(|form| trial(band, form)));
    trials.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are trials").1
}

fn refine(target: &Target, bands: &mut Vec<EqBand>) {
    let (mut damping, mut best_cost) = (0.01, cost(target, bands));
    for _ in 0..ITERATIONS {
        let errors = residuals(target, bands, &curve_of(bands));
        let columns = jacobian(target, bands, &errors);
        let normal: Vec<Vec<f64>> =
            columns.iter().map(|a| columns.iter().map(|b| dot(a, b).into()).collect()).collect();
        let downhill: Vec<f64> =
            columns.iter().map(|column| (-dot(column, &errors)).into()).collect();
        let before = best_cost;
        while best_cost == before && damping < 1e4 {
            let change = solve(normal.clone(), damping, downhill.clone());
            let changes = change.as_chunks::<3>().0.iter().map(|each| each.map(|x| x as f32));
            let next: Vec<_> =
                bands.iter().zip(changes).map(|(&band, by)| limited(moved(band, by))).collect();
            let cost = cost(target, &next);
            if cost < best_cost {
                (*bands, best_cost, damping) = (next, cost, damping / 4.0);
            } else {
                damping *= 6.0;
            }
        }
        if best_cost > 0.998 * before {
            return;
        }
    }
}

/// The derivatives of the residuals by the frequency, gain and Q of each band, with one column for
/// each parameter.
fn jacobian(target: &Target, bands: &[EqBand], errors: &[f32]) -> Vec<Vec<f32>> {
    let (curve, mut columns) = (curve_of(bands), Vec::new());
    for (index, &band) in bands.iter().enumerate() {
        let (own, mut nudged) = (bands::response(band), bands.to_vec());
        for (number, step) in STEPS.into_iter().enumerate() {
            nudged[index] = moved(band, from_fn(|each| if each == number { step } else { 0.0 }));
            let response = bands::response(nudged[index]);
            let curve = from_fn(|band| curve[band] - own[band] + response[band]);
            let after = residuals(target, &nudged, &curve);
            columns.push(after.iter().zip(errors).map(|(a, b)| (a - b) / step).collect());
        }
    }
    columns
}

/// Solves the normal equations by Gauss–Jordan elimination, after raising their diagonal by
/// `damping`. The matrix is then positive definite, so no pivoting is needed.
fn solve(mut matrix: Vec<Vec<f64>>, damping: f64, mut values: Vec<f64>) -> Vec<f64> {
    for (index, row) in matrix.iter_mut().enumerate() {
        row[index] += damping * (row[index] + 1.0);
    }
    for index in 0..values.len() {
        let pivot = matrix[index].clone();
        for (other, row) in matrix.iter_mut().enumerate().filter(|&(other, _)| other != index) {
            let factor = row[index] / pivot[index];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
            values[other] -= factor * values[index];
        }
    }
    values.iter().zip(&matrix).enumerate().map(|(index, (value, row))| value / row[index]).collect()
}
