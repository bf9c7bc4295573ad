//! The Start page, which a new instance opens on. The page has a card for each common job, such as
//! de-essing.

use egui::{Align2, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, vec2};
use lapstrake::settings::Settings;

use super::hint::Hint;
use crate::editor::edits::Edits;
use crate::editor::jobs::{JOBS, Job};
use crate::editor::theme;
use crate::editor::widgets::{
    Cut, focus_ring, id, ignore_second_click, line, painter_for, prose, text_width, unused_note,
};

/// The width, in points, at which the description under a card's title wraps.
const PURPOSE_WIDTH: f32 = 78.0;
/// The smallest and the largest horizontal padding around a card's text, in points.
const PADDING: [f32; 2] = [8.0, 64.0];

/// Shows the job cards. Returns the hint for the card that is hovered or focused, or a general hint
/// if no card is.
pub fn show(ui: &Ui, edits: &mut Edits<'_>, mut rect: Rect) -> Hint {
    let least_width =
        |job: &Job| (text_width(ui, job.name, title_font()) + 4.0).max(PURPOSE_WIDTH) + PADDING[0];
    let widths: Vec<_> = JOBS.iter().map(least_width).collect();
    let (spare, count) = (rect.width() - widths.iter().sum::<f32>(), JOBS.len() as f32);
    let extra = (spare / count).min(PADDING[1] - PADDING[0]).floor();
    rect.cut_left(((spare - extra * count) / 2.0).floor());
    let mut hint = Hint::plain("One click starts a job. Then one control does it.");
    for (job, width) in JOBS.iter().zip(widths) {
        let place = rect.cut_left(width + extra).shrink2(vec2(3.0, 0.0));
        let response = card(ui, place, job, edits.settings());
        if response.hovered() || response.has_focus() {
            hint = card_hint(job, edits.settings());
        }
        if response.clicked() {
            job.start(edits);
            ignore_second_click(ui);
        }
    }
    hint
}

fn card_hint(job: &Job, settings: &Settings) -> Hint {
    if let Some(reason) = job.page.switch().and_then(|switch| settings.unused_because(switch)) {
        Hint::warning(unused_note(reason))
    } else if job.page.is_on(settings) && job.missing_mode(settings).is_some() {
        let effect = job.page.name();
        Hint::warning(format!(
            "This changes the mode of {effect}, which is in use. For both, add a second instance."
        ))
    } else {
        Hint::plain(job.advice)
    }
}

fn card(ui: &Ui, rect: Rect, job: &Job, settings: &Settings) -> Response {
    let response = ui.interact(rect, id(("job", job.name)), Sense::click());
    let is_running = job.page.is_on(settings) && job.missing_mode(settings).is_none();
    let name = format!("Job: {}", job.name);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_running, &name));
    let dimmed = job.page.switch().map(|switch| painter_for(ui, settings, switch));
    let (painter, colour) =
        (dimmed.unwrap_or_else(|| ui.painter().clone()), theme::effect(job.page));
    let fill = if response.hovered() { theme::HOVERED } else { theme::RAISED };
    let edge = if is_running { Stroke::new(1.5, colour) } else { Stroke::NONE };
    painter.rect(rect, 8.0, fill, edge, egui::StrokeKind::Inside);

    let mut inside = rect.shrink2(vec2(1.0, 7.0));
    let centre = inside.cut_top(34.0).center();
    let point = |step| {
        let x = step as f32 / 60.0 - 1.0;
        centre + vec2(28.0 * x, -11.0 * (job.sketch)(x))
    };
    painter.line((0..=120).map(point).collect(), Stroke::new(1.7, colour));
    let title = inside.cut_top(22.0);
    line(&painter, title, Align2::CENTER_CENTER, job.name, title_font(), theme::TEXT);
    let purpose = Rect::from_center_size(inside.center(), vec2(PURPOSE_WIDTH, inside.height()));
    prose(ui, purpose, Align2::CENTER_TOP, job.purpose, theme::small(), theme::MUTED);
    focus_ring(ui, &response);
    response
}

fn title_font() -> egui::FontId {
    theme::strong(12.0)
}
