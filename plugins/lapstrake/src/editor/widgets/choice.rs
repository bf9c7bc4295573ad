//! Controls for choices and toggles.

use egui::{Align2, Popup, Rect, Response, Role, Sense, Ui, UiBuilder, WidgetInfo, vec2};
use lapstrake::settings::{Param, Range};

use super::{Button, Cut, Icon, explain, focus_ring, id, line, painter_for, row};
use crate::editor::edits::Edits;
use crate::editor::{format, label, theme};

const ROW: f32 = 24.0;

fn names(param: Param) -> &'static [&'static str] {
    match param.range() {
        Range::Choice(names) => names,
        _ => &["off", "on"],
    }
}

/// Shows all of a parameter's choices, one above the other.
pub fn choice_list(ui: &mut Ui, edits: &mut Edits<'_>, rect: Rect, param: Param) {
    let mut list = ui.new_child(UiBuilder::new().max_rect(rect));
    if edits.settings().unused_because(param).is_some() {
        list.multiply_opacity(theme::DIMMED);
    }
    let well = rect.with_max_y(rect.top() + ROW * names(param).len() as f32 + 4.0);
    list.painter().rect_filled(well, theme::RADIUS + 2.0, theme::BAR);
    for response in options(&list, edits, well.shrink(2.0), param) {
        explain(&response, edits.settings(), param);
    }
}

fn options(ui: &Ui, edits: &mut Edits<'_>, mut rect: Rect, param: Param) -> Vec<Response> {
    let option = |(index, name): (usize, &&str)| {
        let (mut rect, text) = (rect.cut_top(ROW), format::choice(name));
        let chosen = edits.get(param) as usize == index;
        let name = format!("{}: {text}", param.name());
        let response = row(ui, rect, id((param, index)), &name, chosen);
        rect.cut_left(12.0);
        let ink = if chosen { theme::TEXT } else { theme::MUTED };
        line(ui.painter(), rect, Align2::LEFT_CENTER, &text, theme::body(), ink);
        if response.clicked() {
            edits.set(param, index as f32);
        }
        response
    };
    names(param).iter().enumerate().map(option).collect()
}

/// Shows a parameter's label and its current choice on one line. A click opens a menu of the
/// choices. A toggle parameter gets a switch in place of the menu.
pub fn choice_field(ui: &Ui, edits: &mut Edits<'_>, rect: Rect, param: Param) {
    let response = ui.interact(rect, id(param), Sense::click());
    let painter = painter_for(ui, edits.settings(), param);
    if response.hovered() {
        painter.rect_filled(rect, theme::RADIUS, theme::RAISED);
    }
    let mut inside = rect.shrink2(vec2(7.0, 0.0));
    let text = format::value(param, edits.get(param));
    if param.range() == Range::Toggle {
        if response.clicked() {
            edits.toggle(param);
        }
        let on = edits.is_on(param);
        response.widget_info(|| WidgetInfo::selected(Role::Switch, true, on, param.name()));
        let track = Rect::from_center_size(inside.cut_right(24.0).center(), vec2(24.0, 14.0));
        let (fill, thumb, side) = match on {
            true => (super::value_colour(edits.settings(), param), theme::WELL, 5.0),
            false => (theme::HOVERED, theme::MUTED, -5.0),
        };
        painter.rect_filled(track, 7.0, fill);
        painter.circle_filled(track.center() + vec2(side, 0.0), 4.5, thumb);
    } else {
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(text.clone()),
            ..WidgetInfo::labeled(Role::ComboBox, true, param.name())
        });
        Icon::Down.paint(&painter, inside.cut_right(8.0).center(), theme::FAINT);
        inside.cut_right(5.0);
        let value = line(&painter, inside, Align2::RIGHT_CENTER, &text, theme::body(), theme::TEXT);
        inside.cut_right(value.width() + 4.0);
        Popup::menu(&response).show(|ui| {
            let size = vec2(rect.width().max(120.0) - 14.0, ROW * names(param).len() as f32);
            let (_, list) = ui.allocate_space(size);
            if options(ui, edits, list, param).iter().any(Response::clicked) {
                ui.close();
            }
        });
    }
    line(&painter, inside, Align2::LEFT_CENTER, &label::of(param), theme::label(), theme::MUTED);
    focus_ring(ui, &response);
    explain(&response, edits.settings(), param);
}

/// Shows `button` as the switch of a toggle parameter.
pub fn toggle_button(ui: &Ui, edits: &mut Edits<'_>, rect: Rect, param: Param, button: Button<'_>) {
    let unused = edits.settings().unused_because(param).is_some();
    let button = button.name(param.name()).tip("").on(edits.is_on(param)).dimmed(unused);
    let response = button.show(ui, rect);
    if response.clicked() {
        edits.toggle(param);
    }
    explain(&response, edits.settings(), param);
}
