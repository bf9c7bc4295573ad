//! The handles on a contour.

use egui::{
    Align2, CursorIcon, EventFilter, Key, PointerButton, Pos2, Rect, Response, Role, Sense, Stroke,
    Ui, Vec2, WidgetInfo, pos2, vec2,
};
use lapstrake::settings::params::Node;

use super::axes::Axes;
use super::contour::Contour;
use crate::editor::edits::Edits;
use crate::editor::page::{Page, is_cut, is_in_use};
use crate::editor::widgets::{
    self, Button, Cut, double_clicked, field, fineness, id, plate, shape_picker, wheel,
};
use crate::editor::{format, theme};

const Q_PER_NOTCH: f32 = 1.15;

/// Shows and operates the handles. Returns the one under the pointer, and where it is.
pub fn handles(
    ui: &Ui,
    edits: &mut Edits<'_>,
    axes: &Axes,
    contour: &Contour,
    selected: &mut Option<usize>,
) -> Option<(Node, Pos2)> {
    let mut pointed = None;
    for (index, node) in contour.page.nodes().iter().enumerate() {
        let rect = Rect::from_center_size(position(edits, axes, contour, node), Vec2::splat(22.0));
        let response = ui.interact(rect, id(("node", node.freq)), Sense::click_and_drag());
        if response.clicked() || response.drag_started() {
            response.request_focus();
        }
        if response.has_focus() {
            *selected = Some(index);
            press_keys(ui, edits, &response, contour.page, node);
        }
        if response.dragged_by(PointerButton::Primary) {
            drag(ui, edits, &response, axes, contour, node);
        } else if double_clicked(&response) {
            reset(edits, node);
        }
        turn_wheel(ui, edits, &response, node);

        let name = format!("{} node {}", contour.page.name(), index + 1);
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(summary(edits, node)),
            ..WidgetInfo::labeled(Role::Slider, true, &name)
        });
        let centre = position(edits, axes, contour, node);
        let active = response.hovered() || response.dragged();
        if active {
            pointed = Some((*node, centre));
            ui.set_cursor_icon(CursorIcon::Grab);
        }

        let (painter, colour) = (ui.painter(), contour.colour(edits.settings()));
        let chosen = *selected == Some(index);
        if chosen {
            painter.circle(
                centre,
                12.0,
                colour.gamma_multiply(0.18),
                Stroke::new(1.0, theme::TEXT),
            );
        }
        if active || chosen || is_in_use(edits.settings(), node) {
            painter.circle(centre, 8.5, colour, Stroke::new(1.0, theme::WELL));
            painter.text(
                centre,
                Align2::CENTER_CENTER,
                index + 1,
                theme::strong(10.5),
                theme::WELL,
            );
        } else {
            painter.circle(centre, 4.0, theme::WELL, Stroke::new(1.5, colour));
        }
    }
    pointed
}

/// Moves a node that is not in use to the pointer, and returns it.
pub fn add(edits: &mut Edits<'_>, axes: &Axes, contour: &Contour, pointer: Pos2) -> Option<usize> {
    let (hz, nodes) = (axes.hz(pointer.x), contour.page.nodes());
    let distance = |index: usize| (edits.get(nodes[index].freq) / hz).ln().abs();
    let free = (0..nodes.len()).filter(|&index| !is_in_use(edits.settings(), &nodes[index]));
    let index = free.min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
    let gain = axes.db(contour.scale(axes), pointer.y) - contour.base_db(edits.settings(), hz);
    edits.set(nodes[index].freq, hz);
    edits.set(nodes[index].gain, gain);
    switch_on(edits, contour.page);
    Some(index)
}

/// Whoever shapes an effect on the display wants to hear it.
pub fn switch_on(edits: &mut Edits<'_>, page: Page) {
    if let Some(switch) = page.switch() {
        edits.set(switch, 1.0);
    }
}

pub fn reset(edits: &mut Edits<'_>, node: &Node) {
    for param in [node.shape, node.freq, node.gain, node.q].into_iter().chain(node.slope) {
        edits.set(param, param.default_value());
    }
}

