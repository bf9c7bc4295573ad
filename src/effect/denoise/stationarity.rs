//! A stationarity test and a spectral flux measure, which together tell noise from other sound.
//!
//! The spectrum of noise keeps its shape, while the power in each bin varies from frame to frame.
//! Speech and drums change their shape, and held notes have little flux. The stationarity test is a
//! chi-squared test between a short and a long mean of the regions' levels. Its limits are our own.

use super::regions::{PerRegion, Regions, sum};
use crate::effect::math::{TINY_POWER, approach, clamp, max, power_to_db};
use crate::simd::vectorised;
use crate::transform::sums::sum_by;

/// The time constant of the short mean. A shorter time sees a syllable sooner, and varies more by
/// chance.
const SHORT_MEAN_SECONDS: f32 = 0.04;
/// The time constant of the long mean. A longer time sees slower changes of shape, but also rejects
/// noise that drifts.
const LONG_MEAN_SECONDS: f32 = 0.2;
/// In noise the two means differ by chance. The variance of that difference, in dB², is this value
/// divided by the number of independent values in the region, plus [`DRIFT_VARIANCE`].
const CHANCE_VARIANCE: f32 = 6.0;
/// Real noise drifts by this variance, however wide the region. A larger value accepts less even
/// noise, and more music.
const DRIFT_VARIANCE: f32 = 0.3;
/// The limit on the mean squared difference of the two means, in units of its variance. A higher
/// limit finds pauses in less even noise, and takes more sustained music for a pause.
const MAX_SHAPE_CHANGE: f32 = 1.8;
/// A sound is dying away if its short mean lies this far below its long mean. The ring of a cymbal or
/// a room needs this rule. A smaller value spares slower decays, and ends real pauses by chance.
const DECAY_DB: f32 = 0.7;
/// The two means need time to part. So at first a sound also counts as dying away if a line fitted to
/// its level has fallen this far. The start of a slow decay needs this rule. A smaller value spares
/// slower decays, and finds uneven noise later.
const TREND_DB: f32 = 0.5;
/// The line is fitted during this much of a stationary stretch. Over a longer time, the drift of real
/// noise would end the stretch.
const TREND_SECONDS: f32 = 0.5;
/// A region is calm while its level stays within this many variances of its recent mean. This keeps
/// hi-hats and cymbals from counting as hiss. A higher limit finds less even hiss, and cuts more drums.
const CALM_VARIANCES: f32 = 2.0;
/// The time constant of that recent mean. With a shorter time, slower decays count as calm. With a
/// longer time, hiss counts as calm later after a word.
const CALM_SECONDS: f32 = 0.1;

/// The mean distance of a noise bin's power from its smoothed power, as a share of that power. This
/// follows from the exponential distribution, and is the unit of all flux here.
const NOISE_FLUX: f32 = 0.8;
/// The time constant of the flux. A longer time is more certain, and finds a pause later.
const FLUX_SECONDS: f32 = 0.15;
/// A spectrum is tonal below this flux against the smoothed power. Drones and held chords need this
/// rule. A higher limit spares noisier music, and leaves noise that has tones in it.
const TONAL_FLUX: f32 = 0.65;
/// A spectrum is also tonal below this flux from one block to the next. A held note just after a
/// louder sound needs this rule. A higher limit is met by noise by chance.
const TONAL_STEP_FLUX: f32 = 0.4;
/// A region is wholly tonal up to this flux. A higher value spares more beating partials, and leaves
/// more hiss among them.
const REGION_TONAL_FLUX: f32 = 0.35;
/// A region is wholly noise from this flux on. The value leaves room for chance below the flux of noise.
const REGION_NOISE_FLUX: f32 = 0.75;

/// One block: the mean of a few frames of one channel.
pub(super) struct Observation<'a> {
    pub regions: &'a Regions,
    pub power: &'a [f32],
    /// The sum of `power` in each region.
    pub levels: PerRegion,
    /// Each bin's smoothed power before this block.
    pub smoothed: &'a [f32],
    pub seconds: f32,
    /// How many independent frames the block holds.
    pub frames: f32,
}

/// Each region's level in dB during the present stationary stretch.
#[derive(Clone, Debug)]
struct Shape {
    first: PerRegion,
    short_mean: PerRegion,
    long_mean: PerRegion,
}

