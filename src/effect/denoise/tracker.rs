//! Estimates the noise floor of one channel, and finds its pauses.
//!
//! Each bin's floor is a recursive mean of its power, weighted by the probability that no speech is
//! present (Gerkmann and Hendriks, 2012). Minimum statistics (Martin, 2001) bound it: it stays near
//! the bin's least smoothed power of the last two to three seconds. [`NoiseConfidence`] decides how
//! much of the floor is noise.

use super::confidence::{Evidence, NoiseConfidence, Pause};
use super::decay_check::DecayCheck;
use super::mains::Mains;
use super::regions::{PerRegion, Regions, sum};
use super::stationarity::{Observation, Stationarity};
use crate::bank::Grid;
use crate::effect::bin_memory::bins_under;
use crate::effect::levels::sum_within_reach;
use crate::effect::math::{TINY_POWER, approach, clamp, exp2, log2, max, min};
use crate::effect::scratch::MAX_SHORT_BINS;
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// Frames are averaged until they last this long, so that all banks are judged alike.
const BLOCK_SECONDS: f32 = 0.016;
/// A block with less power than this, −180 dB, is digital silence.
const SILENCE: f32 = 1e-18;
/// The smoothing of the power whose minimum is taken. More misses short gaps between words; less
/// biases the minimum further below the noise.
const RECENT_SECONDS: f32 = 0.07;
/// The floor's time constant. More gives a steadier estimate, which follows a change later.
const FLOOR_SECONDS: f32 = 0.2;
/// The minimum is taken over one whole stretch of this length and the one under way. A longer
/// stretch takes less speech for noise, and follows rising noise later.
const STRETCH_SECONDS: f32 = 1.7;
const NO_MINIMUM: f32 = 1e20;
/// The floor may exceed the minimum by this factor, which covers the minimum's bias.
const MOST_OVER_LEAST: f32 = 2.5;
/// At this many times the floor, a bin's speech-presence probability is one half.
const EVEN_ODDS_RATIO: f32 = 3.0;

/// Each pair is the seconds for which a pause must be stationary, and its greatest [`distance`] from
/// the floor. A pause that is nearer the floor counts sooner.
const PAUSES: [(f32, f32); 2] = [(0.1, 0.6), (0.2, 1.5)];
/// After a supposed pause has proved to be a decay, the next pause must last this long.
const PAUSE_AFTER_DECAY_SECONDS: f32 = 0.5;
/// After short frames, the spectral flux needs this many seconds of long frames to be valid.
const FINE_SECONDS: f32 = 0.1;
/// Noise has risen if it has been steady for this long, with this share of the regions this far up.
const RISE_SECONDS: f32 = 0.3;
const RISEN_SHARE: f32 = 0.75;
const RISEN_RATIO: f32 = 1.4;
/// Below this share of the known noise the channel counts as muted, and the estimate is held.
const MUTED_SHARE: f32 = 0.1;
/// The seconds of quiet but non-stationary signal after which the muted state ends.
const MUTED_SOUND_SECONDS: f32 = 1.0;

#[derive(Debug, Default)]
pub(super) struct Tracker {
    grid: Grid,
    regions: Regions,
    /// The mean power of the frames since the last block.
    block: Buffer<f32>,
    /// The same for a run of short frames, on their grid.
    short_block: Buffer<f32>,
    /// Whether some of `block` came from short frames, which cannot show the spectral flux.
    is_coarse: bool,
    last_block: Buffer<f32>,
    recent: Buffer<f32>,
    /// The stretch under way comes first.
    minima: [Buffer<f32>; 2],
    floor: Buffer<f32>,
    clocks: Clocks,
    stationarity: Stationarity,
    mains: Mains,
    decay_check: DecayCheck,
    confidence: NoiseConfidence,
}

/// In seconds.
#[derive(Debug, Default)]
struct Clocks {
    block: f32,
    short_block: f32,
    sound: f32,
    stretch: f32,
    muted_sound: f32,
    near_floor: f32,
    /// Since the last coarse block.
    fine: f32,
}

impl Tracker {
    pub fn reset(&mut self, grid: Grid) {
        (self.grid, self.regions) = (grid, Regions::on(grid));
        (self.clocks, self.stationarity, self.is_coarse) = Default::default();
        (self.mains, self.decay_check) = Default::default();
        self.short_block.refill(MAX_SHORT_BINS.min(grid.bins()), 0.0);
        for row in [&mut self.block, &mut self.last_block, &mut self.recent, &mut self.floor] {
            row.refill(grid.bins(), 0.0);
        }
        self.minima.iter_mut().for_each(|row| row.refill(grid.bins(), NO_MINIMUM));
        self.confidence.reset(grid);
    }

