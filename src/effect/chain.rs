//! Runs the effects that are on, in order, and fades each in and out.

use super::ceiling::Ceiling;
use super::codec::Codec;
use super::curve::Curve;
use super::denoise::Denoise;
use super::dynamics::Dynamics;
use super::freeze::Freeze;
use super::gate::Gate;
use super::glide::Fade;
use super::levels::Band;
use super::math::power_to_db;
use super::report::{sample, sample_peaks};
use super::shift::Shift;
use super::{Context, Effect, Layout, lines};
use crate::bank::{Demands, Frame, Spectra};
use crate::settings::{Param, Settings, params};
use crate::transform::buffer::Rows;

/// The effects that one stream of frames goes through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    All,
    /// Those whose gains follow the signal.
    Following,
    /// Those that need the bank's synthesis.
    Synthesis,
}

impl Part {
    /// `curve` lies between the two parts. A filter path takes its [`Response`](super::Response) whole.
    fn slots(self) -> std::ops::Range<usize> {
        let synthesis = params::EFFECTS.len() - params::NEED_SYNTHESIS.len();
        match self {
            Self::All => 0..params::EFFECTS.len(),
            Self::Following => 0..synthesis - 1,
            Self::Synthesis => synthesis..params::EFFECTS.len(),
        }
    }

    /// Whether any of its effects is on.
    pub fn is_on(self, settings: &Settings) -> bool {
        params::EFFECTS[self.slots()].iter().any(|&switch| settings.is_on(switch))
    }
}

struct Slot {
    switch: Param,
    effect: Box<dyn Effect + Send + Sync>,
    fade: Fade,
    /// Whether it has run since it was last reset.
    running: bool,
}

pub(crate) struct Chain {
    slots: Vec<Slot>,
    layout: Layout,
    ceiling: Ceiling,
}

impl Default for Chain {
    fn default() -> Self {
        // In the order of `params::EFFECTS`. Those that read the power come first, as those that
        // move or replace coefficients leave it stale.
        let effects: [Box<dyn Effect + Send + Sync>; _] = [
            Box::<Denoise>::default(),
            Box::<Gate>::default(),
            Box::<Dynamics>::default(),
            Box::<Curve>::default(),
            Box::<Freeze>::default(),
            Box::<Shift>::default(),
            Box::<Codec>::default(),
        ];
        let slot =
            |(&switch, effect)| Slot { switch, effect, fade: Fade::default(), running: false };
        Self {
            slots: params::EFFECTS.iter().zip(effects).map(slot).collect(),
            layout: Layout::default(),
            ceiling: Ceiling::default(),
        }
    }
}

impl Chain {
    pub fn reserve(&mut self, layout: Layout) {
        self.slots.iter_mut().for_each(|slot| slot.effect.reset(layout));
    }

    /// Forgets the past. The next frame finds every parameter at its setting, with no glide.
    pub fn restart(&mut self, layout: Layout) {
        self.layout = layout;
        self.forget();
    }

    /// Restarts with the same layout.
    pub fn forget(&mut self) {
        self.ceiling = Ceiling::default();
        self.slots.iter_mut().for_each(|slot| (slot.fade, slot.running) = (Fade::default(), false));
    }

    /// Wakes the effects that have just been turned on, and says what all need of the next frames.
    pub fn prepare(&mut self, settings: &Settings, part: Part) -> Demands {
        let mut all = Demands::default();
        for slot in self.slots[part.slots()]
            .iter_mut()
            .filter(|slot| slot.running || settings.is_on(slot.switch))
        {
            if !std::mem::replace(&mut slot.running, true) {
                slot.effect.reset(self.layout);
            }
            let own = slot.effect.demands(settings);
            all = Demands {
                power: all.power | own.power,
                phase: all.phase | own.phase,
                long_blocks: all.long_blocks | own.long_blocks,
            };
        }
        all
    }

    /// Whether all the running effects that follow the signal link the channels.
    pub fn links_channels(&self, settings: &Settings) -> bool {
        let mut running = self.slots[Part::Following.slots()].iter().filter(|slot| slot.running);
        running.all(|slot| slot.effect.links_channels(settings))
    }

    pub fn process(&mut self, part: Part, frame: &mut Frame<'_>, context: &mut Context<'_>) {
        if let Some(report) = context.report.as_mut().filter(|_| part != Part::Synthesis) {
            context.scratch.levels.measure(frame, 0..frame.channels, Band::TONE, 1.0);
            report.level = sample_peaks(frame.grid, context.scratch.levels.loudest());
            context.scratch.original_power.reshape(frame.bins());
            context.scratch.original_power.copy_from_slice(frame.spectra.power.row(0));
        }
        let mut power_before = None;
        for slot in &mut self.slots[part.slots()] {
            if slot.switch == params::CURVE_ENABLED {
                report_gain(frame, context);
            }
            let on = context.settings.is_on(slot.switch);
            let amount = slot.fade.follow(on, frame);
            slot.running &= on || amount > 0.0;
            if !slot.running {
                continue;
            }
            if !frame.gains_only {
                power_before.get_or_insert_with(|| Ceiling::power(frame));
            }
            if amount < 1.0 {
                context.scratch.untouched.reshape(frame.channels, frame.bins());
                each_row(frame, &mut context.scratch.untouched, |row, saved| {
                    saved.copy_from_slice(row)
                });
            }
            slot.effect.process(frame, context);
            if amount < 1.0 {
                each_row(frame, &mut context.scratch.untouched, |row, saved| {
                    row.iter_mut()
                        .zip(saved)
                        .for_each(|(x, saved)| *x = *saved + amount * (*x - *saved));
                });
            }
        }
        if part == Part::Following {
            report_gain(frame, context);
        }
        if let Some(power_before) = power_before {
            self.ceiling.limit(frame, power_before);
        }
    }
}

/// Pairs each row of the frame that is in use with its place in `saved`.
fn each_row(
    frame: &mut Frame<'_>,
    saved: &mut Spectra<f32>,
    work: impl Fn(&mut [f32], &mut [f32]),
) {
    let part = |rows: &mut Rows<f32>, saved: &mut Rows<f32>| {
        rows.iter_mut().zip(saved.iter_mut()).for_each(|(row, saved)| work(row, saved));
    };
    part(&mut frame.spectra.re, &mut saved.re);
    if frame.has_im {
        part(&mut frame.spectra.im, &mut saved.im);
    }
    if frame.has_power {
        part(&mut frame.spectra.power, &mut saved.power);
    }
}

/// A bin at −180 dB is shown as having no gain.
const SILENCE: f32 = 1e-18;

fn report_gain(frame: &Frame<'_>, context: &mut Context<'_>) {
    let Some(report) = &mut context.report else { return };
    let [gains, ..] = lines(&mut context.scratch.lines, frame.bins());
    let powers = frame.spectra.power.row(0).iter().zip(context.scratch.original_power.iter());
    for (gain, (after, before)) in gains.iter_mut().zip(powers) {
        *gain = power_to_db((after + SILENCE) / (before + SILENCE));
    }
    report.gain = sample(frame.grid, gains);
}
