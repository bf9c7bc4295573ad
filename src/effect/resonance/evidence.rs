//! What one frame says about resonances: how far each cell stands over its neighbours, and how much
//! that observation counts.
//!
//! A resonance raises whatever passes through it. So a partial is compared with the partials on
//! each side of it, and the noise in a valley between two partials with the noise in other valleys.
//! Comparing a partial with the valleys would take every note for a resonance.

use super::cells::{self, CELLS, Cells, each};
use super::spectrum::Spectrum;
use crate::bank::Grid;
use crate::effect::math::{TINY_POWER, clamp, db_to_power, exp2, max, min, power_to_db, ramp};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// A cell's own level is measured over this many cells, and at least over this many hertz.
const LEVEL_CELLS: f32 = 1.5;
const LEVEL_HZ: f32 = 34.0;
/// The spacing of partials that is assumed for noise and chords.
const LEAST_SPACING_HZ: f32 = 65.0;
/// No spacing of fewer bins than this can be told from the width of one partial.
const LEAST_SPACING_BINS: f32 = 2.5;

/// The gap between a cell and each of its flanks.
const GAP: Distance = Distance { of_frequency: 0.15, of_spacing: 0.64 };
const FLANK: Distance = Distance { of_frequency: 0.34, of_spacing: 2.7 };
/// One observation counts with at most this excess, so that no single partial outweighs the rest.
const MOST_EXCESS_DB: f32 = 12.0;
/// The excess between which a peak turns from a possible resonance into a tone that stands alone.
const LONE_TONE_DB: [f32; 2] = [18.0, 28.0];
/// Flanks that differ by this much are the edge of the sound's range, which is no evidence.
const EDGE_DB: f32 = 22.0;

/// A cell's level relative to the envelope, in dB, between which it comes to count as a partial.
const PARTIAL_DB: [f32; 2] = [-5.3, -0.8];
/// The same for a valley.
const VALLEY_DB: [f32; 2] = [-5.0, -11.0];
/// The weight of a partial of a clear pitch, beside that of a peak in noise. An instrument favours
/// some of its harmonics on every note, so they are weaker evidence.
const HARMONIC_WEIGHT: f32 = 0.45;
/// The weight of a valley, likewise.
const VALLEY_WEIGHT: f32 = 0.8;
/// The noise under a held note is new in every frame, so its novelty is this much higher.
const VALLEY_NOVELTY: f32 = 0.1;

/// Novelty and loudness are judged over this many cells to each side, and no further, so that a
/// sound in one range changes nothing in another.
const REGION_CELLS: usize = 20;
/// The spectral flux between which a region turns from a held note into a wholly new observation.
const FLUX: [f32; 2] = [0.19, 0.68];
/// A region's level relative to its recent peak, in dB, between which it turns from a pause into
/// sound.
const ACTIVITY_DB: [f32; 2] = [-45.0, -30.0];
const PEAK_FALL_DB_PER_SECOND: f32 = 1.0;
/// If a region's peak leaps by more than this, what came before was the silence ahead of the take.
/// The evidence from it is halved for each further `HALVING_DB`.
const LEAP_DB: f32 = 25.0;
const HALVING_DB: f32 = 4.0;
/// No level is read as lower than this power per hertz, in dB relative to the recent peak of the
/// power below `FLOOR_REFERENCE_HZ`. Dither and rounding errors then have no say.
const FLOOR_DB: f32 = -102.0;
const FLOOR_REFERENCE_HZ: f32 = 4000.0;

/// The greater of a share of the frequency and a multiple of the partials' spacing.
#[derive(Clone, Copy)]
struct Distance {
    of_frequency: f32,
    of_spacing: f32,
}

impl Distance {
    #[inline(always)]
    fn at(self, hz: f32, spacing_hz: f32) -> f32 {
        max(self.of_frequency * hz, self.of_spacing * spacing_hz)
    }
}

/// One frame's observations.
pub(super) struct Evidence {
    /// The dB by which each cell stands over its neighbours, times its weight.
    pub weighted_excess: Cells,
    /// About 1 for a peak in a wholly new sound, and 0 where there is nothing to see.
    pub weight: Cells,
    /// From 0 in a pause to 1 while there is sound around the cell.
    pub activity: Cells,
    /// The share of the earlier evidence that still stands.
    pub retention: Cells,
}

/// Gathers the evidence of each frame.
#[derive(Debug, Default)]
pub(super) struct Observer {
    spectrum: Spectrum,
    /// Each cell's magnitude over the last few frames.
    recent: Buffer<f32>,
    /// The recent peak level around each cell, in dB.
    peaks_db: Buffer<f32>,
    /// The least power per hertz that a level is read as.
    floor: f32,
}

