//! Swallows the second click of a double click when the first click has put a different control
//! under the pointer.

use std::time::Duration;

use egui::{LayerId, Order, Pos2, Rect, Sense, Ui, UiBuilder, Vec2};

use super::id;

const DOUBLE_CLICK_SECONDS: f64 = 0.3;

/// A place in the window that ignores clicks until a given time, in seconds on egui's clock.
#[derive(Clone, Copy)]
struct BlockedSpot {
    at: Pos2,
    until: f64,
}

/// Ignores further clicks at the pointer's position for a moment. Call this when a click has
/// replaced the control that was clicked.
pub fn ignore_second_click(ui: &Ui) {
    let (pointer, now) = ui.input(|input| (input.pointer.interact_pos(), input.time));
    if let Some(at) = pointer.filter(|_| ui.input(|input| input.pointer.any_click())) {
        ui.data_mut(|data| {
            data.insert_temp(id("guard"), BlockedSpot { at, until: now + DOUBLE_CLICK_SECONDS })
        });
    }
}

/// Lays an invisible widget over the place that [`ignore_second_click`] has blocked, to absorb
/// clicks there. Call this once in every frame.
pub fn absorb_second_click(ui: &Ui) {
    let now = ui.input(|input| input.time);
    let spot = ui.data(|data| data.get_temp::<BlockedSpot>(id("guard")));
    if let Some(BlockedSpot { at, until }) = spot.filter(|spot| now < spot.until) {
        let rect = Rect::from_center_size(at, Vec2::splat(16.0));
        let layer = UiBuilder::new().layer_id(LayerId::new(Order::Tooltip, id("guard")));
        let cover = Ui::new(ui.ctx().clone(), id("guard"), layer.max_rect(rect));
        cover.interact(rect, id("cover"), Sense::CLICK | Sense::DRAG);
        ui.request_repaint_after(Duration::from_secs_f64(until - now));
    }
}
