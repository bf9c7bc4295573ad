//! The parts of the spectrum that a decoder synthesises: noise filling and spectral band
//! replication.

use fastrand::Rng;

use super::bands::Bands;
use crate::transform::sums::sum_by;

/// One sample of uniform noise with unit variance.
fn noise(rng: &mut Rng) -> f32 {
    rng.i32(..) as f32 * (3f32.sqrt() / i32::MAX as f32)
}

/// Fills the coefficients that were rounded to zero with noise. In each band, the noise has `share`
/// times the energy that those coefficients lost.
pub(super) fn fill_holes(
    bands: &Bands,
    original: &[f32],
    share: f32,
    rng: &mut Rng,
    coded: &mut [f32],
) {
    for (_, bins) in bands.within(0..original.len()) {
        let (mut lost, mut holes) = (0.0, 0.0);
        for (&before, &after) in original[bins.clone()].iter().zip(&coded[bins.clone()]) {
            let hole = f32::from(after == 0.0);
            (lost, holes) = (lost + hole * before * before, holes + hole);
        }
        let level = (share * lost / holes.max(1.0)).sqrt();
        coded[bins].iter_mut().for_each(|x| *x += f32::from(*x == 0.0) * level * noise(rng));
    }
}

/// Fills `coefficients` above `crossover` with repeated copies of the octave below it, and scales
/// each band to its original energy.
pub(super) fn replicate(
    bands: &Bands,
    energies: &[f32],
    crossover: usize,
    rng: &mut Rng,
    coefficients: &mut [f32],
) {
    // A shift by an even number of bins keeps a tone's phase continuous from frame to frame.
    let period = (crossover / 4 * 2).max(1);
    for start in (crossover..coefficients.len()).step_by(period) {
        let len = period.min(coefficients.len() - start);
        coefficients.copy_within(start - period..start - period + len, start);
    }
    for (band, bins) in bands.within(crossover..coefficients.len()) {
        let coefficients = &mut coefficients[bins];
        let copied = sum_by(coefficients, |x| x * x) / coefficients.len() as f32;
        if copied > 1e-6 * energies[band] {
            let gain = (energies[band] / copied).sqrt();
            coefficients.iter_mut().for_each(|x| *x *= gain);
        } else {
            let level = energies[band].sqrt();
            coefficients.iter_mut().for_each(|x| *x = level * noise(rng));
        }
    }
}
