//! Encodes one frame and decodes it again, in place.
//!
//! The encoder subtracts the stereo prediction, applies temporal noise shaping (TNS), and
//! quantises. The decoder fills zeroed coefficients with noise, inverts the TNS filter, and adds
//! the prediction back.

use std::f32::consts::FRAC_1_SQRT_2;

use fastrand::Rng;

use super::bands::Bands;
use super::prediction::{Predictor, Source};
use super::rate::{self, BitCounter, Quantiser, RateControl};
use super::rebuild;
use super::side_info::SideInfo;
use super::tns::TnsFilter;
use crate::bank::{Frame, Kernel};
use crate::effect::Layout;
use crate::effect::scratch::Scratch;
use crate::transform::buffer::Rows;
use crate::transform::mdct_to_mdst::{CausalMdst, Slope};
use crate::window::Window;

/// The maximum number of searches for the quantiser gain in a frame with stereo prediction.
const MAX_GAIN_SEARCHES: usize = 2;

/// The settings with which one frame is coded.
pub(super) struct FrameCoding<'a> {
    pub bands: &'a Bands,
    /// The reciprocal of each coefficient's quantiser step at a gain of 1. There is a row for each
    /// channel, with one element for each coded bin.
    pub inverse_steps: &'a Rows<f32>,
    /// The bitrate, in bits per second per channel.
    pub rate: f32,
    pub side_info: Option<SideInfo<'a>>,
    /// The fraction of the energy of zeroed coefficients that the decoder replaces with noise.
    pub noise_fill: f32,
    pub uses_tns: bool,
    pub stereo: Option<StereoPrediction<'a>>,
}

/// The inputs of complex stereo prediction.
pub(super) struct StereoPrediction<'a> {
    pub predictor: &'a mut Predictor,
    /// The decoder's previous frame for both channels, if that frame had the same size as this
    /// frame.
    pub previous: Option<[&'a [f32]; 2]>,
    /// Whether this frame holds mid and side, whereas `previous` always holds the original
    /// channels.
    pub mid_side: bool,
    /// The bank's main window and its alternate window.
    pub windows: [Window; 2],
}

/// The encoder's scratch memory. Nothing in it is kept from one frame to the next.
#[derive(Debug, Default)]
pub(super) struct Encoder {
    tns_filters: Vec<TnsFilter>,
    mdst: CausalMdst,
    scratch: Scratch<2>,
    /// The decoded first channel, from which the second is predicted: its coefficients and their
    /// sine counterparts.
    source: Scratch<2>,
}

impl Encoder {
    pub fn reserve(&mut self, layout: Layout) {
        self.tns_filters.resize(layout.channels, TnsFilter::default());
        self.scratch.reserve(layout);
        if layout.channels == 2 {
            self.source.reserve(layout);
        }
    }

    pub fn code(
        &mut self,
        frame: &mut Frame<'_>,
        mut coding: FrameCoding<'_>,
        control: &mut RateControl,
        rng: &mut Rng,
    ) {
        let coded = coding.inverse_steps.row(0).len();
        self.tns_filters.fill(TnsFilter::default());
        let mut stereo = coding.stereo.take();
        // The predicted channel gets its TNS filter later, after the prediction has been
        // subtracted.
        for channel in 0..frame.channels() - usize::from(stereo.is_some()) {
            self.apply_tns(frame, &coding, channel, control.gain());
        }
        let (gain, bits) = match &mut stereo {
            Some(stereo) => self.predict(frame, &coding, stereo, control),
            None => control.search(frame, coding.rate, self.bit_counter(&coding, 0.0)),
        };
        control.spend(frame, coding.rate, bits);

        for channel in 0..frame.channels() {
            let (re, im) = frame.coefficients(channel);
            for part in std::iter::once(re).chain(im) {
                let [original, _] = self.scratch.take(coded);
                original.copy_from_slice(&part[..coded]);
                rate::quantise(coding.inverse_steps.row(channel), gain, part);
                if coding.noise_fill > 0.0 {
                    rebuild::fill_holes(coding.bands, original, coding.noise_fill, rng, part);
                }
            }
            self.tns_filters[channel].restore(frame.coefficients(channel), coded);
        }
        if let Some(stereo) = stereo {
            let [cosine, sine] = self.source.take(coded);
            stereo.predictor.add(coding.bands, 1.0, Source { cosine, sine }, frame.coefficients(1));
        }
    }

    /// Designs a channel's TNS filter for a quantiser gain of about `gain`, and applies the filter.
    fn apply_tns(
        &mut self,
        frame: &mut Frame<'_>,
        coding: &FrameCoding<'_>,
        channel: usize,
        gain: f32,
    ) {
        if coding.uses_tns {
            let inverse_steps = coding.inverse_steps.row(channel);
            let budget = coding.rate * frame.seconds_held();
            let quantiser = Quantiser { inverse_steps, gain };
            self.tns_filters[channel] =
                TnsFilter::design(frame.read(channel), quantiser, budget, &mut self.scratch);
            self.tns_filters[channel].flatten(frame.coefficients(channel), inverse_steps.len());
        }
    }

