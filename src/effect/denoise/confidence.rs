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

/// The estimate may exceed the confirmed noise level by this factor. More removes noise that has
/// risen since the pause, and more of any music that has begun.
const LEEWAY: f32 = 2.0;
/// How far to each side of a bin a peak is compared, in a tone's reaches.
const PEAK_REACHES: usize = 4;
/// The programme's level is its peak, which fades with this time constant.
const PROGRAMME_SECONDS: f32 = 4.0;
/// A pause this far below the programme, 10 dB, is its background whatever its spectrum.
const BACKGROUND_RATIO: f32 = 10.0;
/// Hum must lie 6 dB below the programme, as a note may have its pitch.
const HUM_RATIO: f32 = 4.0;
/// Noise this far below the programme, 33 dB, needs no evidence.
const HARMLESS_SHARE: f32 = 5e-4;
/// Music has most of its power below this, so a steady level there is no evidence of hiss.
const HIGHS_HZ: f32 = 3000.0;
/// Lows that rise this far above a slope of 6 dB per octave may be a drone.
const STEEP_RATIO: f32 = 5.0;
/// A region holds hiss if it has been calm, and near its floor, for between these shares of the time.
const HISS_SHARES: [f32; 2] = [0.33, 0.48];
/// The time constant of those shares. More is harder for a cymbal to fool, and finds hiss later.
const HISS_SECONDS: f32 = 1.5;
/// The shares start as if this long had passed with no hiss.
const HISS_PRIOR_SECONDS: f32 = 0.3;
/// A region is near its floor while its power is less than this many times the floor.
const NEAR_FLOOR: f32 = 1.5;
/// The hiss level that a tonal region confirms is lowered by this much.
const TONES_DB: f32 = -20.0;
/// With no pause to confirm it, noise at the first of these distances below the programme is cut
/// fully, and noise at the second only half as deep.
const FAINT_DB: [f32; 2] = [26.0, 34.0];

/// A time in which a channel holds its floor and nothing else.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pause {
    /// Whether it is mostly noise, and not tones.
    pub is_noisy: bool,
    pub hums: bool,
}

/// What the tracker knows after an observation.
pub(super) struct Evidence<'a> {
    pub regions: &'a Regions,
    pub stationarity: &'a Stationarity,
    pub floor: &'a [f32],
    /// Each region's power over its floor's.
    pub ratios: &'a PerRegion,
    /// The recent power in all.
    pub level: f32,
    pub pause: Option<Pause>,
    pub seconds: f32,
}

#[derive(Debug, Default)]
pub(super) struct NoiseConfidence {
    reach: usize,
    /// The floor in the last pause, without its peaks unless they are hum.
    pause_floor: Buffer<f32>,
    state: State,
}

#[derive(Debug, Default)]
struct State {
    /// The level that the programme must reach for the last pause to count.
    needed_programme: Option<f32>,
    knows_noise: bool,
    programme: f32,
    /// The seconds of evidence so far.
    age: f32,
    hiss_shares: PerRegion,
    /// The power per bin that needs no pause.
    allowed: PerRegion,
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

    /// The share of the deepest cut, in dB, that the evidence is good for.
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
                Pause { hums: true, .. } => HUM_RATIO * level,
                _ => BACKGROUND_RATIO * level,
            };
            if state.programme >= needed || !state.knows_noise {
                state.needed_programme = Some(needed);
                self.pause_floor.copy_from_slice(floor);
                if !pause.hums {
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
        let trust = if self.state.knows_noise { LEEWAY } else { 0.0 };
        for region in 0..regions.count() {
            let bins = regions.bins(region);
            let rows = [&floor[bins.clone()], &self.pause_floor[bins.clone()]];
            glide(rows, trust, self.state.allowed[region], share, &mut noise[bins]);
        }
    }
}

impl State {
    fn update_allowed(&mut self, evidence: &Evidence<'_>, typical: &PerRegion) {
        let &Evidence { regions, stationarity, floor, ratios, seconds, .. } = evidence;
        let share = max(approach(seconds, HISS_SECONDS), seconds / (self.age + HISS_PRIOR_SECONDS));
        let mut hiss = 0.0;
        for region in (0..regions.count()).rev() {
            let lies_still = stationarity.is_calm(region) && ratios[region] < NEAR_FLOOR;
            let still = &mut self.hiss_shares[region];
            *still += share * (f32::from(lies_still) + 1e-6 - *still);
            if regions.centre(region) >= HIGHS_HZ {
                let trust =
                    clamp((*still - HISS_SHARES[0]) / (HISS_SHARES[1] - HISS_SHARES[0]), 0.0, 1.0);
                let noisy = db_to_power(TONES_DB * stationarity.tonality(region));
                hiss = max(hiss, trust * noisy * typical[region]);
            }
            hiss = min(hiss, typical[region]);
            // Half of the harmless power is spread as white noise is, and half as pink.
            let spread =
                0.5 / floor.len() as f32 + 0.5 / (regions.count() as f32 * regions.width(region));
            self.allowed[region] = LEEWAY * max(hiss, HARMLESS_SHARE * self.programme * spread);
        }
        let believed = regions
            .map(|region| min(typical[region], self.allowed[region]) * regions.width(region));
        let distance = power_to_db(self.programme) - power_to_db(sum(&believed));
        self.faintness = clamp((distance - FAINT_DB[0]) / (FAINT_DB[1] - FAINT_DB[0]), 0.0, 1.0);
    }
}

/// Whether the spectrum rises towards the bass so steeply that it may be a drone.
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

/// A peak that stands over the bins `distance` away on both sides is a held note, and no noise.
fn remove_peaks(floor: &[f32], distance: usize, limited: &mut [f32]) {
    let above = floor.get(distance..).unwrap_or_default();
    for (bin, (limited, &above)) in limited.iter_mut().zip(above).take(distance).enumerate() {
        // With no lower side to look at, rumble may rise by 6 dB per octave.
        let rise = ((bin + distance) as f32 + 0.5) / (bin as f32 + 0.5);
        *limited = min(*limited, LEEWAY * rise * rise * above);
    }
    if let (Some(middle), Some(above)) = (limited.get_mut(distance..), above.get(distance..)) {
        for (limited, (&below, &above)) in middle.iter_mut().zip(floor.iter().zip(above)) {
            *limited = min(*limited, LEEWAY * max(below, above));
        }
    }
}

vectorised!(
    /// Sound that was in the pause but has since left the floor was no noise.
    fn lower_to_floor(floor: &[f32], pause_floor: &mut [f32]) {
        for (pause, &floor) in pause_floor.iter_mut().zip(floor) {
            *pause = min(*pause, LEEWAY * floor);
        }
    }
);

vectorised!(
    /// `rows` are the floor, and the floor in the last pause.
    fn glide(rows: [&[f32]; 2], trust: f32, allowed: f32, share: f32, noise: &mut [f32]) {
        for (noise, (&floor, &pause)) in noise.iter_mut().zip(rows[0].iter().zip(rows[1])) {
            *noise += share * (min(floor, max(trust * pause, allowed)) + TINY_POWER - *noise);
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    /// The noise that is believed of a flat floor with one tone in it.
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
        let noise = noise_after(Some(Pause { is_noisy: true, hums: false }));
        assert!(db_over(&noise[300..], 1e-8).abs() < 0.1);
        assert!(db_over(&noise[200..201], 1e-6) < -13.0);
    }
}
