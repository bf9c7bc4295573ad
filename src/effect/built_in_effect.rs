//! Links a built-in [`Effect`] to its rows in the parameter table.

use super::contract::{Effect, Role};
use super::erased::DynEffect;
use crate::settings::params::Node;
use crate::settings::{Param, Settings};

/// An effect that is controlled by the parameter table.
///
/// A built-in effect keeps all memory whose size depends on the layout in its state, including
/// scratch memory. A worker thread can then size a state by using its own copy of the effect.
pub(super) trait BuiltInEffect: Effect + Default {
    /// The toggle `NAME.enabled`. The effect runs while both this toggle and [`Effect::is_on`] say
    /// so.
    const SWITCH: Param;
    const NODES: &'static [Node] = &[];
    /// The seconds of silence that the effect's state needs to come to rest before the engine may
    /// sleep.
    ///
    /// On waking, the engine passes one silent frame whose elapsed time spans the gap. That is
    /// exact for a state that is constant or is smoothed with [`approach`](super::math::approach),
    /// so such an effect can leave this at 0.
    const SETTLING_SECONDS: f32 = 0.0;

    /// One sentence that says why the other settings make this parameter do nothing, or `None` if
    /// the parameter is in use.
    fn ignores(_: &Settings, _: Param) -> Option<&'static str> {
        None
    }
}

/// Describes one of the effects that [`built_in`](super::built_in) lists.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BuiltIn {
    /// The toggle that turns the effect on. Its name and help text also serve as the effect's.
    pub switch: Param,
    /// The movable nodes of the effect's curve. The slice is empty if the effect has no curve.
    pub nodes: &'static [Node],
    /// How the effect changes the sound.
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

    /// The prefix of the effect's parameter ids, such as `gate`.
    pub fn id(&self) -> &'static str {
        self.switch.id().trim_end_matches(".enabled")
    }

    /// Whether `param` is one of this effect's parameters.
    pub fn owns(&self, param: Param) -> bool {
        param.id().split_once('.').is_some_and(|(effect, _)| effect == self.id())
    }
}
