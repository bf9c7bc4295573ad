//! What a built-in effect has besides an [`Effect`]: its place in the parameter table.

use super::contract::{Effect, Role};
use super::erased::DynEffect;
use crate::settings::params::Node;
use crate::settings::{Param, Settings};

/// A built-in effect keeps all memory whose size depends on the layout in its state, scratch space
/// included. A worker thread can then size a state with a copy of the effect.
pub(super) trait BuiltInEffect: Effect + Default {
    const SWITCH: Param;
    const NODES: &'static [Node] = &[];
    /// The engine sleeps in silence, and on waking gives one silent frame whose elapsed time spans
    /// the gap. That is enough for a state that moves by [`approach`](super::math::approach) or
    /// holds still. Any other state must come to rest within this many seconds of silence.
    const SETTLING_SECONDS: f32 = 0.0;

    /// Why one of its parameters does nothing as the others stand, in one sentence.
    fn ignores(_: &Settings, _: Param) -> Option<&'static str> {
        None
    }
}

/// An entry of [`built_in`](super::built_in).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BuiltIn {
    /// The parameter that turns it on. It also gives the effect its name and its line of help.
    pub switch: Param,
    /// The movable nodes of its curve, if it has one.
    pub nodes: &'static [Node],
    /// How it changes the sound.
    pub role: Role,
    pub(crate) make: fn() -> Box<dyn DynEffect>,
    pub(crate) settling_seconds: f32,
    pub(super) ignores: fn(&Settings, Param) -> Option<&'static str>,
}

impl BuiltIn {
    pub(super) const fn of<E: BuiltInEffect>() -> Self {
        Self {
            switch: E::SWITCH,
            nodes: E::NODES,
            role: E::ROLE,
            make: || Box::<E>::default(),
            settling_seconds: E::SETTLING_SECONDS,
            ignores: E::ignores,
        }
    }

    /// What its parameters' ids start with, such as `gate`.
    pub fn id(&self) -> &'static str {
        self.switch.id().trim_end_matches(".enabled")
    }

    /// Whether a parameter is one of its own.
    pub fn owns(&self, param: Param) -> bool {
        param.id().split_once('.').is_some_and(|(effect, _)| effect == self.id())
    }
}
