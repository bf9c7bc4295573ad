//! The line under the controls.

use egui::{Align2, Color32, Rect, Ui};
use lapstrake::settings::Param;

use crate::editor::edits::Edits;
use crate::editor::jobs::Job;
use crate::editor::widgets::{announce, id, line, unused_note};
use crate::editor::{format, theme};

/// What the control under the pointer does or why it is dimmed; otherwise, what to do on the page.
pub fn show(ui: &Ui, edits: &Edits<'_>, rect: Rect) {
    let hovered = ui.ctx().interaction_snapshot(|snapshot| snapshot.hovered.clone());
    let pointed = Param::all().find(|&param| hovered.contains(&id(param)));
    let settings = edits.settings();
    let reason = pointed.or(edits.page().switch()).and_then(|param| settings.unused_because(param));
    let (text, ink) = match (reason, pointed) {
        (Some(reason), _) => (unused_note(reason), theme::ACCENT),
        (None, Some(param)) => (param.help().to_owned(), theme::MUTED),
        (None, None) => (advice(edits), theme::MUTED),
    };
    let place = paint(ui, rect, &text, ink);
    // A control's own hint is its description already.
    if pointed.is_none() {
        announce(ui, place, &text);
    }
}

pub fn paint(ui: &Ui, rect: Rect, text: &str, ink: Color32) -> Rect {
    line(ui.painter(), rect, Align2::CENTER_CENTER, text, theme::label(), ink)
}

fn advice(edits: &Edits<'_>) -> String {
    let (page, settings) = (edits.page(), edits.settings());
    let Some(help) = page.switch().map(Param::help) else {
        let rate = edits.host.sample_rate();
        let config = settings.bank_config_at(rate);
        let (bands, width) = (config.bands(), format::hertz(config.resolution_hz(rate)));
        let (hop, summary) = (format::delay(bands, rate), config.kind().summary());
        return format!("{bands} bands of {width}, every {hop}. {summary}");
    };
    match Job::on_page(page, settings) {
        _ if !page.is_on(settings) => {
            format!("{} is off, until you move any of its controls. {help}", page.name())
        }
        Some(job) => job.advice.to_owned(),
        None if page.nodes().is_empty() => help.to_owned(),
        None => format!("{help} Drag the line or a node; the wheel sets a node's Q."),
    }
}
