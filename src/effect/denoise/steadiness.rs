//! Tells noise from other sound by how it behaves: its spectrum keeps its shape, while each bin
//! flickers. Speech and drums change their shape, and notes do not flicker.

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
const MOST_RESHAPING: [f32; 2] = [1.8, 30.0];
/// A sound whose brief level lies this far below its longer one is dying away.
const DECAY_DB: f32 = 0.7;
/// Those levels need time to part. Until then, so is a sound whose fitted line has fallen this far.
const TREND_DB: f32 = 0.5;
const TREND_SECONDS: f32 = 0.5;
/// A region is calm while it stays within this many variances of its level over this time.
const CALM_VARIANCES: f32 = 2.0;
const CALM_SECONDS: f32 = 0.1;

/// How far the power of a bin of noise lies from its recent mean, on average and as a share of it.
const NOISE_FLICKER: f32 = 0.8;
const FLICKER_SECONDS: f32 = 0.15;
/// As shares of the flicker of noise: below these a whole spectrum is tonal, by its two measures,
/// and between the others a region turns from tones into noise.
const TONAL_FLICKER: [f32; 2] = [0.65, 0.4];
const REGION_FLICKER: [f32; 2] = [0.35, 0.75];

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
pub(super) struct Steadiness {
    /// Each region's level in dB when the shape last changed, and over the two [`SHAPE_SECONDS`] since.
    shape: Option<[PerRegion; 3]>,
    steady_seconds: f32,
    trend: Trend,
    /// The same over [`CALM_SECONDS`], whatever the shape does.
    calm_levels: Option<PerRegion>,
    /// Each region's squared distance from that, in variances of chance.
    unrest: PerRegion,
    flicker: PerRegion,
    /// Weighted by power.
    overall_flicker: f32,
    /// The same from one observation to the next, since the shape last changed.
    steady_flicker: f32,
    flicker_seconds: f32,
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

impl Steadiness {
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
            self.unrest[region] = (now[region] - calm[region]).powi(2) / variances[region];
            calm[region] += calm_share * (now[region] - calm[region]);
        }
        // A fade-in changes every region alike, and is steady.
        let rise = regions.mean(levels, |region| brief[region] - long[region]);
        let reshaping = regions.mean(levels, |region| {
            min(
                (brief[region] - long[region] - rise).powi(2) / variances[region],
                MOST_RESHAPING[1],
            )
        });
        let change = regions.mean(levels, |region| now[region] - first[region]);
        let trend = self.trend.push(self.steady_seconds, change);
        if reshaping > MOST_RESHAPING[0] || rise < -DECAY_DB || trend < -TREND_DB {
            (self.steady_seconds, self.shape) = (0.0, Some([now; 3]));
            self.trend = Trend { count: 1.0, ..Trend::default() };
        }
    }

    /// `last` is the observation before. `work` is as long as the spectrum.
    pub fn observe_flicker(
        &mut self,
        observation: &Observation<'_>,
        last: &[f32],
        work: &mut [f32],
    ) {
        let &Observation { regions, power, ref levels, recent, seconds, frames } = observation;
        let departures = regions.map(|region| {
            let bins = regions.bins(region);
            departure(&power[bins.clone()], levels[region], &recent[bins.clone()], &mut work[bins])
        });
        self.flicker_seconds += seconds;
        let share = approach(seconds, FLICKER_SECONDS).max(seconds / self.flicker_seconds);
        let expected = NOISE_FLICKER / frames.sqrt();
        let follow = |flicker: &mut f32, departure: f32, level: f32| {
            *flicker += share * (clamp(departure / (expected * level), 1e-3, 1.3) - *flicker);
        };
        for region in 0..regions.count() {
            follow(&mut self.flicker[region], departures[region], levels[region]);
        }
        follow(&mut self.overall_flicker, sum(&departures), sum(levels));

        // The recent power remembers a louder sound for a while, and the last observation does not.
        let step = departure(power, sum(levels), last, work) * frames.sqrt() / sum(levels);
        let share =
            max(approach(seconds, FLICKER_SECONDS), seconds / max(self.steady_seconds, seconds));
        self.steady_flicker += share * (clamp(step, 1e-3, 1.3) - self.steady_flicker);
    }

    /// How long the spectrum has kept its shape without dying away.
    pub fn steady_seconds(&self) -> f32 {
        self.steady_seconds
    }

    pub fn is_calm(&self, region: usize) -> bool {
        self.unrest[region] < CALM_VARIANCES
    }

    pub fn is_tonal(&self) -> bool {
        self.overall_flicker < TONAL_FLICKER[0] || self.steady_flicker < TONAL_FLICKER[1]
    }

    /// From 0 where a region flickers like noise to 1 where it holds tones.
    pub fn tonality(&self, region: usize) -> f32 {
        let [tones, noise] = REGION_FLICKER;
        clamp((noise - self.flicker[region]) / (noise - tones), 0.0, 1.0)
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
