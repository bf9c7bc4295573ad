//! Runs the effects that are on over one stream of frames, in order, and fades each in and out.

use super::automation::Stage;
use super::ceiling::Ceiling;
use super::equaliser::Equaliser;
use super::frame_copy::FrameCopy;
use super::gain_meter::GainMeter;
use super::monitor_feed::Curves;
use super::rack::Rack;
use super::state::EngineState;
use super::structure::Structure;
use crate::bank::{Demands, Frame, Grid};
use crate::effect::{Context, DynState, Fade, Layout, OnsetNeeds, Role, keep_greater};
use crate::settings::choices::Stereo;

/// The effects that a chain runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Part {
    #[default]
    All,
    /// Those of [`Role::Gains`], for a filter path. It takes the equalisers' response whole.
    Gains,
    /// Those that need the synthesis of a bank that follows a filter path.
    Synthesis,
}

impl Part {
    fn has(self, role: Role) -> bool {
        match role {
            Role::Gains => self != Self::Synthesis,
            Role::Equaliser | Role::Pitch => false,
            Role::Synthesis => self != Self::Gains,
        }
    }
}

/// What a chain tells the rest of the engine. Only the active pipeline's chains tell anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Reporting {
    #[default]
    Nothing,
    Blocks,
    /// Its blocks and the effects' curves. Effects also listen to it and capture from it.
    Everything,
}

/// How far a frame has come through a chain.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pass {
    /// The slot that comes next.
    next: usize,
    /// Whether the effects that state gains, and the equaliser, have run.
    has_gains: bool,
    /// The frame's power ahead of the first effect that ran.
    power_before: Option<f32>,
    /// For a frame that runs one effect at a time: what its analysis provided.
    provided: Option<Demands>,
    pub has_begun: bool,
    /// The report that it fills for the display, if it fills one.
    curves: Option<Curves>,
}

impl Pass {
    /// For a frame that was analysed for these demands.
    pub fn in_steps(provided: Demands) -> Self {
        // Effects must put up with short blocks in any case.
        Self { provided: Some(provided.with_long_blocks(true)), ..Self::default() }
    }
}

/// One effect's place in a chain.
struct Instance {
    state: Box<DynState>,
    mode: u8,
    /// The fade of the effect's switch.
    fade: Fade,
    /// This fade closes while another effect is auditioned.
    audition_fade: Fade,
    /// Whether the effect has run since its state was last reset.
    running: bool,
}

#[derive(Default)]
pub(super) struct Chain {
    pub reporting: Reporting,
    part: Part,
    layout: Layout,
    /// How late the sound reaches the bank.
    bank_delay: usize,
    /// Whether a second chain follows this one, and adds to its curves.
    is_followed: bool,
    /// One for each slot of the rack.
    instances: Vec<Instance>,
    equaliser: Equaliser,
    ceiling: Ceiling,
    meter: GainMeter,
    /// The frame as it was before an effect that is fading, muted or being measured.
    unprocessed: FrameCopy,
}

impl Chain {
    /// Sizes every state for long frames on `grid`, and forgets the past.
    pub fn configure(&mut self, structure: &Structure, part: Part, grid: Grid, rack: &mut Rack) {
        let (channels, lfe) = (structure.format.channels, structure.format.lfe);
        self.layout = Layout { long: grid, channels, stereo: structure.stereo, lfe };
        (self.part, self.reporting, self.bank_delay) =
            (part, Reporting::Nothing, structure.bank_delay());
        self.is_followed = part == Part::Gains && structure.synthesises;
        for slot in &rack.slots[self.instances.len()..] {
            let (state, fade) = (slot.effect.new_state(), Fade::default());
            self.instances.push(Instance {
                state,
                mode: 0,
                fade,
                audition_fade: fade,
                running: false,
            });
        }
        let slots = rack.slots.iter_mut().zip(&mut self.instances);
        for ((slot, instance), mode) in slots.zip(structure.modes) {
            instance.mode = mode;
            if part.has(slot.role) {
                slot.effect.reset(&mut *instance.state, self.layout);
            }
        }
        if part == Part::All {
            self.equaliser.reserve(self.layout);
        }
        self.meter.reserve(self.layout);
        self.unprocessed.reserve(self.layout);
        self.forget();
    }

