//! Finds one channel's noise in a whole file, by a histogram of levels (after Hirsch and Ehrlicher,
//! 1995). Short stretches are sorted into classes by level, and the noise is the lowest class that
//! holds enough steady ones.

use std::collections::BTreeMap;

use super::regions::{PerRegion, Regions, sum};
use crate::bank::Grid;
use crate::effect::levels::sum_within_reach;
use crate::effect::math::{db_to_power, power_to_db};

const STRETCH_SECONDS: f32 = 0.1;
const LEAST_FRAMES: usize = 3;
/// Classes are 1 dB wide. The noise is a class and this many neighbours on each side.
const SPAN: i32 = 1;
/// A stretch counts as half steady if its regions differ by this much from the last one's, in dB.
const HALF_STEADY_DB: f32 = 2.0;
/// A level at which the channel rests holds this many steady stretches.
const ENOUGH_STEADY: f32 = 0.7;
/// A level is part of a fade if a higher one holds this many times as many, in this nearly the
/// same shape.
const OVER_FADE: f32 = 2.0;
const SAME_SHAPE_DB: f32 = 1.5;
/// The loudest stretch has this many times the noise's power, at least.
const BACKGROUND_RATIO: f32 = 10.0;
/// A mute holds no more than dither, −85 dBFS, and lies this far under the rest.
const MUTE_POWER: f32 = 3e-9;
const MUTE_GAP_DB: i32 = 10;
/// Noise is in every stretch, so a bin's noise is no more than this many times what its least implies.
const LEEWAY: f32 = 1.3;
/// If less than this share of a resting level's power passes that test, it is no noise.
const LASTING_SHARE: f32 = 0.7;

#[derive(Clone, Debug)]
pub(super) struct LevelHistogram {
    reach: usize,
    regions: Regions,
    stretch_frames: usize,
    /// The mean power of the stretch under way, and its frames so far.
    stretch: Vec<f32>,
    frames: usize,
    /// The last stretch's levels, in dB.
    last: Option<PerRegion>,
    loudest: f32,
    count: usize,
    classes: BTreeMap<i32, Class>,
}

#[derive(Clone, Debug)]
struct Class {
    /// How many of its stretches are steady, each counted from 0 to 1.
    steady: f32,
    /// Each bin's level in dB, summed with those weights: a stray sound hardly moves such a mean.
    sums: Vec<f32>,
    /// The least power within each bin's reach.
    least: Vec<f32>,
}

