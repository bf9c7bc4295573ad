//! The chain strip is the row of tabs between the display and the controls. It has tabs for the
//! Start and Bank pages, and then a tab for each effect in use, in signal order.

use egui::{
    Align2, CornerRadius, Popup, Rect, Response, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2,
};
use lapstrake::settings::Param;

use super::edits::Edits;
use super::page::Page;
use super::signal::Reductions;
use super::widgets::{
    Button, Cut, Icon, Item, Menu, explain, focus_ring, id, idle_focus, ignore_second_click, line,
    painter_for, text_width,
};
use super::{format, theme};

pub const HEIGHT: f32 = 38.0;
/// The width, in points, that an effect's on/off switch takes in its tab.
const SWITCH_WIDTH: f32 = 23.0;
/// The side, in points, of the clickable square around an effect's on/off switch.
const SWITCH_TARGET: f32 = 26.0;
const ADD_WIDTH: f32 = 56.0;
const MOST_PADDING: f32 = 14.0;

#[derive(Default)]
pub struct Strip {
    /// The effects that have been in use since a preset was last loaded. These effects keep their
    /// tabs, so that the user can switch an effect off and on to hear what it does.
    used: Vec<Page>,
    /// The preset name that `used` belongs to. Undo and an A/B switch can change the name.
    preset: String,
}

impl Strip {
    pub fn show(&mut self, ui: &Ui, edits: &mut Edits<'_>, rect: Rect, reductions: &Reductions) {
        self.note_used(edits);
        let has_tab = |page: &Page| {
            page.switch().is_none() || self.used.contains(page) || *page == edits.page()
        };
        let (pages, others): (Vec<_>, Vec<_>) = Page::all().partition(has_tab);

        ui.painter().rect_filled(rect, 0.0, theme::BAR);
        ui.painter().hline(rect.x_range(), rect.top() + 0.5, Stroke::new(1.0, theme::LINE));
        let mut row = rect.shrink2(vec2(8.0, 0.0));
        row.cut_top(6.0);
        let widths: Vec<_> = pages.iter().map(|&page| tab_width(ui, page)).collect();
        let add_width = if others.is_empty() { 0.0 } else { ADD_WIDTH };
        let spare = row.width() - add_width - widths.iter().sum::<f32>();
        let padding = (spare / (2 * pages.len()) as f32).min(MOST_PADDING).floor();
        for (page, width) in pages.into_iter().zip(widths) {
            let place = row.cut_left(width + 2.0 * padding);
            let response = tab(ui, edits, place, page);
            let mut inside = place.shrink2(vec2(padding, 0.0));
            if let Some(param) = page.switch() {
                let switch = switch(ui, edits, inside.cut_left(SWITCH_WIDTH), param);
                let bar = Rect::from_x_y_ranges(
                    inside.x_range(),
                    place.bottom() - 7.0..=place.bottom() - 4.0,
                );
                meter(ui, bar, page, reductions.removed_db(page));
                inside.cut_bottom(5.0);
                // The switch covers part of the tab, and would otherwise swallow a right click there.
                self.offer_removal(edits, &response.union(switch), page);
            }
            let is_lit = edits.page() == page || page.is_on(edits.settings());
            let ink = if is_lit { theme::TEXT } else { theme::MUTED };
            line(ui.painter(), inside, Align2::LEFT_CENTER, title(page), font(), ink);
        }
        if !others.is_empty() {
            add_button(ui, edits, row.cut_left(ADD_WIDTH).shrink2(vec2(3.0, 5.0)), &others);
        }
    }

    /// Drops the tabs that are kept only because their effects were in use earlier.
    pub fn forget_used(&mut self) {
        self.used.clear();
    }

    /// Adds the effects that are in use to `used`. An effect is in use if any of its parameters,
    /// including its switch, differs from the default.
    fn note_used(&mut self, edits: &Edits<'_>) {
        if self.preset != edits.view.preset {
            *self = Self { used: Vec::new(), preset: edits.view.preset.clone() };
        }
        for page in edits.settings().changed().filter_map(Page::of) {
            if !self.used.contains(&page) {
                self.used.push(page);
            }
        }
    }

    fn offer_removal(&mut self, edits: &mut Edits<'_>, tab: &Response, page: Page) {
        Popup::context_menu(tab).show(|ui| {
            let mut menu = Menu::new(ui, 170.0);
            if menu.add(Item::new(page.name(), "Remove from the chain")).clicked() {
                edits.remove_effect(page);
                self.used.retain(|&other| other != page);
                if edits.page() == page {
                    edits.open(Page::Start);
                }
            }
        });
    }
}

