//! Estimates the noise of one channel in adaptive mode.
//!
//! The tracker gathers frames into blocks, keeps a [`NoiseFloor`] up to date by minimum statistics
//! and the speech-presence probability, and detects pauses. [`NoiseConfidence`] then decides how
//! much of the floor is noise. The rules for pauses, mutes and rising noise are our own.

use super::confidence::{Evidence, NoiseConfidence, Pause};
use super::decay_check::DecayCheck;
use super::floor::{FloorInput, NoiseFloor};
use super::mains::Mains;
use super::regions::{PerRegion, Regions, sum};
use super::stationarity::{Observation, Stationarity};
use crate::bank::Grid;
use crate::effect::bin_memory::bins_under;
use crate::effect::levels::sum_within_reach;
use crate::effect::math::{TINY_POWER, approach, clamp, log2, max, min};
use crate::effect::scratch::MAX_SHORT_BINS;
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// Frames are averaged into blocks of at least this length, so that all banks are judged alike.
/// Longer blocks fluctuate less, and miss brief pauses.
const BLOCK_SECONDS: f32 = 0.016;
/// A block with less power than this, −180 dB, is digital silence. The tracker ignores such blocks,
/// or noise that starts after silence would be measured against a floor of zero.
const SILENCE: f32 = 1e-18;
/// The time constant of the smoothed power, whose minimum is taken. A longer time misses short gaps
/// between words, and a shorter one biases the minimum further below the noise.
const SMOOTHING_SECONDS: f32 = 0.07;
/// The floor's time constant. A longer time gives a steadier estimate, which follows a change later.
const FLOOR_SECONDS: f32 = 0.2;

/// A way in which a stationary stretch can qualify as a pause. A shorter time or a greater distance
/// finds noise sooner, and takes more fricatives and cymbals for noise.
struct PauseRule {
    /// How long the spectrum must have been stationary.
    seconds: f32,
    /// The greatest [`distance`] of the spectrum from the floor.
    max_distance: f32,
}

/// A stretch close to the floor counts soon. Noise that shows only in the brief gaps between words
/// and a record's clicks needs this rule.
const BRIEF_PAUSE: PauseRule = PauseRule { seconds: 0.1, max_distance: 0.6 };
/// A longer stretch may lie further from the floor. Uneven noise, such as a vinyl record's, needs
/// this rule, because such noise stays well above its own minimum.
const LONG_PAUSE: PauseRule = PauseRule { seconds: 0.2, max_distance: 1.5 };
/// After a supposed pause has proved to be a decay, the next pause must last this long. Otherwise
/// the rest of a slow decay would be taken for a pause again. A longer time finds real noise later.
const PAUSE_AFTER_DECAY_SECONDS: f32 = 0.5;

/// Noise that has risen, as when a fan is switched on, becomes the floor once it has been stationary
/// for this long. Minimum statistics alone would take three seconds. A shorter time follows the noise
/// sooner, and takes more swells in music for noise.
const RISE_SECONDS: f32 = 0.3;
/// The noise has risen if this share of the regions exceed the floor by [`RISEN_RATIO`]. A smaller
/// share follows noise that rises in part of the spectrum, and takes more held sounds for noise.
const RISEN_SHARE: f32 = 0.75;
/// A lower ratio follows smaller rises, and is met by chance more often.
const RISEN_RATIO: f32 = 1.4;

/// Below this share of the known noise the channel counts as muted, and the estimate is held. A
/// mute that leaves dither needs this rule, or the noise would return when the mute ends. A larger
/// share also holds through shallower dips, and follows noise that really falls later.
const MUTED_SHARE: f32 = 0.1;
/// The muted state ends after this many seconds of quiet but non-stationary sound. A take that is
/// turned down for good needs this rule, and is cut as noise until the time has passed. A shorter
/// time loses the estimate in a mute that leaks some sound.
const MUTE_TIMEOUT_SECONDS: f32 = 1.0;

