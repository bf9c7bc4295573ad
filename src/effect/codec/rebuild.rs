//! What a decoder makes up: noise in the holes, and highs copied from the lows.

use fastrand::Rng;

use super::bands::Bands;
use crate::transform::sums::sum_by;

/// Uniform, with unit variance.
fn noise(rng: &mut Rng) -> f32 {
    rng.i32(..) as f32 * (3f32.sqrt() / i32::MAX as f32)
}

/// Puts `share` of the energy that each band lost to zeros back into them.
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

/// Fills `lines` past `crossover` with the octave below it, again and again, and gives each band
/// its original energy.
pub(super) fn replicate(
    bands: &Bands,
    energies: &[f32],
    crossover: usize,
    rng: &mut Rng,
    lines: &mut [f32],
) {
    // A move by an even number of bins keeps a tone's phase in step from frame to frame.
    let period = (crossover / 4 * 2).max(1);
    for start in (crossover..lines.len()).step_by(period) {
        let len = period.min(lines.len() - start);
        lines.copy_within(start - period..start - period + len, start);
    }
    for (band, bins) in bands.within(crossover..lines.len()) {
        let lines = &mut lines[bins];
        let copied = sum_by(lines, |x| x * x) / lines.len() as f32;
        if copied > 1e-6 * energies[band] {
            let gain = (energies[band] / copied).sqrt();
            lines.iter_mut().for_each(|x| *x *= gain);
        } else {
            let level = energies[band].sqrt();
            lines.iter_mut().for_each(|x| *x = level * noise(rng));
        }
    }
}