fn title(page: Page) -> &'static str {
    if page == Page::Bank { "Filter bank" } else { page.name() }
}

fn font() -> egui::FontId {
    theme::strong(12.5)
}

fn tab_width(ui: &Ui, page: Page) -> f32 {
    // A title gets more room than the switch, so that a click in the middle of a tab opens the page
    // and misses the switch.
    let title = text_width(ui, title(page), font()).max(SWITCH_WIDTH + 6.0);
    title + if page.switch().is_some() { SWITCH_WIDTH } else { 0.0 }
}

/// Paints the background of a tab, and opens the tab's page on a click.
fn tab(ui: &Ui, edits: &mut Edits<'_>, rect: Rect, page: Page) -> Response {
    let response = ui.interact(rect, id(("tab", page)), Sense::click());
    if response.clicked() {
        edits.open(page);
        // Clearing the focus makes the next press of the Tab key go to the page's main control.
        ui.memory_mut(|memory| memory.request_focus(idle_focus()));
    }
    let is_open = edits.page() == page;
    let name = format!("{} panel", page.name());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_open, &name));
    let painter = ui.painter();
    if is_open || response.contains_pointer() {
        let fill = if is_open { theme::PANEL } else { theme::PANEL.gamma_multiply(0.6) };
        painter.rect_filled(rect, CornerRadius { nw: 7, ne: 7, sw: 0, se: 0 }, fill);
    }
    if is_open {
        let edge = rect.shrink2(vec2(7.0, 0.0));
        painter.hline(edge.x_range(), rect.top() + 1.0, Stroke::new(2.0, theme::effect(page)));
    }
    focus_ring(ui, &response);
    response
}

fn switch(ui: &Ui, edits: &mut Edits<'_>, rect: Rect, param: Param) -> Response {
    let (centre, page) = (rect.center() - vec2(2.0, 0.0), Page::Effect(param));
    let target = Rect::from_center_size(centre, Vec2::splat(SWITCH_TARGET));
    let response = ui.interact(target, id(param), Sense::click());
    if response.clicked() {
        edits.toggle(param);
    }
    let is_on = edits.is_on(param);
    response.widget_info(|| WidgetInfo::selected(Role::Switch, true, is_on, param.name()));
    let (fill, ink) = match (is_on, response.hovered()) {
        (true, _) => (theme::effect(page), theme::WELL),
        (false, true) => (theme::HOVERED, theme::TEXT),
        (false, false) => (theme::RAISED, theme::FAINT),
    };
    let painter = &painter_for(ui, edits.settings(), param);
    painter.circle_filled(centre, 9.5, fill);
    Icon::Power.paint(painter, centre, ink);
    focus_ring(ui, &response);
    explain(&response, edits.settings(), param);
    response
}

/// Shows a bar that grows with the level of the sound that an effect removes. The bar is full when
/// the removed sound is as loud as the effect's input.
fn meter(ui: &Ui, rect: Rect, page: Page, removed_db: f32) {
    let share = (1.0 - removed_db / Reductions::LEAST_REMOVED_DB).clamp(0.0, 1.0);
    ui.painter().rect_filled(rect, 1.5, theme::RAISED);
    if share > 0.0 {
        let bar = rect.with_max_x(rect.left() + share * rect.width());
        ui.painter().rect_filled(bar, 1.5, theme::effect(page));
    }
    ui.interact(rect, id(("meter", page)), Sense::hover()).widget_info(|| WidgetInfo {
        current_text_value: Some(match share > 0.0 {
            true => format::decibels(removed_db),
            false => "Nothing".to_owned(),
        }),
        ..WidgetInfo::labeled(Role::Meter, true, format!("Removed by {}", page.name()))
    });
}

fn add_button(ui: &Ui, edits: &mut Edits<'_>, rect: Rect, pages: &[Page]) {
    let button = Button::new("+ Add").name("Add an effect").font(theme::label());
    let tip = "Add an effect to the chain. To remove an effect, right-click its tab.";
    Popup::menu(&button.tip(tip).show(ui, rect)).show(|ui| {
        let mut menu = Menu::new(ui, 130.0);
        let mut added = None;
        for &page in pages {
            let item = menu.add(Item::new("Add", page.name()));
            if item.on_hover_text(page.switch().map_or("", Param::help)).clicked() {
                added = Some(page);
            }
        }
        if let Some(page) = added {
            edits.switch_on(page);
            edits.open(page);
            ignore_second_click(ui);
        }
    });
}
