//! Runs the enabled effects in order over one stream of frames, and fades each effect in and out.

use super::automation::Stage;
use super::bank_eq::BankEq;
use super::ceiling::Ceiling;
use super::frame_copy::FrameCopy;
use super::gain_meter::GainMeter;
use super::monitor_feed::Curves;
use super::rack::Rack;
use super::state::EngineState;
use super::structure::Structure;
use crate::bank::{Demands, Frame, Grid};
use crate::effect::{Context, DynState, Fade, FilterNeeds, Layout, Role, keep_greater};
use crate::settings::choices::Stereo;

/// Selects the effects that a chain runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum EffectGroup {
    #[default]
    All,
    /// The effects of [`Role::Gains`], for a filter path. That path applies the equaliser with a
    /// separate filter.
    Gains,
    /// The effects of [`Role::Synthesis`], for a bank that follows a filter path.
    Synthesis,
}

impl EffectGroup {
    fn has(self, role: Role) -> bool {
        match role {
            Role::Gains => self != Self::Synthesis,
            Role::Equaliser | Role::Pitch => false,
            Role::Synthesis => self != Self::Gains,
        }
    }
}

/// What a chain reports to the display and to the effects. Only the active pipeline's chains report
/// anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Reporting {
    #[default]
    Nothing,
    Blocks,
    /// The chain reports its blocks and the effects' curves. Effects also listen to its frames and
    /// capture from them.
    Everything,
}

/// How far one frame has got through a chain. With `spread_load`, a frame takes several calls.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ChainProgress {
    /// The index of the next rack slot to run.
    next: usize,
    /// Whether the effects of [`Role::Gains`] and the equaliser have finished.
    has_gains: bool,
    /// The frame's power before the first effect ran, which the safety limiter compares with.
    power_before: Option<f32>,
    /// What the frame's analysis computed, if the frame runs one effect per call. `None` runs all
    /// effects in one call.
    provided: Option<Demands>,
    pub has_begun: bool,
    /// The display report that this frame fills, if any.
    curves: Option<Curves>,
}

impl ChainProgress {
    /// Starts a frame that runs one effect per call, and whose analysis computed `provided`.
    pub fn in_steps(provided: Demands) -> Self {
        // A demand for long blocks always counts as met, because every effect must accept short
        // blocks anyway.
        Self { provided: Some(provided.with_long_blocks(true)), ..Self::default() }
    }
}

/// One effect's state and fades within a chain.
struct Instance {
    state: Box<DynState>,
    mode: u8,
    /// The fade that follows the effect's on/off switch.
    fade: Fade,
    /// A second fade, which mutes this effect while another effect is auditioned.
    audition_fade: Fade,
    /// Whether the effect has run since its state was last reset.
    running: bool,
}

#[derive(Default)]
pub(super) struct Chain {
    pub reporting: Reporting,
    group: EffectGroup,
    layout: Layout,
    /// The delay from the engine's input to the bank, in samples.
    bank_delay: usize,
    /// Whether a synthesis chain follows this chain and adds its own curves to the report.
    is_followed: bool,
    /// One instance for each slot of the rack.
    instances: Vec<Instance>,
    equaliser: BankEq,
    ceiling: Ceiling,
    meter: GainMeter,
    /// The frame as it was before an effect that is fading, muted or being measured.
    unprocessed: FrameCopy,
}

