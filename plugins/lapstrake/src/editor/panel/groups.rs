//! Sizes and shows the groups of controls on a page.

use egui::{Align2, Rangef, Rect, Stroke, StrokeKind, Ui, vec2};
use lapstrake::settings::choices::DenoiseMode;
use lapstrake::settings::params::{DENOISE_LEARN, DENOISE_MODE, SWITCHING};
use lapstrake::settings::{Param, Range};

use super::equaliser;
use super::layout::{self, Group};
use crate::editor::edits::Edits;
use crate::editor::selection::Selection;
use crate::editor::widgets::{
    Button, Cut, choice_field, choice_list, field, field_width, knob, line, prose, text_width,
    toggle_button,
};
use crate::editor::{label, theme};

const FIELDS_PER_COLUMN: usize = 4;
/// The smallest and the largest gap between two groups of controls, in points.
const GAP: Rangef = Rangef { min: 9.0, max: 19.0 };

pub fn show(ui: &mut Ui, edits: &mut Edits<'_>, mut rect: Rect, selection: &mut Selection) {
    let groups = layout::groups(edits.settings(), edits.page(), selection.lead());
    let widths: Vec<_> = groups.iter().map(|group| widths(ui, group)).collect();
    let gaps = groups.len().saturating_sub(1) as f32;
    let least = GAP.min * gaps + widths.iter().map(|width| width.min).sum::<f32>();
    let most = GAP.max * gaps + widths.iter().map(|width| width.max).sum::<f32>();
    let stretch = ((rect.width() - least) / (most - least)).min(1.0);
    let stretched = |width: Rangef| egui::lerp(width, stretch).floor();
    rect.cut_left(((rect.width() - stretched(Rangef::new(least, most))) / 2.0).floor());

    let mut placed = Vec::new();
    for (index, (group, width)) in groups.iter().zip(widths).enumerate() {
        if index > 0 {
            let rule = rect.cut_left(stretched(GAP)).shrink2(vec2(0.0, 4.0));
            // The main knob has its own frame, so no separator line is drawn beside it.
            if !groups[index - 1..=index].iter().any(|group| matches!(group, Group::Main(_))) {
                ui.painter().vline(
                    rule.center().x,
                    rule.y_range(),
                    Stroke::new(1.0, theme::RAISED),
                );
            }
        }
        placed.push((group, rect.cut_left(stretched(width))));
    }
    // The Tab key visits controls in the order in which they are drawn, so the main knob is drawn
    // first and the equaliser's node buttons last.
    placed.sort_by_key(|(group, _)| match group {
        Group::Main(_) => 0,
        Group::Nodes => 2,
        _ => 1,
    });
    for (group, rect) in placed {
        show_group(ui, edits, rect, group, selection);
    }
}

/// Returns the smallest and the largest width of a group, in points.
fn widths(ui: &Ui, group: &Group) -> Rangef {
    match group {
        Group::Choices(SWITCHING) => Rangef::new(62.0, 108.0),
        Group::Choices(_) | Group::Main(_) => Rangef::new(88.0, 108.0),
        Group::Knobs(knobs) => {
            let labels =
                knobs.iter().map(|&param| text_width(ui, &label::of(param), theme::label()));
            let (least, count) = (labels.fold(58.0, f32::max) + 4.0, knobs.len() as f32);
            Rangef::new(least * count, (least + 22.0) * count)
        }
        Group::Fields(fields) => {
            let columns = fields.chunks(FIELDS_PER_COLUMN);
            let least = columns.clone().map(|column| column_width(ui, column)).sum();
            Rangef::new(least, least + 40.0 * columns.len() as f32)
        }
        Group::Switch(..) => Rangef::new(150.0, 170.0),
        Group::Nodes | Group::Placement => Rangef::new(224.0, 264.0),
    }
}

fn column_width(ui: &Ui, fields: &[Param]) -> f32 {
    fields.iter().map(|&param| field_width(ui, param)).fold(0.0, f32::max)
}

fn show_group(
    ui: &mut Ui,
    edits: &mut Edits<'_>,
    mut rect: Rect,
    group: &Group,
    selection: &mut Selection,
) {
    match group {
        &Group::Choices(param) => {
            let (place, title) = (rect.cut_top(20.0), label::of(param));
            line(ui.painter(), place, Align2::CENTER_CENTER, &title, theme::label(), theme::MUTED);
            rect.cut_top(3.0);
            choice_list(ui, edits, rect, param);
        }
        &Group::Main(param) => {
            let (page, frame) = (edits.page(), rect.expand(3.0));
            let is_on = page.is_on(edits.settings());
            let edge = if is_on { theme::effect(page).gamma_multiply(0.7) } else { theme::LINE };
            ui.painter().rect(frame, 8.0, theme::GRID, Stroke::new(1.0, edge), StrokeKind::Inside);
            knob(ui, edits, rect, param);
        }
        Group::Knobs(knobs) => {
            let width = rect.width() / knobs.len() as f32;
            knobs.iter().for_each(|&param| knob(ui, edits, rect.cut_left(width), param));
        }
        Group::Fields(fields) => {
            let columns = fields.chunks(FIELDS_PER_COLUMN);
            let spare = (rect.width() - widths(ui, group).min) / columns.len() as f32;
            for fields in columns {
                let mut column = rect.cut_left((column_width(ui, fields) + spare).floor());
                for &param in fields {
                    let cell = column.cut_top(25.0);
                    match param.range() {
                        Range::Toggle | Range::Choice(_) => choice_field(ui, edits, cell, param),
                        _ => field(ui, edits, cell, param),
                    }
                }
            }
        }
        &Group::Switch(param, note) => {
            rect.cut_top(18.0);
            let (place, text) = (rect.cut_top(38.0).shrink2(vec2(16.0, 0.0)), label::of(param));
            let was_on = edits.is_on(param);
            toggle_button(ui, edits, place, param, Button::new(&text).font(theme::strong(13.0)));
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
