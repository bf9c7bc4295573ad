//! The two controls for numeric parameters: a knob, and a one-line field. Both respond to the
//! pointer and the keys in the same way.

use std::f32::consts::PI;

use egui::accesskit::{Action, ActionData};
use egui::{
    Align2, CursorIcon, Event, EventFilter, Key, PointerButton, Rect, Response, Sense, Stroke, Ui,
    WidgetInfo, pos2, vec2,
};
use lapstrake::settings::{Param, Range};

use super::{
    Cut, arc, direction, double_clicked, entry, explain, fineness, focus_ring, id, line,
    painter_for, text_width, travel, value_colour, wheel,
};
use crate::editor::edits::Edits;
use crate::editor::{format, label, theme};

/// A drag of this many points covers a parameter's whole range.
const TRAVEL: f32 = 220.0;
/// The fraction of a parameter's range that one wheel notch or one arrow key press covers.
const NOTCH: f32 = 0.01;
/// The angle, in radians, from the top of a knob to either end of the knob's range.
const SWEEP: f32 = 0.75 * PI;

/// Shows a dial with its label above and its value below.
pub fn knob(ui: &mut Ui, edits: &mut Edits<'_>, rect: Rect, param: Param) {
    let mut dial = rect.shrink2(vec2(0.0, 2.0));
    let (title, value) = (dial.cut_top(16.0), dial.cut_bottom(18.0));
    let response = operate(ui, edits, rect, value, param);
    let painter = painter_for(ui, edits.settings(), param);
    let active = response.hovered() || response.dragged();

    let (centre, radius) = (dial.center() + vec2(0.0, 3.0), dial.size().min_elem() / 2.0 - 4.0);
    let angle = |fraction: f32| SWEEP * (2.0 * fraction - 1.0);
    let [from, to] = extent(param, edits.get(param)).map(angle);
    let colour = value_colour(edits.settings(), param);
    painter.line(arc(centre, radius, -SWEEP, SWEEP), Stroke::new(3.0, theme::WELL));
    if from != to {
        painter.line(arc(centre, radius, from, to), Stroke::new(3.0, colour));
    }
    let cap = radius - 5.5;
    painter.circle_filled(centre + vec2(0.0, 1.5), cap + 0.5, theme::SHADE);
    let face = if active { theme::HOVERED } else { theme::RAISED };
    painter.circle(centre, cap, face, Stroke::new(1.0, theme::HOVERED));
    let pointer = [0.35 * cap, cap - 1.5].map(|reach| centre + reach * direction(to));
    painter.line_segment(pointer, Stroke::new(2.0, theme::TEXT));

    let text = format::value(param, edits.get(param));
    line(&painter, title, Align2::CENTER_CENTER, &label::of(param), theme::label(), theme::MUTED);
    line(&painter, value, Align2::CENTER_CENTER, &text, theme::body(), theme::TEXT);
    focus_ring(ui, &response);
    entry::show(ui, edits, value.expand2(vec2(2.0, 2.0)), &response, param);
}

/// Shows a label and a value on one line, over a thin bar.
pub fn field(ui: &mut Ui, edits: &mut Edits<'_>, rect: Rect, param: Param) {
    let mut inside = rect.shrink2(vec2(7.0, 0.0));
    let response = operate(ui, edits, rect, rect.with_min_x(rect.right() - 56.0), param);
    let painter = painter_for(ui, edits.settings(), param);
    if response.hovered() || response.dragged() {
        painter.rect_filled(rect, theme::RADIUS, theme::RAISED);
    }
    let y = inside.cut_bottom(4.0).top() + 1.0;
    let x = |fraction| inside.left() + inside.width() * fraction;
    let ends = extent(param, edits.get(param)).map(|end| pos2(x(end), y));
    painter.hline(inside.x_range(), y, Stroke::new(2.0, theme::WELL));
    let colour = value_colour(edits.settings(), param).gamma_multiply(0.75);
    painter.rect_filled(Rect::from_points(&ends).expand2(vec2(0.5, 1.0)), 0.0, colour);

    let text = format::value(param, edits.get(param));
    let value = line(&painter, inside, Align2::RIGHT_CENTER, &text, theme::body(), theme::TEXT);
    inside.cut_right(value.width() + 4.0);
    line(&painter, inside, Align2::LEFT_CENTER, &label::of(param), theme::label(), theme::MUTED);
    focus_ring(ui, &response);
    entry::show(ui, edits, rect.with_min_x(rect.right() - 76.0), &response, param);
}

/// Returns the smallest width in which a field can show its label beside its widest value.
pub fn field_width(ui: &Ui, param: Param) -> f32 {
    let widest = |values: Vec<f32>| {
        let width = |value| text_width(ui, &format::value(param, value), theme::body());
        values.into_iter().map(width).fold(0.0, f32::max)
    };
    let value = match param.range() {
        Range::Toggle => 24.0,
        // The extra width is for the menu's arrow beside the choice.
        Range::Choice(names) => widest((0..names.len()).map(|index| index as f32).collect()) + 13.0,
        _ => widest((0..=10).map(|step| param.denormalise(step as f32 / 10.0)).collect()),
    };
    text_width(ui, &label::of(param), theme::label()) + value + 19.0
}