impl Chain {
    /// Sizes every effect's state for long frames on `grid`, and resets the chain.
    pub fn configure(
        &mut self,
        structure: &Structure,
        group: EffectGroup,
        grid: Grid,
        rack: &mut Rack,
    ) {
        let (channels, lfe) = (structure.format.channels, structure.format.lfe);
        self.layout = Layout { long: grid, channels, stereo: structure.stereo, lfe };
        (self.group, self.reporting, self.bank_delay) =
            (group, Reporting::Nothing, structure.bank_delay());
        self.is_followed = group == EffectGroup::Gains && structure.synthesises;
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
            if group.has(slot.role) {
                slot.effect.reset(&mut *instance.state, self.layout);
            }
        }
        if group == EffectGroup::All {
            self.equaliser.reserve(self.layout);
        }
        self.meter.reserve(self.layout);
        self.unprocessed.reserve(self.layout);
        self.reset();
    }

    /// Resets the chain, so that the next frame restarts every effect and uses every parameter
    /// without smoothing.
    pub fn reset(&mut self) {
        for instance in &mut self.instances {
            (instance.fade, instance.audition_fade, instance.running) = Default::default();
        }
        self.ceiling = Ceiling::default();
        self.equaliser.reset_smoothing();
    }

    /// Resets the effects that have just been turned on, and returns what all running effects need
    /// from the next frames.
    pub fn prepare(&mut self, state: &mut EngineState) -> Demands {
        let mut all = Demands::default();
        for (slot, instance) in state.rack.slots.iter_mut().zip(&mut self.instances) {
            if self.group.has(slot.role) && (instance.running || slot.applied.on) {
                if !std::mem::replace(&mut instance.running, true) {
                    slot.effect.reset(&mut *instance.state, self.layout);
                }
                let settings = state.automation.at(Stage::of(slot.role));
                all = all.and(slot.effect.demands(&*instance.state, settings));
            }
        }
        all
    }

    /// Whether every running effect gives all channels the same gains.
    pub fn links_channels(&self, rack: &Rack) -> bool {
        let mut slots = rack.slots.iter().zip(&self.instances);
        slots.all(|(slot, instance)| !instance.running || slot.applied.links_channels)
    }

    /// The combined needs of the running effects in a filter path.
    pub fn filter_needs(&self, rack: &Rack) -> FilterNeeds {
        let running = rack.slots.iter().zip(&self.instances).filter(|(_, it)| it.running);
        running
            .map(|(slot, _)| slot.applied.filter_needs)
            .fold(FilterNeeds::default(), FilterNeeds::union)
    }

    /// The maximum number of calls of [`Chain::process`] that a frame from
    /// [`ChainProgress::in_steps`] takes, unless more effects start.
    pub fn steps(&self) -> usize {
        1 + self.instances.iter().filter(|instance| instance.running).count()
    }

    /// Whether this chain's frames are the unprocessed input, which the display and listening
    /// effects need.
    fn sees_input(&self) -> bool {
        self.reporting == Reporting::Everything && self.group != EffectGroup::Synthesis
    }

    pub fn is_listened_to(&self, state: &EngineState) -> bool {
        self.sees_input() && state.rack.listens()
    }

    pub fn shows_levels(&self, state: &EngineState) -> bool {
        self.sees_input() && state.feed.is_active()
    }

    /// Whether this chain's blocks go to the display. If a bank follows a filter path, the bank's
    /// blocks are shown and the filter path's are not.
    pub fn shows_blocks(&self, state: &EngineState) -> bool {
        self.reporting != Reporting::Nothing && !self.is_followed && state.feed.is_active()
    }

    /// Restricts a frame to the channels that the effects process in this stereo mode.
    pub fn select_channels(&self, frame: &mut Frame<'_>) {
        if self.layout.stereo.channels(frame.channels) == frame.channels {
            return;
        }
        let sidechain = frame.sidechain_rows.clone();
        // A mono sidechain has no side signal, so in side mode the sidechain's mid counts too.
        if self.layout.stereo == Stereo::Side && sidechain.len() == 2 {
            let (side, mid) = frame.spectra.power.pair_mut(sidechain.start);
            keep_greater(mid, side);
        }
        (frame.channels, frame.sidechain_rows.end) = (1, sidechain.end.min(sidechain.start + 1));
    }

    /// Runs the effects on a frame: all of them, or only the next if `progress` is in steps.
    /// Returns whether the frame is finished.
    pub fn process(
        &mut self,
        frame: &mut Frame<'_>,
        progress: &mut ChainProgress,
        state: &mut EngineState,
    ) -> bool {
        self.select_channels(frame);
        if !std::mem::replace(&mut progress.has_begun, true) {
            progress.curves = self.begin(frame, state);
        }
        if !progress.has_gains && self.group.has(Role::Gains) {
            if !self.run_role(Role::Gains, frame, progress, state) {
                return false;
            }
            if let Some(curves) = progress.curves {
                self.meter.report_gain(frame, state.feed.curves(curves));
            }
            let (eq_bands, revision) = (&state.rack.eq_bands, state.revision);
            if self.group == EffectGroup::All
                && self.equaliser.glide(frame, self.layout, eq_bands, revision)
            {
                progress.power_before.get_or_insert_with(|| Ceiling::power(frame));
                self.equaliser.apply(frame);
            }
            (progress.has_gains, progress.next) = (true, 0);
        }
        if self.group.has(Role::Synthesis)
            && !self.run_role(Role::Synthesis, frame, progress, state)
        {
            return false;
        }
        if let Some(power_before) = progress.power_before {
            self.ceiling.limit(frame, power_before);
        }
        if progress.curves == Some(Curves::Main) {
            if self.is_followed {
                state.feed.merge_synthesis_curves();
            }
            state.feed.send_curves();
        }
        true
    }

    /// Passes the unprocessed frame to the listening effects and the display. Returns the report
    /// that this frame should fill, if one is due.
    fn begin(&mut self, frame: &Frame<'_>, state: &mut EngineState) -> Option<Curves> {
        if self.group == EffectGroup::Synthesis {
            let shows = self.reporting == Reporting::Everything && state.feed.is_active();
            return (shows && state.feed.begin_synthesis_curves()).then_some(Curves::Synthesis);
        }
        // A filter path's short frames are skipped, because its long frames already cover the same
        // audio.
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

    /// Runs the effects of one role, or only the next of them if `progress` is in steps. Returns
    /// whether all of them have run.
    fn run_role(
        &mut self,
        role: Role,
        frame: &mut Frame<'_>,
        progress: &mut ChainProgress,
        state: &mut EngineState,
    ) -> bool {
        let mut context = Context {
            settings: state.automation.at(Stage::of(role)),
            revision: state.revision,
            mode: 0,
            position: frame.now + self.bank_delay as i64,
            is_primary: self.reporting == Reporting::Everything,
            report: progress.curves.map(|curves| state.feed.curves(curves)),
        };
        let slots = state.rack.slots.iter_mut().zip(&mut self.instances).enumerate();
        for (index, (slot, instance)) in slots.skip(progress.next) {
            // An effect that was enabled after this frame was analysed starts at the next frame.
            let is_served = |provided: Demands| match instance.running {
                true => {
                    provided.and(slot.effect.demands(&*instance.state, context.settings))
                        == provided
                }
                false => !slot.applied.on,
            };
            if slot.role != role || !progress.provided.is_none_or(is_served) {
                continue;
            }
            let amount = instance.fade.advance(slot.applied.on, frame);
            let audibility =
                instance.audition_fade.advance(!context.settings.mutes(slot.switch), frame);
            instance.running &= slot.applied.on || amount > 0.0;
            if !instance.running {
                continue;
            }
            if !frame.gains_only {
                progress.power_before.get_or_insert_with(|| Ceiling::power(frame));
            }
            if amount < 1.0 || audibility < 1.0 || context.report.is_some() {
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
            self.unprocessed.blend_coefficients(frame, audibility);
            // Gains depend only on the power. A muted effect's change to the power is kept, so that
            // later effects behave as they do in the full chain.
            if role != Role::Gains {
                self.unprocessed.blend_power(frame, audibility);
            }
            if progress.provided.is_some() {
                progress.next = index + 1;
                return false;
            }
        }
        true
    }
}
