//! The handles by which a contour's nodes are selected and dragged.

use egui::{
    Align2, Color32, CursorIcon, PointerButton, Pos2, Rect, Response, Role, Sense, Stroke,
    StrokeKind, Vec2, WidgetInfo, vec2,
};
use lapstrake::settings::Settings;
use lapstrake::settings::choices::Placement;
use lapstrake::settings::params::Node;

use super::node_keys::handle_id;
use super::shaper::{Freedom, Shaper};
use crate::editor::node::{self, Shape};
use crate::editor::widgets::{double_clicked, focus_ring, travel};
use crate::editor::{format, theme};

impl Shaper<'_, '_> {
    /// Shows the nodes' handles, and responds to clicks and drags on them. If a node is under the
    /// pointer or has the keyboard focus, returns that node's x position and a summary of its
    /// values.
    pub fn handles(&mut self) -> Option<(f32, String)> {
        let mut pointed = None;
        for node in self.nodes() {
            let Some(centre) = self.position(node) else { continue };
            let rect = Rect::from_center_size(centre, Vec2::splat(22.0));
            let response = self.ui.interact(rect, handle_id(node), Sense::click_and_drag());
            self.operate_handle(&response, *node);
            self.menu(&response);

            let name = format!("{} node {}", self.contour.page.name(), node::number(node));
            let summary = summary(self.edits.settings(), node);
            response.widget_info(|| WidgetInfo {
                current_text_value: Some(summary.clone()),
                ..WidgetInfo::labeled(Role::Slider, true, &name)
            });
            let Some(centre) = self.position(node) else { continue };
            let is_pointed = response.hovered() || response.dragged();
            if is_pointed && !response.context_menu_opened() {
                self.ui.set_cursor_icon(CursorIcon::Grab);
            }
            if is_pointed || response.has_focus() {
                pointed = Some((centre.x, summary));
            }
            let is_in_use =
                self.selection.contains(node) || node::is_placed(self.edits.settings(), node);
            match is_in_use || is_pointed {
                true => self.paint_handle(centre, node),
                false => self.paint_unused_handle(centre),
            }
            focus_ring(self.ui, &response.with_new_rect(rect.expand(5.0)));
        }
        pointed
    }

    fn operate_handle(&mut self, response: &Response, node: Node) {
        let modifiers = self.ui.input(|input| input.modifiers);
        if response.drag_started_by(PointerButton::Primary) {
            self.selection.set_lead(node);
            self.start_dragging_nodes(Freedom::FrequencyAndGain);
        } else if response.clicked() && modifiers.command {
            self.selection.toggle(node);
        } else if response.clicked() && modifiers.alt {
            node::toggle_bypass(self.edits, &node, &[node]);
        } else if double_clicked(response) {
            node::remove(self.edits, &node);
            self.selection.set([]);
        } else if response.clicked() {
            self.selection.set([node]);
        } else if response.secondary_clicked() {
            self.selection.set_lead(node);
        }
        if response.dragged_by(PointerButton::Primary) {
            self.drag_by(travel(response));
        }
        self.turn_wheel(response, Some(node));
    }

    /// Paints a round mark for the equaliser and a square mark for other contours, so that their
    /// handles differ in more than colour.
    fn paint_mark(&self, centre: Pos2, radius: f32, fill: Color32, stroke: Stroke) {
        let corners = if self.contour.is_equaliser() { radius } else { 0.25 * radius };
        let rect = Rect::from_center_size(centre, Vec2::splat(2.0 * radius));
        self.ui.painter().rect(rect, corners, fill, stroke, StrokeKind::Middle);
    }

    fn paint_unused_handle(&self, centre: Pos2) {
        let colour = self.contour.colour(self.edits.settings(), Placement::Both);
        self.paint_mark(centre, 4.0, theme::WELL, Stroke::new(1.5, colour));
    }

    fn paint_handle(&self, centre: Pos2, node: &Node) {
        let (painter, settings) = (self.ui.painter(), self.edits.settings());
        let channel = node::channel(settings, node);
        let colour = self.contour.colour(settings, channel);
        if self.selection.contains(node) {
            self.paint_mark(
                centre,
                12.0,
                colour.gamma_multiply(0.18),
                Stroke::new(1.0, theme::TEXT),
            );
        }
        let is_bypassed = settings.is_on(node.bypass);
        let (fill, ink) =
            if is_bypassed { (theme::WELL, theme::FAINT) } else { (colour, theme::WELL) };
        self.paint_mark(centre, 9.0, fill, Stroke::new(1.0, ink));
        painter.text(centre, Align2::CENTER_CENTER, node::number(node), theme::strong(10.5), ink);
        if channel != Placement::Both {
            let (at, letter) = (centre + vec2(15.0, -12.0), &node::channel_name(channel)[..1]);
            painter.text(at, Align2::CENTER_CENTER, letter, theme::strong(10.5), colour);
        }
    }
}

fn summary(settings: &Settings, node: &Node) -> String {
    let text = |param| format::value(param, settings.get(param));
    let (shape, channel) = (Shape::of(settings, node), node::channel(settings, node));
    let amount = match node.slope {
        Some(slope) if shape.has_slope() => text(slope),
        _ if shape.has_gain() => text(node.gain),
        _ => shape.name().to_owned(),
    };
    let note = format::note(settings.get(node.freq));
    let mut parts = vec![text(node.freq), note, amount, format!("Q {}", text(node.q))];
    parts.extend((channel != Placement::Both).then(|| node::channel_name(channel)));
    parts.extend(settings.is_on(node.bypass).then(|| "Bypassed".to_owned()));
    parts.join("  ·  ")
}
