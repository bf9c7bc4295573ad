//! A stationarity test and a spectral flux measure, which together tell noise from other sound.
//!
//! The spectrum of noise keeps its shape, while the power in each bin varies from frame to frame.
//! Speech and drums change their shape, and held notes have little flux.

use super::regions::{PerRegion, Regions, sum};
use crate::effect::math::{TINY_POWER, approach, clamp, max, min, power_to_db};
use crate::simd::vectorised;
use crate::transform::sums::sum_by;

/// The spectrum keeps its shape while its means over these two times agree.
const SHAPE_SECONDS: [f32; 2] = [0.04, 0.2];
/// In noise they differ by chance. The variance of that, in dB², is the first of these over the
/// number of values in the region, plus the second.
const CHANCE_VARIANCE: [f32; 2] = [6.0, 0.3];
/// The limit on the mean squared difference, and on one region's part in it, in those variances.
const MOST_SHAPE_CHANGE: [f32; 2] = [1.8, 30.0];
/// A sound whose brief level lies this far below its longer one is dying away.
const DECAY_DB: f32 = 0.7;
/// Those two levels need time to part. In the first [`TREND_SECONDS`], a sound is also dying away if
/// a line fitted to its level has fallen this far.
const TREND_DB: f32 = 0.5;
const TREND_SECONDS: f32 = 0.5;
/// A region is calm while it stays within this many variances of its level over this time.
const CALM_VARIANCES: f32 = 2.0;
const CALM_SECONDS: f32 = 0.1;

/// How far the power of a bin of noise lies from its recent mean, on average and as a share of it.
const NOISE_FLUX: f32 = 0.8;
/// The time constant of the flux. More is more certain, and finds a pause later.
const FLUX_SECONDS: f32 = 0.15;
/// As shares of the flux of noise: below these a whole spectrum is tonal, by its two measures,
/// and between the others a region turns from tones into noise.
const TONAL_FLUX: [f32; 2] = [0.65, 0.4];
const REGION_FLUX: [f32; 2] = [0.35, 0.75];

/// The mean of a few frames of one channel.
pub(super) struct Observation<'a> {
    pub regions: &'a Regions,
    pub power: &'a [f32],
    /// The sums of `power`.
    pub levels: PerRegion,
    /// Each bin's recent power before it.
    pub recent: &'a [f32],
    pub seconds: f32,
    /// How many independent frames it holds.
    pub frames: f32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stationarity {
    /// Each region's level in dB when the shape last changed, and over the two [`SHAPE_SECONDS`] since.
    shape: Option<[PerRegion; 3]>,
    steady_seconds: f32,
    trend: Trend,
    /// The same over [`CALM_SECONDS`], whatever the shape does.
    calm_levels: Option<PerRegion>,
    /// Each region's squared distance from that, in variances of chance.
    deviations: PerRegion,
    /// Each region's spectral flux, as a share of that of noise.
    flux: PerRegion,
    /// The flux of the whole spectrum, weighted by power.
    overall_flux: f32,
    /// The same from one observation to the next, since the shape last changed.
    steady_flux: f32,
    flux_seconds: f32,
}

/// A line fitted to a level over time, by least squares.
#[derive(Clone, Debug, Default)]
struct Trend {
    count: f32,
    mean_time: f32,
    mean_level: f32,
    /// Sums of products of the distances from those means.
    time_by_time: f32,
    time_by_level: f32,
}