#[derive(Debug, Default)]
pub(super) struct Tracker {
    grid: Grid,
    regions: Regions,
    /// The mean power of the frames since the last block.
    block: Buffer<f32>,
    /// The mean power of a run of short frames, on the short frames' grid.
    short_block: Buffer<f32>,
    last_block: Buffer<f32>,
    /// Each bin's power, smoothed over [`SMOOTHING_SECONDS`].
    smoothed: Buffer<f32>,
    floor: NoiseFloor,
    timers: Timers,
    stationarity: Stationarity,
    mains: Mains,
    decay_check: DecayCheck,
    confidence: NoiseConfidence,
}

/// Each timer counts seconds.
#[derive(Debug, Default)]
struct Timers {
    /// The length of the block under way.
    block: f32,
    /// The length of the run of short frames under way.
    short_block: f32,
    /// The length of all the sound so far, without silence and mutes.
    sound: f32,
    /// How much non-stationary sound there has been during the present mute.
    muted_sound: f32,
    /// How long the spectrum has been close enough to the floor for a [`BRIEF_PAUSE`].
    near_floor: f32,
}

impl Tracker {
    pub fn reset(&mut self, grid: Grid) {
        (self.grid, self.regions) = (grid, Regions::on(grid));
        (self.timers, self.stationarity, self.mains, self.decay_check) = Default::default();
        self.short_block.refill(MAX_SHORT_BINS.min(grid.bins()), 0.0);
        for row in [&mut self.block, &mut self.last_block, &mut self.smoothed] {
            row.refill(grid.bins(), 0.0);
        }
        self.floor.reset(grid.bins());
        self.confidence.reset(grid);
    }

    /// Takes a long frame that stands for `seconds`. Each row of `scratch` is as long as the frame.
    pub fn observe(&mut self, power: &[f32], seconds: f32, scratch: [&mut [f32]; 2]) {
        (self.timers.block, self.timers.short_block) = (self.timers.block + seconds, 0.0);
        blend(power, seconds / self.timers.block, &mut self.block);
        if self.timers.block >= BLOCK_SECONDS {
            let seconds = std::mem::take(&mut self.timers.block);
            self.take_block(seconds, scratch);
        }
    }

    /// Passes over silent frames, which only move the boundary of the next block.
    pub fn skip(&mut self, frames: usize) {
        let hop = self.grid.bands as f32 / self.grid.sample_rate;
        // The times are summed as `observe` sums them, because rounding can decide where a block ends.
        let times = std::iter::successors(Some(0.0), |time| Some(time + hop));
        let mut times = times.take_while(|&time| time < BLOCK_SECONDS);
        let gathered = (self.timers.block / hop).round() as usize + frames;
        let per_block = times.clone().count();
        self.timers.block = times.nth(gathered % per_block).unwrap_or(0.0);
    }

    /// Takes a short frame that came in place of a long one. A run of short frames stands for one
    /// long frame, which has the run's levels and the fine structure of the smoothed power. Without
    /// this, the tracker would miss a rise in the noise and the sound of hits in the bank path.
    pub fn observe_short(
        &mut self,
        grid: Grid,
        power: &[f32],
        seconds: f32,
        scratch: [&mut [f32]; 3],
    ) {
        self.timers.short_block += seconds;
        let (long, short) = (self.grid, &mut self.short_block[..power.len()]);
        blend(power, seconds / self.timers.short_block, short);
        if self.timers.short_block < 0.95 * long.bands as f32 / long.sample_rate {
            return;
        }
        let [fine, now, before] = scratch;
        for (bin, pooled) in now[..short.len()].iter_mut().enumerate() {
            *pooled = sum(&self.smoothed[bins_under(long, grid, bin)]) + TINY_POWER;
        }
        sum_within_reach(&now[..short.len()], grid.reach, before);
        sum_within_reach(short, grid.reach, now);
        for bin in 0..short.len() {
            let under = bins_under(long, grid, bin);
            let even = TINY_POWER / under.len() as f32;
            for (fine, smoothed) in fine[under.clone()].iter_mut().zip(&self.smoothed[under]) {
                *fine = max((smoothed + even) / before[bin], 1e-12) * now[bin];
            }
        }
        let seconds = std::mem::take(&mut self.timers.short_block);
        self.observe(fine, seconds, [now, before]);
    }

