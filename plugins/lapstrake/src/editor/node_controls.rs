//! The buttons that act on the selected nodes. The equaliser's page shows these buttons, and so
//! does the node bar at the foot of the other pages.

use egui::{Rect, Ui, vec2};
use lapstrake::settings::choices::{Choices, Placement};

use super::edits::Edits;
use super::node::{self, Shape};
use super::selection::{Selection, SoloOf};
use super::theme;
use super::widgets::{Button, Cut, Icon, ignore_second_click};

/// Returns the selected nodes to their defaults, and deselects them.
pub fn remove(edits: &mut Edits<'_>, selection: &mut Selection) {
    selection.targets().iter().for_each(|node| node::remove(edits, node));
    selection.set([]);
}

/// Shows an icon button for each filter shape that the selected nodes can have.
pub fn shapes(ui: &Ui, edits: &mut Edits<'_>, rect: Rect, selection: &Selection) {
    let (lead, nodes) = (selection.lead(), selection.targets());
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
    let (lead, nodes) = (selection.lead(), selection.targets());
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

/// Shows the Solo, Bypass and Remove buttons.
pub fn actions(ui: &Ui, edits: &mut Edits<'_>, mut rect: Rect, selection: &mut Selection) {
    let (lead, nodes) = (selection.lead(), selection.targets());
    let width = rect.width() / 3.0;
    let mut cell = || rect.cut_left(width).shrink2(vec2(1.5, 0.0));
    let button = |text| Button::new(text).font(theme::label());

    let solo = button("Solo")
        .name("Solo the node")
        .lit(theme::OUTPUT)
        .on(selection.is_soloing(SoloOf::Node));
    let tip = "Hear only the band under the node. It is never saved or bounced.";
    if solo.tip(tip).show(ui, cell()).clicked() {
        selection.toggle_solo(SoloOf::Node);
    }
    let is_bypassed = edits.is_on(lead.bypass);
    let bypass = button("Bypass").name(lead.bypass.name()).lit(theme::REDUCTION).on(is_bypassed);
    if bypass.tip(lead.bypass.help()).show(ui, cell()).clicked() {
        node::toggle_bypass(edits, &lead, &nodes);
    }
    if button("Remove").name("Remove the node").show(ui, cell()).clicked() {
        remove(edits, selection);
        ignore_second_click(ui);
    }
}

/// Paints the background of a row of buttons, and returns the place of each button.
fn well(ui: &Ui, rect: Rect, count: usize) -> impl Iterator<Item = Rect> + use<> {
    ui.painter().rect_filled(rect, theme::RADIUS + 2.0, theme::BAR);
    let mut inside = rect.shrink(2.0);
    let width = inside.width() / count as f32;
    (0..count).map(move |_| inside.cut_left(width))
}
