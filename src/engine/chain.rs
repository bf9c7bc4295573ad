//! Runs the effects that are on over one bank's frames, in order, and fades each in and out.

use super::ceiling::Ceiling;
use super::equaliser::Equaliser;
use super::rack::{MAX_EFFECTS, Rack};
use crate::bank::{Demands, Frame, Spectra};
use crate::effect::math::power_to_db;
use crate::effect::{
    Band, Context, CurveReport, Fade, Layout, Levels, Role, Source, sample, sample_peaks,
};
use crate::settings::Settings;
use crate::transform::buffer::{Buffer, Rows};

/// A bin at −180 dB is shown as having no gain.
const SILENCE: f32 = 1e-18;

/// The effects that one stream of frames goes through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    All,
    /// Those of [`Role::Gains`]. A filter path takes the equalisers' response whole.
    Following,
    /// Those that need the bank's synthesis.
    Synthesis,
}

impl Part {
    fn has(self, role: Role) -> bool {
        match role {
            Role::Gains => self != Self::Synthesis,
            Role::Equaliser => false,
            Role::Synthesis => self != Self::Following,
        }
    }
}

/// Working space that carries nothing from one frame to the next, so all chains share it.
#[derive(Debug, Default)]
pub(super) struct ChainScratch {
    /// The frame before an effect that is fading in or out.
    untouched: Spectra<f32>,
    /// For the report: the level, and the first channel's power before any effect.
    levels: Levels,
    original_power: Buffer<f32>,
}

impl ChainScratch {
    pub fn reserve(&mut self, Layout { long, channels, .. }: Layout) {
        self.untouched.reshape(channels, long.bins());
        self.levels.reserve(channels, long.bins());
        self.original_power.reshape(long.bins());
    }

    fn report_level(&mut self, frame: &Frame<'_>, report: &mut CurveReport) {
        self.levels.measure(frame, Source::Channels, Band::TONE, 1.0);
        report.level = sample_peaks(frame.grid, self.levels.loudest());
        self.original_power.reshape(frame.bins());
        self.original_power.copy_from_slice(frame.spectra.power.row(0));
    }

    fn report_gain(&mut self, frame: &Frame<'_>, report: &mut CurveReport) {
        for (before, after) in self.original_power.iter_mut().zip(frame.spectra.power.row(0)) {
            *before = power_to_db((after + SILENCE) / (*before + SILENCE));
        }
        report.gain = sample(frame.grid, &self.original_power);
    }
}

/// What a chain borrows for a frame.
pub(super) struct Run<'a> {
    pub rack: &'a mut Rack,
    pub modes: &'a [u8; MAX_EFFECTS],
    pub scratch: &'a mut ChainScratch,
    pub context: Context<'a>,
}

/// How far a frame has come through a chain.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pass {
    /// The slot that comes next.
    next: usize,
    /// Whether the effects that state gains, and the equaliser, are behind it.
    has_gains: bool,
    /// The frame's power ahead of the first effect that ran.
    power_before: Option<f32>,
    /// For a frame that has waited: what its analysis provided. It then meets one effect at a time.
    provided: Option<Demands>,
    pub has_begun: bool,
    /// Whether it fills a report for the display.
    pub reports: bool,
}