    /// Moves `noise` by `share` of the way to the estimate.
    pub fn glide_noise(&self, share: f32, noise: &mut [f32]) {
        self.confidence.glide_noise(&self.regions, self.floor.powers(), share, noise);
    }

    /// The share of `denoise.floor` that may be used, as [`NoiseConfidence::depth`] gives it.
    pub fn depth(&self) -> f32 {
        self.confidence.depth()
    }

    fn take_block(&mut self, seconds: f32, scratch: [&mut [f32]; 2]) {
        let [wide_means, narrow_means] = scratch;
        let (regions, hop) = (self.regions, self.grid.bands as f32 / self.grid.sample_rate);
        let (levels, floors) = (regions.sums(&self.block), regions.sums(self.floor.powers()));
        if sum(&levels) < SILENCE {
            return;
        }
        let ratios = regions.map(|region| levels[region] / (floors[region] + TINY_POWER));
        let (power, smoothed, frames) = (&self.block, &self.smoothed, max(seconds / hop, 1.0));
        let observation =
            Observation { regions: &regions, power, levels, smoothed, seconds, frames };
        self.stationarity.observe_shape(&observation);

        let share_of_floor = regions.mean(&floors, |region| min(ratios[region], 2.0));
        if self.confidence.knows_noise() && share_of_floor < MUTED_SHARE {
            self.timers.muted_sound +=
                if self.is_stationary_for(BRIEF_PAUSE.seconds, seconds) { 0.0 } else { seconds };
            if self.timers.muted_sound < MUTE_TIMEOUT_SECONDS {
                return;
            }
        } else {
            self.timers.muted_sound = 0.0;
        }

        // The first hop does not count, because silence partly fills its window.
        self.timers.sound += seconds;
        let age = self.timers.sound - hop;
        // Each recursive mean starts as a plain mean, so that noise goes from the start of a file.
        let share = |time: f32| approach(seconds, time).max(seconds / max(age, seconds));
        if age > 1.5 * seconds {
            self.stationarity.observe_flux(&observation, &self.last_block, wide_means);
        }
        self.last_block.copy_from_slice(&self.block);
        let smoothing = max(SMOOTHING_SECONDS, 2.0 * hop);
        blend(&self.block, share(smoothing), &mut self.smoothed);
        write_means(&self.smoothed, self.grid.reach, wide_means);
        if age < smoothing {
            return self.floor.restart(wide_means);
        }

        let risen = regions.mean(&levels, |region| f32::from(ratios[region] > RISEN_RATIO));
        let has_risen = !self.stationarity.is_tonal()
            && risen > RISEN_SHARE
            && self.is_stationary_for(RISE_SECONDS, seconds);
        if has_risen {
            self.floor.restart(wide_means);
        }
        write_means(&self.block, 1, narrow_means);
        self.floor.update(&FloorInput {
            power: narrow_means,
            smoothed: wide_means,
            share: share(max(FLOOR_SECONDS, 4.0 * hop)),
            seconds,
            hop_seconds: hop,
        });

        self.mains.observe(self.grid, &self.smoothed, seconds);
        if self.decay_check.finds_decay(&regions, &levels, seconds) {
            self.confidence.forget_pause();
        }
        // A rise counts as a pause at once, because speech may begin before another pause comes.
        let is_at_floor =
            self.stays_at_floor(distance(&regions, &floors, &ratios), seconds) || has_risen;
        let pause = is_at_floor.then(|| self.pause(seconds)).flatten();
        if pause.is_some() {
            self.decay_check.start(|| regions.sums(&self.smoothed));
        }
        self.confidence.update(&Evidence {
            regions: &regions,
            stationarity: &self.stationarity,
            floor: self.floor.powers(),
            ratios: &ratios,
            level: sum(&self.smoothed),
            pause,
            seconds,
        });
    }

