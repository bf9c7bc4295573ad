//! Measures what the effects do to a frame, for a display.

use super::frame_copy::FrameCopy;
use crate::bank::Frame;
use crate::effect::math::power_to_db;
use crate::effect::{
    Band, CurveReport, EffectReport, Layout, Levels, Role, Source, sample, sample_peaks,
};
use crate::transform::buffer::{Buffer, Rows};

/// This power, −180 dB, is added to both sides of a ratio, so that a silent bin shows no gain.
const SILENCE: f32 = 1e-18;

#[derive(Debug, Default)]
pub(super) struct GainMeter {
    levels: Levels,
    /// The first channel's power before any effect.
    original_power: Buffer<f32>,
    /// One effect's gain in each bin, in dB.
    gains_db: Buffer<f32>,
}

impl GainMeter {
    pub fn reserve(&mut self, Layout { long, channels, .. }: Layout) {
        self.levels.reserve(channels, long.bins());
        self.original_power.reshape(long.bins());
        self.gains_db.reshape(long.bins());
    }

    /// Reports the level of a frame that no effect has changed yet.
    pub fn report_level(&mut self, frame: &Frame<'_>, report: &mut CurveReport) {
        self.levels.measure(frame, Source::Channels, Band::TONE, 1.0);
        report.level = sample_peaks(frame.grid, self.levels.loudest());
        self.original_power.reshape(frame.bins());
        self.original_power.copy_from_slice(frame.spectra.power.row(0));
    }

    /// Reports the gain that the frame has been given since [`GainMeter::report_level`].
    pub fn report_gain(&mut self, frame: &Frame<'_>, report: &mut CurveReport) {
        for (before, after) in self.original_power.iter_mut().zip(frame.spectra.power.row(0)) {
            *before = power_to_db((after + SILENCE) / (*before + SILENCE));
        }
        report.gain = sample(frame.grid, &self.original_power);
    }

    /// Compares a frame with its copy from `before` one effect, over all channels together.
    pub fn measure_effect(
        &mut self,
        role: Role,
        before: &FrameCopy,
        after: &Frame<'_>,
    ) -> EffectReport {
        let (old, new, channels) = (&before.spectra, &*after.spectra, 0..after.channels);
        if role != Role::Gains {
            let pairs = channels.flat_map(|row| old.re.row(row).iter().zip(new.re.row(row)));
            return EffectReport::new(None, change_db(pairs.map(|(&old, &new)| (old, new))));
        }
        // In a filter path the coefficients hold only gains, so the change must be measured from
        // the power.
        self.gains_db.reshape(after.bins());
        for (bin, db) in self.gains_db.iter_mut().enumerate() {
            let total =
                |power: &Rows<f32>| channels.clone().map(|row| power.row(row)[bin]).sum::<f32>();
            *db = power_to_db((total(&new.power) + SILENCE) / (total(&old.power) + SILENCE));
        }
        let pairs = channels.flat_map(|row| old.power.row(row).iter().zip(new.power.row(row)));
        let removed_db = change_db(pairs.map(|(old, new)| (old.sqrt(), new.sqrt())));
        EffectReport::new(Some(sample(after.grid, &self.gains_db)), removed_db)
    }
}

/// Takes each bin's amplitude before and after a change. Returns the energy of the difference, in
/// dB relative to the energy before.
fn change_db(amplitudes: impl Iterator<Item = (f32, f32)>) -> f32 {
    let (mut energy, mut difference) = (SILENCE, 0.0);
    for (before, after) in amplitudes {
        energy += before * before;
        difference += (before - after).powi(2);
    }
    power_to_db(difference / energy + SILENCE)
}
