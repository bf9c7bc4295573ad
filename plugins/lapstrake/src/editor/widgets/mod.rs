//! The editor's own controls. Each is drawn into a rectangle that the caller has laid out.

mod button;
mod choice;
mod entry;
mod guard;
mod icon;
mod menu;
mod number;
mod text_field;

use std::hash::Hash;
use std::sync::Arc;

pub use button::{Button, menu_button, row};
pub use choice::{choice_field, choice_list, toggle_button};
use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Color32, Event, FontId, Frame, Galley, Id, Mesh, Modal, MouseWheelUnit, Painter, Pos2,
    Rect, Response, RichText, Role, Sense, Stroke, StrokeKind, Ui, UiBuilder, Vec2, WidgetInfo,
};
pub use entry::select;
pub use guard::{guard, ignore_second_click};
pub use icon::Icon;
use lapstrake::settings::{Param, Range, Settings};
pub use menu::Menu;
pub use number::{field, fineness, knob};
pub use text_field::text_field;

use super::page::Page;
use super::theme;

/// Slices pieces off the edges of a rectangle.
pub trait Cut {
    fn cut_left(&mut self, width: f32) -> Rect;
    fn cut_right(&mut self, width: f32) -> Rect;
    fn cut_top(&mut self, height: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32) -> Rect;
}

impl Cut for Rect {
    fn cut_left(&mut self, width: f32) -> Rect {
        let piece;
        (piece, *self) = self.split_left_right_at_x(self.left() + width);
        piece
    }

    fn cut_right(&mut self, width: f32) -> Rect {
        let piece;
        (*self, piece) = self.split_left_right_at_x(self.right() - width);
        piece
    }

    fn cut_top(&mut self, height: f32) -> Rect {
        let piece;
        (piece, *self) = self.split_top_bottom_at_y(self.top() + height);
        piece
    }

    fn cut_bottom(&mut self, height: f32) -> Rect {
        let piece;
        (*self, piece) = self.split_top_bottom_at_y(self.bottom() - height);
        piece
    }
}

pub fn id(source: impl Hash + std::fmt::Debug) -> Id {
    Id::unique(("lapstrake", source))
}

/// One line of text, cut short with an ellipsis where it would leave `rect`.
pub fn line(
    painter: &Painter,
    rect: Rect,
    align: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(rect.width());
    place(painter, rect, align, painter.layout_job(job))
}

/// Wrapped text that a screen reader reads too.
pub fn prose(ui: &Ui, rect: Rect, align: Align2, text: &str, font: FontId, colour: Color32) {
    let mut job = LayoutJob::simple(text.to_owned(), font.clone(), colour, rect.width());
    job.halign = align.x();
    job.sections[0].format.line_height = Some((font.size * 1.4).round());
    job.wrap.max_rows = ((rect.height() / (font.size * 1.4)) as usize).max(1);
    let galley = ui.painter().layout_job(job);
    let is_cut_short = galley.elided;
    let response = announce(ui, place(ui.painter(), rect, align, galley), text);
    if is_cut_short {
        response.on_hover_text(text);
    }
}

/// Tells a screen reader of text that is painted at `rect`.
pub fn announce(ui: &Ui, rect: Rect, text: &str) -> Response {
    let place = (rect.left() as i32, rect.top() as i32);
    let response = ui.interact(rect, id(("text", text, place)), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, text));
    response
}

fn place(painter: &Painter, rect: Rect, align: Align2, galley: Arc<Galley>) -> Rect {
    let placed = align.align_size_within_rect(galley.size(), rect);
    painter.galley(placed.min - galley.rect.min.to_vec2(), galley, theme::TEXT);
    placed
}

pub fn vertical_gradient(painter: &Painter, rect: Rect, top: Color32, bottom: Color32) {
    let mut mesh = Mesh::default();
    mesh.colored_vertex(rect.left_top(), top);
    mesh.colored_vertex(rect.right_top(), top);
    mesh.colored_vertex(rect.left_bottom(), bottom);
    mesh.colored_vertex(rect.right_bottom(), bottom);
    extend_strip(&mut mesh);
    painter.add(mesh);
}

/// Joins a mesh's last two vertices to the two before them, if there are any.
pub fn extend_strip(mesh: &mut Mesh) {
    if let Some(first) = (mesh.vertices.len() as u32).checked_sub(4) {
        mesh.add_triangle(first, first + 1, first + 2);
        mesh.add_triangle(first + 1, first + 2, first + 3);
    }
}

