//! The equaliser's Match button and its menu.

use egui::{Align2, Popup, PopupCloseBehavior, Rect, Ui};

use crate::editor::edits::Edits;
use crate::editor::signal::Matcher;
use crate::editor::theme;
use crate::editor::widgets::{Button, Menu, announce, prose, segmented};

const AMOUNTS: [(f32, &str); 4] = [(0.25, "25"), (0.5, "50"), (0.75, "75"), (1.0, "100")];

pub fn show(ui: &Ui, edits: &mut Edits<'_>, place: Rect, matcher: &mut Matcher) {
    let button = Button::new("Match").name("Match the sidechain").font(theme::strong(11.5));
    let button = button.on(matcher.is_listening());
    let button = button.tip("Give this track the tonal balance of the sidechain.").show(ui, place);
    Popup::menu(&button).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        let (mut menu, status) = (Menu::new(ui, 290.0), matcher.status());
        let (ui, rect) = menu.space(56.0);
        prose(ui, rect.shrink(4.0), Align2::LEFT_CENTER, &status, theme::label(), theme::TEXT);
        announce(ui, rect, &status);

        let amount = matcher.amount;
        segmented(&mut menu, "Amount, %", &AMOUNTS, &mut matcher.amount);
        let (ui, rect) = menu.space(34.0);
        let text = if matcher.is_listening() { "Fit" } else { "Listen" };
        let is_clicked = Button::new(text).primary().show(ui, rect.shrink(3.0)).clicked();
        if is_clicked && !matcher.is_listening() {
            matcher.listen();
            ui.request_repaint();
        } else if is_clicked || matcher.amount != amount && matcher.has_matched() {
            if let Some(settings) = matcher.fit(edits.settings()) {
                edits.load(&settings);
            }
            ui.request_repaint();
        }
    });
}