    /// Takes a long frame that stands for `seconds`. The lines of `work` are as long as it.
    pub fn observe(&mut self, power: &[f32], seconds: f32, work: [&mut [f32]; 2]) {
        (self.clocks.block, self.clocks.short_block) = (self.clocks.block + seconds, 0.0);
        blend(power, seconds / self.clocks.block, &mut self.block);
        if self.clocks.block >= BLOCK_SECONDS {
            let seconds = std::mem::take(&mut self.clocks.block);
            self.take_block(seconds, work);
            self.is_coarse = false;
        }
    }

    /// Passes over silent frames, which only move the boundary of the next block.
    pub fn skip(&mut self, frames: usize) {
        let hop = self.grid.bands as f32 / self.grid.sample_rate;
        // The times are summed as `observe` sums them, because rounding can decide where a block ends.
        let times = std::iter::successors(Some(0.0), |time| Some(time + hop));
        let mut times = times.take_while(|&time| time < BLOCK_SECONDS);
        let gathered = (self.clocks.block / hop).round() as usize + frames;
        let per_block = times.clone().count();
        self.clocks.block = times.nth(gathered % per_block).unwrap_or(0.0);
    }

    /// Takes a short frame that came in place of a long one. A run of them stands for a long frame
    /// with their levels and the recent fine structure.
    pub fn observe_short(
        &mut self,
        grid: Grid,
        power: &[f32],
        seconds: f32,
        work: [&mut [f32]; 3],
    ) {
        self.clocks.short_block += seconds;
        let (long, short) = (self.grid, &mut self.short_block[..power.len()]);
        blend(power, seconds / self.clocks.short_block, short);
        if self.clocks.short_block < 0.95 * long.bands as f32 / long.sample_rate {
            return;
        }
        let [fine, now, before] = work;
        for (bin, pooled) in now[..short.len()].iter_mut().enumerate() {
            *pooled = sum(&self.recent[bins_under(long, grid, bin)]) + TINY_POWER;
        }
        sum_within_reach(&now[..short.len()], grid.reach, before);
        sum_within_reach(short, grid.reach, now);
        for bin in 0..short.len() {
            let under = bins_under(long, grid, bin);
            let even = TINY_POWER / under.len() as f32;
            for (fine, recent) in fine[under.clone()].iter_mut().zip(&self.recent[under]) {
                *fine = max((recent + even) / before[bin], 1e-12) * now[bin];
            }
        }
        self.is_coarse = true;
        let seconds = std::mem::take(&mut self.clocks.short_block);
        self.observe(fine, seconds, [now, before]);
    }

    /// Moves `noise` by `share` of the way to the estimate.
    pub fn glide_noise(&self, share: f32, noise: &mut [f32]) {
        self.confidence.glide_noise(&self.regions, &self.floor, share, noise);
    }

    /// As [`NoiseConfidence::depth`].
    pub fn depth(&self) -> f32 {
        self.confidence.depth()
    }

    fn take_block(&mut self, seconds: f32, [wide, near]: [&mut [f32]; 2]) {
        let (regions, hop) = (self.regions, self.grid.bands as f32 / self.grid.sample_rate);
        let (levels, floors) = (regions.sums(&self.block), regions.sums(&self.floor));
        if sum(&levels) < SILENCE {
            return;
        }
        let ratios = regions.map(|region| levels[region] / (floors[region] + TINY_POWER));
        let (power, recent, frames) = (&self.block, &self.recent, max(seconds / hop, 1.0));
        let observation = Observation { regions: &regions, power, levels, recent, seconds, frames };
        self.stationarity.observe_shape(&observation);
        self.clocks.fine = if self.is_coarse { 0.0 } else { self.clocks.fine + seconds };

        let share_of_floor = regions.mean(&floors, |region| min(ratios[region], 2.0));
        if self.confidence.knows_noise() && share_of_floor < MUTED_SHARE {
            self.clocks.muted_sound +=
                if self.has_been_steady(PAUSES[0].0, seconds) { 0.0 } else { seconds };
            if self.clocks.muted_sound < MUTED_SOUND_SECONDS {
                return;
            }
        } else {
            self.clocks.muted_sound = 0.0;
        }

        // Silence partly fills the first windows.
        self.clocks.sound += seconds;
        let age = self.clocks.sound - hop;
        let share = |time: f32| approach(seconds, time).max(seconds / max(age, seconds));
        if age > 1.5 * seconds && !self.is_coarse {
            self.stationarity.observe_flux(&observation, &self.last_block, wide);
        }
        self.last_block.copy_from_slice(&self.block);
        let smoothing = max(RECENT_SECONDS, 2.0 * hop);
        blend(&self.block, share(smoothing), &mut self.recent);
        write_means(&self.recent, self.grid.reach, wide);
        if age < smoothing {
            return self.floor.copy_from_slice(wide);
        }

        let risen = regions.mean(&levels, |region| f32::from(ratios[region] > RISEN_RATIO));
        let has_risen =
            self.is_noisy() && risen > RISEN_SHARE && self.has_been_steady(RISE_SECONDS, seconds);
        if has_risen {
            self.floor.copy_from_slice(wide);
            self.minima.iter_mut().for_each(|row| row.fill(NO_MINIMUM));
        }
        self.clocks.stretch += seconds;
        if self.clocks.stretch >= max(STRETCH_SECONDS, 8.0 * hop) {
            self.clocks.stretch = 0.0;
            self.minima.swap(0, 1);
            self.minima[0].fill(NO_MINIMUM);
        }
        write_means(&self.block, 1, near);
        let [newer, older] = &mut self.minima;
        let floor_share = share(max(FLOOR_SECONDS, 4.0 * hop));
        update_floor(floor_share, [near, wide, older], newer, &mut self.floor);

        self.mains.observe(self.grid, &self.recent, seconds);
        if self.decay_check.finds_decay(&regions, &levels, seconds) {
            self.confidence.forget_pause();
        }
        let rests = self.rests(distance(&regions, &floors, &ratios), seconds) || has_risen;
        let pause = rests.then(|| self.pause(seconds)).flatten();
        if pause.is_some() {
            self.decay_check.start(|| regions.sums(&self.recent));
        }
        self.confidence.update(&Evidence {
            regions: &regions,
            stationarity: &self.stationarity,
            floor: &self.floor,
            ratios: &ratios,
            level: sum(&self.recent),
            pause,
            seconds,
        });
    }