impl Observer {
    pub fn reset(&mut self, grid: Grid) {
        self.spectrum.reset(grid);
        self.recent.refill(CELLS, 0.0);
        self.peaks_db.refill(CELLS, f32::MIN);
        self.floor = 0.0;
    }

    /// Takes the power of a long frame's bins, `seconds` after the last one that was observed.
    pub fn observe(&mut self, power: &[f32], seconds: f32) -> Evidence {
        self.spectrum.load(power);
        let grid = self.spectrum.grid();
        let reference = FLOOR_REFERENCE_HZ
            * self.spectrum.density(FLOOR_REFERENCE_HZ / 2.0, FLOOR_REFERENCE_HZ);
        let fallen = self.floor * db_to_power(-PEAK_FALL_DB_PER_SECOND * seconds);
        self.floor = fallen.max(reference * db_to_power(FLOOR_DB)).max(TINY_POWER);
        let least_hz = LEAST_SPACING_HZ.max(LEAST_SPACING_BINS * grid.spacing());
        let partials = match self.spectrum.partial_spacing() {
            Some(hz) => Partials { spacing_hz: hz.max(least_hz), weight: HARMONIC_WEIGHT },
            None => Partials { spacing_hz: least_hz, weight: 1.0 },
        };
        let magnitudes = each(|_, hz| {
            let bin = (grid.position(hz) + 0.5) as i32 as usize;
            power.get(bin).map_or(0.0, |power| (power + self.floor * grid.spacing()).sqrt())
        });
        let regions = judge_regions(&magnitudes, seconds, &mut self.recent, &mut self.peaks_db);
        compare(&self.spectrum, self.floor, partials, &regions)
    }
}

/// How far apart a frame's partials lie, and how much each counts.
#[derive(Clone, Copy)]
struct Partials {
    spacing_hz: f32,
    weight: f32,
}

/// What holds for the region around each cell, from 0 to 1.
struct Regions {
    activity: Cells,
    retention: Cells,
    /// A held note is one observation however long it lasts, so it has no novelty.
    novelty: Cells,
}

vectorised!(
    fn judge_regions(
        magnitudes: &Cells,
        seconds: f32,
        recent: &mut [f32],
        peaks_db: &mut [f32],
    ) -> Regions {
        // The running totals of the magnitudes' change, and of the magnitudes themselves.
        let mut totals = [[0f64; 2]; CELLS + 1];
        for (cell, (&now, recent)) in magnitudes.iter().zip(recent).enumerate() {
            let [change, size] = totals[cell];
            totals[cell + 1] =
                [change + f64::from((now - *recent).abs()), size + f64::from(now + *recent)];
            *recent = (now + *recent) / 2.0;
        }
        let [change, size] = [0, 1].map(|which| {
            each(|cell, _| {
                let (from, to) =
                    (cell.saturating_sub(REGION_CELLS), CELLS.min(cell + REGION_CELLS));
                (totals[to][which] - totals[from][which]) as f32 + 1e-12
            })
        });
        let mut activity = each(|cell, _| power_to_db(size[cell] * size[cell]));
        let retention = each(|cell, _| {
            exp2(-clamp((activity[cell] - peaks_db[cell] - LEAP_DB) / HALVING_DB, 0.0, 30.0))
        });
        for (level, peak) in activity.iter_mut().zip(peaks_db) {
            *peak = max(*level, *peak - PEAK_FALL_DB_PER_SECOND * seconds);
            *level = ramp(*level - *peak, ACTIVITY_DB[0], ACTIVITY_DB[1]);
        }
        let novelty = each(|cell, _| ramp(change[cell] / size[cell], FLUX[0], FLUX[1]));
        Regions { activity, retention, novelty }
    }
);

/// The places of the quantities that are averaged over a flank. The fourth fills a vector.
const ENVELOPE: usize = 0;
const VALLEYS: usize = 1;
const VALLEY_LEVEL: usize = 2;
type Sums = [f32; 4];

/// What lies on one side of each cell.
struct Flanks {
    /// The mean level of the partials, and of the valleys.
    envelope_db: Cells,
    valley_db: Cells,
    /// How many cells of valley there are.
    valleys: Cells,
}

