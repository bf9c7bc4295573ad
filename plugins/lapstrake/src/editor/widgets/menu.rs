//! The rows of a popup menu.

use egui::{Align2, Rect, Response, Stroke, Ui, vec2};

use super::{Cut, Icon, id, line, row};
use crate::editor::theme;

const ROW: f32 = 24.0;

/// A clickable row of a menu.
pub struct Item<'a> {
    group: &'a str,
    text: &'a str,
    icon: Option<Icon>,
    is_chosen: bool,
}

impl<'a> Item<'a> {
    /// Makes a row that shows `text`. A screen reader announces the row as "`group`: `text`".
    pub fn new(group: &'a str, text: &'a str) -> Self {
        Self { group, text, icon: None, is_chosen: false }
    }

    pub fn icon(self, icon: Icon) -> Self {
        Self { icon: Some(icon), ..self }
    }

    /// Sets whether the row is marked as the current choice.
    pub fn chosen(self, is_chosen: bool) -> Self {
        Self { is_chosen, ..self }
    }
}

/// Lays out a popup menu's rows from top to bottom.
pub struct Menu<'a> {
    ui: &'a mut Ui,
    width: f32,
}

impl<'a> Menu<'a> {
    pub fn new(ui: &'a mut Ui, width: f32) -> Self {
        ui.spacing_mut().item_spacing.y = 0.0;
        Self { ui, width }
    }

    /// Reserves a row of `height` points for the caller to draw in.
    pub fn space(&mut self, height: f32) -> (&Ui, Rect) {
        let (_, rect) = self.ui.allocate_space(vec2(self.width, height));
        (self.ui, rect)
    }

    /// Adds a horizontal separator.
    pub fn rule(&mut self) {
        let (ui, rect) = self.space(9.0);
        ui.painter().hline(rect.x_range(), rect.center().y, Stroke::new(1.0, theme::LINE));
    }

    pub fn add(&mut self, item: Item<'_>) -> Response {
        let Item { group, text, icon, is_chosen } = item;
        let (ui, rect) = self.space(ROW);
        let name = format!("{group}: {text}");
        let response = row(ui, rect, id(("item", &name)), &name, is_chosen);
        let mut inside = rect.shrink2(vec2(12.0, 0.0));
        if let Some(icon) = icon {
            icon.paint(ui.painter(), inside.cut_right(16.0).center(), theme::MUTED);
        }
        line(ui.painter(), inside, Align2::LEFT_CENTER, text, theme::body(), theme::TEXT);
        response
    }
}
