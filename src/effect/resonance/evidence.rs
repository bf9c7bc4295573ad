//! Measures the evidence for resonances in one frame: how far each cell's level exceeds its
//! neighbours', and how much weight that observation deserves.
//!
//! A resonance raises everything that passes through it. A partial is therefore compared with the
//! partials on each side, and the noise in a valley between two partials is compared with the noise
//! in other valleys. Comparing a partial with the valleys would mistake every note for a resonance.
//! The bands on each side that a cell is compared with are called its flanks.

use super::cells::{self, CELLS, Cells, each};
use super::spectrum::Spectrum;
use crate::bank::Grid;
use crate::effect::math::{TINY_POWER, clamp, db_to_power, exp2, max, min, power_to_db, ramp};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// A cell's own level is measured over a band that is this many cells wide, and at least `LEVEL_HZ`
/// wide.
const LEVEL_CELLS: f32 = 1.5;
const LEVEL_HZ: f32 = 34.0;
/// The spacing of partials that is assumed for sounds without a clear pitch, such as noise and
/// chords.
const MIN_SPACING_HZ: f32 = 65.0;
/// The minimum spacing of partials in bins. A smaller spacing cannot be distinguished from the
/// width of one partial.
const MIN_SPACING_BINS: f32 = 2.5;

/// The gap between a cell and each of its two flanks. `FLANK` is the width of the upper flank.
const GAP: Distance = Distance { of_frequency: 0.15, of_spacing: 0.64 };
const FLANK: Distance = Distance { of_frequency: 0.34, of_spacing: 2.7 };
/// The excess of one observation is clamped to this many dB, so that no single partial outweighs
/// the rest.
const MAX_EXCESS_DB: f32 = 12.0;
/// A peak's weight fades to zero as its excess rises through this range, because such a high peak
/// is an isolated tone and not a resonance.
const LONE_TONE_DB: [f32; 2] = [18.0, 28.0];
/// A partial has no weight if its two flanks differ by this many dB, because the partial then lies
/// at the edge of the sound's frequency range.
const EDGE_DB: f32 = 22.0;

/// A cell turns into a partial as its level, in dB relative to the spectral envelope, rises through
/// this range.
const PARTIAL_DB: [f32; 2] = [-5.3, -0.8];
/// A cell turns into a valley as its level, in dB relative to the spectral envelope, falls through
/// this range.
const VALLEY_DB: [f32; 2] = [-5.0, -11.0];
/// The weight of a harmonic of a clear pitch, relative to a peak in noise. An instrument emphasises
/// some harmonics on every note, so harmonics are weaker evidence of a resonance.
const HARMONIC_WEIGHT: f32 = 0.45;
/// The weight of a valley between partials, relative to a peak in noise.
const VALLEY_WEIGHT: f32 = 0.8;
/// This is added to the novelty of a valley, because the noise under a held note is a new
/// observation in every frame.
const VALLEY_NOVELTY: f32 = 0.1;

/// Novelty and activity are measured over this many cells on each side, so that a sound in one
/// frequency range does not affect another range.
const REGION_CELLS: usize = 20;
/// A region's novelty rises from 0 (a held note) to 1 (a new sound) as its spectral flux rises
/// through this range.
const FLUX: [f32; 2] = [0.19, 0.68];
/// A region's activity rises from 0 (a pause) to 1 as its level, in dB relative to its recent peak,
/// rises through this range.
const ACTIVITY_DB: [f32; 2] = [-45.0, -30.0];
const PEAK_FALL_DB_PER_SECOND: f32 = 1.0;
/// If a region's level exceeds its recent peak by more than this many dB, the earlier audio was
/// only the quiet before the take. The evidence gathered so far is then halved for each further
/// `HALVING_DB`.
const LEAP_DB: f32 = 25.0;
const HALVING_DB: f32 = 4.0;
/// A floor on the power per hertz, in dB relative to the recent peak of the total power below
/// `FLOOR_REFERENCE_HZ`. The floor keeps dither and rounding errors from counting as evidence.
const FLOOR_DB: f32 = -102.0;
const FLOOR_REFERENCE_HZ: f32 = 4000.0;

/// A distance in hertz: the greater of a fraction of the frequency and a multiple of the partials'
/// spacing.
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

/// The evidence for a resonance in each cell, from one frame.
pub(super) struct Evidence {
    /// The dB by which each cell exceeds its flanks, multiplied by `weight`.
    pub weighted_excess: Cells,
    /// The weight of each observation: about 1 for a peak in a new sound, and 0 where the frame
    /// shows nothing.
    pub weight: Cells,
    /// How much sound there is around each cell, from 0 in a pause to 1.
    pub activity: Cells,
    /// The fraction of the earlier evidence that remains valid.
    pub retention: Cells,
}

/// Turns each long frame into [`Evidence`].
#[derive(Debug, Default)]
pub(super) struct Observer {
    spectrum: Spectrum,
    /// Each cell's magnitude, averaged over the last few frames.
    recent: Buffer<f32>,
    /// The recent peak level around each cell, in dB.
    peaks_db: Buffer<f32>,
    /// The power per hertz that is added to every level as a floor.
    floor: f32,
}

