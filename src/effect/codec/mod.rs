//! `codec`: what a perceptual transform codec does to the spectrum, without the bit stream.

mod bands;
mod encoder;
mod loss;
mod masking;
mod prediction;
mod rate;
mod rebuild;
mod side_info;
mod tns;

use std::f32::consts::FRAC_1_SQRT_2;

use super::built_in_effect::BuiltInEffect;
use super::glide::{Glide, Pace};
use super::math::{log2, power_to_db};
use super::report::sample;
use super::{Context, Effect, Layout, Role};
use crate::bank::{BankKind, Frame};
use crate::settings::choices::Stereo;
use crate::settings::{Param, Settings, params};
use crate::transform::buffer::Rows;
use crate::window::Window;
use bands::Bands;
use encoder::{Encoder, Job, Pair};
use loss::Loss;
use masking::Masking;
use prediction::Predictor;
use rate::RateControl;
use side_info::SideInfo;

#[derive(Debug, Default)]
pub(super) struct Codec;

#[derive(Debug, Default)]
pub(super) struct State {
    /// Of long frames, and of short ones.
    bands: [Bands; 2],
    predictors: [Predictor; 2],
    masking: Vec<Masking>,
    rate: RateControl,
    loss: Loss,
    /// The logarithms of the bandwidth and of the crossover.
    edges: [Glide; 2],
    frames: u64,
    fineness: Rows<f32>,
    encoder: Encoder,
}

impl BuiltInEffect for Codec {
    const SWITCH: Param = params::CODEC_ENABLED;
    /// The bit reservoir fills and the masks decay by a step for each frame.
    const SETTLING_SECONDS: f32 = 0.5;

    fn ignores(settings: &Settings, param: Param) -> Option<&'static str> {
        use params::*;
        Some(match param {
            CODEC_CROSSOVER if !settings.is_on(CODEC_REPLICATION) => "Replication is off.",
            CODEC_CONCEALMENT if !settings.is_on(CODEC_LOSS) => "No packets are lost.",
            CODEC_TNS if !has_blocks(settings) => {
                "This bank's frames are too short to smear an attack."
            }
            CODEC_PREDICTION if matches!(settings.chosen(STEREO), Stereo::Mid | Stereo::Side) => {
                "The effects get only one of mid and side."
            }
            _ => return None,
        })
    }
}

impl Effect for Codec {
    const ROLE: Role = Role::Synthesis;
    type State = State;

    fn is_on(&self, settings: &Settings) -> bool {
        settings.is_on(Self::SWITCH)
    }

    fn tail(&self, settings: &Settings) -> Option<f32> {
        Some(if settings.is_on(params::CODEC_LOSS) { loss::CONCEALMENT_SECONDS } else { 0.0 })
    }

    fn reset(&mut self, state: &mut State, layout: Layout) {
        state.encoder.reserve(layout);
        state.fineness.reshape(layout.channels, layout.long.bins());
        state.masking.clear();
        state.masking.resize(layout.channels, Masking::default());
        (state.rate, state.predictors, state.edges, state.frames) = Default::default();
        state.loss.reset(layout);
    }

    fn process(&mut self, state: &mut State, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        state.frames += 1 + frame.block.skipped_frames as u64;
        let mut rng = fastrand::Rng::with_seed(context.seed(frame, state.frames));
        let (settings, pace) = (context.settings, Pace::of(frame));
        let limits = settings.codec_edges();
        let [top, crossover] = std::array::from_fn(|i| {
            frame.bins_below(state.edges[i].follow(log2(limits[i]), pace).exp2()).max(1)
        });
        let coded = crossover.min(top);
        let mid_side = settings.is_on(params::CODEC_MID_SIDE) && frame.channels() == 2;
        if mid_side {
            exchange_mid_side(frame);
        }

        let bands = state.bands[usize::from(frame.is_short())].on(frame.grid());
        state.fineness.reshape(frame.channels(), coded);
        for (channel, fineness) in state.fineness.iter_mut().enumerate() {
            state.masking[channel].observe(frame, channel, bands);
            state.masking[channel].write_fineness(bands, frame.power_scale() as f32, fineness);
        }
        let side_info = settings.is_on(params::CODEC_SIDE_INFO).then(|| {
            SideInfo::new(frame.grid(), bands, coded..top, settings.is_on(params::CODEC_NOISE_FILL))
        });
        let uses = |tool| settings.is_on(tool) && Self::ignores(settings, tool).is_none();
        let pair = (uses(params::CODEC_PREDICTION) && frame.channels() == 2).then(|| Pair {
            predictor: &mut state.predictors[usize::from(frame.is_short())],
            previous: state.loss.previous(frame.bins()),
            mid_side,
            windows: windows(settings),
        });
        // Independent noise in the two parts of a complex bank adds in power, not in amplitude.
        let noise_share = if frame.is_complex() { 2.0 } else { 1.0 };
        let job = Job {
            bands,
            fineness: &state.fineness,
            rate: 1000.0 * settings.get(params::CODEC_BITRATE),
            side_info,
            fill: noise_share * settings.get(params::CODEC_NOISE_FILL) / 100.0,
            shapes: uses(params::CODEC_TNS) && !frame.is_short(),
            pair,
        };
        state.encoder.code(frame, job, &mut state.rate, &mut rng);

        for channel in 0..frame.channels() {
            let (re, im) = frame.coefficients(channel);
            for part in std::iter::once(re).chain(im) {
                rebuild::replicate(
                    bands,
                    state.masking[channel].energies(),
                    coded,
                    &mut rng,
                    &mut part[..top],
                );
                part[top..].fill(0.0);
            }
        }
        if mid_side {
            exchange_mid_side(frame);
        }
        state.loss.process(frame, settings, noise_share, &rng);

        if let Some(report) = &mut context.report {
            state.fineness.reshape(1, frame.bins());
            let shown = state.fineness.row_mut(0);
            let tone = (2 * frame.grid().reach + 1) as f32;
            for (bins, mask) in bands.ranges().zip(state.masking[0].masks()) {
                shown[bins].fill(power_to_db(mask * tone));
            }
            report.mask = Some(sample(frame.grid(), shown));
            report.bitrate = Some(state.rate.recent_rate() / 1000.0);
        }
    }
}

/// Whether the bank transforms blocks. The others are QMFs, with a few dozen bands.
fn has_blocks(settings: &Settings) -> bool {
    let kind = settings.bank_kind();
    !kind.takes_qmf_bands() && kind != BankKind::Pqmf
}

/// The bank's main window and its alternate one. Sine stands in for one that is built into the bank.
fn windows(settings: &Settings) -> [Window; 2] {
    let (main, alternate) = settings.bank_config().windows().unwrap_or((Window::Sine, None));
    [main, alternate.unwrap_or(main)]
}

/// Its own inverse.
fn exchange_mid_side(frame: &mut Frame<'_>) {
    let parts = 1 + usize::from(frame.is_complex());
    for (left, right) in frame.pair(0).into_iter().take(parts) {
        for (a, b) in left.iter_mut().zip(right) {
            (*a, *b) = ((*a + *b) * FRAC_1_SQRT_2, (*a - *b) * FRAC_1_SQRT_2);
        }
    }
}