/// The two ends of a value's arc or bar, as fractions of the control's travel.
///
/// If the range runs through zero, zero is drawn in the middle and the arc starts there. So a cut
/// always points left and a boost right, even though the range reaches further down than up.
fn extent(param: Param, value: f32) -> [f32; 2] {
    let ((min, max), fraction) = (param.bounds(), param.normalise(value));
    if min >= 0.0 || max <= 0.0 {
        return [0.0, fraction];
    }
    let zero = param.normalise(0.0);
    let side = if fraction < zero { zero } else { 1.0 - zero };
    [0.5, 0.5 + 0.5 * (fraction - zero) / side]
}

fn operate(ui: &Ui, edits: &mut Edits<'_>, rect: Rect, value: Rect, param: Param) -> Response {
    let response = ui.interact(rect, id(param), Sense::click_and_drag());
    if response.dragged_by(PointerButton::Primary) {
        // The drag keeps its own position, because the parameter would round small movements away.
        let key = response.id.with("position");
        let stored = ui.data(|data| data.get_temp::<f32>(key));
        let position = stored
            .filter(|_| !response.drag_started())
            .unwrap_or_else(|| param.normalise(edits.get(param)));
        let delta = travel(&response);
        let position = (position + (delta.x - delta.y) * fineness(ui) / TRAVEL).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(key, position));
        edits.drag(param, param.denormalise(position));
        ui.set_cursor_icon(CursorIcon::ResizeVertical);
    }

    let over_value = response.hover_pos().is_some_and(|pointer| value.contains(pointer));
    if over_value && !response.dragged() {
        ui.set_cursor_icon(CursorIcon::Text);
    }
    if response.secondary_clicked() || (response.clicked_by(PointerButton::Primary) && over_value) {
        entry::edit(ui, edits, &response, param);
    } else if double_clicked(&response) {
        edits.reset(param);
    } else if response.clicked() {
        response.request_focus();
    }

    let notches = wheel(&response) + keys(ui, edits, &response, param);
    if notches != 0.0 {
        step(ui, edits, &response, param, notches);
    }
    describe(ui, edits, &response, param);
    response
}

/// Handles the keys of a focused control. Returns the movement that the arrow and page keys ask
/// for, in wheel notches.
fn keys(ui: &Ui, edits: &mut Edits<'_>, response: &Response, param: Param) -> f32 {
    if !response.has_focus() {
        return 0.0;
    }
    let arrows =
        EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    let (mut notches, mut typed) = (0.0, String::new());
    for event in ui.input(|input| input.events.clone()) {
        match event {
            Event::Key { key, pressed: true, .. } => match key {
                Key::ArrowUp | Key::ArrowRight => notches += 1.0,
                Key::ArrowDown | Key::ArrowLeft => notches -= 1.0,
                Key::PageUp => notches += 10.0,
                Key::PageDown => notches -= 10.0,
                Key::Home => edits.set(param, param.denormalise(0.0)),
                Key::End => edits.set(param, param.denormalise(1.0)),
                Key::Delete | Key::Backspace => edits.reset(param),
                Key::Enter => entry::edit(ui, edits, response, param),
                _ => {}
            },
            Event::Text(text) => typed += &text,
            _ => {}
        }
    }
    if typed.starts_with(|c: char| c.is_ascii_digit() || "+-.,".contains(c)) {
        entry::begin_with(ui, response, typed);
    }
    notches
}

fn step(ui: &Ui, edits: &mut Edits<'_>, response: &Response, param: Param, notches: f32) {
    // A touchpad sends fractions of a notch. The fractions are accumulated until they change the
    // value, or a parameter with whole-number values would never move.
    let key = response.id.with("notches");
    let notches = notches + ui.data(|data| data.get_temp::<f32>(key)).unwrap_or(0.0);
    let value = edits.get(param);
    let fraction = param.normalise(value);
    let moved = match param.range() {
        Range::Choice(_) => value + notches.trunc(),
        Range::Integer { .. } if fineness(ui) < 1.0 => value + notches.trunc(),
        _ => param.denormalise(fraction + notches * NOTCH * fineness(ui)),
    };
    ui.data_mut(|data| data.insert_temp(key, if moved == value { notches } else { 0.0 }));
    if (fraction <= 0.0 && notches < 0.0) || (fraction >= 1.0 && notches > 0.0) {
        ui.data_mut(|data| data.remove::<f32>(key));
    } else {
        edits.nudge(param, moved);
    }
}

fn describe(ui: &Ui, edits: &mut Edits<'_>, response: &Response, param: Param) {
    let requests =
        |action| ui.input(|input| input.num_accesskit_action_requests(response.id, action));
    let notches = requests(Action::Increment) as f32 - requests(Action::Decrement) as f32;
    if notches != 0.0 {
        step(ui, edits, response, param, notches);
    }
    let wanted = ui.input(|input| {
        let mut requests = input.accesskit_action_requests(response.id, Action::SetValue);
        requests.find_map(|request| match request.data {
            Some(ActionData::NumericValue(value)) => Some(value as f32),
            _ => None,
        })
    });
    if let Some(value) = wanted {
        edits.set(param, value);
    }

    let value = edits.get(param);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(format::value(param, value)),
        ..WidgetInfo::slider(true, value.into(), param.name())
    });
    ui.ctx().accesskit_node_builder(response.id, |node| {
        node.set_min_numeric_value(param.bounds().0.into());
        node.set_max_numeric_value(param.bounds().1.into());
        for action in [Action::SetValue, Action::Increment, Action::Decrement] {
            node.add_action(action);
        }
    });
    explain(response, edits.settings(), param);
}