    /// The next frame finds every effect afresh, and every parameter at its setting with no glide.
    pub fn forget(&mut self) {
        for instance in &mut self.instances {
            (instance.fade, instance.audition_fade, instance.running) = Default::default();
        }
        self.ceiling = Ceiling::default();
        self.equaliser.forget();
    }

    /// Starts the effects that have just been turned on, and says what all need of the next frames.
    pub fn prepare(&mut self, state: &mut EngineState) -> Demands {
        let mut all = Demands::default();
        for (slot, instance) in state.rack.slots.iter_mut().zip(&mut self.instances) {
            if self.part.has(slot.role) && (instance.running || slot.applied.on) {
                if !std::mem::replace(&mut instance.running, true) {
                    slot.effect.reset(&mut *instance.state, self.layout);
                }
                let settings = state.automation.at(Stage::of(slot.role));
                all = all.and(slot.effect.demands(&*instance.state, settings));
            }
        }
        all
    }

    /// Whether all the running effects link the channels.
    pub fn links_channels(&self, rack: &Rack) -> bool {
        let mut slots = rack.slots.iter().zip(&self.instances);
        slots.all(|(slot, instance)| !instance.running || slot.applied.links_channels)
    }

    pub fn needs_linear_gains(&self, rack: &Rack) -> bool {
        let mut slots = rack.slots.iter().zip(&self.instances);
        slots.any(|(slot, instance)| instance.running && slot.applied.needs_linear_gains)
    }

    /// What any of the running effects needs where a sound begins.
    pub fn onset_needs(&self, rack: &Rack) -> OnsetNeeds {
        let running = rack.slots.iter().zip(&self.instances).filter(|(_, it)| it.running);
        let mut needs = running.map(|(slot, _)| slot.applied.onset_needs);
        OnsetNeeds {
            opens_for_any_rise: needs.clone().any(|needs| needs.opens_for_any_rise),
            drops_lift: needs.any(|needs| needs.drops_lift),
        }
    }

    /// The most calls of [`Chain::process`] that a [`Pass::in_steps`] takes, unless more effects start.
    pub fn steps(&self) -> usize {
        1 + self.instances.iter().filter(|instance| instance.running).count()
    }

    /// Whether its frames are the input itself, as a display and a listening effect want it.
    fn is_first(&self) -> bool {
        self.reporting == Reporting::Everything && self.part != Part::Synthesis
    }

    pub fn is_listened_to(&self, state: &EngineState) -> bool {
        self.is_first() && state.rack.listens()
    }

    pub fn shows_levels(&self, state: &EngineState) -> bool {
        self.is_first() && state.feed.is_active()
    }

    /// If a bank follows a filter path, it is that bank's blocks that are shown.
    pub fn shows_blocks(&self, state: &EngineState) -> bool {
        self.reporting != Reporting::Nothing && !self.is_followed && state.feed.is_active()
    }

    /// Leaves in a frame only the channels that the effects are to get.
    pub fn select_channels(&self, frame: &mut Frame<'_>) {
        if self.layout.stereo.channels(frame.channels) == frame.channels {
            return;
        }
        let key = frame.sidechain_rows.clone();
        // A mono key has no side, so its mid must count too.
        if self.layout.stereo == Stereo::Side && key.len() == 2 {
            let (side, mid) = frame.spectra.power.pair_mut(key.start);
            keep_greater(mid, side);
        }
        (frame.channels, frame.sidechain_rows.end) = (1, key.end.min(key.start + 1));
    }

