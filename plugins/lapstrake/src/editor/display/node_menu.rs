//! The context menu of a node. Each item but Solo acts on every selected node.

use egui::{Popup, Response};
use lapstrake::settings::choices::{Choices, Placement};

use super::shaper::Shaper;
use crate::editor::node::{self, Shape};
use crate::editor::node_controls;
use crate::editor::selection::SoloOf;
use crate::editor::widgets::{Icon, Item, Menu};

const GROUP: &str = "Node";

impl Shaper<'_, '_> {
    pub fn menu(&mut self, handle: &Response) {
        Popup::context_menu(handle).show(|ui| {
            let (edits, selection) = (&mut *self.edits, &mut *self.selection);
            let (lead, nodes) = (selection.lead(), selection.targets());
            let mut menu = Menu::new(ui, 140.0);

            let is_soloed = selection.is_soloing(SoloOf::Node);
            if menu.add(Item::new(GROUP, "Solo").chosen(is_soloed)).clicked() {
                selection.toggle_solo(SoloOf::Node);
            }
            if menu.add(Item::new(GROUP, "Bypass").chosen(edits.is_on(lead.bypass))).clicked() {
                node::toggle_bypass(edits, &lead, &nodes);
            }
            if Shape::of(edits.settings(), &lead).has_gain()
                && menu.add(Item::new(GROUP, "Invert gain")).clicked()
            {
                nodes.iter().for_each(|node| edits.set(node.gain, -edits.get(node.gain)));
            }
            menu.rule();
            for &shape in Shape::offered(&lead) {
                let is_chosen = Shape::of(edits.settings(), &lead) == shape;
                let item = Item::new(GROUP, shape.name()).icon(Icon::Shape(shape));
                if menu.add(item.chosen(is_chosen)).clicked() {
                    nodes.iter().for_each(|node| shape.give_to(edits, node));
                }
            }
            menu.rule();
            if lead.channel.is_some() {
                for &channel in Placement::ALL {
                    let is_chosen = node::channel(edits.settings(), &lead) == channel;
                    let name = node::channel_name(channel);
                    if menu.add(Item::new(GROUP, &name).chosen(is_chosen)).clicked() {
                        nodes.iter().for_each(|node| node::set_channel(edits, node, channel));
                    }
                }
                menu.rule();
            }
            if menu.add(Item::new(GROUP, "Remove")).clicked() {
                node_controls::remove(edits, selection);
            }
        });
    }
}