    fn bit_counter<'a>(&'a mut self, coding: &FrameCoding<'a>, weight_bits: f32) -> BitCounter<'a> {
        let tool_bits =
            weight_bits + self.tns_filters.iter().map(|filter| filter.bits).sum::<f32>();
        let [magnitudes, _] = self.scratch.take(coding.inverse_steps.row(0).len() + rate::CONTEXT);
        BitCounter {
            inverse_steps: coding.inverse_steps,
            side_info: coding.side_info,
            tool_bits,
            magnitudes,
        }
    }

    /// Replaces the second channel with its prediction residual. Returns the quantiser gain and the
    /// frame's bits.
    ///
    /// The residual depends on the gain, and the gain depends on the residual. The search therefore
    /// iterates from the last frame's gain, and always ends with a prediction from the first
    /// channel exactly as the decoder will have it.
    fn predict(
        &mut self,
        frame: &mut Frame<'_>,
        coding: &FrameCoding<'_>,
        stereo: &mut StereoPrediction<'_>,
        control: &mut RateControl,
    ) -> (f32, f32) {
        let (inverse_steps, grid, mut gain) =
            (coding.inverse_steps.row(1), frame.grid(), control.gain());
        let coded = inverse_steps.len();
        self.decode_first(frame, coding, stereo, gain);
        let [cosine, sine] = self.source.take(coded);
        let source = Source { cosine, sine };
        let seconds = grid.bands as f32 / grid.sample_rate;
        let quantiser = Quantiser { inverse_steps, gain };
        let weight_bits =
            stereo.predictor.adapt(coding.bands, seconds, source, frame.read(1), quantiser);
        stereo.predictor.add(coding.bands, -1.0, source, frame.coefficients(1));
        self.apply_tns(frame, coding, 1, gain);

        for _ in 0..MAX_GAIN_SEARCHES {
            let (found, bits) =
                control.search(frame, coding.rate, self.bit_counter(coding, weight_bits));
            if std::mem::replace(&mut gain, found) == found {
                return (gain, bits);
            }
            self.tns_filters[1].restore(frame.coefficients(1), coded);
            let [cosine, sine] = self.source.take(coded);
            stereo.predictor.add(coding.bands, 1.0, Source { cosine, sine }, frame.coefficients(1));
            self.decode_first(frame, coding, stereo, gain);
            let [cosine, sine] = self.source.take(coded);
            stereo.predictor.add(
                coding.bands,
                -1.0,
                Source { cosine, sine },
                frame.coefficients(1),
            );
            self.tns_filters[1].flatten(frame.coefficients(1), coded);
        }
        (gain, self.bit_counter(coding, weight_bits).count(frame, gain)[0])
    }

    /// Quantises and decodes the first channel into `self.source`. In a real bank the decoder has
    /// no sine counterparts (MDST), so they are estimated from this frame and the previous frame.
    fn decode_first(
        &mut self,
        frame: &Frame<'_>,
        coding: &FrameCoding<'_>,
        stereo: &StereoPrediction<'_>,
        gain: f32,
    ) {
        let (inverse_steps, (re, im)) = (coding.inverse_steps.row(0), frame.read(0));
        let coded = inverse_steps.len();
        let [cosine, sine] = self.source.take(coded);
        for (part, copy) in std::iter::once(re).chain(im).zip([&mut *cosine, &mut *sine]) {
            copy.copy_from_slice(&part[..coded]);
            rate::quantise(inverse_steps, gain, copy);
        }
        self.tns_filters[0].restore((cosine, im.and(Some(sine))), coded);
        if im.is_some() {
            return;
        }

        let shape = frame.shape();
        self.mdst.design([0, 1].map(|side| Slope {
            window: stereo.windows[usize::from(shape.alternate[side])],
            share: (shape.overlaps[side] as f64 / shape.length as f64).min(1.0),
        }));
        // The previous frame helps the estimate only if the two frames are neighbours that share
        // one window slope.
        let is_adjacent = shape.overlaps[0] <= shape.length && shape.kernel != Kernel::Merged;
        // In an evenly stacked bank a cosine frame follows a sine frame, whose aliasing has the
        // opposite sign.
        let flips = frame.grid().evenly_stacked && shape.kernel == Kernel::Cosine;
        let shares = if stereo.mid_side { [FRAC_1_SQRT_2; 2] } else { [1.0, 0.0] };
        let [x, y] = shares.map(|share| if flips { -share } else { share });
        let previous = stereo.previous.filter(|_| is_adjacent);
        let previous = previous.map(|[l, r]| l.iter().zip(r).map(move |(l, r)| x * l + y * r));
        let [scratch, _] = self.scratch.take(coded + CausalMdst::MARGIN);
        self.mdst.estimate(previous, cosine, scratch, sine);
    }
}
