//! Buttons, and the rows of lists.

use egui::{Align2, Color32, FontId, Id, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};
use lapstrake::settings::Param;

use super::{Cut, Icon, focus_ring, id, line, text_width};
use crate::editor::theme;

#[must_use]
pub struct Button<'a> {
    text: &'a str,
    name: &'a str,
    key: Option<Id>,
    icon: Option<Icon>,
    font: FontId,
    on: Option<bool>,
    lit: Color32,
    fill: Color32,
    enabled: bool,
    opacity: f32,
    tip: &'a str,
}

impl<'a> Button<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            name: text,
            key: None,
            icon: None,
            font: theme::body(),
            on: None,
            lit: theme::ACCENT,
            fill: theme::RAISED,
            enabled: true,
            opacity: 1.0,
            tip: "",
        }
    }

    pub fn icon(icon: Icon, name: &'a str) -> Self {
        Self { icon: Some(icon), tip: name, ..Self::new(name).flat() }
    }

    /// Sets the name for screen readers. The name is also the button's id, so it must be unique in
    /// the window unless the button has a [key](Self::key).
    pub fn name(self, name: &'a str) -> Self {
        Self { name, ..self }
    }

    /// Adds `key` to the button's id, so that several buttons in a list can have the same name.
    pub fn key(self, key: Id) -> Self {
        Self { key: Some(key), ..self }
    }

    pub fn font(self, font: FontId) -> Self {
        Self { font, ..self }
    }

    /// Makes the button a toggle, which is highlighted while `on` is true.
    pub fn on(self, on: bool) -> Self {
        Self { on: Some(on), ..self }
    }

    /// Sets the colour that fills a toggle while the toggle is on.
    pub fn lit(self, lit: Color32) -> Self {
        Self { lit, ..self }
    }

    /// Makes the button stand out as the next step to take.
    pub fn primary(self) -> Self {
        Self { fill: theme::ACCENT, font: theme::strong(12.5), ..self }
    }

    pub fn flat(self) -> Self {
        Self { fill: Color32::TRANSPARENT, ..self }
    }

    pub fn enabled(self, enabled: bool) -> Self {
        Self { enabled, ..self }.dimmed(!enabled)
    }

    pub fn dimmed(self, dimmed: bool) -> Self {
        Self { opacity: if dimmed { theme::DIMMED } else { 1.0 }, ..self }
    }

    pub fn tip(self, tip: &'a str) -> Self {
        Self { tip, ..self }
    }

    pub fn show(self, ui: &Ui, rect: Rect) -> Response {
        let sense = if self.enabled { Sense::click() } else { Sense::hover() };
        let response = ui.interact(rect, id(("button", self.name, self.key)), sense);
        response.widget_info(|| match self.on {
            Some(on) => WidgetInfo::selected(Role::Button, self.enabled, on, self.name),
            None => WidgetInfo::labeled(Role::Button, self.enabled, self.name),
        });

        let hovered = self.enabled && response.hovered();
        let fill = if self.on == Some(true) { self.lit } else { self.fill };
        let (fill, ink) = match (fill.intensity() > 0.4, hovered) {
            (true, true) => (fill.lerp_to_gamma(theme::TEXT, 0.3), theme::WELL),
            (true, false) => (fill, theme::WELL),
            (false, true) => (theme::HOVERED, theme::TEXT),
            (false, false) if fill == Color32::TRANSPARENT => (fill, theme::MUTED),
            (false, false) => (fill, theme::TEXT),
        };
        let mut painter = ui.painter().clone();
        painter.multiply_opacity(self.opacity);
        painter.rect_filled(rect, theme::RADIUS, fill);
        match self.icon {
            Some(icon @ Icon::FilledStar) => icon.paint(&painter, rect.center(), theme::ACCENT),
            Some(icon) => icon.paint(&painter, rect.center(), ink),
            None => {
                let inside = rect.shrink2(vec2(3.0, 0.0));
                line(&painter, inside, Align2::CENTER_CENTER, self.text, self.font, ink);
            }
        }
        focus_ring(ui, &response);
        if self.tip.is_empty() { response } else { response.on_hover_text(self.tip) }
    }
}

/// Shows a button that opens a parameter's menu or dialog. The button shows the current `choice`,
/// and beside it the first of `figures` that fits.
pub fn menu_button(
    ui: &Ui,
    rect: Rect,
    param: Param,
    choice: &str,
    figures: &[String],
) -> Response {
    let response = ui.interact(rect, id(param), Sense::click());
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(choice.to_owned()),
        ..WidgetInfo::labeled(Role::ComboBox, true, param.name())
    });
    let painter = ui.painter();
    let fill = if response.hovered() { theme::HOVERED } else { theme::RAISED };
    painter.rect_filled(rect, theme::RADIUS, fill);
    let mut inside = rect.shrink2(vec2(10.0, 0.0));
    Icon::Down.paint(painter, inside.cut_right(8.0).center(), theme::MUTED);
    inside.cut_right(7.0);
    let name = line(painter, inside, Align2::LEFT_CENTER, choice, theme::strong(12.5), theme::TEXT);
    inside.cut_left(name.width() + 6.0);
    let fits = |text: &&String| text_width(ui, text, theme::label()) <= inside.width();
    if let Some(text) = figures.iter().find(fits) {
        line(painter, inside, Align2::RIGHT_CENTER, text, theme::label(), theme::MUTED);
    }
    focus_ring(ui, &response);
    response
}

/// Shows the background of one entry in a list. The chosen entry has a mark at its left edge.
pub fn row(ui: &Ui, rect: Rect, key: Id, name: &str, chosen: bool) -> Response {
    let response = ui.interact(rect, key, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, chosen, name));
    if response.hovered() || chosen {
        let fill = if response.hovered() { theme::HOVERED } else { theme::RAISED };
        ui.painter().rect_filled(rect, theme::RADIUS, fill);
    }
    if chosen {
        let mark = Rect::from_center_size(rect.left_center() + vec2(4.0, 0.0), vec2(2.0, 12.0));
        ui.painter().rect_filled(mark, 1.0, theme::ACCENT);
    }
    focus_ring(ui, &response);
    response
}
