//! A second-order filter that stays quiet while it is retuned: the trapezoidal state-variable form.

use std::f64::consts::PI;

/// The denominator `s² + s/Q + 1`, through the bilinear transform.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    warped: f64,
    /// `1/Q`.
    pub damping: f64,
    scale: f64,
}

impl Tuning {
    pub fn new(hz: f64, q: f64, sample_rate: f32) -> Self {
        let (warped, damping) = ((PI * (hz / f64::from(sample_rate)).min(0.49)).tan(), q.recip());
        Self { warped, damping, scale: (1.0 + warped * (warped + damping)).recip() }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StateVariable([f64; 2]);

impl StateVariable {
    /// The outputs whose numerators are `1`, `s` and `s²`: low-pass, band-pass and high-pass.
    #[inline]
    pub fn tick(&mut self, tuning: Tuning, input: f64) -> [f64; 3] {
        let (Tuning { warped, damping, scale }, [first, second]) = (tuning, self.0);
        let band = scale * (first + warped * (input - second));
        let low = second + warped * band;
        // A decay ends at −400 dB, short of the denormal numbers.
        self.0 = [2.0 * band - first, 2.0 * low - second]
            .map(|state| if state.abs() > 1e-20 { state } else { 0.0 });
        [low, band, input - damping * band - low]
    }
}
