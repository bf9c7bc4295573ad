//! Keeps the second half of a double click from whatever the first half put under the pointer.

use std::time::Duration;

use egui::{LayerId, Order, Pos2, Rect, Sense, Ui, UiBuilder, Vec2};

use super::id;

const SECONDS: f64 = 0.3;

#[derive(Clone, Copy)]
struct Guard {
    at: Pos2,
    until: f64,
}

/// Call it when a click has replaced the control that was clicked.
pub fn ignore_second_click(ui: &Ui) {
    let (pointer, now) = ui.input(|input| (input.pointer.interact_pos(), input.time));
    if let Some(at) = pointer.filter(|_| ui.input(|input| input.pointer.any_click())) {
        ui.data_mut(|data| data.insert_temp(id("guard"), Guard { at, until: now + SECONDS }));
    }
}

/// Covers the place of such a click for a moment. Call it once in every frame.
pub fn guard(ui: &Ui) {
    let now = ui.input(|input| input.time);
    let guard = ui.data(|data| data.get_temp::<Guard>(id("guard")));
    if let Some(Guard { at, until }) = guard.filter(|guard| now < guard.until) {
        let rect = Rect::from_center_size(at, Vec2::splat(16.0));
        let layer = UiBuilder::new().layer_id(LayerId::new(Order::Tooltip, id("guard")));
        let cover = Ui::new(ui.ctx().clone(), id("guard"), layer.max_rect(rect));
        cover.interact(rect, id("cover"), Sense::CLICK | Sense::DRAG);
        ui.request_repaint_after(Duration::from_secs_f64(until - now));
    }
}
