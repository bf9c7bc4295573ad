//! A modal dialog with a title and a button that closes it.

use egui::{Align2, Frame, Modal, Rect, Ui, UiBuilder, Vec2};

use super::{Button, Cut, Icon, id, line};
use crate::editor::theme;

/// Shows a dialog of a fixed size. Returns whether the user dismissed the dialog.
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
