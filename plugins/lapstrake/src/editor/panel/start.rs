//! The first view: a card for each job.

use egui::{Align2, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, vec2};

use super::hint;
use crate::editor::edits::Edits;
use crate::editor::jobs::Job;
use crate::editor::theme;
use crate::editor::widgets::{
    Cut, announce, focus_ring, id, ignore_second_click, line, prose, unused_note,
};

pub fn show(ui: &Ui, edits: &mut Edits<'_>, mut rect: Rect, footer: Rect) {
    let count = Job::ALL.len() as f32;
    let width = (rect.width() / count).min(148.0).floor();
    rect.cut_left(((rect.width() - width * count) / 2.0).floor());
    let mut note = ("One click sets a job up. Then one control does it.".to_owned(), theme::MUTED);
    for job in Job::ALL {
        let settings = edits.settings();
        let reason = job.page().switch().and_then(|switch| settings.unused_because(switch));
        let is_running = job.is_set_up(settings) && job.page().is_on(settings);
        let place = rect.cut_left(width).shrink2(vec2(3.0, 0.0));
        let response = card(ui, place, job, is_running, reason.is_some());
        if response.hovered() || response.has_focus() {
            note = match reason {
                Some(reason) => (unused_note(reason), theme::ACCENT),
                None if job.displaces(settings) => {
                    let effect = job.page().name();
                    let text = format!(
                        "This replaces your settings of {effect}; undo brings them back. For both, add a second instance."
                    );
                    (text, theme::ACCENT)
                }
                None => (job.advice().to_owned(), theme::MUTED),
            };
        }
        if response.clicked() {
            job.start(edits);
            ignore_second_click(ui);
        }
    }
    announce(ui, hint::paint(ui, footer, &note.0, note.1), &note.0);
}

fn card(ui: &Ui, rect: Rect, job: Job, is_running: bool, is_dimmed: bool) -> Response {
    let response = ui.interact(rect, id(("job", job.name())), Sense::click());
    let name = format!("Job: {}", job.name());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_running, &name));
    let mut painter = ui.painter().clone();
    if is_dimmed {
        painter.multiply_opacity(theme::DIMMED);
    }
    let fill = if response.hovered() { theme::HOVERED } else { theme::RAISED };
    let edge = if is_running { Stroke::new(1.5, theme::ACCENT) } else { Stroke::NONE };
    painter.rect(rect, 8.0, fill, edge, egui::StrokeKind::Inside);

    let mut inside = rect.shrink2(vec2(2.0, 7.0));
    let centre = inside.cut_top(34.0).center();
    let point = |step| {
        let x = step as f32 / 60.0 - 1.0;
        centre + vec2(28.0 * x, -11.0 * sketch(job, x))
    };
    let colour = match job {
        Job::Equalise => theme::ACCENT,
        Job::TameResonances | Job::DeEss | Job::Duck => theme::REDUCTION,
        Job::Denoise | Job::Freeze | Job::Codec => theme::OUTPUT,
    };
    painter.line((0..=120).map(point).collect(), Stroke::new(1.7, colour));
    let title = inside.cut_top(22.0);
    line(&painter, title, Align2::CENTER_CENTER, job.name(), theme::strong(12.0), theme::TEXT);
    let purpose = Rect::from_center_size(inside.center(), vec2(88.0, inside.height()));
    prose(ui, purpose, Align2::CENTER_TOP, job.purpose(), theme::small(), theme::MUTED);
    focus_ring(ui, &response);
    response
}

/// A job's picture; both axes run from -1 to 1.
fn sketch(job: Job, x: f32) -> f32 {
    let bump = |at: f32, width: f32| (-((x - at) / width).powi(2)).exp();
    match job {
        Job::Equalise => bump(-0.4, 0.28) - 0.9 * bump(0.42, 0.22),
        Job::TameResonances => {
            0.8 - 1.1 * bump(-0.5, 0.09) - 1.7 * bump(0.0, 0.09) - 0.8 * bump(0.5, 0.09)
        }
        Job::DeEss => 0.8 - 1.7 * bump(0.52, 0.22),
        Job::Duck => 0.8 - 1.6 * (-(x / 0.5).powi(4)).exp(),
        Job::Denoise => 1.7 * bump(0.45, 0.2) - 0.7 + 0.3 * (45.0 * x).sin() * bump(-0.9, 0.6),
        Job::Freeze => (7.0 * x.min(0.225)).sin() * 0.8,
        Job::Codec => (2.4 * (3.0 * x).sin()).round() / 2.2,
    }
}
