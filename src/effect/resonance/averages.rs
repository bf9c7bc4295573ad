//! Averages the evidence for resonances over time, and computes the cut for each cell.
//!
//! A loud partial moves when the note changes, so its excess averages out. A resonance stays at one
//! frequency, so its excess remains.

use super::cells::{CELLS, Cells, blur, each};
use super::evidence::Evidence;
use crate::effect::math::{max, ramp};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// The constants of one running average of the evidence. There are two averages, and the deeper of
/// their two cuts is applied.
struct Average {
    /// The average's time constant, in seconds of sound. Pauses do not count.
    seconds: f32,
    /// The weight of the prior assumption that there is no resonance.
    prior_weight: f32,
    /// The prominence in dB at which a peak starts to be cut.
    threshold_db: f32,
}

/// The slow average is the reliable estimate. The fast average catches a strong resonance that has
/// only just begun.
const AVERAGES: [Average; 2] = [
    Average { seconds: 6.0, prior_weight: 1.8, threshold_db: 1.1 },
    Average { seconds: 0.5, prior_weight: 0.7, threshold_db: 2.2 },
];
/// Evidence is weighted by its duration, and has a weight of 1 at this duration.
const OBSERVATION_SECONDS: f32 = 1024.0 / 48_000.0;

/// At the default detail, evidence is smoothed over this many cells on each side.
const EVIDENCE_REACH: f32 = 0.5;
/// A peak's prominence is its mean excess minus `SURROUNDINGS_SHARE` times the mean excess within
/// this many cells. The subtraction protects a broad hump, such as a formant.
const SURROUNDINGS_REACH: f32 = 10.0;
const SURROUNDINGS_SHARE: f32 = 1.14;
/// The threshold rises by about this value divided by the frequency, in dB, because low partials
/// are few and far apart and so give poor evidence.
const LOW_THRESHOLD_DB_HZ: f32 = 275.0;
/// A peak is cut in full once its prominence exceeds the threshold by this many dB.
const KNEE_DB: f32 = 2.9;
/// The confidence in a peak fades out over this many cells, so that the peak's skirts are cut too.
const SKIRT_CELLS: f32 = 15.5;
/// This many dB are added to the measured excess, because the flanks contain a little of the
/// resonance and so make the excess read low.
const UNDERSTATED_DB: f32 = 0.4;

/// A tiny offset that keeps the averages from becoming denormal.
const TINY: f32 = 1e-9;

/// The user's controls, in the form that the cut is computed from.
pub(super) struct CutControls {
    /// A factor on the cut in each cell. A depth of 1 removes exactly the measured excess.
    pub depth: Cells,
    /// A factor on every smoothing width, which is 1 at the default detail.
    pub width_factor: f32,
}

#[derive(Debug, Default)]
pub(super) struct EvidenceAverages {
    /// For each cell: the slow and fast sums of the weighted excess, followed by the slow and fast
    /// sums of the weight.
    sums: Buffer<[f32; 4]>,
}

impl EvidenceAverages {
    pub fn reset(&mut self) {
        self.sums.refill(CELLS, [0.0; 4]);
    }

    /// Adds evidence that covers this many seconds. Old evidence does not decay during a pause.
    pub fn add(&mut self, evidence: &Evidence, seconds: f32) {
        let scale = seconds / OBSERVATION_SECONDS;
        let [slow, fast] = AVERAGES.map(|average| (seconds / average.seconds).min(1.0));
        for (cell, sums) in self.sums.iter_mut().enumerate() {
            let (excess, weight) = (evidence.weighted_excess[cell], evidence.weight[cell]);
            let (terms, losses) = ([excess, excess, weight, weight], [slow, fast, slow, fast]);
            *sums = std::array::from_fn(|i| {
                let kept = evidence.retention[cell] * (1.0 - evidence.activity[cell] * losses[i]);
                sums[i] * kept + (scale * terms[i] + TINY)
            });
        }
    }

    /// The cut for each cell, in dB.
    pub fn cuts_db(&self, controls: &CutControls) -> Cells {
        compute_cuts(&self.sums, controls)
    }
}

vectorised!(
    fn compute_cuts(sums: &[[f32; 4]], controls: &CutControls) -> Cells {
        let mut sums = each(|cell, _| sums[cell].map(|sum| sum + TINY));
        blur(&mut sums, EVIDENCE_REACH * controls.width_factor * controls.width_factor);
        let means = each(|cell, _| {
            let sums = sums[cell];
            [0, 1]
                .map(|average| sums[average] / (sums[2 + average] + AVERAGES[average].prior_weight))
        });
        let mut surroundings = each(|cell, _| means[cell].map(|mean| max(mean, TINY)));
        blur(&mut surroundings, SURROUNDINGS_REACH * controls.width_factor);

        let mut confidence = each(|cell, hz| {
            [0, 1].map(|average| {
                let prominence =
                    means[cell][average] - SURROUNDINGS_SHARE * surroundings[cell][average];
                let threshold = AVERAGES[average].threshold_db + LOW_THRESHOLD_DB_HZ / (hz + 100.0);
                ramp(controls.depth[cell] * prominence - threshold, 0.0, KNEE_DB)
            })
        });
        let (fade, mut carried) = ((SKIRT_CELLS * controls.width_factor).recip(), [0.0; 2]);
        let mut spread = |own: &mut [f32; 2]| {
            carried = [0, 1].map(|average| max(own[average], carried[average] - fade));
            *own = carried;
        };
        confidence.iter_mut().for_each(&mut spread);
        confidence.iter_mut().rev().for_each(spread);

        each(|cell, _| {
            let [slow, fast] = [0, 1]
                .map(|average| (means[cell][average] + UNDERSTATED_DB) * confidence[cell][average]);
            controls.depth[cell] * max(max(slow, fast), 0.0)
        })
    }
);
