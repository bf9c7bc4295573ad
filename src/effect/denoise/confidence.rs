//! Decides how much of a channel's floor is noise. These rules are our own.
//!
//! Under speech the floor is the noise, but under music it is mostly music. So the floor counts only
//! - up to its level in the last pause;
//! - up to the level of stationary hiss in the high frequencies;
//! - or while it is so far below the programme that a mistake does little harm.

use super::regions::{PerRegion, Regions, sum};
use super::stationarity::Stationarity;
use crate::bank::Grid;
use crate::effect::math::{
    TINY_POWER, approach, clamp, db_to_power, exp2, log2, max, min, power_to_db,
};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;
use crate::transform::sums::sum_by;

/// The estimate may exceed the confirmed noise level by this factor. A larger factor removes noise
/// that has risen since the pause, and more of any music that has begun.
const HEADROOM: f32 = 2.0;
/// A peak is compared with the bins this far away on each side, in units of a tone's reach. A
/// greater distance finds broader peaks, and meets the next partial of a low note.
const PEAK_REACHES: usize = 4;
/// The programme level is the peak power, which decays with this time constant. A longer time keeps
/// faint noise down through longer pauses, and cuts more of a quiet passage after a loud one.
const PROGRAMME_SECONDS: f32 = 4.0;
/// A pause this far below the programme, 10 dB, is background whatever its spectrum. Steep rumble
/// behind a voice needs this rule. A lower ratio removes louder rumble, and more drones in music.
const BACKGROUND_RATIO: f32 = 10.0;
/// Hum need only lie 6 dB below the programme, so that loud hum goes from behind a soft voice. A
/// lower ratio takes more bass notes of a mains pitch for hum.
const HUM_RATIO: f32 = 4.0;
/// A floor this far below the programme, 33 dB, counts as noise without evidence. Faint noise that
/// is never stationary needs this rule. A larger share removes more of such noise, and changes
/// clean recordings more.
const FAINT_SHARE: f32 = 5e-4;
/// Music has most of its power below this frequency, so a steady level there is no evidence of hiss.
/// A lower limit finds duller hiss, and takes more held notes for hiss.
const HIGHS_HZ: f32 = 3000.0;
/// Low frequencies that exceed a slope of 6 dB per octave by this factor may be a drone or the boom
/// of an effect. A larger factor removes steeper rumble at once, and more drones.
const STEEP_RATIO: f32 = 5.0;
/// A region begins to count as hiss when it has been calm and near its floor for this share of the
/// time. Hiss under sound that leaves no pause needs this rule. Lower shares find hiss under busier
/// sound, and take more cymbals for hiss.
const HISS_SHARE_START: f32 = 0.33;
/// From this share of the time on, a region counts fully as hiss.
const HISS_SHARE_FULL: f32 = 0.48;
/// The time constant of a region's share of hiss. A longer time is harder for a cymbal to fool, and
/// finds hiss later.
const HISS_SECONDS: f32 = 1.5;
/// At first the share is a plain mean that starts with this many seconds of no hiss. That finds hiss
/// in a file's first second. A shorter time takes an opening cymbal for hiss.
const HISS_PRIOR_SECONDS: f32 = 0.3;
/// A region is near its floor while its power is less than this many times the floor. Sustained
/// noisy music is calm too, but stands above its floor. A lower ratio misses real hiss by chance.
const NEAR_FLOOR_RATIO: f32 = 1.5;
/// The hiss level that a wholly tonal region confirms is lowered by this much, because the high
/// partials of a bright held note are as calm as hiss. A deeper cut leaves more hiss among partials.
const TONAL_HISS_DB: f32 = -20.0;
/// With no pause to confirm it, noise up to this far below the programme is cut to the full depth.
/// A greater distance cuts faint noise more deeply, and changes clean speech more.
const FULL_DEPTH_DB: f32 = 26.0;
/// Unconfirmed noise this far below the programme is cut only half as deep, because so faint a floor
/// is often the quiet detail of a clean recording.
const HALF_DEPTH_DB: f32 = 34.0;

/// A time in which a channel holds its floor and nothing else.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pause {
    /// Whether the pause holds mostly noise, and not tones.
    pub is_noisy: bool,
    /// Whether the strongest peak in the pause is mains hum.
    pub is_hum: bool,
}

/// What the tracker knows after a block.
pub(super) struct Evidence<'a> {
    pub regions: &'a Regions,
    pub stationarity: &'a Stationarity,
    pub floor: &'a [f32],
    /// The ratio of each region's power to its floor.
    pub ratios: &'a PerRegion,
    /// The smoothed power, summed over all bins.
    pub level: f32,
    pub pause: Option<Pause>,
    pub seconds: f32,
}

