//! What a built-in effect has besides an [`Effect`]: its place in the parameter table.

use super::contract::{Effect, Role};
use super::hosted::{Hosted, host};
use crate::settings::params::Node;
use crate::settings::{Param, Settings};

pub(super) trait Listed: Effect + Default {
    const SWITCH: Param;
    const NODES: &'static [Node] = &[];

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
    pub(crate) make: fn() -> Box<dyn Hosted>,
    pub(super) ignores: fn(&Settings, Param) -> Option<&'static str>,
}

impl BuiltIn {
    pub(super) const fn of<E: Listed>() -> Self {
        Self {
            switch: E::SWITCH,
            nodes: E::NODES,
            role: E::ROLE,
            make: || host(E::default()),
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
