//! Averages the evidence over time, and decides on the cut.
//!
//! A loud partial moves on with its note and averages out. A resonance stays, and so does its excess.

use super::cells::{CELLS, Cells, blur, each};
use super::evidence::Evidence;
use crate::effect::math::{max, ramp};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// One of two averages of the same evidence. The deeper of their cuts is applied.
struct Stage {
    /// The time constant with which it forgets, in seconds of sound.
    seconds: f32,
    /// It starts from this weight of evidence that there is no resonance.
    prior_weight: f32,
    /// The prominence from which a peak is cut.
    threshold_db: f32,
}

/// The slow stage is the sure one. The fast one catches a strong ring that has only just begun.
const STAGES: [Stage; 2] = [
    Stage { seconds: 6.0, prior_weight: 1.8, threshold_db: 1.1 },
    Stage { seconds: 0.5, prior_weight: 0.7, threshold_db: 2.2 },
];
/// Evidence that lasts this long has its nominal weight.
const OBSERVATION_SECONDS: f32 = 1024.0 / 48_000.0;

/// At the default detail, evidence is shared over this many cells to each side.
const EVIDENCE_REACH: f32 = 0.5;
/// A peak's prominence is its mean excess less a multiple of the mean excess this far around it.
/// That spares a broad hump such as a formant.
const SURROUNDINGS_REACH: f32 = 10.0;
const SURROUNDINGS_SHARE: f32 = 1.14;
/// Low partials are few and far apart, so the threshold rises by this over the frequency, in dB.
const LOW_THRESHOLD_DB_HZ: f32 = 275.0;
/// The prominence over the threshold at which a peak is cut in full.
const KNEE_DB: f32 = 2.9;
/// The cells over which the confidence in a peak fades, so that its skirts are cut with it.
const SKIRT_CELLS: f32 = 15.5;
/// The flanks hold a little of the resonance themselves, so the excess understates it by this much.
const UNDERSTATED_DB: f32 = 0.4;

/// Keeps the averages clear of the denormal numbers.
const TINY: f32 = 1e-9;

/// How the cut is decided.
pub(super) struct Rule {
    /// For each cell, 1 to take away the excess that was found.
    pub depth: Cells,
    /// The factor on every width, which is 1 at the default detail.
    pub breadth: f32,
}

#[derive(Debug, Default)]
pub(super) struct Memory {
    /// For each cell: the two stages' sums of the weighted excess, then their sums of the weight.
    sums: Buffer<[f32; 4]>,
}

impl Memory {
    pub fn reset(&mut self) {
        self.sums.refill(CELLS, [0.0; 4]);
    }

    /// Adds evidence that stands for this many seconds. Nothing is forgotten in a pause.
    pub fn learn(&mut self, evidence: &Evidence, seconds: f32) {
        let scale = seconds / OBSERVATION_SECONDS;
        let [slow, fast] = STAGES.map(|stage| (seconds / stage.seconds).min(1.0));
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
    pub fn cuts_db(&self, rule: &Rule) -> Cells {
        decide(&self.sums, rule)
    }
}

vectorised!(
    fn decide(sums: &[[f32; 4]], rule: &Rule) -> Cells {
        let mut sums = each(|cell, _| sums[cell].map(|sum| sum + TINY));
        blur(&mut sums, EVIDENCE_REACH * rule.breadth * rule.breadth);
        let means = each(|cell, _| {
            let sums = sums[cell];
            [0, 1].map(|stage| sums[stage] / (sums[2 + stage] + STAGES[stage].prior_weight))
        });
        let mut surroundings = each(|cell, _| means[cell].map(|mean| max(mean, TINY)));
        blur(&mut surroundings, SURROUNDINGS_REACH * rule.breadth);

        let mut confidence = each(|cell, hz| {
            [0, 1].map(|stage| {
                let prominence =
                    means[cell][stage] - SURROUNDINGS_SHARE * surroundings[cell][stage];
                let threshold = STAGES[stage].threshold_db + LOW_THRESHOLD_DB_HZ / (hz + 100.0);
                ramp(rule.depth[cell] * prominence - threshold, 0.0, KNEE_DB)
            })
        });
        let (fade, mut carried) = ((SKIRT_CELLS * rule.breadth).recip(), [0.0; 2]);
        let mut spread = |own: &mut [f32; 2]| {
            carried = [0, 1].map(|stage| max(own[stage], carried[stage] - fade));
            *own = carried;
        };
        confidence.iter_mut().for_each(&mut spread);
        confidence.iter_mut().rev().for_each(spread);

        each(|cell, _| {
            let [slow, fast] =
                [0, 1].map(|stage| (means[cell][stage] + UNDERSTATED_DB) * confidence[cell][stage]);
            rule.depth[cell] * max(max(slow, fast), 0.0)
        })
    }
);
