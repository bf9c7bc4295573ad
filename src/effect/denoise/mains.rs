//! Tells mains hum from a held note: it has the mains' pitch, and it has always been there.

use crate::bank::Grid;
use crate::effect::math::{TINY_POWER, db_to_power, min};

/// The first three harmonics of 50 and 60 Hz. One of them is the strongest in any hum.
const PITCHES_HZ: [f32; 6] = [50.0, 60.0, 100.0, 120.0, 150.0, 180.0];
/// How far from one of those a peak may seem to lie, in bins: its neighbours pull at it.
const TOLERANCE: f32 = 0.2;
/// Bins that are wider than this cannot show a pitch so low.
const WIDEST_HZ: f32 = 50.0;
/// A voice may partly cancel the hum, so it may stand this far above the least that it has been.
const MOST_OVER_LEAST: f32 = 4.0;
/// That least rises, so that a hum which starts late comes to count.
const FORGETTING_DB_PER_SECOND: f32 = 1.0;

#[derive(Debug, Default)]
pub(super) struct Mains {
    /// The least power that there has been at each pitch.
    least: Option<[f32; PITCHES_HZ.len()]>,
}

impl Mains {
    pub fn observe(&mut self, grid: Grid, power: &[f32], seconds: f32) {
        let now = PITCHES_HZ.map(|hz| power_at(grid, power, hz));
        let rise = db_to_power(FORGETTING_DB_PER_SECOND * seconds);
        for (least, now) in self.least.get_or_insert(now).iter_mut().zip(now) {
            *least = min(rise * *least, now);
        }
    }

    /// Whether the strongest peak of a steady spectrum is hum.
    pub fn hums(&self, grid: Grid, power: &[f32]) -> bool {
        let Some(least) = self.least.filter(|_| grid.spacing() <= WIDEST_HZ) else { return false };
        let peak = (0..power.len()).max_by(|&a, &b| power[a].total_cmp(&power[b])).unwrap_or(0);
        let around = peak.saturating_sub(1)..power.len().min(peak + 2);
        let moment: f32 = around.clone().map(|bin| grid.frequency(bin) * power[bin]).sum();
        let pitch = moment / (power[around].iter().sum::<f32>() + TINY_POWER);
        PITCHES_HZ.into_iter().zip(least).any(|(hz, least)| {
            (pitch - hz).abs() <= TOLERANCE * grid.spacing()
                && power_at(grid, power, hz) <= MOST_OVER_LEAST * least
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

    /// Faint noise, and a tone whose power is shared between the two bins around it.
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
            assert_eq!(mains.hums(GRID, &tone(hz, 1e-4)), is_hum, "{hz} Hz");
        }
    }
}
