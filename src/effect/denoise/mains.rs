//! Tells mains hum from a held note. Hum has the pitch of the mains, and has been there all along.
//!
//! The rule is our own. Without it, a pause that is mostly hum would count as music and be kept.

use crate::bank::Grid;
use crate::effect::math::{TINY_POWER, db_to_power, min};

/// The first three harmonics of 50 and 60 Hz. One of these is the strongest in most hum.
const PITCHES_HZ: [f32; 6] = [50.0, 60.0, 100.0, 120.0, 150.0, 180.0];
/// How far a peak's centroid may lie from a mains pitch, in bins. The neighbouring harmonics pull at
/// the centroid, so a smaller tolerance misses hum. A larger one takes more bass notes for hum.
const TOLERANCE_BINS: f32 = 0.2;
/// Hum is not looked for in wider bins than this. In a QMF's bands, every held bass note would lie
/// within the tolerance of a mains pitch.
const MAX_SPACING_HZ: f32 = 50.0;
/// Hum may exceed its own minimum by this factor, because a voice may have partly cancelled the hum.
/// A note at a mains pitch that begins after the start exceeds the factor, and is kept. A larger
/// factor takes more such notes for hum.
const MAX_OVER_MINIMUM: f32 = 4.0;
/// The minimum rises at this rate, so that hum which starts late counts after about half a minute.
/// A faster rise removes such hum sooner, and takes shorter held notes for hum.
const MINIMUM_RISE_DB_PER_SECOND: f32 = 1.0;

#[derive(Debug, Default)]
pub(super) struct Mains {
    /// The least power that there has been at each pitch.
    minima: Option<[f32; PITCHES_HZ.len()]>,
}

impl Mains {
    pub fn observe(&mut self, grid: Grid, power: &[f32], seconds: f32) {
        let now = PITCHES_HZ.map(|hz| power_at(grid, power, hz));
        let rise = db_to_power(MINIMUM_RISE_DB_PER_SECOND * seconds);
        for (minimum, now) in self.minima.get_or_insert(now).iter_mut().zip(now) {
            *minimum = min(rise * *minimum, now);
        }
    }

    /// Whether the strongest peak of a steady spectrum is hum.
    pub fn is_hum(&self, grid: Grid, power: &[f32]) -> bool {
        let Some(minima) = self.minima.filter(|_| grid.spacing() <= MAX_SPACING_HZ) else {
            return false;
        };
        let peak = (0..power.len()).max_by(|&a, &b| power[a].total_cmp(&power[b])).unwrap_or(0);
        let around = peak.saturating_sub(1)..power.len().min(peak + 2);
        let moment: f32 = around.clone().map(|bin| grid.frequency(bin) * power[bin]).sum();
        let pitch = moment / (power[around].iter().sum::<f32>() + TINY_POWER);
        PITCHES_HZ.into_iter().zip(minima).any(|(hz, minimum)| {
            (pitch - hz).abs() <= TOLERANCE_BINS * grid.spacing()
                && power_at(grid, power, hz) <= MAX_OVER_MINIMUM * minimum
        })
    }
}

fn power_at(grid: Grid, power: &[f32], hz: f32) -> f32 {
    power.iter().skip(grid.position(hz) as usize).take(2).sum::<f32>() + TINY_POWER
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::effect::denoise::testing::*;

    /// Faint noise, and a tone whose power is shared between the two bins around the tone.
    fn tone(hz: f32, power: f32) -> Vec<f32> {
        let (mut powers, position) = (vec![1e-12; GRID.bins()], GRID.position(hz));
        powers[position as usize] += power * (1.0 - position.fract());
        powers[position as usize + 1] += power * position.fract();
        powers
    }

    #[test]
    fn hum_has_a_mains_pitch_and_was_always_there() {
        for (hz, earlier_power, is_hum) in
            [(50.0, 1e-4, true), (120.0, 1e-4, true), (110.0, 1e-4, false), (100.0, 0.0, false)]
        {
            let mut mains = Mains::default();
            mains.observe(GRID, &tone(hz, earlier_power), HOP);
            mains.observe(GRID, &tone(hz, 1e-4), HOP);
            assert_eq!(mains.is_hum(GRID, &tone(hz, 1e-4)), is_hum, "{hz} Hz");
        }
    }
}
