//! Estimates how fast the pitch moves at a boundary.
//!
//! The right warp makes every harmonic steady, and so the spectrum sparsest. Searching for that needs
//! no pitch, and leaves alone whatever a warp would not help.

use crate::bank::FrameShape;
use crate::bank::blocks::{Blocks, COSINE, LONG, SINE};
use crate::bank::stage::Stage;
use crate::simd::vectorised;
use crate::transform::Sample;
use crate::transform::sums::energy;

/// Harmonics count up to here, or to a quarter of the rate: above that, the cubic would dull them.
const TOP_HZ: f32 = 5000.0;
/// A warp must cost less than this share of none, which noise seldom does by chance.
const SAVING: f64 = 0.97;
/// The resampling spoils what lies above this share of the rate. A block that has more than −50 dB of its
/// power there is not warped.
const PASSED: f64 = 0.42;
const MOST_SPOILT: f64 = 1e-5;
/// The mean square below which nothing is warped: −100 dB.
const FLOOR: f64 = 1e-10;

/// The warp at the boundary that lies `back` samples before the newest, which is a block or more.
pub(super) fn estimate<T: Sample>(blocks: &Blocks<T>, stage: &mut Stage<T>, back: usize) -> i8 {
    let (bands, history, plans) = (blocks.hop(), &stage.history, &mut stage.plans);
    let around = |channel| &history.latest(channel, back + bands)[..2 * bands];
    let levels =
        (0..stage.wiring.channels).map(|channel| (channel, energy(around(channel)).into()));
    let (loudest, level) = levels.fold((0, 0.0), |a, b| if b.1 > a.1 { b } else { a });
    if level < FLOOR * bands as f64 {
        return 0;
    }
    let passed = (2.0 * PASSED * bands as f64) as usize;
    let top = (2.0 * TOP_HZ / stage.grid.sample_rate).min(0.5);
    let (top, spare) = ((top * bands as f32) as usize, &mut stage.spare);
    spare.warped.reshape(2 * bands);
    spare.held.reshape(2, bands);
    // The cost, and whether the spectrum suits warping: mostly harmonics that count, and nothing to spoil.
    let mut judge = |steps: i8| {
        let (re, im) = spare.held.pair_mut(0);
        resample(around(loudest), f64::from(steps) * FrameShape::WARP_STEP, &mut spare.warped);
        blocks.analyse(plans, LONG, COSINE, &spare.warped, re);
        blocks.analyse(plans, LONG, SINE, &spare.warped, im);
        let size = |(&re, &im): (&T, &T)| (re * re + im * im).into().sqrt();
        let sizes: f64 = re[..top].iter().zip(&*im).map(size).sum();
        let [counted, between, spoilt] = [0..top, top..passed, passed..bands]
            .map(|bins| (energy(&re[bins.clone()]) + energy(&im[bins])).into());
        (sizes / counted.sqrt(), counted > between && spoilt < MOST_SPOILT * (counted + between))
    };

    let (plain, suits) = judge(0);
    if !suits {
        return 0;
    }
    let (mut best, mut least) = (0i8, plain);
    for stride in [64, 32, 16, 8, 4, 2] {
        for steps in [best - stride, best + stride] {
            if steps.abs() <= FrameShape::MOST_WARP {
                let cost = judge(steps).0;
                (best, least) = if cost < least { (steps, cost) } else { (best, least) };
            }
        }
    }
    if least < SAVING * plain { best } else { 0 }
}

vectorised!(
    /// Warps two blocks around their common boundary, roughly: to first order in `a`, and by a cubic.
    fn resample<T: Sample>(samples: &[T], a: f64, warped: &mut [T]) {
        let (bands, last) = ((samples.len() / 2) as f64, samples.len() as f64 - 3.0);
        for (n, value) in warped.iter_mut().enumerate() {
            let after = f64::from(n as i32) + 0.5 - bands;
            let position = (bands - 0.5 + after * (1.0 - 0.5 * a / bands * after)).clamp(1.0, last);
            let whole = position as i32;
            let (t, near) =
                (T::of(position - f64::from(whole)), &samples[whole as usize - 1..][..4]);
            // Lagrange's, in Newton's form about the middle pair.
            let (step, bend) = (near[2] - near[1], near[2] - near[1] - near[1] + near[0]);
            let twist = near[3] - near[0] - T::of(3.0) * step;
            let curve = T::of(0.5) * bend + T::of(1.0 / 6.0) * (t + T::one()) * twist;
            *value = near[1] + t * (step + (t - T::one()) * curve);
        }
    }
);