impl Shape {
    fn starting_at(levels: PerRegion) -> Self {
        Self { first: levels, short_mean: levels, long_mean: levels }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stationarity {
    shape: Option<Shape>,
    stationary_seconds: f32,
    trend: Trend,
    /// Each region's mean level in dB over [`CALM_SECONDS`]. A change of shape does not restart it.
    calm_levels: Option<PerRegion>,
    /// Each region's squared distance from its calm level, in units of the variance by chance.
    deviations: PerRegion,
    /// Each region's spectral flux, as a share of the flux of noise.
    flux: PerRegion,
    /// The flux of the whole spectrum, weighted by power.
    overall_flux: f32,
    /// The flux from one block to the next, averaged over the present stationary stretch.
    step_flux: f32,
    flux_seconds: f32,
}

/// A line fitted to a level over time, by least squares.
#[derive(Clone, Debug, Default)]
struct Trend {
    count: f32,
    mean_time: f32,
    mean_level: f32,
    /// This field and the next are sums of products of the distances from the two means.
    time_by_time: f32,
    time_by_level: f32,
}

impl Trend {
    /// Returns how far the line has risen by `time`, or 0 if there are fewer than four points or
    /// [`TREND_SECONDS`] have passed.
    fn push(&mut self, time: f32, level: f32) -> f32 {
        if time > TREND_SECONDS {
            return 0.0;
        }
        let step = time - self.mean_time;
        self.count += 1.0;
        self.mean_time += step / self.count;
        self.mean_level += (level - self.mean_level) / self.count;
        self.time_by_time += step * (time - self.mean_time);
        self.time_by_level += step * (level - self.mean_level);
        if self.count < 4.0 { 0.0 } else { time * self.time_by_level / self.time_by_time }
    }
}

impl Stationarity {
    pub fn observe_shape(&mut self, observation: &Observation<'_>) {
        let &Observation { regions, ref levels, seconds, .. } = observation;
        let now = levels.map(power_to_db);
        let variances = regions.map(|region| {
            let values =
                observation.frames * filled_bins(&observation.smoothed[regions.bins(region)]);
            CHANCE_VARIANCE / values + DRIFT_VARIANCE
        });
        self.stationary_seconds += seconds;
        let even_share = seconds / (self.stationary_seconds + seconds);
        let [short_share, long_share] = [SHORT_MEAN_SECONDS, LONG_MEAN_SECONDS]
            .map(|time| approach(seconds, time).max(even_share));
        let Shape { first, short_mean: short, long_mean: long } =
            self.shape.get_or_insert(Shape::starting_at(now));
        let (calm, calm_share) =
            (self.calm_levels.get_or_insert(now), approach(seconds, CALM_SECONDS));
        for region in 0..regions.count() {
            short[region] += short_share * (now[region] - short[region]);
            long[region] += long_share * (now[region] - long[region]);
            self.deviations[region] = (now[region] - calm[region]).powi(2) / variances[region];
            calm[region] += calm_share * (now[region] - calm[region]);
        }
        // A rise that all regions share is no change of shape, so noise is found during a fade-in.
        let rise = regions.mean(levels, |region| short[region] - long[region]);
        let shape_change = regions.mean(levels, |region| {
            (short[region] - long[region] - rise).powi(2) / variances[region]
        });
        let change = regions.mean(levels, |region| now[region] - first[region]);
        let trend = self.trend.push(self.stationary_seconds, change);
        if shape_change > MAX_SHAPE_CHANGE || rise < -DECAY_DB || trend < -TREND_DB {
            (self.stationary_seconds, self.shape) = (0.0, Some(Shape::starting_at(now)));
            self.trend = Trend { count: 1.0, ..Trend::default() };
        }
    }

    /// `last` is the previous block's power. `scratch` is as long as the spectrum.
    pub fn observe_flux(
        &mut self,
        observation: &Observation<'_>,
        last: &[f32],
        scratch: &mut [f32],
    ) {
        let &Observation { regions, power, ref levels, smoothed, seconds, frames } = observation;
        let distances = regions.map(|region| {
            let bins = regions.bins(region);
            flux_against(
                &power[bins.clone()],
                levels[region],
                &smoothed[bins.clone()],
                &mut scratch[bins],
            )
        });
        self.flux_seconds += seconds;
        let share = approach(seconds, FLUX_SECONDS).max(seconds / self.flux_seconds);
        let expected = NOISE_FLUX / frames.sqrt();
        let smooth = |flux: &mut f32, distance: f32, level: f32| {
            *flux += share * (clamp(distance / (expected * level), 1e-3, 1.3) - *flux);
        };
        for region in 0..regions.count() {
            smooth(&mut self.flux[region], distances[region], levels[region]);
        }
        smooth(&mut self.overall_flux, sum(&distances), sum(levels));

        // The smoothed power remembers a louder sound for a while, and the last block does not.
        let step = flux_against(power, sum(levels), last, scratch) * frames.sqrt() / sum(levels);
        let share =
            max(approach(seconds, FLUX_SECONDS), seconds / max(self.stationary_seconds, seconds));
        self.step_flux += share * (clamp(step, 1e-3, 1.3) - self.step_flux);
    }

    /// How long the spectrum has kept its shape without dying away.
    pub fn stationary_seconds(&self) -> f32 {
        self.stationary_seconds
    }

    pub fn is_calm(&self, region: usize) -> bool {
        self.deviations[region] < CALM_VARIANCES
    }

    pub fn is_tonal(&self) -> bool {
        self.overall_flux < TONAL_FLUX || self.step_flux < TONAL_STEP_FLUX
    }

    /// Returns 0 for a region with the flux of noise, and rises to 1 for a region that holds tones.
    pub fn tonality(&self, region: usize) -> f32 {
        let (tones, noise) = (REGION_TONAL_FLUX, REGION_NOISE_FLUX);
        clamp((noise - self.flux[region]) / (noise - tones), 0.0, 1.0)
    }
}

vectorised!(
    /// The number of equal bins whose sum would vary as much as the sum of `powers`. A few bins
    /// dominate a region of steep noise, such as a record's rumble, so its level varies more.
    fn filled_bins(powers: &[f32]) -> f32 {
        let scale = (sum_by(powers, |power| power) + TINY_POWER).recip();
        sum_by(powers, |power| (power * scale + 1e-9).powi(2)).recip()
    }
);

vectorised!(
    /// The spectral flux: the summed distance of the bins from `reference`, after `reference` has
    /// been scaled to the same total `level`.
    fn flux_against(power: &[f32], level: f32, reference: &[f32], scratch: &mut [f32]) -> f32 {
        let scale = clamp(level / (sum_by(reference, |power| power) + TINY_POWER), 1e-6, 1e6);
        for (distance, (power, reference)) in scratch.iter_mut().zip(power.iter().zip(reference)) {
            *distance = power - scale * reference;
        }
        sum_by(scratch, f32::abs)
    }
);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    /// The state after one second of the frames that `frame` makes.
    fn after(mut frame: impl FnMut(usize) -> Vec<f32>) -> Stationarity {
        let (regions, mut state) = (Regions::on(GRID), Stationarity::default());
        let [mut smoothed, mut last, mut scratch] = [(); 3].map(|()| frame(0));
        for power in (0..47).map(frame) {
            let levels = regions.sums(&power);
            let observation = Observation {
                regions: &regions,
                power: &power,
                levels,
                smoothed: &smoothed,
                seconds: HOP,
                frames: 1.0,
            };
            state.observe_shape(&observation);
            state.observe_flux(&observation, &last, &mut scratch);
            smoothed
                .iter_mut()
                .zip(&power)
                .for_each(|(mean, power)| *mean += 0.25 * (power - *mean));
            last = power;
        }
        state
    }

    #[test]
    fn only_noise_is_both_stationary_and_not_tonal() {
        let mut rng = fastrand::Rng::with_seed(1);
        let noise = after(|_| noise_frame(&mut rng, 1e-8));
        assert!(noise.stationary_seconds() > 0.5 && !noise.is_tonal());
        let decay = after(|frame| noise_frame(&mut rng, 1e-8 * 0.9f32.powi(frame as i32)));
        assert!(decay.stationary_seconds() < 0.1);
        let chord = noise_frame(&mut rng, 1e-8);
        assert!(after(|_| chord.clone()).is_tonal());
    }
}
