//! An engine's effects, and what they ask of it together.

use super::response::Response;
use crate::bank::Frame;
use crate::effect::{Change, Effect, EqBand, Hosted, Layout, Role, Standing, built_in};

/// The most effects in one engine.
pub(super) const MAX_EFFECTS: usize = 32;

pub(super) struct Slot {
    pub effect: Box<dyn Hosted>,
    pub role: Role,
    pub standing: Standing,
}

pub(super) struct Rack {
    /// In the order of their roles.
    pub slots: Vec<Slot>,
    /// The bands of all equalisers.
    pub response: Response,
}

impl Rack {
    /// Within each role, the caller's effects follow the built-in ones.
    pub fn new(callers: Vec<Box<dyn Hosted>>) -> Self {
        let effects = built_in().iter().map(|entry| (entry.make)()).chain(callers);
        let slot = |effect: Box<dyn Hosted>| Slot {
            role: effect.role(),
            effect,
            standing: Standing::default(),
        };
        let mut slots: Vec<_> = effects.map(slot).collect();
        slots.sort_by_key(|slot| slot.role);
        Self { slots, response: Response::default() }
    }

    pub fn follow(&mut self, change: &Change<'_>) {
        let mut bands = self.response.bands.iter_mut();
        for Slot { effect, role, standing } in &mut self.slots {
            *standing = effect.follow(change);
            if *role == Role::Equaliser {
                effect.bands(change.settings, &mut |band| {
                    if let Some(place) = bands.next() {
                        *place = (
                            EqBand { bypassed: band.bypassed || !standing.on, ..band }.into(),
                            band.placement,
                        );
                    }
                });
            }
        }
        bands.for_each(|unused| unused.0.amount = 0.0);
    }

    /// The last effect of this type.
    pub fn find<E: Effect>(&mut self) -> Option<&mut E> {
        self.slots.iter_mut().rev().find_map(|slot| slot.effect.effect().downcast_mut())
    }

    pub fn is_on(&self, role: Role) -> bool {
        self.slots.iter().any(|slot| slot.role == role && slot.standing.on)
    }

    pub fn wants_sidechain(&self) -> bool {
        self.slots.iter().any(|slot| slot.standing.setup.sidechain)
    }

    pub fn modes(&self) -> [u8; MAX_EFFECTS] {
        std::array::from_fn(|index| {
            self.slots.get(index).map_or(0, |slot| slot.standing.setup.mode)
        })
    }

    pub fn listens(&self) -> bool {
        self.slots.iter().any(|slot| slot.standing.listens)
    }

    pub fn listen(&mut self, frame: &Frame<'_>, layout: Layout) {
        for slot in self.slots.iter_mut().filter(|slot| slot.standing.listens) {
            slot.effect.listen(frame, layout);
        }
    }

    /// The seconds for which the effects that run may sound on; `None` for ever.
    pub fn tail(&self, synthesises: bool) -> Option<f32> {
        let runs = |slot: &&Slot| slot.standing.on && (synthesises || slot.role != Role::Synthesis);
        self.slots.iter().filter(runs).map(|slot| slot.standing.tail).sum()
    }
}
