//! The list of an engine's effects, and their combined needs.

use std::any::Any;

use super::automation::Stage;
use super::eq_bands::EqBands;
use super::format::Format;
use crate::bank::Frame;
use crate::effect::{
    BuiltIn, Change, DynEffect, Effect, EffectStatus, EqBand, Layout, Role, built_in,
};
use crate::settings::{Param, Settings};

/// The maximum number of effects in one engine.
pub(super) const MAX_EFFECTS: usize = 32;

/// What the enabled effects need from a pipeline's structure.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StructureNeeds {
    pub synthesis: bool,
    pub sidechain: bool,
    /// Whether an equaliser is on and no effect of [`Role::Gains`] is on.
    pub equaliser_alone: bool,
    pub modes: [u8; MAX_EFFECTS],
}

pub(super) struct Slot {
    pub effect: Box<dyn DynEffect>,
    pub role: Role,
    /// The parameter that turns a built-in effect on. A caller's effect has none.
    pub switch: Option<Param>,
    /// The seconds of silence after which the effect's state is at rest. It is `None` for a
    /// caller's effect, which makes no such promise.
    settling_seconds: Option<f32>,
    /// The effect's status with the latest settings, which decides the structure and the tail.
    requested: EffectStatus,
    /// The effect's status with the delayed settings of its stage, which decides what happens to a
    /// frame.
    pub applied: EffectStatus,
}

impl Slot {
    fn new(effect: Box<dyn DynEffect>, built_in: Option<&BuiltIn>) -> Self {
        Self {
            role: effect.role(),
            effect,
            switch: built_in.map(|entry| entry.switch),
            settling_seconds: built_in.map(|entry| entry.settling_seconds),
            requested: EffectStatus::default(),
            applied: EffectStatus::default(),
        }
    }

    fn status(&self, settings: &Settings, format: Format) -> EffectStatus {
        let status = self.effect.status(settings);
        let is_switched_on = self.switch.is_none_or(|switch| settings.is_on(switch));
        let has_signal = !settings.selects_nothing_of(format.channels);
        EffectStatus { on: is_switched_on && status.on && has_signal, ..status }
    }
}

pub(super) struct Rack {
    /// The effects, sorted by role.
    pub slots: Vec<Slot>,
    /// The bands of all equalisers.
    pub eq_bands: EqBands,
}

impl Rack {
    /// Creates a rack with the built-in effects and the caller's effects. Within each role, the
    /// built-in effects run first.
    pub fn new(callers: Vec<Box<dyn DynEffect>>) -> Self {
        let own = built_in().iter().map(|it| Slot::new((it.make)(), Some(it)));
        let mut slots: Vec<_> =
            own.chain(callers.into_iter().map(|it| Slot::new(it, None))).collect();
        slots.sort_by_key(|slot| slot.role);
        Self { slots, eq_bands: EqBands::default() }
    }

    pub fn reserve(&mut self, largest: Layout) {
        self.slots.iter_mut().for_each(|slot| slot.effect.reserve(largest));
    }

    /// Notifies every effect of the latest settings.
    pub fn notify_effects(&mut self, change: &Change<'_>, format: Format) {
        for slot in &mut self.slots {
            slot.effect.follow(change);
            slot.requested = slot.status(change.settings, format);
        }
    }

    /// Passes the settings that have reached `stage` to that stage's effects, and collects the
    /// equalisers' bands.
    pub fn apply(&mut self, stage: Stage, change: &Change<'_>, format: Format) {
        let mut bands = self.eq_bands.bands.iter_mut();
        for slot in self.slots.iter_mut().filter(|slot| Stage::of(slot.role) == stage) {
            slot.effect.update_params(change);
            slot.applied = slot.status(change.settings, format);
            if stage == Stage::Equaliser {
                let is_heard = slot.applied.on && !change.settings.mutes(slot.switch);
                slot.effect.bands(change.settings, &mut |band| {
                    let band = EqBand { bypassed: band.bypassed || !is_heard, ..band };
                    if let Some(place) = bands.next() {
                        *place = (band.into(), band.placement);
                    }
                });
            }
        }
        if stage == Stage::Equaliser {
            bands.for_each(|unused| unused.0.amount = 0.0);
        }
    }

    /// Finds the last effect of type `E`.
    pub fn find<E: Effect>(&mut self) -> Option<&mut E> {
        let mut effects = self.slots.iter_mut().rev();
        effects.find_map(|slot| (&mut *slot.effect as &mut dyn Any).downcast_mut())
    }

    pub fn is_on(&self, role: Role) -> bool {
        self.slots.iter().any(|slot| slot.role == role && slot.requested.on)
    }

    pub fn needs(&self) -> StructureNeeds {
        let setup = |index: usize| self.slots.get(index).map(|slot| slot.requested.setup);
        StructureNeeds {
            synthesis: self.is_on(Role::Synthesis),
            sidechain: self.slots.iter().any(|slot| slot.requested.setup.sidechain),
            equaliser_alone: self.is_on(Role::Equaliser) && !self.is_on(Role::Gains),
            modes: std::array::from_fn(|index| setup(index).map_or(0, |setup| setup.mode)),
        }
    }

    pub fn listens(&self) -> bool {
        self.slots.iter().any(|slot| slot.requested.listens)
    }

    pub fn listen(&mut self, frame: &Frame<'_>, layout: Layout) {
        for slot in self.slots.iter_mut().filter(|slot| slot.requested.listens) {
            slot.effect.listen(frame, layout);
        }
    }

    pub fn take_captures(&mut self, settings: &mut Settings) -> bool {
        self.slots.iter_mut().fold(false, |any, slot| slot.effect.take_capture(settings) | any)
    }

    pub fn can_sleep(&self) -> bool {
        self.slots.iter().all(|slot| slot.settling_seconds.is_some())
    }

    /// The seconds that the running effects need to fall silent and come to rest, or `None` if they
    /// never do.
    pub fn tail(&self, synthesises: bool) -> Option<f32> {
        let runs =
            |slot: &&Slot| slot.requested.on && (synthesises || slot.role != Role::Synthesis);
        let running = self.slots.iter().filter(runs);
        let settling = running.clone().filter_map(|slot| slot.settling_seconds).fold(0.0, f32::max);
        Some(settling + running.map(|slot| slot.requested.tail).sum::<Option<f32>>()?)
    }
}