    /// Takes a frame as far as its pass goes at once. Returns whether the frame is finished.
    pub fn process(
        &mut self,
        frame: &mut Frame<'_>,
        pass: &mut Pass,
        state: &mut EngineState,
    ) -> bool {
        self.select_channels(frame);
        if !std::mem::replace(&mut pass.has_begun, true) {
            pass.curves = self.begin(frame, state);
        }
        if !pass.has_gains && self.part.has(Role::Gains) {
            if !self.run_role(Role::Gains, frame, pass, state) {
                return false;
            }
            if let Some(curves) = pass.curves {
                self.meter.report_gain(frame, state.feed.curves(curves));
            }
            let (response, revision) = (&state.rack.response, state.revision);
            if self.part == Part::All
                && self.equaliser.glide(frame, self.layout, response, revision)
            {
                pass.power_before.get_or_insert_with(|| Ceiling::power(frame));
                self.equaliser.apply(frame);
            }
            (pass.has_gains, pass.next) = (true, 0);
        }
        if self.part.has(Role::Synthesis) && !self.run_role(Role::Synthesis, frame, pass, state) {
            return false;
        }
        if let Some(power_before) = pass.power_before {
            self.ceiling.limit(frame, power_before);
        }
        if pass.curves == Some(Curves::Main) {
            state.feed.send_curves(self.is_followed);
        }
        true
    }

    /// Shows a frame to whatever wants it unchanged. Returns the report that it is to fill.
    fn begin(&mut self, frame: &Frame<'_>, state: &mut EngineState) -> Option<Curves> {
        if self.part == Part::Synthesis {
            let shows = self.reporting == Reporting::Everything && state.feed.is_active();
            return (shows && state.feed.begin_synthesis_curves()).then_some(Curves::Synthesis);
        }
        // A filter path's long frames hold all that its short ones do.
        if !frame.has_power || frame.is_gains_only() && frame.is_short() {
            return None;
        }
        if self.is_listened_to(state) {
            state.rack.listen(frame, self.layout);
        }
        (self.shows_levels(state) && state.feed.begin_curves(frame)).then(|| {
            self.meter.report_level(frame, state.feed.curves(Curves::Main));
            Curves::Main
        })
    }

    /// Returns whether all the effects of this role have run.
    fn run_role(
        &mut self,
        role: Role,
        frame: &mut Frame<'_>,
        pass: &mut Pass,
        state: &mut EngineState,
    ) -> bool {
        let mut context = Context {
            settings: state.automation.at(Stage::of(role)),
            revision: state.revision,
            mode: 0,
            position: frame.now + self.bank_delay as i64,
            is_primary: self.reporting == Reporting::Everything,
            report: pass.curves.map(|curves| state.feed.curves(curves)),
        };
        let slots = state.rack.slots.iter_mut().zip(&mut self.instances).enumerate();
        for (index, (slot, instance)) in slots.skip(pass.next) {
            // An effect that was enabled after this frame was analysed starts at the next frame.
            let is_served = |provided: Demands| match instance.running {
                true => {
                    provided.and(slot.effect.demands(&*instance.state, context.settings))
                        == provided
                }
                false => !slot.applied.on,
            };
            if slot.role != role || !pass.provided.is_none_or(is_served) {
                continue;
            }
            let amount = instance.fade.advance(slot.applied.on, frame);
            let heard = instance.audition_fade.advance(!context.settings.mutes(slot.switch), frame);
            instance.running &= slot.applied.on || amount > 0.0;
            if !instance.running {
                continue;
            }
            if !frame.gains_only {
                pass.power_before.get_or_insert_with(|| Ceiling::power(frame));
            }
            if amount < 1.0 || heard < 1.0 || context.report.is_some() {
                self.unprocessed.save(frame);
            }
            context.mode = instance.mode;
            slot.effect.process(&mut *instance.state, frame, &mut context);
            self.unprocessed.blend_coefficients(frame, amount);
            self.unprocessed.blend_power(frame, amount);
            if let (Some(report), Some(switch)) = (&mut context.report, slot.switch) {
                report
                    .set_effect(switch, self.meter.measure_effect(role, &self.unprocessed, frame));
            }
            self.unprocessed.blend_coefficients(frame, heard);
            // Gains depend on the power alone, so later effects still respond to a muted effect's gains.
            if role != Role::Gains {
                self.unprocessed.blend_power(frame, heard);
            }
            if pass.provided.is_some() {
                pass.next = index + 1;
                return false;
            }
        }
        true
    }
}
