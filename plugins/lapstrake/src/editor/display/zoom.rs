//! Zooming and scrolling the frequency axis.

use egui::{CursorIcon, Rect, Response, Role, Sense, Ui, WidgetInfo};

use crate::editor::ViewState;
use crate::editor::widgets::{double_clicked, id, travel, wheel};

/// The height of the strip along the foot of the display that holds the frequency labels.
const STRIP: f32 = 22.0;
const LEAST_OCTAVES: f32 = 2.0;
const SHRINK_PER_NOTCH: f32 = 0.8;
const POINTS_PER_NOTCH: f32 = 20.0;

/// Returns the nearest span of frequencies that the display can show: at least [`LEAST_OCTAVES`]
/// wide, and within the unzoomed span.
pub fn within_bounds(span_hz: [f32; 2]) -> [f32; 2] {
    let [lowest, highest] = ViewState::WHOLE_SPAN_HZ;
    let ratio = (span_hz[1] / span_hz[0]).max(LEAST_OCTAVES.exp2());
    if ratio > 0.999 * highest / lowest || span_hz[0] <= 0.0 {
        return ViewState::WHOLE_SPAN_HZ;
    }
    let low = span_hz[0].clamp(lowest, highest / ratio);
    [low, low * ratio]
}

/// Zooms or scrolls `span_hz`. The wheel zooms over the frequency labels, or anywhere on the
/// `display` while Ctrl is held. Dragging the labels sideways scrolls, and dragging them upwards
/// zooms in.
pub fn operate(ui: &Ui, display: &Response, span_hz: &mut [f32; 2]) {
    let rect = display.rect;
    let strip: Rect = rect.with_min_y(rect.bottom() - STRIP);
    let response = ui.interact(strip, id("frequencies"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::ScrollBar, true, "Frequency axis"));
    if double_clicked(&response) {
        *span_hz = ViewState::WHOLE_SPAN_HZ;
    }

    let moved = travel(&response);
    let with_ctrl = if ui.input(|input| input.modifiers.command) { wheel(display) } else { 0.0 };
    let notches = wheel(&response) + with_ctrl - moved.y / POINTS_PER_NOTCH;
    let pointer = ui.input(|input| input.pointer.latest_pos());
    if let Some(pointer) = pointer.filter(|_| notches != 0.0 || moved.x != 0.0) {
        let [low, high] = within_bounds(*span_hz).map(f32::log2);
        let share = |x: f32| (x - rect.left()) / rect.width();
        let held = low + (high - low) * share(pointer.x - moved.x);
        let octaves = ((high - low) * SHRINK_PER_NOTCH.powf(notches)).clamp(LEAST_OCTAVES, 12.0);
        let low = held - octaves * share(pointer.x);
        *span_hz = within_bounds([low, low + octaves].map(f32::exp2));
    }
    response
        .on_hover_cursor(CursorIcon::ResizeHorizontal)
        .on_hover_text_at_pointer("Turn the wheel or drag up to zoom; drag sideways to scroll.");
}
