//! The top row of the window: the bank, the path, the preset, undo and redo, the A/B comparison and
//! the zoom.

use egui::{Align2, Popup, Rect, Response, Stroke, Ui, pos2, vec2};
use lapstrake::listening::Phase;
use lapstrake::settings::params;

use super::edits::Edits;
use super::presets::{Direction, Library, is_modified};
use super::widgets::{Button, Cut, Icon, Item, Menu, line, menu_button};
use super::{format, paths, theme};

pub const HEIGHT: f32 = 48.0;

/// The dialog or bar that a click in the header asks to open or close.
pub enum Request {
    Banks,
    Presets,
    Comparison,
}

/// Paints the header's background, the logo and the product's name. Returns the space to the right
/// of the name.
pub fn paint_title(ui: &Ui, rect: Rect) -> Rect {
    let painter = ui.painter();
    painter.rect_filled(rect, 0.0, theme::BAR);
    painter.hline(rect.x_range(), rect.bottom() - 0.5, Stroke::new(1.0, theme::LINE));
    let mut inside = rect.shrink2(vec2(14.0, 9.0));
    // The logo is three overlapping sine windows: two long ones and a short one.
    let mark = inside.cut_left(36.0);
    for (left, width, colour) in
        [(0.0, 16.0, theme::OUTPUT), (8.0, 16.0, theme::OUTPUT), (20.0, 8.0, theme::ACCENT)]
    {
        let point = |step| {
            let along = step as f32 / 14.0;
            let rise = (std::f32::consts::PI * along).sin();
            pos2(mark.left() + left + width * along, mark.center().y + 7.0 - 15.0 * rise)
        };
        painter.line((0..=14).map(point).collect(), Stroke::new(1.7, colour));
    }
    line(
        painter,
        inside.cut_left(98.0),
        Align2::LEFT_CENTER,
        "Lapstrake",
        theme::strong(16.0),
        theme::TEXT,
    );
    inside
}

pub fn show(
    ui: &Ui,
    edits: &mut Edits<'_>,
    rect: Rect,
    library: &mut Library,
    phase: Phase,
) -> Option<Request> {
    let mut inside = paint_title(ui, rect);
    let mut request = None;
    if bank_button(ui, edits, inside.cut_left(190.0)).clicked() {
        request = Some(Request::Banks);
    }
    inside.cut_left(6.0);
    paths::show(ui, edits, inside.cut_left(166.0));

    let mut right = inside.cut_right(150.0);
    inside.cut_left(16.0);
    let spare = (inside.width() - 380.0).max(0.0);
    inside = inside.shrink2(vec2(spare / 2.0, 0.0));
    let mut history = inside.cut_right(76.0);
    if preset_selector(ui, edits, inside, library) {
        request = Some(Request::Presets);
    }
    history.cut_left(8.0);
    let undo = Button::icon(Icon::Undo, "Undo").enabled(edits.history().can_undo());
    if undo.show(ui, history.cut_left(30.0)).clicked() {
        edits.undo();
    }
    let redo = Button::icon(Icon::Redo, "Redo").enabled(edits.history().can_redo());
    if redo.show(ui, history.cut_left(30.0)).clicked() {
        edits.redo();
    }

    let tip = "Compare two snapshots at equal loudness and latency, or test them blind.";
    let compare = Button::new("Compare").on(phase == Phase::Comparing).tip(tip);
    if compare.show(ui, right.cut_left(86.0)).clicked() {
        request = Some(Request::Comparison);
    }
    right.cut_left(8.0);
    zoom_menu(ui, &mut edits.view.zoom, right);
    request
}

fn bank_button(ui: &Ui, edits: &Edits<'_>, rect: Rect) -> Response {
    let rate = edits.host.sample_rate();
    let config = edits.settings().bank_config_at(rate);
    let (bands, resolution) = (config.bands(), format::hertz(config.resolution_hz(rate)));
    let figures = [format!("{resolution} bands"), resolution.clone()];
    menu_button(ui, rect, params::BANK, config.kind().name(), &figures).on_hover_text(format!(
        "Choose the filter bank. Now {bands} bands of {resolution}, every {}.",
        format::delay(bands, rate)
    ))
}

/// Shows the current preset's name between the previous and next buttons. Returns whether the name
/// was clicked, which opens the preset browser.
fn preset_selector(ui: &Ui, edits: &mut Edits<'_>, mut rect: Rect, library: &mut Library) -> bool {
    ui.painter().rect_filled(rect, theme::RADIUS, theme::RAISED);
    let (previous, next) = (rect.cut_left(28.0), rect.cut_right(28.0));
    let text = match library.current(edits) {
        Some(preset) if is_modified(preset, edits.settings()) => {
            format!("{} *", preset.name)
        }
        Some(preset) => preset.name.clone(),
        None => edits.view.preset.clone(),
    };
    if Button::icon(Icon::Left, "Previous preset").show(ui, previous).clicked() {
        library.load_neighbour(edits, Direction::Previous);
    }
    let response = Button::new(&text).name("Presets").tip("Load or save a preset.").show(ui, rect);
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_value(text.as_str()));
    if Button::icon(Icon::Right, "Next preset").show(ui, next).clicked() {
        library.load_neighbour(edits, Direction::Next);
    }
    response.clicked()
}

fn zoom_menu(ui: &Ui, current: &mut f32, rect: Rect) {
    let percent = |zoom: f32| format!("{:.0} %", zoom * 100.0);
    let text = percent(*current);
    let button = Button::new(&text).name("Zoom").font(theme::label()).flat();
    Popup::menu(&button.tip("Magnify the window.").show(ui, rect)).show(|ui| {
        let mut menu = Menu::new(ui, 70.0);
        for zoom in [1.0, 1.25, 1.5, 1.75, 2.0] {
            if menu.add(Item::new("Zoom", &percent(zoom)).chosen(*current == zoom)).clicked() {
                *current = zoom;
            }
        }
    });
}
