//! Converts the pitch and formant controls to frequency ratios.

use crate::settings::{Settings, params};

/// The factors by which the pitch shifter multiplies frequencies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ratios {
    /// The factor for the frequencies of the partials.
    pub pitch: f64,
    /// The factor for the frequencies of the spectral envelope.
    pub formants: f64,
}

impl Ratios {
    pub const NONE: Self = Self { pitch: 1.0, formants: 1.0 };

    pub fn of(settings: &Settings) -> Self {
        let [pitch, formants] = [params::PITCH_SEMITONES, params::PITCH_FORMANT]
            .map(|param| (f64::from(settings.get(param)) / 12.0).exp2());
        let carried = if settings.is_on(params::PITCH_KEEP_FORMANTS) { 1.0 } else { pitch };
        Self { pitch, formants: carried * formants }
    }
}

impl Default for Ratios {
    fn default() -> Self {
        Self::NONE
    }
}
