//! The handles on a contour.

use egui::{
    Align2, CursorIcon, PointerButton, Pos2, Rect, Response, Role, Sense, Stroke, Vec2, WidgetInfo,
    vec2,
};
use lapstrake::settings::Settings;
use lapstrake::settings::choices::Placement;
use lapstrake::settings::params::Node;

use super::shaper::{Shaper, handle_id};
use crate::editor::node::{self, Shape};
use crate::editor::widgets::{double_clicked, travel};
use crate::editor::{format, theme};

impl Shaper<'_, '_> {
    /// Shows and operates the handles. Returns where the one under the pointer is, and its values.
    pub fn handles(&mut self) -> Option<(Pos2, String)> {
        let mut pointed = None;
        for (index, node) in self.nodes().iter().enumerate() {
            let Some(centre) = self.position(index) else { continue };
            let rect = Rect::from_center_size(centre, Vec2::splat(22.0));
            let response = self.ui.interact(rect, handle_id(node), Sense::click_and_drag());
            self.operate_handle(&response, index);
            self.menu(&response);

            let name = format!("{} node {}", self.contour.page.name(), index + 1);
            let summary = summary(self.edits.settings(), node);
            response.widget_info(|| WidgetInfo {
                current_text_value: Some(summary.clone()),
                ..WidgetInfo::labeled(Role::Slider, true, &name)
            });
            let Some(centre) = self.position(index) else { continue };
            let is_active = response.hovered() || response.dragged();
            if is_active && !response.context_menu_opened() {
                pointed = Some((centre, summary));
                self.ui.set_cursor_icon(CursorIcon::Grab);
            }
            self.paint_handle(centre, index, is_active);
        }
        pointed
    }

    fn operate_handle(&mut self, response: &Response, index: usize) {
        let (node, modifiers) = (&self.nodes()[index], self.ui.input(|input| input.modifiers));
        if response.drag_started_by(PointerButton::Primary) {
            self.selection.take_hold(index);
            self.grip(false);
        } else if response.clicked() && modifiers.command {
            self.selection.toggle(index);
        } else if response.clicked() && modifiers.alt {
            node::set_bypass(self.edits, node, !self.edits.is_on(node.bypass));
        } else if double_clicked(response) {
            node::remove(self.edits, node);
            self.selection.set([]);
        } else if response.clicked() || response.gained_focus() {
            self.selection.set([index]);
        } else if response.secondary_clicked() {
            self.selection.take_hold(index);
        }
        if response.dragged_by(PointerButton::Primary) {
            self.pull(travel(response));
        }
        self.turn_wheel(response, Some(index));
    }

    fn paint_handle(&self, centre: Pos2, index: usize, is_active: bool) {
        let (painter, settings, node) =
            (self.ui.painter(), self.edits.settings(), &self.nodes()[index]);
        let (channel, is_chosen) = (node::channel(settings, node), self.selection.contains(index));
        let colour = self.contour.colour(settings, channel);
        if is_chosen {
            let ring = Stroke::new(1.0, theme::TEXT);
            painter.circle(centre, 12.5, colour.gamma_multiply(0.18), ring);
        } else if !is_active && !node::is_placed(settings, node) {
            painter.circle(centre, 4.0, theme::WELL, Stroke::new(1.5, colour));
            return;
        }
        let (fill, ink) = if settings.is_on(node.bypass) {
            (theme::WELL, theme::FAINT)
        } else {
            (colour, theme::WELL)
        };
        painter.circle(centre, 9.0, fill, Stroke::new(1.0, ink));
        painter.text(centre, Align2::CENTER_CENTER, index + 1, theme::strong(10.5), ink);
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