    /// Whether the spectrum has been stationary for `seconds`, and for three blocks at least.
    fn is_stationary_for(&self, seconds: f32, block_seconds: f32) -> bool {
        self.stationarity.stationary_seconds() >= max(seconds, 3.0 * block_seconds)
    }

    /// Takes a block's `distance` from the floor, and returns whether either [`PauseRule`] is met.
    fn stays_at_floor(&mut self, distance: f32, seconds: f32) -> bool {
        let is_near = distance < BRIEF_PAUSE.max_distance;
        self.timers.near_floor = if is_near { self.timers.near_floor + seconds } else { 0.0 };
        let is_brief_pause = self.is_stationary_for(BRIEF_PAUSE.seconds, seconds)
            && self.timers.near_floor >= 0.8 * BRIEF_PAUSE.seconds;
        is_brief_pause
            || self.is_stationary_for(LONG_PAUSE.seconds, seconds)
                && distance < LONG_PAUSE.max_distance
    }

    /// Describes a stationary stretch at the floor as a pause, if the stretch holds noise or hum.
    fn pause(&self, seconds: f32) -> Option<Pause> {
        if self.decay_check.found_decay()
            && !self.is_stationary_for(PAUSE_AFTER_DECAY_SECONDS, seconds)
        {
            return None;
        }
        let is_noisy = !self.stationarity.is_tonal();
        let is_hum = self.mains.is_hum(self.grid, &self.smoothed);
        (is_noisy || is_hum).then_some(Pause { is_noisy, is_hum })
    }
}

/// The log-spectral distance from the floor: the mean square, over the regions, of the binary
/// logarithm of the ratio of power to floor.
fn distance(regions: &Regions, floors: &PerRegion, ratios: &PerRegion) -> f32 {
    regions.mean(floors, |region| log2(clamp(ratios[region], 0.125, 8.0)).powi(2))
}

/// Writes the mean power of the bins within `reach` of each bin.
fn write_means(power: &[f32], reach: usize, means: &mut [f32]) {
    sum_within_reach(power, reach, means);
    let share = ((2 * reach + 1) as f32).recip();
    means.iter_mut().for_each(|mean| *mean *= share);
}

vectorised!(
    /// Moves each mean by `share` of the way to `power`. The form `mean += share * (power - mean)`
    /// would lose a quiet bin to rounding after a loud one.
    fn blend(power: &[f32], share: f32, means: &mut [f32]) {
        for (mean, power) in means.iter_mut().zip(power) {
            *mean = (1.0 - share) * *mean + share * (power + TINY_POWER);
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    #[test]
    fn the_floor_stays_at_the_noise_under_bursts_20_db_louder() {
        let (mut tracker, mut rng) = (Tracker::default(), fastrand::Rng::with_seed(1));
        tracker.reset(GRID);
        let [mut first, mut second, mut noise] = [(); 3].map(|()| vec![0.0; GRID.bins()]);
        for frame in 0..200 {
            let mut power = noise_frame(&mut rng, 1e-8);
            // The gaps last 0.6 s. The smoothed power needs most of a gap to fall to the noise.
            if frame % 40 >= 30 {
                power[..300].iter_mut().for_each(|power| *power *= 100.0);
            }
            tracker.observe(&power, HOP, [&mut first, &mut second]);
        }
        tracker.glide_noise(1.0, &mut noise);
        for bins in [0..300, 300..1024] {
            let miss = db_over(&noise[bins], 1e-8);
            assert!(miss.abs() < 1.5, "{miss:.1} dB");
        }
    }
}
