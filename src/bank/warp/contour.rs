//! Estimates how fast the pitch changes at a block boundary.
//!
//! The right warp makes every harmonic steady, and so gives the sparsest spectrum. Searching for
//! the sparsest spectrum needs no pitch tracker, and leaves alone any signal that a warp would not
//! help.

use crate::bank::FrameShape;
use crate::bank::blocks::{Blocks, COSINE, LONG, SINE};
use crate::bank::context::AnalysisContext;
use crate::simd::vectorised;
use crate::transform::Sample;
use crate::transform::sums::energy;

/// The search measures sparsity up to this frequency, or up to a quarter of the sample rate if that
/// is lower. Above that, the cubic interpolation would attenuate the harmonics.
const TOP_HZ: f32 = 5000.0;
/// A warp is used only if its cost is below this fraction of the unwarped cost, which noise seldom
/// reaches by chance.
const MAX_COST_RATIO: f64 = 0.97;
/// Resampling damages frequencies above this fraction of the sample rate. A block with more than
/// `MAX_STOPBAND_POWER` (−50 dB) of its power there is not warped.
const PASSBAND_EDGE: f64 = 0.42;
const MAX_STOPBAND_POWER: f64 = 1e-5;
/// The mean square below which a block is not warped (−100 dB).
const FLOOR: f64 = 1e-10;

/// Estimates the warp at the boundary that lies `back` samples before the newest sample. `back`
/// must be at least one block.
pub(super) fn estimate<T: Sample>(
    blocks: &Blocks<T>,
    context: &mut AnalysisContext<T>,
    back: usize,
) -> i8 {
    let (bands, history, plans) = (blocks.hop(), &context.history, &mut context.plans);
    let around = |channel| &history.latest(channel, back + bands)[..2 * bands];
    let levels =
        (0..context.wiring.channels).map(|channel| (channel, energy(around(channel)).into()));
    let (loudest, level) = levels.fold((0, 0.0), |a, b| if b.1 > a.1 { b } else { a });
    if level < FLOOR * bands as f64 {
        return 0;
    }
    let passband_bins = (2.0 * PASSBAND_EDGE * bands as f64) as usize;
    let top = (2.0 * TOP_HZ / context.grid.sample_rate).min(0.5);
    let (top, scratch) = ((top * bands as f32) as usize, &mut context.scratch);
    scratch.warped.reshape(2 * bands);
    scratch.rows.reshape(2, bands);
    // Returns a warp's cost (the spectrum's L1 norm over its L2 norm), and whether the spectrum
    // suits warping: most power is in the measured range, and almost none above the passband.
    let mut evaluate = |steps: i8| {
        let (re, im) = scratch.rows.pair_mut(0);
        resample(around(loudest), f64::from(steps) * FrameShape::WARP_STEP, &mut scratch.warped);
        blocks.analyse(plans, LONG, COSINE, &scratch.warped, re);
        blocks.analyse(plans, LONG, SINE, &scratch.warped, im);
        let magnitude = |(&re, &im): (&T, &T)| (re * re + im * im).into().sqrt();
        let l1_norm: f64 = re[..top].iter().zip(&*im).map(magnitude).sum();
        let [counted, between, stopband] = [0..top, top..passband_bins, passband_bins..bands]
            .map(|bins| (energy(&re[bins.clone()]) + energy(&im[bins])).into());
        (
            l1_norm / counted.sqrt(),
            counted > between && stopband < MAX_STOPBAND_POWER * (counted + between),
        )
    };

    let (plain, suits) = evaluate(0);
    if !suits {
        return 0;
    }
    let (mut best, mut least) = (0i8, plain);
    for stride in [64, 32, 16, 8, 4, 2] {
        for steps in [best - stride, best + stride] {
            if steps.abs() <= FrameShape::MOST_WARP {
                let cost = evaluate(steps).0;
                (best, least) = if cost < least { (steps, cost) } else { (best, least) };
            }
        }
    }
    if least < MAX_COST_RATIO * plain { best } else { 0 }
}

vectorised!(
    /// Resamples two blocks around their common boundary with warp `a`. The search needs only an
    /// approximation, so this is first-order in `a` and uses cubic interpolation.
    fn resample<T: Sample>(samples: &[T], a: f64, warped: &mut [T]) {
        let (bands, last) = ((samples.len() / 2) as f64, samples.len() as f64 - 3.0);
        for (n, value) in warped.iter_mut().enumerate() {
            let after = f64::from(n as i32) + 0.5 - bands;
            let position = (bands - 0.5 + after * (1.0 - 0.5 * a / bands * after)).clamp(1.0, last);
            let whole = position as i32;
            let (t, near) =
                (T::of(position - f64::from(whole)), &samples[whole as usize - 1..][..4]);
            // This is the Lagrange cubic, in Newton's form about the two middle samples.
            let (step, bend) = (near[2] - near[1], near[2] - near[1] - near[1] + near[0]);
            let twist = near[3] - near[0] - T::of(3.0) * step;
            let curve = T::of(0.5) * bend + T::of(1.0 / 6.0) * (t + T::one()) * twist;
            *value = near[1] + t * (step + (t - T::one()) * curve);
        }
    }
);
