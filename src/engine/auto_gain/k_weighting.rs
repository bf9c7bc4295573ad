//! The K-weighting filter of ITU-R BS.1770, at any sample rate.

use crate::engine::state_variable::{StateVariable, Tuning};

/// The shelf's gain at high frequencies: +4 dB.
const SHELF_GAIN: f64 = 1.584_865;
/// The weight of the shelf's band-pass term, which is close to the square root of its gain.
const SHELF_MIDDLE: f64 = 1.258_721;

/// The two stages of K-weighting, as the analogue filters that the standard's coefficients
/// describe.
#[derive(Clone, Copy, Debug)]
pub(super) struct KWeighting {
    shelf: Tuning,
    high_pass: Tuning,
}

/// The filter memory for one signal.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct KWeightingState {
    shelf: StateVariable,
    high_pass: StateVariable,
}

impl KWeighting {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            shelf: Tuning::new(1681.974, 0.707_175, sample_rate),
            high_pass: Tuning::new(38.135, 0.500_327, sample_rate),
        }
    }

    /// Filters one sample, and returns the square of the result.
    #[inline]
    pub fn power(self, state: &mut KWeightingState, sample: f32) -> f64 {
        let [low, band, high] = state.shelf.process(self.shelf, sample.into());
        let shelved = low + SHELF_MIDDLE * self.shelf.damping * band + SHELF_GAIN * high;
        state.high_pass.process(self.high_pass, shelved)[2].powi(2)
    }
}