impl Observer {
    pub fn reset(&mut self, grid: Grid) {
        self.spectrum.reset(grid);
        self.recent.refill(CELLS, 0.0);
        self.peaks_db.refill(CELLS, f32::MIN);
        self.floor = 0.0;
    }

    /// Measures a long frame's power spectrum. `seconds` is the time since the last frame that was
    /// measured.
    pub fn observe(&mut self, power: &[f32], seconds: f32) -> Evidence {
        self.spectrum.load(power);
        let grid = self.spectrum.grid();
        let reference = FLOOR_REFERENCE_HZ
            * self.spectrum.density(FLOOR_REFERENCE_HZ / 2.0, FLOOR_REFERENCE_HZ);
        let fallen = self.floor * db_to_power(-PEAK_FALL_DB_PER_SECOND * seconds);
        self.floor = fallen.max(reference * db_to_power(FLOOR_DB)).max(TINY_POWER);
        let min_spacing_hz = MIN_SPACING_HZ.max(MIN_SPACING_BINS * grid.spacing());
        let partials = match self.spectrum.partial_spacing() {
            Some(hz) => Partials { spacing_hz: hz.max(min_spacing_hz), weight: HARMONIC_WEIGHT },
            None => Partials { spacing_hz: min_spacing_hz, weight: 1.0 },
        };
        let magnitudes = each(|_, hz| {
            let bin = (grid.position(hz) + 0.5) as i32 as usize;
            power.get(bin).map_or(0.0, |power| (power + self.floor * grid.spacing()).sqrt())
        });
        let regions = measure_regions(&magnitudes, seconds, &mut self.recent, &mut self.peaks_db);
        compare_with_flanks(&self.spectrum, self.floor, partials, &regions)
    }
}

/// The spacing of a frame's partials, and the weight that each partial has as evidence.
#[derive(Clone, Copy)]
struct Partials {
    spacing_hz: f32,
    weight: f32,
}

/// Properties of the frequency region around each cell, each from 0 to 1.
struct Regions {
    activity: Cells,
    retention: Cells,
    /// How much the region's spectrum has changed. A held note has no novelty, so it counts as one
    /// observation however long it lasts.
    novelty: Cells,
}

vectorised!(
    fn measure_regions(
        magnitudes: &Cells,
        seconds: f32,
        recent: &mut [f32],
        peaks_db: &mut [f32],
    ) -> Regions {
        // Build running totals of the change in magnitude and of the magnitude itself. Their ratio
        // over a region is its spectral flux.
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

/// The indices in `Sums` of the three quantities that are summed over a flank. The fourth element
/// only pads the array to a SIMD vector.
const ENVELOPE: usize = 0;
const VALLEYS: usize = 1;
const VALLEY_LEVEL: usize = 2;
type Sums = [f32; 4];

/// The measurements of the flank on one side of each cell.
struct Flanks {
    /// The mean level of the spectral envelope in the flank. `valley_db` is the mean level of the
    /// flank's valleys.
    envelope_db: Cells,
    valley_db: Cells,
    /// The number of cells in the flank that are valleys.
    valleys: Cells,
}

impl Flanks {
    /// Measures the flank from `from_hz` to `to_hz` for each cell. `totals` holds running sums over
    /// the cells, and `end` is the cell position of the top of the spectrum.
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
    fn compare_with_flanks(
        spectrum: &Spectrum,
        floor: f32,
        partials: Partials,
        regions: &Regions,
    ) -> Evidence {
        let (spacing_hz, top_hz) = (partials.spacing_hz, spectrum.grid().sample_rate / 2.0);
        let widths = each(|_, hz| max(LEVEL_CELLS * cells::width_hz(hz), LEVEL_HZ));
        let level = each(|cell, hz| spectrum.density(hz, widths[cell]));
        // A band as wide as the partials' spacing always contains one partial, so its mean level
        // bridges the valleys and gives the spectral envelope.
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
        // The lower flank ends as many octaves away as the upper flank does, but never below half
        // the fundamental.
        let lowest = each(|cell, hz| max(hz * hz / (hz + far[cell]), spacing_hz / 2.0));
        let lower = Flanks::between(&totals, end, &lowest, &each(|cell, hz| hz - near[cell]));
        let [from, to] = [&near, &far].map(|distance| each(|cell, hz| hz + distance[cell]));
        let upper = Flanks::between(&totals, end, &from, &to);

        let (mut weighted_excess, mut weight) = ([0.0; CELLS], [0.0; CELLS]);
        for (cell, &hz) in cells::CENTRES_HZ.iter().enumerate() {
            let excess = |own: f32, lower: &Cells, upper: &Cells| {
                clamp(own - (lower[cell] + upper[cell]) / 2.0, -MAX_EXCESS_DB, MAX_EXCESS_DB)
            };
            let flanks_db = (lower.envelope_db[cell] + upper.envelope_db[cell]) / 2.0;
            // The fundamental gets no weight, because there is no lower partial to compare it with.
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
