//! Reading the pointer, the wheel and the keyboard focus for a control.

use std::hash::Hash;

use egui::{Event, Id, MouseWheelUnit, Response, Ui, Vec2};

/// Returns a widget id that depends on `source` alone, so that a control keeps its focus and its
/// drag when the layout changes.
pub fn id(source: impl Hash + std::fmt::Debug) -> Id {
    Id::unique(("lapstrake", source))
}

/// Returns the factor by which drags, wheel turns and arrow keys are scaled: 0.1 while Shift is
/// held, and otherwise 1.
pub fn fineness(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { 0.1 } else { 1.0 }
}

/// The notches that the wheel has turned over a control in this frame; up is positive.
pub fn wheel(response: &Response) -> f32 {
    if !response.hovered() {
        return 0.0;
    }
    let notches = |event: &Event| match event {
        // Both directions are added, because some systems report the wheel as horizontal while
        // Shift is held.
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => (delta.x + delta.y) / 40.0,
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    response.ctx.input(|input| input.events.iter().map(notches).sum())
}

/// How far a drag has moved in this frame. The first frame of a drag includes the movement that it
/// took for egui to tell the drag from a click.
pub fn travel(response: &Response) -> Vec2 {
    match response.drag_started() {
        true => response.total_drag_delta().unwrap_or_default(),
        false => response.drag_delta(),
    }
}

/// Returns the id of the invisible widget that holds the keyboard focus while no control has the
/// focus.
pub fn idle_focus() -> Id {
    id("keys")
}

/// Whether the user double-clicked. egui reports a double click that soon follows another click as
/// a triple click, so a triple click counts too.
pub fn double_clicked(response: &Response) -> bool {
    response.double_clicked() || response.triple_clicked()
}
