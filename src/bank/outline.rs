//! Samples a bank's analysis window at any resolution, so that a display can draw it.

use super::BankConfig;
use super::kind::{Family, ModulatedKind};
use super::stream::Direction;
use crate::window::designed::{elt_taps, low_delay};

impl BankConfig {
    /// The bank's rising slope that is `overlap` samples long, drawn with `taps` points.
    pub(crate) fn slope(&self, overlap: usize, is_alternate: bool, taps: usize) -> Vec<f64> {
        let window = match self.alternate.filter(|_| is_alternate) {
            Some(alternate) => alternate,
            None if overlap == self.overlap() => self.window,
            None => self.window.for_short_blocks(),
        };
        let mut slope = vec![0.0; taps];
        window.write_synthesis_slope(&mut slope);
        window.make_analysis_slope(&mut slope);
        slope
    }

    /// The window of a modulated bank, from the newest sample backwards, as it would be with
    /// `bands` bands (a multiple of 4). Returns `None` for a bank that switches between slopes.
    pub(crate) fn long_window(&self, bands: usize) -> Option<Vec<f64>> {
        let Family::Modulated(modulated_kind) = self.kind().family() else { return None };
        match modulated_kind {
            ModulatedKind::Elt => {
                elt_taps(self.elt_window(Direction::Analysis), bands, self.overlap_factor).ok()
            }
            ModulatedKind::LowDelay => Some(low_delay(bands).ok()?.split_off(bands / 4)),
            ModulatedKind::Qmf(_) => self.prototype.taps(bands).ok(),
        }
    }
}
