//! The analyser's buttons, at the top right of the display.

use egui::{Align2, Popup, PopupCloseBehavior, Rect, Ui, vec2};

use crate::editor::signal::Signal;
use crate::editor::widgets::{Button, Cut, Menu, ignore_second_click, line, prose};
use crate::editor::{ViewState, theme};

const TILTS: [(f32, &str); 4] = [(0.0, "0"), (3.0, "3"), (4.5, "4.5"), (6.0, "6")];
const RANGES: [(f32, &str); 3] = [(60.0, "60"), (90.0, "90"), (120.0, "120")];
const SPEEDS: [(f32, &str); 3] = [(0.3, "Slow"), (1.0, "Medium"), (2.5, "Fast")];

/// `is_true_level` says that the page has set tilt and range aside.
pub fn show(
    ui: &Ui,
    view: &mut ViewState,
    display: Rect,
    signal: &mut Signal,
    is_true_level: bool,
) {
    let mut bar = display.shrink2(vec2(8.0, 6.0)).cut_top(20.0);
    let mut slot = |width: f32| bar.cut_right(width + 3.0).cut_right(width);
    let button = |text| Button::new(text).font(theme::small()).flat().lit(theme::OUTPUT);

    let settings = button("Analyser").tip("Tilt, range and speed.").show(ui, slot(62.0));
    Popup::menu(&settings).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        let (mut menu, analyser) = (Menu::new(ui, 290.0), &mut view.analyser);
        options(&mut menu, "Tilt, dB/oct", &TILTS, &mut analyser.tilt, is_true_level);
        options(&mut menu, "Range, dB", &RANGES, &mut analyser.range, is_true_level);
        options(&mut menu, "Speed", &SPEEDS, &mut analyser.speed, false);
        if is_true_level {
            let (ui, rect) = menu.space(42.0);
            let note = "This page compares levels, so it shows them all, with no tilt.";
            prose(ui, rect.shrink(4.0), Align2::LEFT_CENTER, note, theme::label(), theme::ACCENT);
        }
    });
    let hold = button("Peak hold").on(view.analyser.peak_hold).tip("Keep the highest levels.");
    if hold.show(ui, slot(66.0)).clicked() {
        view.analyser.peak_hold ^= true;
        signal.forget_highest();
    }
    let pause = button("Pause").name("Pause the analyser").on(signal.is_frozen);
    if pause.tip("Stop the picture. The sound goes on.").show(ui, slot(50.0)).clicked() {
        signal.is_frozen ^= true;
        ui.request_repaint();
    }
    if view.span_hz != ViewState::WHOLE_SPAN_HZ {
        let place =
            Rect::from_min_size(display.right_bottom() - vec2(112.0, 50.0), vec2(70.0, 20.0));
        if Button::new("Zoom out").font(theme::small()).show(ui, place).clicked() {
            view.span_hz = ViewState::WHOLE_SPAN_HZ;
            ignore_second_click(ui);
        }
    }
}

pub fn options(
    menu: &mut Menu<'_>,
    title: &str,
    all: &[(f32, &str)],
    present: &mut f32,
    is_dimmed: bool,
) {
    let (ui, rect) = menu.space(30.0);
    let mut row = rect.shrink(3.0);
    line(
        ui.painter(),
        row.cut_left(84.0),
        Align2::LEFT_CENTER,
        title,
        theme::label(),
        theme::MUTED,
    );
    let width = row.width() / all.len() as f32;
    for &(value, text) in all {
        let name = format!("{title}: {text}");
        let button = Button::new(text).name(&name).font(theme::label()).lit(theme::OUTPUT);
        let cell = row.cut_left(width).shrink2(vec2(1.5, 0.0));
        if button.on(*present == value).dimmed(is_dimmed).show(ui, cell).clicked() {
            *present = value;
        }
    }
}
