//! The line of help under the controls.

use egui::{Align2, Color32, Rect, Ui};
use lapstrake::settings::Param;

use crate::editor::edits::Edits;
use crate::editor::jobs::Job;
use crate::editor::widgets::{announce, id, line, unused_note};
use crate::editor::{format, theme};

pub struct Hint {
    text: String,
    ink: Color32,
    /// Whether screen readers are told the hint. A control's own help is left out, because screen
    /// readers already have that text as the control's description.
    is_announced: bool,
}

impl Hint {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), ink: theme::MUTED, is_announced: true }
    }

    pub fn warning(text: String) -> Self {
        Self { ink: theme::ACCENT, ..Self::plain(text) }
    }

    /// Returns a hint that says what the control under the pointer does, or why that control is
    /// dimmed. If the pointer is on no control, the hint says what to do on the page.
    pub fn for_page(ui: &Ui, edits: &Edits<'_>) -> Self {
        let hovered = ui.ctx().interaction_snapshot(|snapshot| snapshot.hovered.clone());
        let pointed = Param::all().find(|&param| hovered.contains(&id(param)));
        let subject = pointed.or(edits.page().switch());
        let hint = match (subject.and_then(|param| edits.settings().unused_because(param)), pointed)
        {
            (Some(reason), _) => Self::warning(unused_note(reason)),
            (None, Some(param)) => Self::plain(param.help()),
            (None, None) => Self::plain(advice(edits)),
        };
        Self { is_announced: pointed.is_none(), ..hint }
    }

    pub fn show(&self, ui: &Ui, rect: Rect) {
        let Self { text, ink, is_announced } = self;
        let place = line(ui.painter(), rect, Align2::CENTER_CENTER, text, theme::label(), *ink);
        if *is_announced {
            announce(ui, place, text);
        }
    }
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
            format!("{} is off until you move a control. {help}", page.name())
        }
        Some(job) => job.advice.to_owned(),
        None if page.nodes().is_empty() => help.to_owned(),
        None => format!("{help} Drag the line or a node; the wheel sets a node's Q."),
    }
}
