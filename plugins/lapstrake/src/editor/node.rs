//! Reads and changes a node, which is one filter band of the equaliser or of another effect's
//! curve. Each node is stored in several parameters.

use lapstrake::settings::Settings;
use lapstrake::settings::choices::{self, Band, Choices, Placement};
use lapstrake::settings::params::Node;

use super::edits::Edits;
use super::format;
use super::page::Page;
use crate::Solo;

/// The Q that a new notch gets. At a node's default Q, a notch would remove several octaves.
const NOTCH_Q: f32 = 8.0;
const AUDIBLE_HZ: [f32; 2] = [20.0, 20_000.0];

/// A node's filter shape. The notch and the band-pass are stored in the node's `band` parameter,
/// and the other shapes in its `shape` parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Bell,
    LowShelf,
    HighShelf,
    LowCut,
    HighCut,
    Tilt,
    Notch,
    BandPass,
}

impl Shape {
    const ALL: [Self; 8] = {
        use Shape::*;
        [Bell, LowShelf, HighShelf, LowCut, HighCut, Tilt, Notch, BandPass]
    };

    pub fn offered(node: &Node) -> &'static [Self] {
        if node.band.is_some() { &Self::ALL } else { &Self::ALL[..3] }
    }

    pub fn of(settings: &Settings, node: &Node) -> Self {
        let band = node.band.map_or(Band::Off, |band| settings.chosen(band));
        let shape = (band == Band::Off).then(|| settings.chosen(node.shape));
        Self::ALL.into_iter().find(|it| it.choices() == (shape, band)).unwrap_or(Self::Bell)
    }

    /// Returns the values of a node's `shape` and `band` parameters for this shape. A notch or a
    /// band-pass leaves the `shape` parameter unchanged.
    fn choices(self) -> (Option<choices::Shape>, Band) {
        let shape = match self {
            Self::Bell => choices::Shape::Bell,
            Self::LowShelf => choices::Shape::LowShelf,
            Self::HighShelf => choices::Shape::HighShelf,
            Self::LowCut => choices::Shape::LowCut,
            Self::HighCut => choices::Shape::HighCut,
            Self::Tilt => choices::Shape::Tilt,
            Self::Notch => return (None, Band::Notch),
            Self::BandPass => return (None, Band::BandPass),
        };
        (Some(shape), Band::Off)
    }

    pub fn give_to(self, edits: &mut Edits<'_>, node: &Node) {
        let (shape, band) = self.choices();
        if let Some(shape) = shape {
            edits.choose(node.shape, shape);
        }
        if let Some(param) = node.band {
            edits.choose(param, band);
        }
        if self == Self::Notch && edits.get(node.q) == node.q.default_value() {
            edits.set(node.q, NOTCH_Q);
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Bell => "Bell",
            Self::LowShelf => "Low shelf",
            Self::HighShelf => "High shelf",
            Self::LowCut => "Low cut",
            Self::HighCut => "High cut",
            Self::Tilt => "Tilt",
            Self::Notch => "Notch",
            Self::BandPass => "Band-pass",
        }
    }

    pub fn has_slope(self) -> bool {
        matches!(self, Self::LowCut | Self::HighCut)
    }

    pub fn has_gain(self) -> bool {
        matches!(self, Self::Bell | Self::LowShelf | Self::HighShelf | Self::Tilt)
    }
}

/// The page of the effect that a node belongs to.
pub fn page(node: &Node) -> Page {
    Page::of(node.freq).unwrap_or(Page::EQ)
}

/// A node's number within its effect, counted from 1.
pub fn number(node: &Node) -> usize {
    1 + page(node).nodes().iter().take_while(|other| *other != node).count()
}

pub fn channel(settings: &Settings, node: &Node) -> Placement {
    node.channel.map_or(Placement::Both, |channel| settings.chosen(channel))
}

pub fn set_channel(edits: &mut Edits<'_>, node: &Node, channel: Placement) {
    if let Some(param) = node.channel {
        edits.choose(param, channel);
    }
}

pub fn channel_name(channel: Placement) -> String {
    format::choice(Placement::IDS[channel as usize])
}

/// Whether any of the node's parameters differs from its default. A node that has been moved counts
/// as placed even if its gain is 0 dB.
pub fn is_placed(settings: &Settings, node: &Node) -> bool {
    node.params().any(|param| settings.get(param) != param.default_value())
}

/// Whether the node is a bell, shelf or tilt with a gain of 0 dB, and so changes nothing. The
/// node's bypass is not considered.
pub fn is_flat(settings: &Settings, node: &Node) -> bool {
    Shape::of(settings, node).has_gain() && settings.get(node.gain) == 0.0
}

pub fn remove(edits: &mut Edits<'_>, node: &Node) {
    node.params().for_each(|param| edits.reset(param));
}

/// Flips the bypass of `lead`, and gives all the `nodes` that new state.
pub fn toggle_bypass(edits: &mut Edits<'_>, lead: &Node, nodes: &[Node]) {
    let was_bypassed = edits.is_on(lead.bypass);
    for node in nodes {
        // Ending a node's bypass switches the node's effect on, but bypassing a node does not.
        if was_bypassed {
            edits.set(node.bypass, 0.0)
        } else {
            edits.set_without_enabling(node.bypass, 1.0)
        }
    }
}

/// Returns the solo that plays the frequency band on which a node acts.
pub fn band(settings: &Settings, node: &Node) -> Solo {
    let (hz, [lowest, highest]) = (settings.get(node.freq), AUDIBLE_HZ);
    match Shape::of(settings, node) {
        Shape::LowShelf | Shape::LowCut => Solo::between(lowest.min(hz / 2.0), hz),
        Shape::HighShelf | Shape::HighCut => Solo::between(hz, highest.max(hz * 1.2)),
        _ => Solo::Band { hz, q: settings.get(node.q) },
    }
}
