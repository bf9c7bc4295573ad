//! One frame from its coefficients to what a decoder makes of them.
//!
//! The encoder subtracts the stereo prediction, flattens each block in time, and quantises. The
//! decoder fills the holes and undoes the other two.

use std::f32::consts::FRAC_1_SQRT_2;

use fastrand::Rng;

use super::bands::Bands;
use super::prediction::Predictor;
use super::rate::{self, Meter, RateControl};
use super::rebuild;
use super::side_info::SideInfo;
use super::tns::Shaper;
use crate::bank::{Frame, Kernel};
use crate::effect::Layout;
use crate::effect::scratch::Lines;
use crate::transform::buffer::Rows;
use crate::transform::mdct_to_mdst::{CausalMdst, Slope};
use crate::window::Window;

/// The most searches for the gain of a predicted frame.
const ROUNDS: usize = 2;

/// How a frame is to be coded.
pub(super) struct Job<'a> {
    pub bands: &'a Bands,
    /// A row for each channel, as long as there are bins to code.
    pub fineness: &'a Rows<f32>,
    /// In bits per second and channel.
    pub rate: f32,
    pub side_info: Option<SideInfo<'a>>,
    /// The share of the energy rounded away that comes back as noise.
    pub fill: f32,
    pub shapes: bool,
    pub pair: Option<Pair<'a>>,
}

/// What stereo prediction needs.
pub(super) struct Pair<'a> {
    pub predictor: &'a mut Predictor,
    /// The decoder's last output, if it has one of this size.
    pub previous: Option<[&'a [f32]; 2]>,
    /// Whether this frame holds the mid and side of those channels.
    pub mid_side: bool,
    /// The bank's main window and its alternate one.
    pub windows: [Window; 2],
}

/// Working space, which carries nothing from one frame to the next.
#[derive(Debug, Default)]
pub(super) struct Encoder {
    shapers: Vec<Shaper>,
    mdst: CausalMdst,
    work: Lines<2>,
    /// The first channel as decoded.
    source: Lines<2>,
}

impl Encoder {
    pub fn reserve(&mut self, layout: Layout) {
        self.shapers.resize(layout.channels, Shaper::default());
        self.work.reserve(layout);
        if layout.channels == 2 {
            self.source.reserve(layout);
        }
    }

    pub fn code(
        &mut self,
        frame: &mut Frame<'_>,
        mut job: Job<'_>,
        control: &mut RateControl,
        rng: &mut Rng,
    ) {
        let coded = job.fineness.row(0).len();
        self.shapers.fill(Shaper::default());
        let mut pair = job.pair.take();
        // The predicted channel is shaped once its prediction is gone.
        for channel in 0..frame.channels() - usize::from(pair.is_some()) {
            self.shape(frame, &job, channel, control.gain());
        }
        let (gain, bits) = match &mut pair {
            Some(pair) => self.predict(frame, (&job, pair), control),
            None => control.search(frame, job.rate, self.meter(&job, 0.0)),
        };
        control.spend(frame, job.rate, bits);

        for channel in 0..frame.channels() {
            let (re, im) = frame.coefficients(channel);
            for part in std::iter::once(re).chain(im) {
                let [original, _] = self.work.take(coded);
                original.copy_from_slice(&part[..coded]);
                rate::quantise(job.fineness.row(channel), gain, part);
                if job.fill > 0.0 {
                    rebuild::fill_holes(job.bands, original, job.fill, rng, part);
                }
            }
            self.shapers[channel].restore(frame.coefficients(channel), coded);
        }
        if let Some(pair) = pair {
            let [a, b] = self.source.take(coded);
            pair.predictor.add(job.bands, 1.0, [a, b], frame.coefficients(1));
        }
    }

    /// Chooses a channel's filter, expecting about this gain, and applies it.
    fn shape(&mut self, frame: &mut Frame<'_>, job: &Job<'_>, channel: usize, gain: f32) {
        if job.shapes {
            let fineness = job.fineness.row(channel);
            let budget = job.rate * frame.seconds_held();
            let lines = self.work.take(fineness.len());
            self.shapers[channel] =
                Shaper::design(frame.read(channel), (fineness, gain), budget, lines);
            self.shapers[channel].flatten(frame.coefficients(channel), fineness.len());
        }
    }

