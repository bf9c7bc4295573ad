//! How much of a channel's floor is taken for noise.
//!
//! Under speech the floor is the noise, but under music it is mostly music. So it counts only
//! - as far as it has been heard alone, in a pause;
//! - up to the level of hiss that lies still in the highs;
//! - or while it is so far below the programme that a mistake does little harm.

use super::regions::{PerRegion, Regions, sum};
use super::steadiness::Steadiness;
use crate::bank::Grid;
use crate::effect::math::{
    TINY_POWER, approach, clamp, db_to_power, exp2, log2, max, min, power_to_db,
};
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;
use crate::transform::sums::sum_by;

/// Noise may stand this far above what vouches for it.
const LEEWAY: f32 = 2.0;
/// How far to each side of a bin a peak is compared, in a tone's reaches.
const PEAK_REACHES: usize = 4;
/// The programme's level is its peak, which fades with this time constant.
const PROGRAMME_SECONDS: f32 = 4.0;
/// A pause this far below the programme, 10 dB, is its background whatever its spectrum.
const BACKGROUND_RATIO: f32 = 10.0;
/// Hum must lie 6 dB below it, as a note may have its pitch.
const HUM_RATIO: f32 = 4.0;
/// Noise this far below the programme, 33 dB, needs no evidence.
const HARMLESS_SHARE: f32 = 5e-4;
/// Music has most of its power below this, where calm alone proves nothing.
const HIGHS_HZ: f32 = 3000.0;
/// Lows that rise this far above a slope of 6 dB per octave may be a drone.
const STEEP_RATIO: f32 = 5.0;
/// A region holds hiss if it has been calm, and near its floor, for between these shares of the time.
const HISS_SHARES: [f32; 2] = [0.33, 0.48];
const HISS_SECONDS: f32 = 1.5;
/// The shares start as if this long had passed with no hiss.
const DOUBT_SECONDS: f32 = 0.3;
const NEAR_FLOOR: f32 = 1.5;
/// A region of tones vouches for this much less.
const TONES_DB: f32 = -20.0;
/// Between these distances below the programme, a floor never heard alone comes to be cut half as deep.
const FAINT_DB: [f32; 2] = [26.0, 34.0];

/// A time in which a channel holds its floor and nothing else.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pause {
    /// Whether it is mostly noise, and not tones.
    pub flickers: bool,
    pub hums: bool,
}

/// What the tracker knows after an observation.
pub(super) struct Evidence<'a> {
    pub regions: &'a Regions,
    pub steadiness: &'a Steadiness,
    pub floor: &'a [f32],
    /// Each region's power over its floor's.
    pub ratios: &'a PerRegion,
    /// The recent power in all.
    pub level: f32,
    pub pause: Option<Pause>,
    pub seconds: f32,
}

#[derive(Debug, Default)]
pub(super) struct Belief {
    reach: usize,
    /// The floor in the last pause, without its peaks unless they are hum.
    heard_alone: Buffer<f32>,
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

impl Belief {
    pub fn reset(&mut self, grid: Grid) {
        (self.reach, self.state) = (grid.reach, State::default());
        self.heard_alone.refill(grid.bins(), 0.0);
    }

    /// Whether the noise has been heard alone.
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

    pub fn weigh(&mut self, evidence: &Evidence<'_>) {
        let (&Evidence { regions, floor, level, seconds, .. }, state) = (evidence, &mut self.state);
        state.age += seconds;
        state.programme =
            max(level, state.programme * (1.0 - approach(seconds, PROGRAMME_SECONDS)));
        let typical = regions.map(|region| geometric_mean(&floor[regions.bins(region)]));
        if let Some(pause) = evidence.pause {
            let needed = match pause {
                Pause { flickers: true, .. } if !is_steep(regions, &typical) => 0.0,
                Pause { hums: true, .. } => HUM_RATIO * level,
                _ => BACKGROUND_RATIO * level,
            };
            if state.programme >= needed || !state.knows_noise {
                state.needed_programme = Some(needed);
                self.heard_alone.copy_from_slice(floor);
                if !pause.hums {
                    remove_peaks(floor, PEAK_REACHES * self.reach, &mut self.heard_alone);
                }
            }
        }
        state.knows_noise |= state.needed_programme.is_some_and(|needed| state.programme >= needed);
        lower_to_floor(floor, &mut self.heard_alone);
        state.allow(evidence, &typical);
    }

    /// Moves `noise` by `share` of the way to the part of `floor` that is believed.
    pub fn follow(&self, regions: &Regions, floor: &[f32], share: f32, noise: &mut [f32]) {
        let trust = if self.state.knows_noise { LEEWAY } else { 0.0 };
        for region in 0..regions.count() {
            let bins = regions.bins(region);
            let rows = [&floor[bins.clone()], &self.heard_alone[bins.clone()]];
            follow(rows, trust, self.state.allowed[region], share, &mut noise[bins]);
        }
    }
}

impl State {
    fn allow(&mut self, evidence: &Evidence<'_>, typical: &PerRegion) {
        let &Evidence { regions, steadiness, floor, ratios, seconds, .. } = evidence;
        let share = max(approach(seconds, HISS_SECONDS), seconds / (self.age + DOUBT_SECONDS));
        let mut hiss = 0.0;
        for region in (0..regions.count()).rev() {
            let lies_still = steadiness.is_calm(region) && ratios[region] < NEAR_FLOOR;
            let still = &mut self.hiss_shares[region];
            *still += share * (f32::from(lies_still) + 1e-6 - *still);
            if regions.centre(region) >= HIGHS_HZ {
                let trust =
                    clamp((*still - HISS_SHARES[0]) / (HISS_SHARES[1] - HISS_SHARES[0]), 0.0, 1.0);
                let noisy = db_to_power(TONES_DB * steadiness.tonality(region));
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
    /// What has since been missing from the floor was no noise.
    fn lower_to_floor(floor: &[f32], heard_alone: &mut [f32]) {
        for (heard, &floor) in heard_alone.iter_mut().zip(floor) {
            *heard = min(*heard, LEEWAY * floor);
        }
    }
);

vectorised!(
    /// `rows` are the floor, and the floor as heard alone.
    fn follow(rows: [&[f32]; 2], trust: f32, allowed: f32, share: f32, noise: &mut [f32]) {
        for (noise, (&floor, &heard)) in noise.iter_mut().zip(rows[0].iter().zip(rows[1])) {
            *noise += share * (min(floor, max(trust * heard, allowed)) + TINY_POWER - *noise);
        }
    }
);
