//! The trapezoidal state-variable filter, a second-order filter that can be retuned without clicks.

use std::f64::consts::PI;

/// The coefficients for the analogue denominator `s² + s/Q + 1`, mapped by the bilinear transform.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    warped: f64,
    /// The damping, which is `1/Q`.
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
    /// Filters one sample. Returns the low-pass, band-pass and high-pass outputs, whose numerators
    /// are `1`, `s` and `s²`.
    #[inline]
    pub fn process(&mut self, tuning: Tuning, input: f64) -> [f64; 3] {
        let (Tuning { warped, damping, scale }, [first, second]) = (tuning, self.0);
        let band = scale * (first + warped * (input - second));
        let low = second + warped * band;
        // A state below −400 dB is set to zero, so that a decay never reaches denormal numbers.
        self.0 = [2.0 * band - first, 2.0 * low - second]
            .map(|state| if state.abs() > 1e-20 { state } else { 0.0 });
        [low, band, input - damping * band - low]
    }
}
