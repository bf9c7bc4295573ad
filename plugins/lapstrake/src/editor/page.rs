//! The pages of the editor: the Start page with its job cards, the filter bank's page, and a page
//! for each effect.

use lapstrake::effect::{BuiltIn, Role, built_in};
use lapstrake::settings::params::{self, Node};
use lapstrake::settings::{Param, Settings};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Page {
    #[default]
    Start,
    Bank,
    /// The page of the effect that this parameter switches on.
    Effect(Param),
}

impl Page {
    pub const DENOISE: Self = Self::Effect(params::DENOISE_ENABLED);
    pub const GATE: Self = Self::Effect(params::GATE_ENABLED);
    pub const DEESS: Self = Self::Effect(params::DEESS_ENABLED);
    pub const RESONANCE: Self = Self::Effect(params::RESONANCE_ENABLED);
    pub const DYNAMICS: Self = Self::Effect(params::DYNAMICS_ENABLED);
    pub const TRANSIENT: Self = Self::Effect(params::TRANSIENT_ENABLED);
    pub const PITCH: Self = Self::Effect(params::PITCH_ENABLED);
    pub const EQ: Self = Self::Effect(params::CURVE_ENABLED);
    pub const FREEZE: Self = Self::Effect(params::FREEZE_ENABLED);
    pub const CODEC: Self = Self::Effect(params::CODEC_ENABLED);

    pub fn all() -> impl Iterator<Item = Self> + Clone {
        [Self::Start, Self::Bank].into_iter().chain(Self::effects())
    }

    /// Returns the page of each effect, in signal order.
    pub fn effects() -> impl Iterator<Item = Self> + Clone {
        built_in().iter().map(|effect| Self::Effect(effect.switch))
    }

    pub fn from_id(id: &str) -> Self {
        Self::all().find(|page| page.id() == id).unwrap_or_default()
    }

    /// Returns the page of the effect that a parameter belongs to, or `None` for a global
    /// parameter.
    pub fn of(param: Param) -> Option<Self> {
        built_in()
            .iter()
            .find(|effect| effect.owns(param))
            .map(|effect| Self::Effect(effect.switch))
    }

    pub fn id(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Bank => "bank",
            Self::Effect(_) => self.effect().map_or("", BuiltIn::id),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Start => "Start",
            Self::Bank => "Bank",
            Self::Effect(switch) => switch.name(),
        }
    }

    /// The parameter that turns the page's effect on.
    pub fn switch(self) -> Option<Param> {
        match self {
            Self::Effect(switch) => Some(switch),
            Self::Start | Self::Bank => None,
        }
    }

    /// The parameters of the page's effect, apart from its switch.
    pub fn params(self) -> impl Iterator<Item = Param> {
        Param::all()
            .filter(move |&param| Self::of(param) == Some(self) && self.switch() != Some(param))
    }

    /// Whether the page's effect is switched on and the chosen signal path can run the effect. A
    /// page with no effect counts as on.
    pub fn is_on(self, settings: &Settings) -> bool {
        self.switch().is_none_or(|switch| {
            settings.is_on(switch) && settings.unused_because(switch).is_none()
        })
    }

    pub fn nodes(self) -> &'static [Node] {
        self.effect().map_or(&[], |effect| effect.nodes)
    }

    pub fn role(self) -> Option<Role> {
        self.effect().map(|effect| effect.role)
    }

    fn effect(self) -> Option<&'static BuiltIn> {
        built_in().iter().find(|effect| self.switch() == Some(effect.switch))
    }
}