impl Pass {
    /// For a frame that was analysed for these demands.
    pub fn in_steps(provided: Demands) -> Self {
        // Effects must put up with short blocks in any case.
        Self { provided: Some(provided.with_long_blocks(true)), ..Self::default() }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Switch {
    fade: Fade,
    /// Whether its effect has run since it was last reset.
    running: bool,
}

#[derive(Debug, Default)]
pub(super) struct Chain {
    /// Which of each effect's states is this chain's.
    id: usize,
    pub layout: Layout,
    switches: [Switch; MAX_EFFECTS],
    equaliser: Equaliser,
    ceiling: Ceiling,
}

impl Chain {
    pub fn new(id: usize) -> Self {
        Self { id, ..Self::default() }
    }

    pub fn reserve(&mut self, rack: &mut Rack, layout: Layout) {
        rack.slots.iter_mut().for_each(|slot| slot.effect.reset(self.id, layout));
        self.equaliser.reserve(layout);
    }

    /// Forgets the past. The next frame finds every parameter at its setting, with no glide.
    pub fn restart(&mut self, layout: Layout) {
        self.layout = layout;
        self.forget();
    }

    /// Restarts with the same layout.
    pub fn forget(&mut self) {
        (self.ceiling, self.switches) = Default::default();
        self.equaliser.forget();
    }

    /// Wakes the effects that have just been turned on, and says what all need of the next frames.
    pub fn prepare(&mut self, rack: &mut Rack, settings: &Settings, part: Part) -> Demands {
        let mut all = Demands::default();
        for (slot, switch) in rack.slots.iter_mut().zip(&mut self.switches) {
            if part.has(slot.role) && (switch.running || slot.standing.on) {
                if !std::mem::replace(&mut switch.running, true) {
                    slot.effect.reset(self.id, self.layout);
                }
                all = all.and(slot.effect.demands(self.id, settings));
            }
        }
        all
    }

    /// Whether all the running effects that follow the signal link the channels.
    pub fn links_channels(&self, rack: &Rack) -> bool {
        let mut slots = rack.slots.iter().zip(&self.switches);
        slots.all(|(slot, switch)| {
            slot.role != Role::Gains || !switch.running || slot.standing.links_channels
        })
    }

    /// The most calls of [`Chain::process`] that a [`Pass::in_steps`] takes, unless more effects wake.
    pub fn steps(&self, rack: &Rack, part: Part) -> usize {
        let slots = rack.slots.iter().zip(&self.switches);
        1 + slots.filter(|(slot, switch)| part.has(slot.role) && switch.running).count()
    }

    /// Takes a frame further. Returns whether it is through.
    pub fn process(
        &mut self,
        (part, pass): (Part, &mut Pass),
        frame: &mut Frame<'_>,
        mut run: Run<'_>,
    ) -> bool {
        let is_first = !std::mem::replace(&mut pass.has_begun, true);
        if !pass.has_gains && part.has(Role::Gains) {
            if let (Some(report), true) = (&mut run.context.report, is_first) {
                run.scratch.report_level(frame, report);
            }
            if !self.run_role(Role::Gains, frame, &mut run, pass) {
                return false;
            }
            if let Some(report) = &mut run.context.report {
                run.scratch.report_gain(frame, report);
            }
            let response = (&run.rack.response, run.context.revision);
            if part == Part::All && self.equaliser.glide(frame, self.layout, response) {
                pass.power_before.get_or_insert_with(|| Ceiling::power(frame));
                self.equaliser.apply(frame);
            }
            (pass.has_gains, pass.next) = (true, 0);
        }
        if part.has(Role::Synthesis) && !self.run_role(Role::Synthesis, frame, &mut run, pass) {
            return false;
        }
        if let Some(power_before) = pass.power_before {
            self.ceiling.limit(frame, power_before);
        }
        true
    }

    /// Returns whether all the effects of this role have run.
    fn run_role(
        &mut self,
        role: Role,
        frame: &mut Frame<'_>,
        run: &mut Run<'_>,
        pass: &mut Pass,
    ) -> bool {
        let slots = run.rack.slots.iter_mut().zip(&mut self.switches).zip(run.modes).enumerate();
        for (index, ((slot, switch), &mode)) in slots.skip(pass.next) {
            // Settings may have changed while the frame waited. What it lacks, the next one has.
            let is_served = |provided: Demands| {
                let demands = slot.effect.demands(self.id, run.context.settings);
                if switch.running { provided.and(demands) == provided } else { !slot.standing.on }
            };
            if slot.role != role || !pass.provided.is_none_or(is_served) {
                continue;
            }
            let amount = switch.fade.follow(slot.standing.on, frame);
            switch.running &= slot.standing.on || amount > 0.0;
            if !switch.running {
                continue;
            }
            if !frame.gains_only {
                pass.power_before.get_or_insert_with(|| Ceiling::power(frame));
            }
            let untouched = &mut run.scratch.untouched;
            if amount < 1.0 {
                untouched.reshape(frame.channels, frame.bins());
                each_row(frame, untouched, |row, saved| saved.copy_from_slice(row));
            }
            run.context.mode = mode;
            slot.effect.process(self.id, frame, &mut run.context);
            if amount < 1.0 {
                each_row(frame, untouched, |row, saved| {
                    row.iter_mut()
                        .zip(saved)
                        .for_each(|(x, saved)| *x = *saved + amount * (*x - *saved));
                });
            }
            if pass.provided.is_some() {
                pass.next = index + 1;
                return false;
            }
        }
        true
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
