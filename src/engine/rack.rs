//! An engine's effects, and what they ask of it together.

use std::any::Any;

use super::automation::Stage;
use super::format::Format;
use super::response::Response;
use crate::bank::Frame;
use crate::effect::{
    BuiltIn, Change, DynEffect, Effect, EffectStatus, EqBand, Layout, Role, built_in,
};
use crate::settings::{Param, Settings};

/// The most effects in one engine.
pub(super) const MAX_EFFECTS: usize = 32;

/// What the effects that are on ask of a pipeline's structure.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Needs {
    pub synthesis: bool,
    pub sidechain: bool,
    /// Whether an equaliser is on, and no effect that follows the signal.
    pub equaliser_alone: bool,
    pub modes: [u8; MAX_EFFECTS],
}

pub(super) struct Slot {
    pub effect: Box<dyn DynEffect>,
    pub role: Role,
    /// The parameter that turns a built-in effect on. A caller's effect has none.
    pub switch: Option<Param>,
    /// The seconds of silence after which its state may be left alone. A caller's effect has made no
    /// such promise.
    settling_seconds: Option<f32>,
    /// By the latest settings, which decide the structure and the tail.
    requested: EffectStatus,
    /// By the settings that have reached its stage, which decide what it does to a frame.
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
        EffectStatus { on: status.on && !settings.selects_nothing_of(format.channels), ..status }
    }
}

pub(super) struct Rack {
    /// In the order of their roles.
    pub slots: Vec<Slot>,
    /// The bands of all equalisers.
    pub response: Response,
}

impl Rack {
    /// Within each role, the caller's effects follow the built-in ones.
    pub fn new(callers: Vec<Box<dyn DynEffect>>) -> Self {
        let own = built_in().iter().map(|it| Slot::new((it.make)(), Some(it)));
        let mut slots: Vec<_> =
            own.chain(callers.into_iter().map(|it| Slot::new(it, None))).collect();
        slots.sort_by_key(|slot| slot.role);
        Self { slots, response: Response::default() }
    }

    pub fn reserve(&mut self, largest: Layout) {
        self.slots.iter_mut().for_each(|slot| slot.effect.reserve(largest));
    }

    /// Tells every effect of the latest settings.
    pub fn announce(&mut self, change: &Change<'_>, format: Format) {
        for slot in &mut self.slots {
            slot.effect.follow(change);
            slot.requested = slot.status(change.settings, format);
        }
    }

    /// Gives the effects of one stage the settings that have reached it.
    pub fn apply(&mut self, stage: Stage, change: &Change<'_>, format: Format) {
        let mut bands = self.response.bands.iter_mut();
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

    /// The last effect of this type.
    pub fn find<E: Effect>(&mut self) -> Option<&mut E> {
        let mut effects = self.slots.iter_mut().rev();
        effects.find_map(|slot| (&mut *slot.effect as &mut dyn Any).downcast_mut())
    }

    pub fn is_on(&self, role: Role) -> bool {
        self.slots.iter().any(|slot| slot.role == role && slot.requested.on)
    }

    pub fn needs(&self) -> Needs {
        let setup = |index: usize| self.slots.get(index).map(|slot| slot.requested.setup);
        Needs {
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

    /// The seconds in which the effects that run fall silent and come to rest; `None` for never.
    pub fn tail(&self, synthesises: bool) -> Option<f32> {
        let runs =
            |slot: &&Slot| slot.requested.on && (synthesises || slot.role != Role::Synthesis);
        let running = self.slots.iter().filter(runs);
        let settling = running.clone().filter_map(|slot| slot.settling_seconds).fold(0.0, f32::max);
        Some(settling + running.map(|slot| slot.requested.tail).sum::<Option<f32>>()?)
    }
}