    fn has_been_steady(&self, time: f32, seconds: f32) -> bool {
        self.stationarity.steady_seconds() >= max(time, 3.0 * seconds)
    }

    /// Whether the last blocks came from long frames, and have the spectral flux of noise.
    fn is_noisy(&self) -> bool {
        self.clocks.fine >= FINE_SECONDS && !self.stationarity.is_tonal()
    }

    /// Whether a block at this `distance` from the floor is part of a steady time at the floor.
    fn rests(&mut self, distance: f32, seconds: f32) -> bool {
        // Short frames at a click neither end a rest nor lengthen it.
        if self.is_coarse {
            return false;
        }
        let [(brief, nearest), (long, furthest)] = PAUSES;
        let near_floor = if distance < nearest { self.clocks.near_floor + seconds } else { 0.0 };
        self.clocks.near_floor = near_floor;
        self.has_been_steady(brief, seconds) && near_floor >= 0.8 * brief
            || self.has_been_steady(long, seconds) && distance < furthest
    }

    /// Describes a stationary time at the floor as a pause, if it holds noise or hum.
    fn pause(&self, seconds: f32) -> Option<Pause> {
        if self.decay_check.found_decay()
            && !self.has_been_steady(PAUSE_AFTER_DECAY_SECONDS, seconds)
        {
            return None;
        }
        let (is_noisy, hums) = (self.is_noisy(), self.mains.hums(self.grid, &self.recent));
        (is_noisy || hums).then_some(Pause { is_noisy, hums })
    }
}

/// The mean square, over the regions, of the binary logarithm of the power over the floor.
fn distance(regions: &Regions, floors: &PerRegion, ratios: &PerRegion) -> f32 {
    regions.mean(floors, |region| log2(clamp(ratios[region], 0.125, 8.0)).powi(2))
}

fn write_means(power: &[f32], reach: usize, means: &mut [f32]) {
    sum_within_reach(power, reach, means);
    let share = ((2 * reach + 1) as f32).recip();
    means.iter_mut().for_each(|mean| *mean *= share);
}

vectorised!(
    /// The two weights keep a quiet bin exact after a loud one, as a step towards it would not.
    fn blend(power: &[f32], share: f32, means: &mut [f32]) {
        for (mean, power) in means.iter_mut().zip(power) {
            *mean = (1.0 - share) * *mean + share * (power + TINY_POWER);
        }
    }
);

vectorised!(
    /// `rows` are the block's power, the recent power and the older stretch's minima.
    fn update_floor(share: f32, rows: [&[f32]; 3], newer: &mut [f32], floor: &mut [f32]) {
        let [power, recent, older] = rows;
        for (((floor, newer), &older), (&power, &recent)) in
            floor.iter_mut().zip(newer).zip(older).zip(power.iter().zip(recent))
        {
            *newer = min(*newer, recent);
            let least = min(*newer, older);
            let odds = exp2(2.0 * (min(power / (*floor + TINY_POWER), 12.0) - EVEN_ODDS_RATIO));
            let moved = *floor + share / (1.0 + odds) * (power - *floor);
            *floor = clamp(moved, least, MOST_OVER_LEAST * least);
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
            // The gaps last 0.6 s. The smoothed power needs most of that to fall to the noise.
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
