//! Fits bells and shelves to a target curve.
//!
//! Bands are added one at a time, each where it takes most from the error. After each, all of them
//! are refined together by the Levenberg–Marquardt method.

use std::array::from_fn;
use std::f32::consts::FRAC_1_SQRT_2;

use super::bands::{self, BANDS, Bands};
use super::target::Target;
use crate::effect::EqBand;
use crate::settings::choices::Shape;

/// A lift past the target's ceiling counts this many times more than other errors.
const CEILING_WEIGHT: f32 = 4.0;
/// The cost of the curve's second difference from band to band. It keeps the curve from following
/// single notes, which the two sounds have at different pitches.
const ROUGHNESS_WEIGHT: f32 = 0.5;
/// The cost of each band's gain. It keeps two bands from growing to cancel each other.
const GAIN_WEIGHT: f32 = 0.04;
/// A new band must take this much from the mean square error, in dB², and this share of it.
const LEAST_BENEFIT: f32 = 0.01;
const LEAST_RELATIVE_BENEFIT: f32 = 0.02;
const ITERATIONS: usize = 20;

const HZ: [f32; 2] = [25.0, 18_000.0];
const GAIN_DB: [f32; 2] = [-24.0, 24.0];
/// The narrowest bell is a third of an octave wide. A shelf with a higher Q would overshoot.
const BELL_Q: [f32; 2] = [0.3, 4.3];
const SHELF_Q: [f32; 2] = [0.4, FRAC_1_SQRT_2];

/// The numbers that are fitted for each band: its frequency in octaves, its gain in dB, and its Q in
/// octaves. The derivatives are taken over these steps.
const STEPS: [f32; 3] = [0.01, 0.1, 0.02];

fn moved(band: EqBand, [octaves, db, q_octaves]: [f32; 3]) -> EqBand {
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

/// The terms whose squares add up to the cost of some bands, which have this curve.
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

/// At most `most` bands, in order of frequency.
pub(super) fn fit(target: &Target, most: usize) -> Vec<EqBand> {
    let mut bands = Vec::new();
    while bands.len() < most {
        let mut more = [&bands[..], &[best_addition(target, &bands)]].concat();
        refine(target, &mut more);
        let (before, after) = (cost(target, &bands), cost(target, &more));
        if before - after < LEAST_BENEFIT.max(LEAST_RELATIVE_BENEFIT * before) {
            break;
        }
        bands = more;
    }
    bands.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    bands
}

/// Tries a shelf and bells of three widths at every third of an octave. A band's response is nearly
/// proportional to its gain, so the best gain for each is a projection.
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
    let (mut damping, mut least) = (0.01, cost(target, bands));
    for _ in 0..ITERATIONS {
        let errors = residuals(target, bands, &curve_of(bands));
        let columns = jacobian(target, bands, &errors);
        let normal: Vec<Vec<f64>> =
            columns.iter().map(|a| columns.iter().map(|b| dot(a, b).into()).collect()).collect();
        let downhill: Vec<f64> =
            columns.iter().map(|column| (-dot(column, &errors)).into()).collect();
        let before = least;
        while least == before && damping < 1e4 {
            let change = solve(normal.clone(), damping, downhill.clone());
            let changes = change.as_chunks::<3>().0.iter().map(|each| each.map(|x| x as f32));
            let next: Vec<_> =
                bands.iter().zip(changes).map(|(&band, by)| limited(moved(band, by))).collect();
            let cost = cost(target, &next);
            if cost < least {
                (*bands, least, damping) = (next, cost, damping / 4.0);
            } else {
                damping *= 6.0;
            }
        }
        if least > 0.998 * before {
            return;
        }
    }
}

/// The derivatives of the residuals by each number of each band.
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

/// Solves the normal equations with their diagonal raised by `damping`. The matrix is then positive
/// definite, so elimination needs no pivoting.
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
