//! The panels: the bank, then each effect in the order that the signal meets them.

use lapstrake::settings::params::{self, Node};
use lapstrake::settings::{Param, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Page {
    Bank,
    Denoise,
    Gate,
    Dynamics,
    Curve,
    Freeze,
    Shift,
    Codec,
}

impl Page {
    pub const ALL: [Self; 8] = [
        Self::Bank,
        Self::Denoise,
        Self::Gate,
        Self::Dynamics,
        Self::Curve,
        Self::Freeze,
        Self::Shift,
        Self::Codec,
    ];

    pub fn from_id(id: &str) -> Self {
        Self::ALL.into_iter().find(|page| page.id() == id).unwrap_or(Self::Bank)
    }

    pub fn id(self) -> &'static str {
        self.subject().id().trim_end_matches(".enabled")
    }

    pub fn name(self) -> &'static str {
        self.subject().name()
    }

    pub fn help(self) -> &'static str {
        self.subject().help()
    }

    /// The parameter that turns the page's effect on.
    pub fn switch(self) -> Option<Param> {
        match self {
            Self::Bank => None,
            Self::Denoise => Some(params::DENOISE_ENABLED),
            Self::Gate => Some(params::GATE_ENABLED),
            Self::Dynamics => Some(params::DYNAMICS_ENABLED),
            Self::Curve => Some(params::CURVE_ENABLED),
            Self::Freeze => Some(params::FREEZE_ENABLED),
            Self::Shift => Some(params::SHIFT_ENABLED),
            Self::Codec => Some(params::CODEC_ENABLED),
        }
    }

    /// Whether its effect is on, and the path can run it.
    pub fn is_on(self, settings: &Settings) -> bool {
        self.switch().is_none_or(|switch| {
            settings.is_on(switch) && settings.unused_because(switch).is_none()
        })
    }

    pub fn nodes(self) -> &'static [Node] {
        match self {
            Self::Gate => params::gate_nodes(),
            Self::Dynamics => params::dynamics_nodes(),
            Self::Curve => params::curve_nodes(),
            _ => &[],
        }
    }

    fn subject(self) -> Param {
        self.switch().unwrap_or(params::BANK)
    }
}

/// The node that the controls show, for each page.
#[derive(Default)]
pub struct Selection([Option<usize>; Page::ALL.len()]);

impl Selection {
    pub fn get(&self, page: Page) -> Option<usize> {
        self.0[page as usize]
    }

    pub fn set(&mut self, page: Page, node: Option<usize>) {
        self.0[page as usize] = node;
    }
}

/// Whether a node has a shape to which gain means nothing.
pub fn is_cut(settings: &Settings, node: &Node) -> bool {
    settings.choice(node.shape).ends_with("-cut")
}

/// Whether a node changes its curve.
pub fn is_in_use(settings: &Settings, node: &Node) -> bool {
    is_cut(settings, node) || settings.get(node.gain) != 0.0
}
