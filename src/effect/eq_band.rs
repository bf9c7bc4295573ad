//! The frequency response of one equaliser band, or of one node on a threshold curve.
//!
//! Bells, shelves, notches and band-passes have the magnitudes of second-order analogue filters.

use std::f32::consts::{FRAC_1_SQRT_2, LOG10_2};

use super::math::{db_to_gain, exp2, log2, max, power_to_db};
use crate::settings::Settings;
use crate::settings::choices::{Band, Placement, Shape};
use crate::settings::params::{self, Node};
use crate::simd::vectorised;

/// The gain at the centre of a notch: −80 dB.
const NOTCH_DEPTH: f32 = 1e-4;

/// One band of a [`Role::Equaliser`](super::Role::Equaliser). The engine clamps the band's values
/// to the ranges of `curve`'s nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EqBand {
    /// The filter shape. It is ignored unless `band` is off.
    pub shape: Shape,
    /// Selects a notch or a band-pass in place of `shape`.
    pub band: Band,
    /// The centre or corner frequency, in hertz.
    pub hz: f32,
    /// The gain of a bell, shelf or tilt, in dB.
    pub gain_db: f32,
    /// The quality factor. A higher value gives a narrower band.
    pub q: f32,
    /// The slope of a cut, in dB per octave.
    pub slope: f32,
    /// The part of a stereo pair that the band acts on.
    pub placement: Placement,
    /// Whether the band is switched off.
    pub bypassed: bool,
}

impl EqBand {
    /// Creates a band that acts on all channels. A cut has a slope of 24 dB per octave.
    pub fn new(shape: Shape, hz: f32, gain_db: f32, q: f32) -> Self {
        Self {
            shape,
            band: Band::Off,
            hz,
            gain_db,
            q,
            slope: 24.0,
            placement: Placement::Both,
            bypassed: false,
        }
    }

    /// Reads the band that one node's parameters describe.
    pub fn of(settings: &Settings, node: &Node) -> Self {
        Self {
            shape: settings.chosen(node.shape),
            band: node.band.map_or(Band::Off, |band| settings.chosen(band)),
            hz: settings.get(node.freq),
            gain_db: settings.get(node.gain),
            q: settings.get(node.q),
            slope: node.slope.map_or(24.0, |slope| settings.get(slope)),
            placement: node.channel.map_or(Placement::Both, |channel| settings.chosen(channel)),
            bypassed: settings.is_on(node.bypass),
        }
    }
}

/// An [`EqBand`] with its frequency and Q on the logarithmic scales on which they are smoothed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct NodeResponse {
    pub form: (Band, Shape),
    pub log2_hz: f32,
    pub db: f32,
    pub log2_q: f32,
    pub slope: f32,
    /// A factor on the whole response in dB: 1 normally, 0 when the band is bypassed, and in
    /// between during a fade.
    pub amount: f32,
}

impl Default for NodeResponse {
    fn default() -> Self {
        Self {
            form: (Band::Off, Shape::Bell),
            log2_hz: 0.0,
            db: 0.0,
            log2_q: 0.0,
            slope: 0.0,
            amount: 0.0,
        }
    }
}

impl From<EqBand> for NodeResponse {
    fn from(band: EqBand) -> Self {
        let node = params::curve_nodes()[0];
        let clamped = |param: Option<crate::settings::Param>, value: f32| {
            let (least, most) = param.map_or((value, value), |param| param.bounds());
            value.max(least).min(most)
        };
        Self {
            form: (band.band, band.shape),
            log2_hz: log2(clamped(Some(node.freq), band.hz)),
            db: clamped(Some(node.gain), band.gain_db),
            log2_q: log2(clamped(Some(node.q), band.q)),
            slope: clamped(node.slope, band.slope),
            amount: f32::from(!band.bypassed),
        }
    }
}

impl NodeResponse {
    pub fn is_flat(&self) -> bool {
        let has_gain = matches!(
            self.form,
            (Band::Off, Shape::Bell | Shape::LowShelf | Shape::HighShelf | Shape::Tilt)
        );
        self.amount == 0.0 || has_gain && self.db == 0.0
    }