impl Flanks {
    /// `totals` holds the sums below each cell, and `end` is the top of the spectrum among them.
    #[inline(always)]
    fn between(totals: &[Sums; CELLS + 1], end: f32, from_hz: &Cells, to_hz: &Cells) -> Self {
        let from = each(|cell, _| min(cells::position(from_hz[cell]), end - 2.0));
        let to = each(|cell, _| clamp(cells::position(to_hz[cell]), from[cell] + 1.0, end));
        let below = |place: f32| -> Sums {
            let cell = (place as i32 as usize).min(CELLS - 1);
            let (part, [before, after]) = (place - cell as f32, [totals[cell], totals[cell + 1]]);
            std::array::from_fn(|i| before[i] + part * (after[i] - before[i]))
        };
        let sums: Cells<Sums> = each(|cell, _| {
            let (from, to) = (below(from[cell]), below(to[cell]));
            std::array::from_fn(|i| to[i] - from[i])
        });
        Self {
            envelope_db: each(|cell, _| sums[cell][ENVELOPE] / (to[cell] - from[cell])),
            valley_db: each(|cell, _| sums[cell][VALLEY_LEVEL] / max(sums[cell][VALLEYS], 0.1)),
            valleys: each(|cell, _| sums[cell][VALLEYS]),
        }
    }
}

vectorised!(
    fn compare(spectrum: &Spectrum, floor: f32, partials: Partials, regions: &Regions) -> Evidence {
        let (spacing_hz, top_hz) = (partials.spacing_hz, spectrum.grid().sample_rate / 2.0);
        let widths = each(|_, hz| max(LEVEL_CELLS * cells::width_hz(hz), LEVEL_HZ));
        let level = each(|cell, hz| spectrum.density(hz, widths[cell]));
        // A band as wide as the spacing always holds one partial, so this passes over the valleys.
        let envelope = each(|cell, hz| match widths[cell] < spacing_hz {
            true => spectrum.density(hz, spacing_hz),
            false => level[cell],
        });
        let level = each(|cell, _| power_to_db(level[cell] + floor));
        let envelope = each(|cell, _| power_to_db(envelope[cell] + floor));
        let valley = each(|cell, _| ramp(level[cell] - envelope[cell], VALLEY_DB[0], VALLEY_DB[1]));

        let mut totals = [Sums::default(); CELLS + 1];
        for cell in 0..CELLS {
            let terms = [envelope[cell], valley[cell], valley[cell] * level[cell], 0.0];
            totals[cell + 1] = std::array::from_fn(|i| totals[cell][i] + terms[i]);
        }
        let end = clamp(cells::position(top_hz), 2.0, CELLS as f32);
        let near = each(|_, hz| GAP.at(hz, spacing_hz));
        let far = each(|cell, hz| near[cell] + FLANK.at(hz, spacing_hz));
        // The lower flank ends as many octaves away as the upper one, but not below the first partial.
        let lowest = each(|cell, hz| max(hz * hz / (hz + far[cell]), spacing_hz / 2.0));
        let lower = Flanks::between(&totals, end, &lowest, &each(|cell, hz| hz - near[cell]));
        let [from, to] = [&near, &far].map(|distance| each(|cell, hz| hz + distance[cell]));
        let upper = Flanks::between(&totals, end, &from, &to);

        let (mut weighted_excess, mut weight) = ([0.0; CELLS], [0.0; CELLS]);
        for (cell, &hz) in cells::CENTRES_HZ.iter().enumerate() {
            let excess = |own: f32, lower: &Cells, upper: &Cells| {
                clamp(own - (lower[cell] + upper[cell]) / 2.0, -MOST_EXCESS_DB, MOST_EXCESS_DB)
            };
            let flanks_db = (lower.envelope_db[cell] + upper.envelope_db[cell]) / 2.0;
            // The fundamental has no partial below it to be compared with.
            let relevance = ramp(hz, spacing_hz, 2.0 * spacing_hz)
                * f32::from(hz + near[cell] < top_hz)
                * ramp(envelope[cell] - flanks_db, LONE_TONE_DB[1], LONE_TONE_DB[0])
                * regions.activity[cell];
            let step = (lower.envelope_db[cell] - upper.envelope_db[cell]) / EDGE_DB;
            let as_partial = ramp(level[cell] - envelope[cell], PARTIAL_DB[0], PARTIAL_DB[1])
                * max(1.0 - step * step, 0.0)
                * (partials.weight * regions.novelty[cell]);
            let as_valley = (VALLEY_WEIGHT * valley[cell])
                * ramp(min(lower.valleys[cell], upper.valleys[cell]), 0.25, 0.75)
                * (regions.novelty[cell] + VALLEY_NOVELTY);
            weight[cell] = relevance * (as_partial + as_valley);
            weighted_excess[cell] = relevance
                * (as_partial * excess(envelope[cell], &lower.envelope_db, &upper.envelope_db)
                    + as_valley * excess(level[cell], &lower.valley_db, &upper.valley_db));
        }
        Evidence {
            weighted_excess,
            weight,
            activity: regions.activity,
            retention: regions.retention,
        }
    }
);