impl LevelHistogram {
    pub fn new(grid: Grid) -> Self {
        let frames = (STRETCH_SECONDS * grid.sample_rate / grid.bands as f32).round() as usize;
        Self {
            reach: grid.reach,
            regions: Regions::on(grid),
            stretch_frames: frames.max(LEAST_FRAMES),
            stretch: vec![0.0; grid.bins()],
            frames: 0,
            last: None,
            loudest: 0.0,
            count: 0,
            classes: BTreeMap::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.classes.is_empty()
    }

    pub fn observe(&mut self, power: &[f32]) {
        if sum(power) == 0.0 {
            (self.frames, self.last) = (0, None);
            return;
        }
        self.frames += 1;
        let share = (self.frames as f32).recip();
        for (mean, power) in self.stretch.iter_mut().zip(power) {
            *mean = (1.0 - share) * *mean + share * power;
        }
        if self.frames == self.stretch_frames {
            self.frames = 0;
            self.sort_stretch();
        }
    }

    fn sort_stretch(&mut self) {
        let (regions, bins) = (&self.regions, self.stretch.len());
        let powers = regions.sums(&self.stretch);
        let levels = powers.map(power_to_db);
        self.loudest = self.loudest.max(sum(&powers));
        // Silence may partly fill the first stretch after it.
        let Some(last) = self.last.replace(levels) else { return };
        let change = regions.mean(&powers, |region| (levels[region] - last[region]).powi(2));
        let steady = (1.0 + (change / HALF_STEADY_DB.powi(2)).powi(2)).recip();
        // The whole power shows a voice over hiss, and the regions' mean shows one over rumble.
        let mean = sum(&levels[..regions.count()]) / regions.count() as f32;
        let level = (2.0 * mean + power_to_db(sum(&powers))) / 3.0;
        let wide = self.within_reach(&self.stretch);
        let class = self.classes.entry(level.round() as i32).or_insert_with(|| Class {
            steady: 0.0,
            sums: vec![0.0; bins],
            least: vec![f32::MAX; bins],
        });
        self.count += 1;
        class.steady += steady;
        for (sum, &power) in class.sums.iter_mut().zip(&self.stretch) {
            *sum += steady * power_to_db(power);
        }
        class.least.iter_mut().zip(wide).for_each(|(least, wide)| *least = least.min(wide));
    }

    fn within_reach(&self, power: &[f32]) -> Vec<f32> {
        let mut sums = vec![0.0; power.len()];
        sum_within_reach(power, self.reach, &mut sums);
        sums
    }

    fn around(&self, level: i32) -> impl Iterator<Item = &Class> {
        self.classes.range(level - SPAN..=level + SPAN).map(|(_, class)| class)
    }

    fn steady_around(&self, level: i32) -> f32 {
        self.around(level).map(|class| class.steady).sum()
    }

    fn power_around(&self, level: i32) -> Vec<f32> {
        // A mean of decibels reads noise low, by about this much.
        let bias = (0.5 / self.stretch_frames as f32).exp();
        let steady = self.steady_around(level);
        let db = |bin: usize| self.around(level).map(|class| class.sums[bin]).sum::<f32>() / steady;
        (0..self.stretch.len()).map(|bin| bias * db_to_power(db(bin))).collect()
    }

    /// The lowest level from `from` up at which the channel rests.
    fn resting_level(&self, from: i32) -> Option<i32> {
        let mut levels = self.classes.range(from..).map(|(&level, _)| level);
        let lowest = levels.find(|&level| self.steady_around(level) >= ENOUGH_STEADY)?;
        Some(self.fullest_near(lowest))
    }

    /// A level may be the fringe of the noise's spread, or the end of a fade.
    fn fullest_near(&self, level: i32) -> i32 {
        let own = |level: &i32| self.classes.get(level).map_or(0.0, |class| class.steady);
        let near = (level - SPAN..=level + 2 * SPAN).rev();
        near.max_by(|a, b| own(a).total_cmp(&own(b))).unwrap_or(level)
    }

    /// The noise's power in each bin, if the channel has a rest that holds nothing else.
    pub fn noise(&self) -> Option<Vec<f32>> {
        let lowest = self.resting_level(i32::MIN)?;
        let is_mute = sum(&self.power_around(lowest)) < MUTE_POWER;
        let next = self.resting_level(lowest + 3 * SPAN);
        let over_mute = next.filter(|next| is_mute && next - lowest >= MUTE_GAP_DB);
        let mut level = lowest;
        while let Some(higher) = self.top_of_fade(level) {
            level = higher;
        }
        over_mute.and_then(|level| self.noise_at(level)).or_else(|| self.noise_at(level))
    }

    /// A fade keeps the spectrum's shape, and rests at none of its levels for long.
    fn top_of_fade(&self, level: i32) -> Option<i32> {
        let enough = OVER_FADE * self.steady_around(level);
        let mut levels = self.classes.range(level + 1..).map(|(&level, _)| level);
        let top = self.fullest_near(levels.find(|&top| self.steady_around(top) >= enough)?);
        let [low, high] = [level, top].map(|level| self.regions.sums(&self.power_around(level)));
        let rise = |region: usize| power_to_db(high[region]) - power_to_db(low[region]);
        let mean = self.regions.mean(&high, rise);
        let shape_change = self.regions.mean(&high, |region| (rise(region) - mean).powi(2));
        (top > level && shape_change < SAME_SHAPE_DB.powi(2)).then_some(top)
    }

    fn noise_at(&self, level: i32) -> Option<Vec<f32>> {
        let mut noise = self.power_around(level);
        let (total, wide) = (sum(&noise), self.within_reach(&noise));
        // The least of many stretches lies below their mean by chance. About half of the values in
        // a bin's reach are independent.
        let values = 0.55 * (self.stretch_frames * (2 * self.reach + 1)) as f32;
        let most_over_least = LEEWAY * (2.0 * (self.count as f32).ln() / values).sqrt().exp();
        for (bin, (noise, wide)) in noise.iter_mut().zip(wide).enumerate() {
            let classes = self.classes.range(level - SPAN..);
            let least = classes.map(|(_, class)| class.least[bin]).fold(f32::MAX, f32::min);
            *noise *= (most_over_least * least / wide).min(1.0);
        }
        let is_noise =
            sum(&noise) >= LASTING_SHARE * total && self.loudest >= BACKGROUND_RATIO * total;
        is_noise.then_some(noise)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    fn noise_in(levels: &[f32]) -> Option<Vec<f32>> {
        let (mut histogram, mut rng) = (LevelHistogram::new(GRID), fastrand::Rng::with_seed(1));
        for &level in levels {
            (0..30).for_each(|_| histogram.observe(&noise_frame(&mut rng, level)));
        }
        histogram.noise()
    }

    #[test]
    fn the_noise_is_the_quietest_steady_level_under_something_louder() {
        let miss = db_over(&noise_in(&[1e-6, 1e-8, 0.0, 1e-5]).unwrap(), 1e-8);
        assert!(miss.abs() < 0.5, "{miss:.1} dB");
        assert!(noise_in(&[1e-8, 1e-8]).is_none());
    }
}
