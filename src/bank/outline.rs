//! A bank's analysis window at a resolution of the caller's choice.

use super::BankConfig;
use super::kind::{Family, Modulator};
use super::stream::Direction;
use crate::window::designed::{elt_taps, low_delay};

impl BankConfig {
    /// The rising slope that is `overlap` samples long in this bank, as `taps` taps.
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

    /// The window of a bank that has one long one, from the newest sample backwards, as it would
    /// be with this many `bands`: a multiple of 4.
    pub(crate) fn long_window(&self, bands: usize) -> Option<Vec<f64>> {
        let Family::Modulated(modulator) = self.kind().family() else { return None };
        match modulator {
            Modulator::Elt => {
                elt_taps(self.elt_window(Direction::Analysis), bands, self.overlap_factor).ok()
            }
            Modulator::LowDelay => Some(low_delay(bands).ok()?.split_off(bands / 4)),
            Modulator::Qmf(_) => self.prototype.taps(bands).ok(),
        }
    }
}
