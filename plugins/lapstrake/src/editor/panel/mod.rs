//! The panel at the bottom of the window, which holds the controls of the open page.

mod equaliser;
mod groups;
mod hint;
mod layout;
mod node_bar;
pub mod output;
mod start;

use egui::{Rect, Ui, vec2};

use super::edits::Edits;
use super::page::Page;
use super::selection::{Selection, SoloOf};
use super::theme;
use super::widgets::{Button, Cut};

pub const HEIGHT: f32 = 142.0;

pub fn show(ui: &mut Ui, edits: &mut Edits<'_>, rect: Rect, selection: &mut Selection) {
    ui.painter().rect_filled(rect, 0.0, theme::PANEL);
    let (page, mut inside) = (edits.page(), rect.shrink2(vec2(8.0, 0.0)));
    let mut footer = inside.cut_bottom(30.0).shrink2(vec2(0.0, 3.0));
    inside.cut_top(10.0);
    let card_hint = match page {
        Page::Start => Some(start::show(ui, edits, inside)),
        _ => {
            groups::show(ui, edits, inside, selection);
            None
        }
    };
    if page.switch().is_some() {
        audition_button(ui, footer.cut_left(92.0), page, selection);
        footer.cut_left(8.0);
    }
    if page != Page::EQ && !selection.is_empty() {
        node_bar::show(ui, edits, footer, selection);
    } else {
        card_hint.unwrap_or_else(|| hint::Hint::for_page(ui, edits)).show(ui, footer);
    }
}

fn audition_button(ui: &Ui, rect: Rect, page: Page, selection: &mut Selection) {
    let name = format!("Hear what {} removes", page.name());
    let tip = format!("{name}, and nothing else. This is never saved, automated or bounced.");
    let button = Button::new("Hear removed").name(&name).tip(&tip).font(theme::label());
    if button.lit(theme::OUTPUT).on(selection.is_soloing(SoloOf::Effect)).show(ui, rect).clicked() {
        selection.toggle_solo(SoloOf::Effect);
    }
}