impl Trend {
    /// Returns how far the line has risen by `time`, or 0 if it is too early or too late to ask.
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
                observation.frames * filled_bins(&observation.recent[regions.bins(region)]);
            CHANCE_VARIANCE[0] / values + CHANCE_VARIANCE[1]
        });
        self.steady_seconds += seconds;
        let even_share = seconds / (self.steady_seconds + seconds);
        let shares = SHAPE_SECONDS.map(|time| approach(seconds, time).max(even_share));
        let [first, brief, long] = self.shape.get_or_insert([now; 3]);
        let (calm, calm_share) =
            (self.calm_levels.get_or_insert(now), approach(seconds, CALM_SECONDS));
        for region in 0..regions.count() {
            brief[region] += shares[0] * (now[region] - brief[region]);
            long[region] += shares[1] * (now[region] - long[region]);
            self.deviations[region] = (now[region] - calm[region]).powi(2) / variances[region];
            calm[region] += calm_share * (now[region] - calm[region]);
        }
        // A fade-in changes every region alike, and is steady.
        let rise = regions.mean(levels, |region| brief[region] - long[region]);
        let shape_change = regions.mean(levels, |region| {
            min(
                (brief[region] - long[region] - rise).powi(2) / variances[region],
                MOST_SHAPE_CHANGE[1],
            )
        });
        let change = regions.mean(levels, |region| now[region] - first[region]);
        let trend = self.trend.push(self.steady_seconds, change);
        if shape_change > MOST_SHAPE_CHANGE[0] || rise < -DECAY_DB || trend < -TREND_DB {
            (self.steady_seconds, self.shape) = (0.0, Some([now; 3]));
            self.trend = Trend { count: 1.0, ..Trend::default() };
        }
    }

    /// `last` is the observation before. `work` is as long as the spectrum.
    pub fn observe_flux(&mut self, observation: &Observation<'_>, last: &[f32], work: &mut [f32]) {
        let &Observation { regions, power, ref levels, recent, seconds, frames } = observation;
        let departures = regions.map(|region| {
            let bins = regions.bins(region);
            departure(&power[bins.clone()], levels[region], &recent[bins.clone()], &mut work[bins])
        });
        self.flux_seconds += seconds;
        let share = approach(seconds, FLUX_SECONDS).max(seconds / self.flux_seconds);
        let expected = NOISE_FLUX / frames.sqrt();
        let smooth = |flux: &mut f32, departure: f32, level: f32| {
            *flux += share * (clamp(departure / (expected * level), 1e-3, 1.3) - *flux);
        };
        for region in 0..regions.count() {
            smooth(&mut self.flux[region], departures[region], levels[region]);
        }
        smooth(&mut self.overall_flux, sum(&departures), sum(levels));

        // The recent power remembers a louder sound for a while, and the last observation does not.
        let step = departure(power, sum(levels), last, work) * frames.sqrt() / sum(levels);
        let share =
            max(approach(seconds, FLUX_SECONDS), seconds / max(self.steady_seconds, seconds));
        self.steady_flux += share * (clamp(step, 1e-3, 1.3) - self.steady_flux);
    }

    /// How long the spectrum has kept its shape without dying away.
    pub fn steady_seconds(&self) -> f32 {
        self.steady_seconds
    }

    pub fn is_calm(&self, region: usize) -> bool {
        self.deviations[region] < CALM_VARIANCES
    }

    pub fn is_tonal(&self) -> bool {
        self.overall_flux < TONAL_FLUX[0] || self.steady_flux < TONAL_FLUX[1]
    }

    /// From 0 where a region has the flux of noise to 1 where it holds tones.
    pub fn tonality(&self, region: usize) -> f32 {
        let [tones, noise] = REGION_FLUX;
        clamp((noise - self.flux[region]) / (noise - tones), 0.0, 1.0)
    }
}

vectorised!(
    /// The number of equal bins whose sum would vary as much as that of these.
    fn filled_bins(powers: &[f32]) -> f32 {
        let scale = (sum_by(powers, |power| power) + TINY_POWER).recip();
        sum_by(powers, |power| (power * scale + 1e-9).powi(2)).recip()
    }
);

vectorised!(
    /// The distance of a region's bins from their `recent` power, once that has the same `level`.
    fn departure(power: &[f32], level: f32, recent: &[f32], work: &mut [f32]) -> f32 {
        let scale = clamp(level / (sum_by(recent, |power| power) + TINY_POWER), 1e-6, 1e6);
        for (distance, (power, recent)) in work.iter_mut().zip(power.iter().zip(recent)) {
            *distance = power - scale * recent;
        }
        sum_by(work, f32::abs)
    }
);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    /// The state after a second of these frames.
    fn after(mut frame: impl FnMut(usize) -> Vec<f32>) -> Stationarity {
        let (regions, mut state) = (Regions::on(GRID), Stationarity::default());
        let [mut recent, mut last, mut work] = [(); 3].map(|()| frame(0));
        for power in (0..47).map(frame) {
            let levels = regions.sums(&power);
            let observation = Observation {
                regions: &regions,
                power: &power,
                levels,
                recent: &recent,
                seconds: HOP,
                frames: 1.0,
            };
            state.observe_shape(&observation);
            state.observe_flux(&observation, &last, &mut work);
            recent.iter_mut().zip(&power).for_each(|(mean, power)| *mean += 0.25 * (power - *mean));
            last = power;
        }
        state
    }

    #[test]
    fn only_noise_is_both_stationary_and_not_tonal() {
        let mut rng = fastrand::Rng::with_seed(1);
        let noise = after(|_| noise_frame(&mut rng, 1e-8));
        assert!(noise.steady_seconds() > 0.5 && !noise.is_tonal());
        let decay = after(|frame| noise_frame(&mut rng, 1e-8 * 0.9f32.powi(frame as i32)));
        assert!(decay.steady_seconds() < 0.1);
        let chord = noise_frame(&mut rng, 1e-8);
        assert!(after(|_| chord.clone()).is_tonal());
    }
}
