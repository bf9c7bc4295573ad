//! The menu that a right click on a node opens. It acts on every selected node.

use egui::{Popup, Response};
use lapstrake::settings::choices::{Choices, Placement};

use super::shaper::Shaper;
use crate::editor::node::{self, Shape};
use crate::editor::node_controls;
use crate::editor::selection::SoloOf;
use crate::editor::widgets::{Icon, Menu};

const GROUP: &str = "Node";

impl Shaper<'_, '_> {
    pub fn menu(&mut self, handle: &Response) {
        Popup::context_menu(handle).show(|ui| {
            let (edits, selection) = (&mut *self.edits, &mut *self.selection);
            let (lead, nodes) = (selection.lead(), selection.targets());
            let mut menu = Menu::new(ui, 140.0);

            if menu.item(GROUP, "Solo", None, selection.is_soloing(SoloOf::Node)).clicked() {
                selection.toggle_solo(SoloOf::Node);
            }
            if menu.item(GROUP, "Bypass", None, edits.is_on(lead.bypass)).clicked() {
                node::toggle_bypass(edits, &lead, &nodes);
            }
            if Shape::of(edits.settings(), &lead).has_gain()
                && menu.item(GROUP, "Invert gain", None, false).clicked()
            {
                nodes.iter().for_each(|node| edits.set(node.gain, -edits.get(node.gain)));
            }
            menu.rule();
            for &shape in Shape::offered(&lead) {
                let is_chosen = Shape::of(edits.settings(), &lead) == shape;
                if menu.item(GROUP, shape.name(), Some(Icon::Shape(shape)), is_chosen).clicked() {
                    nodes.iter().for_each(|node| shape.give_to(edits, node));
                }
            }
            menu.rule();
            if lead.channel.is_some() {
                for &channel in Placement::ALL {
                    let is_chosen = node::channel(edits.settings(), &lead) == channel;
                    if menu.item(GROUP, &node::channel_name(channel), None, is_chosen).clicked() {
                        nodes.iter().for_each(|node| node::set_channel(edits, node, channel));
                    }
                }
                menu.rule();
            }
            if menu.item(GROUP, "Remove", None, false).clicked() {
                node_controls::remove(edits, selection);
            }
        });
    }
}
