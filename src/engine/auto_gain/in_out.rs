//! A pair of matching measurements, before and after the effects.

/// A measurement of the input, and the same measurement of the effects' output.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct InOut<T = f64> {
    pub input: T,
    pub output: T,
}

impl InOut {
    /// The gain that makes the output's power equal to the input's power.
    #[inline]
    pub fn matching_gain(self) -> f64 {
        (self.input / (self.output + 1e-20)).sqrt()
    }
}
