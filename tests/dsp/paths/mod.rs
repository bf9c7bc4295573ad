//! Tests the `clean` and `live` paths, on mixed sound and at three sample rates.

mod contract;
mod equaliser;
mod held_notes;
mod hits;
mod mixing;
mod nodes;
mod vocal_chain;

use crate::signals::*;
use crate::support::*;

const PATHS: [&str; 2] = ["path=clean", "path=live"];
const RATES: [f32; 3] = [16_000.0, 44_100.0, 96_000.0];

/// Each of the two filter paths at each sample rate.
fn cases() -> impl Iterator<Item = (&'static str, f32)> {
    PATHS.into_iter().flat_map(|path| RATES.map(|rate| (path, rate)))
}

/// Returns the greatest figure of the clean path and of the live path. `figures` must come in the
/// order of [`cases`].
fn worst_by_path(figures: impl Iterator<Item = f64>) -> [f64; 2] {
    let figures: Vec<_> = figures.collect();
    let half = figures.len() / 2;
    [&figures[..half], &figures[half..]].map(|part| part.iter().copied().fold(f64::MIN, f64::max))
}