#[derive(Debug, Default)]
pub(super) struct NoiseConfidence {
    /// How many bins to each side a tone reaches.
    reach: usize,
    /// The floor in the last pause, without its peaks unless those peaks are hum.
    pause_floor: Buffer<f32>,
    state: State,
}

#[derive(Debug, Default)]
struct State {
    /// The level that the programme must reach for the last pause to count.
    needed_programme: Option<f32>,
    knows_noise: bool,
    /// The decaying peak of the whole power.
    programme: f32,
    /// The seconds of evidence so far.
    age: f32,
    /// The share of the recent time in which each region has been like hiss.
    hiss_shares: PerRegion,
    /// The power per bin that counts as noise in each region, even without a pause.
    allowed: PerRegion,
    /// This goes from 0 at [`FULL_DEPTH_DB`] below the programme to 1 at [`HALF_DEPTH_DB`].
    faintness: f32,
}

impl NoiseConfidence {
    pub fn reset(&mut self, grid: Grid) {
        (self.reach, self.state) = (grid.reach, State::default());
        self.pause_floor.refill(grid.bins(), 0.0);
    }

    /// Whether a pause has confirmed the noise.
    pub fn knows_noise(&self) -> bool {
        self.state.knows_noise
    }

    pub fn forget_pause(&mut self) {
        (self.state.knows_noise, self.state.needed_programme) = (false, None);
    }

    /// The share of the deepest cut, in dB, that the evidence justifies.
    pub fn depth(&self) -> f32 {
        if self.state.knows_noise { 1.0 } else { 1.0 - 0.5 * self.state.faintness }
    }

    pub fn update(&mut self, evidence: &Evidence<'_>) {
        let (&Evidence { regions, floor, level, seconds, .. }, state) = (evidence, &mut self.state);
        state.age += seconds;
        state.programme =
            max(level, state.programme * (1.0 - approach(seconds, PROGRAMME_SECONDS)));
        let typical = regions.map(|region| geometric_mean(&floor[regions.bins(region)]));
        if let Some(pause) = evidence.pause {
            let needed = match pause {
                Pause { is_noisy: true, .. } if !is_steep(regions, &typical) => 0.0,
                Pause { is_hum: true, .. } => HUM_RATIO * level,
                _ => BACKGROUND_RATIO * level,
            };
            // A pause is kept even before the programme is loud enough for it to count. A take often
            // has its only pause before the first word.
            if state.programme >= needed || !state.knows_noise {
                state.needed_programme = Some(needed);
                self.pause_floor.copy_from_slice(floor);
                if !pause.is_hum {
                    remove_peaks(floor, PEAK_REACHES * self.reach, &mut self.pause_floor);
                }
            }
        }
        state.knows_noise |= state.needed_programme.is_some_and(|needed| state.programme >= needed);
        lower_to_floor(floor, &mut self.pause_floor);
        state.update_allowed(evidence, &typical);
    }

    /// Moves `noise` by `share` of the way to the part of `floor` that counts as noise.
    pub fn glide_noise(&self, regions: &Regions, floor: &[f32], share: f32, noise: &mut [f32]) {
        let pause_weight = if self.state.knows_noise { HEADROOM } else { 0.0 };
        for region in 0..regions.count() {
            let bins = regions.bins(region);
            let (floor, pause_floor) = (&floor[bins.clone()], &self.pause_floor[bins.clone()]);
            glide(
                floor,
                pause_floor,
                pause_weight,
                self.state.allowed[region],
                share,
                &mut noise[bins],
            );
        }
    }
}

