//! Showing whether a parameter is in use, and explaining what it does.

use egui::{Color32, Painter, Response, RichText, Ui};
use lapstrake::settings::{Param, Range, Settings};

use crate::editor::page::Page;
use crate::editor::theme;

/// Returns a painter that is dimmed if `param` has no effect with the current settings.
pub fn painter_for(ui: &Ui, settings: &Settings, param: Param) -> Painter {
    let mut painter = ui.painter().clone();
    if settings.unused_because(param).is_some() {
        painter.multiply_opacity(theme::DIMMED);
    }
    painter
}

/// Gives a parameter's control its tooltip and its description for screen readers.
pub fn explain(response: &Response, settings: &Settings, param: Param) {
    let reason = settings.unused_because(param).map(unused_note);
    response.ctx.accesskit_node_builder(response.id, |node| {
        node.set_description(reason.as_deref().unwrap_or(param.help()));
    });
    response.clone().on_hover_ui(|ui| {
        ui.label(RichText::new(param.name()).font(theme::strong(12.5)));
        ui.label(RichText::new(param.help()).color(theme::MUTED));
        if !matches!(param.range(), Range::Toggle | Range::Choice(_)) {
            let range = format!("Drag, or click the value to type {}.", param.allowed());
            ui.label(RichText::new(range).font(theme::label()).color(theme::FAINT));
        }
        if let Some(reason) = reason {
            ui.label(RichText::new(reason).color(theme::ACCENT));
        }
    });
}

pub fn unused_note(reason: &str) -> String {
    format!("Not in use. {reason}")
}

/// Returns the colour of a control's arc or bar: the colour of the control's effect, or grey while
/// that effect is off.
pub fn value_colour(settings: &Settings, param: Param) -> Color32 {
    match Page::of(param) {
        Some(page) if page.is_on(settings) => theme::effect(page),
        Some(_) => theme::FAINT,
        None => theme::ACCENT,
    }
}
