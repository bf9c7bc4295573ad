//! Applies `mix` and `delta` by changing the filters' gains.
//!
//! A minimum-phase filter shifts the phase, so adding the dry signal to its output would cause comb
//! filtering. Instead, the EQ filter and the dynamic filters together are given the gain `|dry +
//! wet · curve · gains|`.

use super::eq_filter::EqTarget;
use crate::bank::Frame;
use crate::engine::automation::Stage;
use crate::engine::eq_bands::{EqBands, Place};
use crate::engine::mixer::Weights;
use crate::engine::state::EngineState;
use crate::engine::structure::{Mixing, Structure};
use crate::settings::params;
use crate::simd::vectorised;
use crate::transform::buffer::Buffer;

/// Divides `mix` and `delta` between the EQ filter and the gains that follow the signal.
#[derive(Debug, Default)]
pub(super) struct GainMixer {
    /// The target for the EQ filter.
    pub target: EqTarget,
    /// The wet and dry weights that are mixed into the gains that follow the signal.
    weights: Weights,
    eq_bands: EqBands,
    /// The equaliser's gains on the long grid and on the short grid, for each channel of a pair.
    /// Each buffer is empty until it is needed.
    curves: [[Buffer<f32>; 2]; 2],
    /// The gain for a mid or side channel that the filters do not process.
    pub untouched: f32,
}

impl GainMixer {
    pub fn reserve(&mut self, bins: usize) {
        self.curves.iter_mut().flatten().for_each(|curve| curve.reshape(bins));
    }

    pub fn update_params(&mut self, state: &EngineState, structure: &Structure) {
        let settings = state.automation.at(Stage::Equaliser);
        let pair = (state.format.channels == 2).then_some(structure.stereo);
        let (eq_bands, delta) = (state.rack.eq_bands.placed(pair), settings.is_on(params::DELTA));
        let weights =
            if structure.mixing == Mixing::Signals { Weights::WET } else { Weights::of(settings) };
        (self.target, self.weights) = match structure.mixing {
            Mixing::EqAlone if delta => (EqTarget { eq_bands, weights }, Weights::WET),
            // The delta gain `|1 − curve · gains|` cannot be split into a product of two gains, so
            // the dynamic filters apply all of it.
            Mixing::Gains if delta => (EqTarget::default(), weights),
            _ if eq_bands.is_flat() => (EqTarget::default(), weights),
            _ => (EqTarget { eq_bands, weights }, weights),
        };
        (self.eq_bands, self.untouched) = (eq_bands, weights.apply(1.0));
        self.curves.iter_mut().flatten().for_each(|curve| curve.reshape(0));
    }

    /// Applies the mix to the gains that a frame has collected for one channel.
    pub fn mix(&mut self, frame: &mut Frame<'_>, row: usize) {
        if self.weights == Weights::WET {
            return;
        }
        let curve = &mut self.curves[usize::from(frame.is_short())][row.min(1)];
        if curve.is_empty() {
            curve.reshape(frame.bins());
            self.eq_bands.write_gains([Place::Row(row); 2], frame.grid(), curve);
        }
        let eq_filter = if self.target.eq_bands.is_flat() {
            EqFilterGain::Unity
        } else {
            EqFilterGain::MixedCurve
        };
        mix(self.weights, curve, eq_filter, frame.spectra.re.row_mut(row));
    }
}

/// The gain that the EQ filter applies.
#[derive(Clone, Copy)]
enum EqFilterGain {
    Unity,
    /// The equaliser's curve, already mixed with the dry signal.
    MixedCurve,
}

vectorised!(
    /// Replaces each gain with the mixed gain of the equaliser and the effects together, divided by
    /// the part that the EQ filter applies.
    fn mix(weights: Weights, curve: &[f32], eq_filter: EqFilterGain, gains: &mut [f32]) {
        for (gain, &curve) in gains.iter_mut().zip(curve) {
            let done = match eq_filter {
                EqFilterGain::Unity => 1.0,
                EqFilterGain::MixedCurve => weights.apply(curve),
            };
            *gain = weights.apply(curve * *gain) / done;
        }
    }
);