    /// Splits off the part of a notch or a cutting bell that is narrower than `half_width_hz`,
    /// which an FIR filter of that resolution could not reproduce. Returns `None` if there is no
    /// such part.
    pub fn notch_tip(&self, half_width_hz: f32) -> Option<Notch> {
        let (hz, a) = (exp2(self.log2_hz), db_to_gain(self.db / 2.0));
        let middle = hz / (2.0 * exp2(self.log2_q));
        let (zero_hz, pole_hz) = match self.form {
            (Band::Notch, _) => (middle * NOTCH_DEPTH, middle),
            (Band::Off, Shape::Bell) => (middle * a, middle / a),
            _ => return None,
        };
        let notch = Notch { hz, zero_hz, pole_hz: half_width_hz.min(pole_hz) };
        (notch.zero_hz < notch.pole_hz && !self.is_flat()).then_some(notch)
    }
}

/// A second-order analogue notch. `zero_hz` and `pole_hz` are the distances of its zeros and poles
/// from the imaginary axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Notch {
    pub hz: f32,
    pub zero_hz: f32,
    pub pole_hz: f32,
}

vectorised!(
    /// Adds a band's response in dB to `curve`, whose element `k` lies at `(k + offset) · spacing`
    /// hertz.
    pub(crate) fn add_response(
        response: NodeResponse,
        offset: f32,
        spacing: f32,
        curve: &mut [f32],
    ) {
        /// Element `k` of a curve lies at `(k + offset) · step` times the band's own frequency.
        struct Axis {
            offset: f32,
            step: f32,
        }

        /// `db_at` takes the square of the frequency relative to the band's own frequency.
        #[inline(always)]
        fn add(curve: &mut [f32], axis: Axis, amount: f32, db_at: impl Fn(f32) -> f32) {
            let Axis { offset, step } = axis;
            for (k, db) in curve.iter_mut().enumerate() {
                let w = (k as i32 as f32 + offset) * step;
                *db += amount * db_at(w * w);
            }
        }
        #[inline(always)]
        fn bell(w2: f32, a: f32, q: f32) -> f32 {
            let off_centre = (1.0 - w2) * (1.0 - w2);
            power_to_db(
                (off_centre + w2 * (a * a / (q * q))) / (off_centre + w2 * (a * a * q * q).recip()),
            )
        }

        if response.is_flat() {
            return;
        }
        let NodeResponse { form: (band, shape), db, slope, amount, .. } = response;
        let axis = Axis { offset, step: spacing * exp2(-response.log2_hz) };
        let q = exp2(response.log2_q);
        let a = db_to_gain(db / 2.0);
        // A tilt runs from −db/2 at low frequencies to db/2 at high frequencies.
        let tilt = |w2: f32| {
            let (low, high, damping) = (a - w2, 1.0 - a * w2, w2 * (a / (q * q)));
            power_to_db((high * high + damping) / (low * low + damping))
        };
        if band != Band::Off {
            let [far, near] =
                if band == Band::Notch { [1.0, NOTCH_DEPTH * NOTCH_DEPTH] } else { [0.0, 1.0] };
            return add(curve, axis, amount, |w2| {
                let (off_centre, damping) = ((1.0 - w2) * (1.0 - w2), w2 * (q * q).recip());
                power_to_db((far * off_centre + near * damping) / (off_centre + damping))
            });
        }
        match shape {
            Shape::LowCut | Shape::HighCut => {
                // A cut is a Butterworth slope, plus a bell for the resonance that Q adds at the
                // corner.
                let order =
                    slope / (20.0 * LOG10_2) * if shape == Shape::LowCut { -1.0 } else { 1.0 };
                let (peak, width) =
                    ((q / FRAC_1_SQRT_2).sqrt(), max((q * FRAC_1_SQRT_2).sqrt(), 0.5));
                add(curve, axis, amount, |w2| {
                    bell(w2, peak, width) - power_to_db(1.0 + exp2(order * log2(w2 + 1e-12)))
                });
            }
            Shape::Bell => add(curve, axis, amount, |w2| bell(w2, a, q)),
            Shape::LowShelf => add(curve, axis, amount, |w2| db / 2.0 - tilt(w2)),
            Shape::HighShelf => add(curve, axis, amount, |w2| db / 2.0 + tilt(w2)),
            Shape::Tilt => add(curve, axis, amount, tilt),
        }
    }
);

/// The summed response of `nodes` at one frequency, in dB.
///
/// For `curve` this is the equaliser's gain. For a threshold it is the amount that the nodes add to
/// the threshold's level and tilt. Every node that is not bypassed counts, whichever channel it
/// acts on.
pub fn nodes_db(settings: &Settings, nodes: &[Node], hz: f32) -> f32 {
    let mut db = [0.0];
    nodes.iter().for_each(|node| add_response(EqBand::of(settings, node).into(), 1.0, hz, &mut db));
    db[0]
}