    fn meter<'a>(&'a mut self, job: &Job<'a>, weight_bits: f32) -> Meter<'a> {
        let tool_bits = weight_bits + self.shapers.iter().map(|shaper| shaper.bits).sum::<f32>();
        let [work, _] = self.work.take(job.fineness.row(0).len() + rate::CONTEXT);
        Meter { fineness: job.fineness, side_info: job.side_info, tool_bits, work }
    }

    /// Leaves in the second channel what the first does not predict, and returns the gain and the
    /// frame's bits. What is left depends on the gain, and the gain on what is left. So it starts from
    /// the last frame's gain, and ends with the first channel exactly as the decoder will have it.
    fn predict(
        &mut self,
        frame: &mut Frame<'_>,
        (job, pair): (&Job<'_>, &mut Pair<'_>),
        control: &mut RateControl,
    ) -> (f32, f32) {
        let (fineness, grid, mut gain) = (job.fineness.row(1), frame.grid(), control.gain());
        let coded = fineness.len();
        self.decode_first(frame, job, pair, gain);
        let [a, b] = self.source.take(coded);
        let span = (job.bands, grid.bands as f32 / grid.sample_rate);
        let weight_bits = pair.predictor.adapt(span, [a, b], frame.read(1), (fineness, gain));
        pair.predictor.add(job.bands, -1.0, [a, b], frame.coefficients(1));
        self.shape(frame, job, 1, gain);

        for _ in 0..ROUNDS {
            let (found, bits) = control.search(frame, job.rate, self.meter(job, weight_bits));
            if std::mem::replace(&mut gain, found) == found {
                return (gain, bits);
            }
            self.shapers[1].restore(frame.coefficients(1), coded);
            let [a, b] = self.source.take(coded);
            pair.predictor.add(job.bands, 1.0, [a, b], frame.coefficients(1));
            self.decode_first(frame, job, pair, gain);
            let [a, b] = self.source.take(coded);
            pair.predictor.add(job.bands, -1.0, [a, b], frame.coefficients(1));
            self.shapers[1].flatten(frame.coefficients(1), coded);
        }
        (gain, self.meter(job, weight_bits).read(frame, gain)[0])
    }

    /// Writes the source of the prediction. A real bank's decoder has no sine counterparts, so it
    /// estimates them from this frame and the last.
    fn decode_first(&mut self, frame: &Frame<'_>, job: &Job<'_>, pair: &Pair<'_>, gain: f32) {
        let (fineness, (re, im)) = (job.fineness.row(0), frame.read(0));
        let coded = fineness.len();
        let [a, b] = self.source.take(coded);
        for (part, line) in std::iter::once(re).chain(im).zip([&mut *a, &mut *b]) {
            line.copy_from_slice(&part[..coded]);
            rate::quantise(fineness, gain, line);
        }
        self.shapers[0].restore((a, im.and(Some(b))), coded);
        if im.is_some() {
            return;
        }

        let shape = frame.shape();
        self.mdst.design([0, 1].map(|side| Slope {
            window: pair.windows[usize::from(shape.alternate[side])],
            share: (shape.overlaps[side] as f64 / shape.length as f64).min(1.0),
        }));
        // The last frame tells of this one only if the two are neighbours that share one slope.
        let follows = shape.overlaps[0] <= shape.length && shape.kernel != Kernel::Merged;
        // An evenly stacked cosine frame follows a sine frame, whose aliasing has the other sign.
        let flips = frame.grid().evenly_stacked && shape.kernel == Kernel::Cosine;
        let shares = if pair.mid_side { [FRAC_1_SQRT_2; 2] } else { [1.0, 0.0] };
        let [x, y] = shares.map(|share| if flips { -share } else { share });
        let previous = pair.previous.filter(|_| follows);
        let previous = previous.map(|[l, r]| l.iter().zip(r).map(move |(l, r)| x * l + y * r));
        let [scratch, _] = self.work.take(coded + CausalMdst::MARGIN);
        self.mdst.estimate(previous, a, scratch, b);
    }
}
