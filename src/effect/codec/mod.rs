//! `codec`: simulates a perceptual transform codec's effect on the spectrum, without writing a bit
//! stream.

mod bands;
mod encoder;
mod loss;
mod masking;
mod parts;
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
use encoder::{Encoder, FrameCoding, StereoPrediction};
use loss::Loss;
use masking::Masking;
use prediction::Predictor;
use rate::RateControl;
use side_info::{EmptyBands, SideInfo};

#[derive(Debug, Default)]
pub(super) struct Codec;

#[derive(Debug, Default)]
pub(super) struct State {
    /// The bands of long frames, and then of short frames.
    bands: [Bands; 2],
    predictors: [Predictor; 2],
    masking: Vec<Masking>,
    rate: RateControl,
    loss: Loss,
    /// The smoothers of the bandwidth and of the replication crossover, on a logarithmic scale.
    edges: [Glide; 2],
    frames: u64,
    inverse_steps: Rows<f32>,
    encoder: Encoder,
}

impl BuiltInEffect for Codec {
    const SWITCH: Param = params::CODEC_ENABLED;
    /// The bit reservoir fills and the masking thresholds decay one frame at a time, so both need
    /// real frames of silence.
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

    fn tail(&self, settings: &Settings) -> Option<f32> {
        Some(if settings.is_on(params::CODEC_LOSS) { loss::CONCEALMENT_SECONDS } else { 0.0 })
    }

    fn reset(&mut self, state: &mut State, layout: Layout) {
        state.encoder.reserve(layout);
        state.inverse_steps.reshape(layout.channels, layout.long.bins());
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
            frame.bins_below(state.edges[i].smooth(log2(limits[i]), pace).exp2()).max(1)
        });
        let coded = crossover.min(top);
        let mid_side = settings.is_on(params::CODEC_MID_SIDE) && frame.channels() == 2;
        if mid_side {
            exchange_mid_side(frame);
        }

        let bands = state.bands[usize::from(frame.is_short())].for_grid(frame.grid());
        state.inverse_steps.reshape(frame.channels(), coded);
        for (channel, inverse_steps) in state.inverse_steps.iter_mut().enumerate() {
            state.masking[channel].observe(frame, channel, bands);
            state.masking[channel].write_inverse_steps(
                bands,
                frame.power_scale() as f32,
                inverse_steps,
            );
        }
        let side_info = settings.is_on(params::CODEC_SIDE_INFO).then(|| {
            let empty_bands = if settings.is_on(params::CODEC_NOISE_FILL) {
                EmptyBands::NoiseFilled
            } else {
                EmptyBands::Silent
            };
            SideInfo::new(frame.grid(), bands, coded..top, empty_bands)
        });
        let uses = |tool| settings.is_on(tool) && Self::ignores(settings, tool).is_none();
        let stereo =
            (uses(params::CODEC_PREDICTION) && frame.channels() == 2).then(|| StereoPrediction {
                predictor: &mut state.predictors[usize::from(frame.is_short())],
                previous: state.loss.previous(frame.bins()),
                mid_side,
                windows: windows(settings),
            });
        // In a complex bank, independent noise in the real and imaginary parts adds in power and
        // not in amplitude, so it needs twice the power.
        let noise_share = if frame.is_complex() { 2.0 } else { 1.0 };
        let coding = FrameCoding {
            bands,
            inverse_steps: &state.inverse_steps,
            rate: 1000.0 * settings.get(params::CODEC_BITRATE),
            side_info,
            noise_fill: noise_share * settings.get(params::CODEC_NOISE_FILL) / 100.0,
            uses_tns: uses(params::CODEC_TNS) && !frame.is_short(),
            stereo,
        };
        state.encoder.code(frame, coding, &mut state.rate, &mut rng);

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
            state.inverse_steps.reshape(1, frame.bins());
            let shown = state.inverse_steps.row_mut(0);
            let tone = (2 * frame.grid().reach + 1) as f32;
            for (bins, mask) in bands.ranges().zip(state.masking[0].masks()) {
                shown[bins].fill(power_to_db(mask * tone));
            }
            report.mask = Some(sample(frame.grid(), shown));
            report.bitrate = Some(state.rate.recent_rate() / 1000.0);
        }
    }
}

/// Whether the bank is a block transform. The other banks are QMFs, with only a few dozen bands.
fn has_blocks(settings: &Settings) -> bool {
    let kind = settings.bank_kind();
    !kind.takes_qmf_bands() && kind != BankKind::Pqmf
}

/// The bank's main window and its alternate window. The sine window stands in for a window that is
/// built into the bank.
fn windows(settings: &Settings) -> [Window; 2] {
    let (main, alternate) = settings.bank_config().windows().unwrap_or((Window::Sine, None));
    [main, alternate.unwrap_or(main)]
}

/// Converts left and right to mid and side. The conversion is its own inverse.
fn exchange_mid_side(frame: &mut Frame<'_>) {
    let parts = 1 + usize::from(frame.is_complex());
    for (left, right) in frame.pair(0).into_iter().take(parts) {
        for (a, b) in left.iter_mut().zip(right) {
            (*a, *b) = ((*a + *b) * FRAC_1_SQRT_2, (*a - *b) * FRAC_1_SQRT_2);
        }
    }
}