/// A plate that floats over a display.
pub fn plate(painter: &Painter, rect: Rect) {
    let (fill, edge) = (theme::PANEL.gamma_multiply(0.95), Stroke::new(1.0, theme::LINE));
    painter.rect(rect, 7.0, fill, edge, StrokeKind::Inside);
}

/// A dialog of a fixed size. Returns whether the user dismissed it.
pub fn dialog(ui: &Ui, title: &str, size: Vec2, contents: impl FnOnce(&mut Ui, Rect)) -> bool {
    let frame = Frame::popup(ui.style()).inner_margin(14.0).corner_radius(10.0);
    let modal = Modal::new(id(("dialog", title))).frame(frame).backdrop_color(theme::SHADE);
    let shown = modal.show(ui.ctx(), |ui| {
        let (_, mut rect) = ui.allocate_space(size);
        let mut top = rect.cut_top(26.0);
        let close = Button::icon(Icon::Close, "Close").show(ui, top.cut_right(26.0)).clicked();
        line(ui.painter(), top, Align2::LEFT_CENTER, title, theme::strong(15.0), theme::TEXT);
        contents(&mut ui.new_child(UiBuilder::new().max_rect(rect)), rect);
        close
    });
    shown.inner || shown.should_close()
}

/// The notches that the wheel has turned over a control in this frame; up is positive.
pub fn wheel(response: &Response) -> f32 {
    if !response.hovered() {
        return 0.0;
    }
    let notches = |event: &Event| match event {
        // Some systems turn the wheel sideways while shift is down.
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => (delta.x + delta.y) / 40.0,
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    response.ctx.input(|input| input.events.iter().map(notches).sum())
}

/// How far a drag has gone in this frame, with the stretch before it counted as one.
pub fn travel(response: &Response) -> Vec2 {
    match response.drag_started() {
        true => response.total_drag_delta().unwrap_or_default(),
        false => response.drag_delta(),
    }
}

/// What has the focus while no control does.
pub fn idle_focus() -> Id {
    id("keys")
}

/// Whether the pointer double-clicked, even soon after another click.
pub fn double_clicked(response: &Response) -> bool {
    response.double_clicked() || response.triple_clicked()
}

/// Points along a circle, with angles clockwise from the top.
fn arc(centre: Pos2, radius: f32, from: f32, to: f32) -> Vec<Pos2> {
    let steps = ((to - from).abs() * 8.0).ceil().max(1.0) as usize;
    let angle = |step| from + (to - from) * step as f32 / steps as f32;
    (0..=steps).map(|step| centre + radius * direction(angle(step))).collect()
}

fn direction(angle: f32) -> Vec2 {
    Vec2::new(angle.sin(), -angle.cos())
}

pub fn focus_ring(ui: &Ui, response: &Response) {
    if response.has_focus() {
        let stroke = Stroke::new(1.0, theme::OUTPUT.gamma_multiply(0.7));
        ui.painter().rect_stroke(response.rect, theme::RADIUS, stroke, StrokeKind::Inside);
    }
}

/// A painter that is dimmed while the settings ignore `param`.
pub fn painter_for(ui: &Ui, settings: &Settings, param: Param) -> Painter {
    let mut painter = ui.painter().clone();
    if settings.unused_because(param).is_some() {
        painter.multiply_opacity(theme::DIMMED);
    }
    painter
}

/// Gives a parameter's control its tooltip and its description for screen readers.
pub fn explain(response: &Response, settings: &Settings, param: Param) {
    let reason = settings.unused_because(param).map(unused_note);
    response.ctx.accesskit_node_builder(response.id, |node| {
        node.set_description(reason.as_deref().unwrap_or(param.help()));
    });
    response.clone().on_hover_ui(|ui| {
        ui.label(RichText::new(param.name()).font(theme::strong(12.5)));
        ui.label(RichText::new(param.help()).color(theme::MUTED));
        if !matches!(param.range(), Range::Toggle | Range::Choice(_)) {
            let range = format!("Drag, or click the value to type {}.", param.allowed());
            ui.label(RichText::new(range).font(theme::label()).color(theme::FAINT));
        }
        if let Some(reason) = reason {
            ui.label(RichText::new(reason).color(theme::ACCENT));
        }
    });
}

pub fn unused_note(reason: &str) -> String {
    format!("Not in use. {reason}")
}

/// The colour of a control's value: grey while its effect is off.
fn value_colour(settings: &Settings, param: Param) -> Color32 {
    if Page::of(param).is_none_or(|page| page.is_on(settings)) {
        theme::ACCENT
    } else {
        theme::FAINT
    }
}
