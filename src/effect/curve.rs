//! `curve`: the equaliser.

use super::built_in_effect::BuiltInEffect;
use super::eq_band::EqBand;
use super::{Effect, Role};
use crate::settings::choices::{Band, Placement, Shape, Stereo};
use crate::settings::{Param, Settings, params};

#[derive(Debug, Default)]
pub(super) struct Curve;

impl BuiltInEffect for Curve {
    const SWITCH: Param = params::CURVE_ENABLED;
    const NODES: &'static [params::Node] = params::curve_nodes();

    fn ignores(settings: &Settings, param: Param) -> Option<&'static str> {
        let node = Self::NODES.iter().find(|node| node.params().any(|own| own == param))?;
        let EqBand { shape, band, placement, .. } = EqBand::of(settings, node);
        let (is_cut, is_slope) =
            (matches!(shape, Shape::LowCut | Shape::HighCut), Some(param) == node.slope);
        let is_channel_unused = match settings.chosen(params::STEREO) {
            Stereo::Mid => !matches!(placement, Placement::Both | Placement::Mid),
            Stereo::Side => !matches!(placement, Placement::Both | Placement::Side),
            Stereo::LeftRight | Stereo::MidSide => false,
        };
        Some(match param {
            _ if is_channel_unused && Some(param) != node.channel => {
                "The stereo mode leaves out this node's channel."
            }
            _ if band != Band::Off && (is_slope || param == node.gain || param == node.shape) => {
                "A notch or a band-pass has only a frequency and a Q."
            }
            _ if is_cut && param == node.gain => "A cut has a slope and no gain.",
            _ if !is_cut && is_slope => "Only a cut has a slope.",
            _ => return None,
        })
    }
}

impl Effect for Curve {
    const ROLE: Role = Role::Equaliser;
    type State = ();

    fn bands(&self, settings: &Settings, add: &mut dyn FnMut(EqBand)) {
        Self::NODES.iter().for_each(|node| add(EqBand::of(settings, node)));
    }
}
