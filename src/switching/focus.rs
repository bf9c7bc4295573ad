//! A low-pass or high-pass filter before the transient detector. Split switching uses it so that
//! each side of the crossover reacts only to its own attacks.

use std::f64::consts::TAU;

use crate::transform::Sample;
use crate::transform::buffer::Rows;

pub(crate) const CROSSOVER_HZ: f32 = 700.0;

/// The Q of each of the two biquads in a fourth-order Butterworth filter.
const SECTION_QS: [f64; 2] = [0.541_196_1, 1.306_563];
/// A tiny signal at 0 Hz and at half the sample rate, which is added to the input so that neither
/// the low-pass nor the high-pass filter decays into denormal numbers.
const ANTI_DENORMAL: [f64; 2] = [2e-10, 0.0];

/// The frequency range in which the transient detector looks for attacks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Focus {
    #[default]
    All,
    Lows,
    Highs,
}

#[derive(Clone, Debug, Default)]
pub(super) struct FocusFilter<T> {
    focus: Focus,
    /// Each biquad's coefficients `b0`, `b1`, `a1` and `a2`. The coefficient `b2` equals `b0`.
    sections: [[f64; 4]; 2],
    states: Vec<[[f64; 2]; 2]>,
    lead: usize,
    filtered: Rows<T>,
}

impl<T: Sample> FocusFilter<T> {
    pub fn configure(
        &mut self,
        focus: Focus,
        sample_rate: f32,
        channels: usize,
        lead: usize,
        hop: usize,
    ) {
        (self.focus, self.lead) = (focus, lead);
        if focus == Focus::All {
            return;
        }
        let (sin, cos) = (TAU * f64::from(CROSSOVER_HZ / sample_rate)).sin_cos();
        let b1 = if focus == Focus::Lows { 1.0 - cos } else { -1.0 - cos };
        self.sections = SECTION_QS.map(|q| {
            let alpha = sin / (2.0 * q);
            [b1.abs() / 2.0, b1, -2.0 * cos, 1.0 - alpha].map(|c| c / (1.0 + alpha))
        });
        self.states.clear();
        self.states.resize(channels, Default::default());
        self.filtered.refill(channels, lead + hop, T::default());
    }

    pub fn focus(&self) -> Focus {
        self.focus
    }

    /// Filters one channel. Both `samples` and the result hold `lead` earlier samples and then the
    /// hop.
    pub fn apply<'a>(&'a mut self, channel: usize, samples: &'a [T]) -> &'a [T] {
        if self.focus == Focus::All {
            return samples;
        }
        let filtered = self.filtered.row_mut(channel);
        filtered.copy_within(samples.len() - self.lead.., 0);
        let mut states = self.states[channel];
        for (n, (output, &input)) in filtered.iter_mut().zip(samples).skip(self.lead).enumerate() {
            let mut x = input.into() + ANTI_DENORMAL[n % 2];
            for ([b0, b1, a1, a2], state) in self.sections.into_iter().zip(&mut states) {
                let y = b0 * x + state[0];
                *state = [b1 * x + state[1] - a1 * y, b0 * x - a2 * y];
                x = y;
            }
            *output = T::of(x);
        }
        self.states[channel] = states;
        filtered
    }
}
