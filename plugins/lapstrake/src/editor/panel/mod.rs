//! The controls of the open page.

mod equaliser;
mod hint;
mod layout;
pub mod output;
mod start;

use egui::{Align2, Rect, Stroke, StrokeKind, Ui, Vec2, vec2};
use lapstrake::settings::Range;
use lapstrake::settings::choices::DenoiseMode;
use lapstrake::settings::params::{DENOISE_LEARN, DENOISE_MODE};
use layout::{COLUMN, Group};

use super::edits::Edits;
use super::page::Page;
use super::selection::Selection;
use super::theme;
use super::widgets::{
    Button, Cut, choice_field, choice_list, field, knob, line, prose, toggle_button,
};

pub const HEIGHT: f32 = 142.0;

pub fn show(ui: &mut Ui, edits: &mut Edits<'_>, rect: Rect, selection: &mut Selection) {
    ui.painter().rect_filled(rect, 0.0, theme::PANEL);
    let mut inside = rect.shrink2(vec2(12.0, 0.0));
    let footer = inside.cut_bottom(28.0);
    inside.cut_top(12.0);
    if edits.page() == Page::Start {
        return start::show(ui, edits, inside, footer);
    }

    let groups = layout::groups(edits.settings(), edits.page(), selection.lead());
    let gap = 19.0;
    let room = inside.width() - gap * groups.len().saturating_sub(1) as f32;
    let total = groups.iter().fold(Vec2::ZERO, |total, group| total + group.widths());
    let ease = ((room - total.x) / (total.y - total.x)).min(1.0);
    let width = |widths: Vec2| egui::lerp(widths.x..=widths.y, ease).floor();
    inside.cut_left(((room - width(total)) / 2.0).floor());
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            let rule = inside.cut_left(gap).shrink2(vec2(0.0, 4.0));
            // The main knob has a frame of its own.
            if !groups[index - 1..=index].iter().any(|group| matches!(group, Group::Main(_))) {
                let stroke = Stroke::new(1.0, theme::RAISED);
                ui.painter().vline(rule.center().x, rule.y_range(), stroke);
            }
        }
        show_group(ui, edits, inside.cut_left(width(group.widths())), group, selection);
    }
    hint::show(ui, edits, footer);
}

fn show_group(
    ui: &mut Ui,
    edits: &mut Edits<'_>,
    mut rect: Rect,
    group: &Group,
    selection: &mut Selection,
) {
    match group {
        &Group::Choices((param, label)) => {
            let title = rect.cut_top(20.0);
            line(ui.painter(), title, Align2::CENTER_CENTER, label, theme::label(), theme::MUTED);
            rect.cut_top(3.0);
            choice_list(ui, edits, rect, param);
        }
        &Group::Main((param, label)) => {
            let is_on = edits.page().is_on(edits.settings());
            let edge = if is_on { theme::ACCENT.gamma_multiply(0.7) } else { theme::LINE };
            let (frame, edge) = (rect.expand(3.0), Stroke::new(1.0, edge));
            ui.painter().rect(frame, 8.0, theme::GRID, edge, StrokeKind::Inside);
            knob(ui, edits, rect, param, label);
        }
        Group::Knobs(knobs) => {
            let width = rect.width() / knobs.len() as f32;
            for &(param, label) in knobs {
                knob(ui, edits, rect.cut_left(width), param, label);
            }
        }
        Group::Fields(fields) => {
            let spare = (rect.width() - group.widths().x) / fields.len().div_ceil(COLUMN) as f32;
            for fields in fields.chunks(COLUMN) {
                let mut column = rect.cut_left((layout::least_width(fields) + spare).floor());
                for &(param, label) in fields {
                    let cell = column.cut_top(25.0);
                    match param.range() {
                        Range::Toggle | Range::Choice(_) => {
                            choice_field(ui, edits, cell, param, label)
                        }
                        _ => field(ui, edits, cell, param, label),
                    }
                }
            }
        }
        &Group::Switch((param, label), note) => {
            rect.cut_top(18.0);
            let (button, was_on) =
                (rect.cut_top(38.0).shrink2(vec2(16.0, 0.0)), edits.is_on(param));
            toggle_button(ui, edits, button, param, Button::new(label).font(theme::strong(13.0)));
            if param == DENOISE_LEARN && was_on && !edits.is_on(param) {
                edits.choose(DENOISE_MODE, DenoiseMode::Learned);
            }
            rect.cut_top(8.0);
            prose(ui, rect, Align2::CENTER_TOP, note, theme::label(), theme::MUTED);
        }
        Group::Nodes => equaliser::nodes(ui, edits, rect, selection),
        Group::Placement => equaliser::placement(ui, edits, rect, selection),
    }
}
