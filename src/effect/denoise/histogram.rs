//! Finds one channel's noise in a whole file, by a histogram of levels (after Hirsch and Ehrlicher,
//! 1995). Short stretches are sorted into classes by level, and the noise is the lowest class that
//! holds enough steady stretches.

use std::collections::BTreeMap;

use super::regions::{PerRegion, Regions, sum};
use crate::bank::Grid;
use crate::effect::levels::sum_within_reach;
use crate::effect::math::{db_to_power, power_to_db};

/// The length of a stretch. A longer stretch has a more exact level, and fits fewer pauses.
const STRETCH_SECONDS: f32 = 0.1;
/// A stretch has at least this many frames, so that its level is steady at the largest sizes too.
const MIN_FRAMES: usize = 3;
/// Classes are 1 dB wide. The noise is one class and this many neighbours on each side. A wider span
/// gathers more of an uneven noise, and more of the quiet sound just above that noise.
const SPAN: i32 = 1;
/// A stretch counts as half steady if its regions differ from those of the previous stretch by this
/// many dB. A larger value accepts less even noise, and more music.
const HALF_STEADY_DB: f32 = 2.0;
/// A level at which the channel rests holds this many steady stretches. A smaller count finds briefer
/// pauses, and takes more chance dips for the noise.
const ENOUGH_STEADY: f32 = 0.7;
/// A level is part of a fade if a higher level of the same shape holds this many times as many steady
/// stretches. A file that fades in needs this rule, or its noise would read too low. A lower ratio
/// passes over slower fades, and over the quiet times of noise that varies.
const FADE_RATIO: f32 = 2.0;
/// Two levels have the same shape if their regions differ by less than this, apart from a common gain.
/// A larger value follows the fade of less even noise, and may climb from the noise to a soft sound.
const SAME_SHAPE_DB: f32 = 1.5;
/// The loudest stretch must have this many times the noise's power. Otherwise the quietest part of
/// music that has no pause would be taken for noise. A higher ratio refuses noisier recordings.
const BACKGROUND_RATIO: f32 = 10.0;
/// A mute holds no more power than dither, −85 dBFS. A file with a dithered mute needs this rule, or
/// the dither would be taken for its noise. Real noise below this power is mistaken for a mute.
const MUTE_POWER: f32 = 3e-9;
/// A mute lies at least this far below the next level of rest. A smaller gap passes over shallower
/// mutes, and over more real noise.
const MUTE_GAP_DB: i32 = 10;
/// Noise is in every stretch, so a bin's noise may be only this many times what the bin's minimum
/// implies. This takes the notes out of a quiet passage of music. A larger factor keeps more of an
/// uneven noise in the profile, and more notes.
const HEADROOM: f32 = 1.3;
/// A level of rest is no noise if less than this share of its power is in every stretch. A quiet
/// passage in a loop needs this rule. A larger share refuses more music, and more uneven noise.
const LASTING_SHARE: f32 = 0.7;

#[derive(Clone, Debug)]
pub(super) struct LevelHistogram {
    /// How many bins to each side a tone reaches.
    reach: usize,
    regions: Regions,
    stretch_frames: usize,
    /// The mean power of the stretch under way.
    stretch: Vec<f32>,
    /// The number of frames in the stretch under way.
    frames: usize,
    /// The level of each region in the previous stretch, in dB.
    last: Option<PerRegion>,
    /// The power of the loudest stretch.
    loudest: f32,
    /// The number of stretches in all the classes.
    count: usize,
    /// The classes, by their level in whole dB.
    classes: BTreeMap<i32, Class>,
}

#[derive(Clone, Debug)]
struct Class {
    /// The number of steady stretches in the class. Each stretch has a weight from 0 to 1.
    steady: f32,
    /// Each bin's level in dB, summed with the stretches' weights. A stray sound hardly moves a mean
    /// of decibels.
    sums: Vec<f32>,
    /// The least power that any stretch had within each bin's reach.
    least: Vec<f32>,
}

impl LevelHistogram {
    pub fn new(grid: Grid) -> Self {
        let frames = (STRETCH_SECONDS * grid.sample_rate / grid.bands as f32).round() as usize;
        Self {
            reach: grid.reach,
            regions: Regions::on(grid),
            stretch_frames: frames.max(MIN_FRAMES),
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
        // The first stretch after digital silence is left out, because silence may partly fill it.
        let Some(last) = self.last.replace(levels) else { return };
        let change = regions.mean(&powers, |region| (levels[region] - last[region]).powi(2));
        let steady = (1.0 + (change / HALF_STEADY_DB.powi(2)).powi(2)).recip();
        // The level mixes two measures. The whole power tells a drum loop's tails from its hiss, and
        // the mean of the regions' levels tells a voice from rumble.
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
        // A mean of decibels underestimates the power of noise, and this factor corrects the bias.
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

    /// The class near `level` with the most steady stretches. The lowest level of rest may be only the
    /// fringe of the noise's spread, or the end of a fade.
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

    /// Returns the higher level that `level` is a faded copy of, if there is one. A fade keeps the
    /// spectrum's shape, and rests at none of its levels for long.
    fn top_of_fade(&self, level: i32) -> Option<i32> {
        let enough = FADE_RATIO * self.steady_around(level);
        let mut levels = self.classes.range(level + 1..).map(|(&level, _)| level);
        let top = self.fullest_near(levels.find(|&top| self.steady_around(top) >= enough)?);
        let [low, high] = [level, top].map(|level| self.regions.sums(&self.power_around(level)));
        let rise = |region: usize| power_to_db(high[region]) - power_to_db(low[region]);
        let mean = self.regions.mean(&high, rise);
        let shape_change = self.regions.mean(&high, |region| (rise(region) - mean).powi(2));
        (top > level && shape_change < SAME_SHAPE_DB.powi(2)).then_some(top)
    }

    /// The spectrum at a level of rest, limited to what every stretch holds, if that is noise.
    fn noise_at(&self, level: i32) -> Option<Vec<f32>> {
        let mut noise = self.power_around(level);
        let (total, wide) = (sum(&noise), self.within_reach(&noise));
        // The least of many stretches lies below their mean by chance. About half of the values in
        // a bin's reach are independent.
        let values = 0.55 * (self.stretch_frames * (2 * self.reach + 1)) as f32;
        let most_over_least = HEADROOM * (2.0 * (self.count as f32).ln() / values).sqrt().exp();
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