pub fn summary(edits: &Edits<'_>, node: &Node) -> String {
    let text = |param| format::value(param, edits.get(param));
    let amount = node.slope.filter(|_| is_cut(edits.settings(), node)).unwrap_or(node.gain);
    let note = format::note(edits.get(node.freq));
    format!("{}  ·  {note}  ·  {}  ·  Q {}", text(node.freq), text(amount), text(node.q))
}

/// The controls of a threshold's node, floating at the foot of the display.
pub fn bar(ui: &mut Ui, edits: &mut Edits<'_>, axes: &Axes, node: &Node, number: usize) {
    let centre = pos2(axes.rect.center().x, axes.grid.bottom() - 20.0);
    let rect = Rect::from_center_size(centre, vec2(562.0, 36.0));
    // Clicks between the controls must not reach the display.
    ui.interact(rect, id("node bar"), Sense::CLICK | Sense::DRAG);
    plate(ui.painter(), rect);
    let mut inside = rect.shrink(5.0);
    let (title, font) = (inside.cut_left(58.0), theme::strong(11.5));
    let text = format!("Node {number}");
    widgets::line(ui.painter(), title, Align2::CENTER_CENTER, &text, font, theme::TEXT);
    shape_picker(ui, edits, inside.cut_left(94.0), node.shape);
    inside.cut_left(6.0);
    if Button::new("Reset")
        .name("Reset node")
        .font(theme::label())
        .flat()
        .show(ui, inside.cut_right(48.0))
        .clicked()
    {
        reset(edits, node);
    }
    field(ui, edits, inside.cut_left(124.0), node.freq, "Freq");
    field(ui, edits, inside.cut_left(124.0), node.gain, "Gain");
    field(ui, edits, inside, node.q, "Q");
}

fn position(edits: &Edits<'_>, axes: &Axes, contour: &Contour, node: &Node) -> Pos2 {
    let y = axes.y(contour.scale(axes), contour.node_db(edits.settings(), node));
    axes.rect.shrink(9.0).clamp(pos2(axes.x(edits.get(node.freq)), y))
}

fn drag(
    ui: &Ui,
    edits: &mut Edits<'_>,
    response: &Response,
    axes: &Axes,
    contour: &Contour,
    node: &Node,
) {
    // The grip is kept apart from the values, which stop at their bounds while the pointer goes on.
    let stored = ui.data(|data| data.get_temp::<Vec2>(response.id));
    let (grip, delta) = match stored.filter(|_| !response.drag_started()) {
        Some(grip) => (grip, response.drag_delta()),
        None => {
            let start = vec2(axes.x(edits.get(node.freq)), contour.node_db(edits.settings(), node));
            (start, response.total_drag_delta().unwrap_or_default())
        }
    };
    let grip = grip + fineness(ui) * delta * vec2(1.0, -axes.db_per_point(contour.scale(axes)));
    ui.data_mut(|data| data.insert_temp(response.id, grip));
    edits.drag(node.freq, axes.hz(grip.x));
    if !is_cut(edits.settings(), node) {
        edits.drag(node.gain, grip.y - contour.base_db(edits.settings(), edits.get(node.freq)));
    }
    switch_on(edits, contour.page);
}

pub fn turn_wheel(ui: &Ui, edits: &mut Edits<'_>, response: &Response, node: &Node) {
    let notches = wheel(response);
    if notches != 0.0 {
        edits.nudge(node.q, edits.get(node.q) * Q_PER_NOTCH.powf(notches * fineness(ui)));
    }
}

fn press_keys(ui: &Ui, edits: &mut Edits<'_>, response: &Response, page: Page, node: &Node) {
    let arrows =
        EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    let presses = |key| ui.input(|input| input.num_presses(key)) as f32 * fineness(ui);
    let semitones = presses(Key::ArrowRight) - presses(Key::ArrowLeft);
    let rise = presses(Key::ArrowUp) - presses(Key::ArrowDown);
    if semitones != 0.0 {
        edits.nudge(node.freq, edits.get(node.freq) * (semitones / 12.0).exp2());
    }
    if rise != 0.0 {
        edits.nudge(node.gain, edits.get(node.gain) + 0.5 * rise);
        switch_on(edits, page);
    }
    if presses(Key::Delete) + presses(Key::Backspace) > 0.0 {
        reset(edits, node);
    }
}
