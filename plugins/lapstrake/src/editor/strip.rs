//! The row of tabs: the jobs, the bank, then each effect with its switch.

use egui::{Align2, CornerRadius, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};

use super::edits::Edits;
use super::page::Page;
use super::theme;
use super::widgets::{Cut, Icon, explain, focus_ring, id, line, painter_for};

pub const HEIGHT: f32 = 38.0;
/// The room that a switch takes in its tab, and the size of the area that takes its clicks.
const SWITCH: f32 = 23.0;
const SWITCH_AREA: f32 = 26.0;

pub fn show(ui: &Ui, edits: &mut Edits<'_>, rect: Rect) {
    ui.painter().rect_filled(rect, 0.0, theme::BAR);
    ui.painter().hline(rect.x_range(), rect.top() + 0.5, Stroke::new(1.0, theme::LINE));
    let mut row = rect.shrink2(vec2(8.0, 0.0));
    row.cut_top(6.0);
    let width = |page: Page| {
        let text = ui.painter().layout_no_wrap(title(page).to_owned(), font(), theme::TEXT);
        // The middle of even the shortest tab opens it, and does not hit its switch.
        text.size().x.ceil().max(SWITCH + 6.0) + if page.switch().is_some() { SWITCH } else { 0.0 }
    };
    let widths: Vec<_> = Page::all().map(width).collect();
    let spare = (row.width() - widths.iter().sum::<f32>()) / widths.len() as f32;
    let padding = (spare / 2.0).min(26.0).floor();
    row.cut_left(((spare / 2.0 - padding) * widths.len() as f32).floor());
    for (page, width) in Page::all().zip(widths) {
        tab(ui, edits, row.cut_left(width + 2.0 * padding), padding, page);
    }
}

fn title(page: Page) -> &'static str {
    if page == Page::Bank { "Filter bank" } else { page.name() }
}

fn font() -> egui::FontId {
    theme::strong(12.5)
}

fn tab(ui: &Ui, edits: &mut Edits<'_>, rect: Rect, padding: f32, page: Page) {
    let response = ui.interact(rect, id(("tab", page)), Sense::click());
    if response.clicked() {
        edits.open(page);
    }
    let open = edits.page() == page;
    let name = format!("{} panel", page.name());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, open, &name));
    let painter = ui.painter();
    if open || response.contains_pointer() {
        let fill = if open { theme::PANEL } else { theme::PANEL.gamma_multiply(0.6) };
        painter.rect_filled(rect, CornerRadius { nw: 7, ne: 7, sw: 0, se: 0 }, fill);
    }
    if open {
        let edge = rect.shrink2(vec2(7.0, 0.0));
        painter.hline(edge.x_range(), rect.top() + 1.0, Stroke::new(2.0, theme::ACCENT));
    }
    focus_ring(ui, &response);

    let mut inside = rect.with_min_x(rect.left() + padding);
    if let Some(switch) = page.switch() {
        let centre = inside.cut_left(SWITCH).center() - vec2(2.0, 0.0);
        let area = Rect::from_center_size(centre, Vec2::splat(SWITCH_AREA));
        let response = ui.interact(area, id(switch), Sense::click());
        if response.clicked() {
            edits.toggle(switch);
            if edits.is_on(switch) {
                edits.open(page);
            }
        }
        let on = edits.is_on(switch);
        response.widget_info(|| WidgetInfo::selected(Role::Switch, true, on, switch.name()));
        let (fill, ink) = match (on, response.hovered()) {
            (true, _) => (theme::ACCENT, theme::WELL),
            (false, true) => (theme::HOVERED, theme::TEXT),
            (false, false) => (theme::RAISED, theme::FAINT),
        };
        let painter = &painter_for(ui, edits.settings(), switch);
        painter.circle_filled(area.center(), 9.5, fill);
        Icon::Power.paint(painter, area.center(), ink);
        focus_ring(ui, &response);
        explain(&response, edits.settings(), switch);
    }
    let ink = if open || page.is_on(edits.settings()) { theme::TEXT } else { theme::MUTED };
    line(painter, inside, Align2::LEFT_CENTER, title(page), font(), ink);
}
