//! The buttons that act on the chosen nodes, in the equaliser's panel and in a threshold's bar.

use egui::{Rect, Ui, vec2};
use lapstrake::settings::choices::{Choices, Placement};
use lapstrake::settings::params::Node;

use super::edits::Edits;
use super::node::{self, Shape};
use super::selection::Selection;
use super::theme;
use super::widgets::{Button, Cut, Icon, ignore_second_click};

/// The node that the controls show, and all that they change.
pub fn targets(edits: &Edits<'_>, selection: &Selection) -> (Node, Vec<Node>) {
    let all = edits.page().nodes();
    let chosen = if selection.is_empty() { vec![selection.lead()] } else { selection.nodes() };
    (all[selection.lead()], chosen.into_iter().map(|index| all[index]).collect())
}

/// Removes the chosen nodes.
pub fn remove(edits: &mut Edits<'_>, selection: &mut Selection) {
    targets(edits, selection).1.iter().for_each(|node| node::remove(edits, node));
    selection.set([]);
}

/// The shapes side by side, as pictures.
pub fn shapes(ui: &Ui, edits: &mut Edits<'_>, rect: Rect, selection: &Selection) {
    let (lead, nodes) = targets(edits, selection);
    let offered = Shape::offered(&lead);
    for (&shape, cell) in offered.iter().zip(well(ui, rect, offered.len())) {
        let name = format!("{}: {}", lead.shape.name(), shape.name());
        let button = Button::icon(Icon::Shape(shape), &name).tip(shape.name()).lit(theme::HOVERED);
        if button.on(Shape::of(edits.settings(), &lead) == shape).show(ui, cell).clicked() {
            nodes.iter().for_each(|node| shape.give_to(edits, node));
        }
    }
}

pub fn channels(ui: &Ui, edits: &mut Edits<'_>, rect: Rect, selection: &Selection) {
    let (lead, nodes) = targets(edits, selection);
    let Some(param) = lead.channel else { return };
    let reason = edits.settings().unused_because(param);
    for (channel, cell) in Placement::ALL.iter().copied().zip(well(ui, rect, Placement::ALL.len()))
    {
        let text = node::channel_name(channel);
        let name = format!("{}: {text}", param.name());
        let lit = if channel == Placement::Both { theme::HOVERED } else { theme::channel(channel) };
        let button = Button::new(&text).name(&name).font(theme::label()).flat().lit(lit);
        let button = button.tip(reason.unwrap_or(param.help())).dimmed(reason.is_some());
        if button.on(node::channel(edits.settings(), &lead) == channel).show(ui, cell).clicked() {
            nodes.iter().for_each(|node| node::set_channel(edits, node, channel));
        }
    }
}

/// Solo, bypass and remove.
pub fn actions(ui: &Ui, edits: &mut Edits<'_>, mut rect: Rect, selection: &mut Selection) {
    let (lead, nodes) = targets(edits, selection);
    let width = rect.width() / 3.0;
    let mut cell = || rect.cut_left(width).shrink2(vec2(1.5, 0.0));
    let button = |text| Button::new(text).font(theme::label());

    let solo = button("Solo").name("Solo the node").lit(theme::OUTPUT).on(selection.is_solo());
    let tip = "Hear only the band under the node. It is never saved or bounced.";
    if solo.tip(tip).show(ui, cell()).clicked() {
        selection.set_solo(!selection.is_solo());
        ui.request_repaint();
    }
    let is_bypassed = edits.is_on(lead.bypass);
    let bypass = button("Bypass").name(lead.bypass.name()).lit(theme::REDUCTION).on(is_bypassed);
    if bypass.tip(lead.bypass.help()).show(ui, cell()).clicked() {
        nodes.iter().for_each(|node| node::set_bypass(edits, node, !is_bypassed));
    }
    if button("Remove").name("Remove the node").show(ui, cell()).clicked() {
        remove(edits, selection);
        ignore_second_click(ui);
    }
}

/// Paints the ground for a row of buttons, and gives their places.
fn well(ui: &Ui, rect: Rect, count: usize) -> impl Iterator<Item = Rect> + use<> {
    ui.painter().rect_filled(rect, theme::RADIUS + 2.0, theme::BAR);
    let mut inside = rect.shrink(2.0);
    let width = inside.width() / count as f32;
    (0..count).map(move |_| inside.cut_left(width))
}