impl State {
    /// `typical` is the geometric mean of the floor in each region, which peaks hardly move.
    fn update_allowed(&mut self, evidence: &Evidence<'_>, typical: &PerRegion) {
        let &Evidence { regions, stationarity, floor, ratios, seconds, .. } = evidence;
        let share = max(approach(seconds, HISS_SECONDS), seconds / (self.age + HISS_PRIOR_SECONDS));
        // Hiss in a high region is taken to reach down through all the lower regions.
        let mut hiss = 0.0;
        for region in (0..regions.count()).rev() {
            let is_like_hiss = stationarity.is_calm(region) && ratios[region] < NEAR_FLOOR_RATIO;
            let hiss_share = &mut self.hiss_shares[region];
            *hiss_share += share * (f32::from(is_like_hiss) + 1e-6 - *hiss_share);
            if regions.centre(region) >= HIGHS_HZ {
                let confidence = clamp(
                    (*hiss_share - HISS_SHARE_START) / (HISS_SHARE_FULL - HISS_SHARE_START),
                    0.0,
                    1.0,
                );
                let noisiness = db_to_power(TONAL_HISS_DB * stationarity.tonality(region));
                hiss = max(hiss, confidence * noisiness * typical[region]);
            }
            // Hiss cannot lie above the floor of a region that it passes through. The highs of a cymbal
            // would otherwise count as hiss under its body too.
            hiss = min(hiss, typical[region]);
            // Half of the faint power is spread as white noise, and half as pink noise. Without
            // the pink half, the lows of faint room noise would stay.
            let spread =
                0.5 / floor.len() as f32 + 0.5 / (regions.count() as f32 * regions.width(region));
            self.allowed[region] = HEADROOM * max(hiss, FAINT_SHARE * self.programme * spread);
        }
        let accepted = regions
            .map(|region| min(typical[region], self.allowed[region]) * regions.width(region));
        let distance = power_to_db(self.programme) - power_to_db(sum(&accepted));
        self.faintness =
            clamp((distance - FULL_DEPTH_DB) / (HALF_DEPTH_DB - FULL_DEPTH_DB), 0.0, 1.0);
    }
}

/// Whether the spectrum rises towards the bass so steeply that the sound may be a drone.
fn is_steep(regions: &Regions, typical: &PerRegion) -> bool {
    let mut slope = f32::MAX;
    (0..regions.count()).rev().any(|region| {
        let hz = regions.centre(region);
        let own = typical[region] * hz * hz;
        slope = if hz >= HIGHS_HZ { own } else { min(slope, own) };
        own > STEEP_RATIO * slope
    })
}

vectorised!(
    fn geometric_mean(powers: &[f32]) -> f32 {
        exp2(sum_by(powers, |power| log2(power + TINY_POWER)) / powers.len() as f32)
    }
);

/// Limits each bin of `limited` by the floor `distance` bins away on both sides. A peak that stands
/// above both is a faint held note, and no noise.
fn remove_peaks(floor: &[f32], distance: usize, limited: &mut [f32]) {
    let (Some(middle), Some(above)) = (limited.get_mut(distance..), floor.get(2 * distance..))
    else {
        return;
    };
    for (limited, (&below, &above)) in middle.iter_mut().zip(floor.iter().zip(above)) {
        *limited = min(*limited, HEADROOM * max(below, above));
    }
}

vectorised!(
    /// Lowers the pause's floor where the present floor has fallen below it. Noise that has ended
    /// would otherwise still be cut from held notes that come later.
    fn lower_to_floor(floor: &[f32], pause_floor: &mut [f32]) {
        for (pause, &floor) in pause_floor.iter_mut().zip(floor) {
            *pause = min(*pause, HEADROOM * floor);
        }
    }
);

vectorised!(
    /// Moves `noise` towards `floor`, but no higher than the greater of two limits: `pause_weight`
    /// times `pause_floor`, and `allowed`.
    fn glide(
        floor: &[f32],
        pause_floor: &[f32],
        pause_weight: f32,
        allowed: f32,
        share: f32,
        noise: &mut [f32],
    ) {
        for (noise, (&floor, &pause)) in noise.iter_mut().zip(floor.iter().zip(pause_floor)) {
            *noise +=
                share * (min(floor, max(pause_weight * pause, allowed)) + TINY_POWER - *noise);
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    /// The noise estimate for a flat floor that holds one tone.
    fn noise_after(pause: Option<Pause>) -> Vec<f32> {
        let (regions, mut confidence) = (Regions::on(GRID), NoiseConfidence::default());
        let (mut floor, mut noise) = (vec![1e-8; GRID.bins()], vec![0.0; GRID.bins()]);
        floor[200] = 1e-6;
        confidence.reset(GRID);
        confidence.update(&Evidence {
            regions: &regions,
            stationarity: &Stationarity::default(),
            floor: &floor,
            ratios: &regions.map(|_| 1.0),
            level: sum(&floor),
            pause,
            seconds: HOP,
        });
        confidence.glide_noise(&regions, &floor, 1.0, &mut noise);
        noise
    }

    #[test]
    fn a_pause_confirms_the_floor_but_not_a_tone_in_it() {
        assert!(db_over(&noise_after(None)[300..], 1e-8) < -25.0);
        let noise = noise_after(Some(Pause { is_noisy: true, is_hum: false }));
        assert!(db_over(&noise[300..], 1e-8).abs() < 0.1);
        assert!(db_over(&noise[200..201], 1e-6) < -13.0);
    }
}
