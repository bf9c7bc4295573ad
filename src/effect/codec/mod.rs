//! `codec`: what a perceptual transform codec does to the spectrum, without the bit stream.

mod bands;
mod loss;
mod masking;
mod rate;
mod rebuild;
mod side_info;

use std::f32::consts::FRAC_1_SQRT_2;

use super::glide::{Glide, Pace};
use super::math::{log2, power_to_db};
use super::report::sample;
use super::{Context, Effect, Layout, lines};
use crate::bank::{Demands, Frame};
use crate::settings::{Settings, params};
use bands::Bands;
use loss::Loss;
use masking::Masking;
use rate::RateControl;
use side_info::SideInfo;

#[derive(Debug, Default)]
pub(super) struct Codec {
    /// Of long frames, and of short ones.
    bands: [Bands; 2],
    masking: Vec<Masking>,
    rate: RateControl,
    loss: Loss,
    /// The logarithms of the bandwidth and of the crossover.
    edges: [Glide; 2],
    frames: u64,
}

impl Effect for Codec {
    fn reset(&mut self, layout: Layout) {
        self.masking.clear();
        self.masking.resize(layout.channels, Masking::default());
        (self.rate, self.edges, self.frames) = Default::default();
        self.loss.reset(layout);
    }

    fn demands(&self, _: &Settings) -> Demands {
        Demands::default()
    }

    fn process(&mut self, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        self.frames += 1;
        let mut rng = context.rng(frame, self.frames);
        let (settings, scratch, pace) = (context.settings, &mut *context.scratch, Pace::of(frame));
        let limits = settings.codec_edges();
        let [top, crossover] = std::array::from_fn(|i| {
            frame.grid.bins_below(self.edges[i].follow(log2(limits[i]), pace).exp2()).max(1)
        });
        let coded = crossover.min(top);
        let mid_side = settings.is_on(params::CODEC_MID_SIDE) && frame.channels == 2;
        if mid_side {
            exchange_mid_side(frame);
        }

        let bands = self.bands[usize::from(frame.is_short())].on(frame.grid);
        scratch.rows.reshape(frame.channels, coded);
        for (channel, fineness) in scratch.rows.iter_mut().enumerate() {
            self.masking[channel].observe(frame, channel, bands);
            self.masking[channel].write_fineness(bands, frame.block.power_scale as f32, fineness);
        }
        let [work, ..] = lines(&mut scratch.lines, coded + rate::CONTEXT);
        let side_info = settings.is_on(params::CODEC_SIDE_INFO).then(|| {
            SideInfo::new(frame.grid, bands, coded..top, settings.is_on(params::CODEC_NOISE_FILL))
        });
        let gain = self.rate.choose_gain(
            frame,
            &scratch.rows,
            1000.0 * settings.get(params::CODEC_BITRATE),
            side_info,
            work,
        );

        // Independent noise in the two parts of a complex bank adds in power, not in amplitude.
        let noise_share = if frame.complex { 2.0 } else { 1.0 };
        let fill = noise_share * settings.get(params::CODEC_NOISE_FILL) / 100.0;
        for channel in 0..frame.channels {
            let (re, im) = frame.coefficients(channel);
            for part in std::iter::once(re).chain(im) {
                let original = &mut work[..coded];
                original.copy_from_slice(&part[..coded]);
                rate::quantise(scratch.rows.row(channel), gain, part);
                if fill > 0.0 {
                    rebuild::fill_holes(bands, original, fill, &mut rng, part);
                }
                rebuild::replicate(
                    bands,
                    self.masking[channel].energies(),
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
        self.loss.process(frame, settings, noise_share, &rng);

        if let Some(report) = &mut context.report {
            let [shown, ..] = lines(&mut scratch.lines, frame.bins());
            let tone = (2 * frame.grid.reach + 1) as f32;
            for (bins, mask) in bands.ranges().zip(self.masking[0].masks()) {
                shown[bins].fill(power_to_db(mask * tone));
            }
            report.mask = Some(sample(frame.grid, shown));
            report.bitrate = Some(self.rate.recent_rate() / 1000.0);
        }
    }
}

/// Its own inverse.
fn exchange_mid_side(frame: &mut Frame<'_>) {
    for part in [&mut frame.spectra.re, &mut frame.spectra.im]
        .into_iter()
        .take(1 + usize::from(frame.complex))
    {
        let (left, right) = part.pair_mut(0);
        for (a, b) in left.iter_mut().zip(right) {
            (*a, *b) = ((*a + *b) * FRAC_1_SQRT_2, (*a - *b) * FRAC_1_SQRT_2);
        }
    }
}
