//! `mix` and `delta` as a change to the gains.
//!
//! A minimum-phase filter turns the phase, so adding the dry signal to its output would comb. Instead
//! the two filters together get the gain `|dry + wet · curve · gains|`.

use super::fixed::Target;
use crate::bank::Frame;
use crate::engine::automation::Stage;
use crate::engine::mixer::Weights;
use crate::engine::response::{Place, Response};
use crate::engine::state::EngineState;
use crate::engine::structure::{Mixing, Structure};
use crate::settings::params;
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// Shares the settings between the equaliser's filter and the gains that follow the signal.
#[derive(Debug, Default)]
pub(super) struct GainMixer {
    /// What the equaliser's filter is to be.
    pub target: Target,
    /// What is still to be mixed into the other gains.
    weights: Weights,
    response: Response,
    /// The response on the long grid and on the short one, for each row of a pair; empty until it is
    /// needed.
    curves: [[Buffer<f32>; 2]; 2],
    /// The weights for what neither filter touches.
    pub untouched: f32,
}

impl GainMixer {
    pub fn reserve(&mut self, bins: usize) {
        self.curves.iter_mut().flatten().for_each(|curve| curve.reshape(bins));
    }

    pub fn update_params(&mut self, state: &EngineState, structure: &Structure) {
        let settings = state.automation.at(Stage::Equaliser);
        let pair = (state.format.channels == 2).then_some(structure.stereo);
        let (response, delta) = (state.rack.response.placed(pair), settings.is_on(params::DELTA));
        let weights =
            if structure.mixing == Mixing::Signals { Weights::WET } else { Weights::of(settings) };
        (self.target, self.weights) = match structure.mixing {
            Mixing::CurveAlone if delta => (Target { response, weights }, Weights::WET),
            // The difference from 1 is no product of two gains, so one filter must make all of it.
            Mixing::Gains if delta => (Target::default(), weights),
            _ if response.is_flat() => (Target::default(), weights),
            _ => (Target { response, weights }, weights),
        };
        (self.response, self.untouched) = (response, weights.apply(1.0));
        self.curves.iter_mut().flatten().for_each(|curve| curve.reshape(0));
    }

    /// Mixes the gains that a frame has collected for one channel.
    pub fn mix(&mut self, frame: &mut Frame<'_>, row: usize) {
        if self.weights == Weights::WET {
            return;
        }
        let curve = &mut self.curves[usize::from(frame.is_short())][row.min(1)];
        if curve.is_empty() {
            curve.reshape(frame.bins());
            self.response.write_gains([Place::Row(row); 2], frame.grid(), curve);
        }
        mix(self.weights, curve, !self.target.response.is_flat(), frame.spectra.re.row_mut(row));
    }
}

vectorised!(
    /// If the curve is `filtered` with these weights already, this leaves what remains to be applied.
    fn mix(weights: Weights, curve: &[f32], filtered: bool, gains: &mut [f32]) {
        for (gain, &curve) in gains.iter_mut().zip(curve) {
            let done = if filtered { weights.apply(curve) } else { 1.0 };
            *gain = weights.apply(curve * *gain) / done;
        }
    }
);
