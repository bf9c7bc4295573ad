//! The buttons along the top of the display.

use egui::{Align2, Popup, PopupCloseBehavior, Rect, Ui, vec2};
use lapstrake::settings::params;

use super::axes::Axes;
use super::match_menu;
use crate::Solo;
use crate::editor::edits::Edits;
use crate::editor::page::Page;
use crate::editor::selection::Selection;
use crate::editor::signal::Signal;
use crate::editor::theme;
use crate::editor::view::{AnalyserView, ViewState};
use crate::editor::widgets::{Button, Cut, Menu, ignore_second_click, prose, segmented};

const TILTS: [(f32, &str); 4] = [(0.0, "0"), (3.0, "3"), (4.5, "4.5"), (6.0, "6")];
const RANGES: [(f32, &str); 3] = [(60.0, "60"), (90.0, "90"), (120.0, "120")];
const SPEEDS: [(f32, &str); 3] = [(0.3, "Slow"), (1.0, "Medium"), (2.5, "Fast")];
const GAIN_RANGES: [(f32, &str); 3] = [(12.0, "12"), (24.0, "24"), (60.0, "60")];

/// Shows the buttons from right to left, and returns the space that is left for the legend.
pub fn show(
    ui: &Ui,
    edits: &mut Edits<'_>,
    axes: &Axes,
    signal: &mut Signal,
    selection: &mut Selection,
) -> Rect {
    let mut bar = axes.rect.shrink2(vec2(8.0, 3.0)).cut_top(20.0);
    let mut slot = |width: f32| bar.cut_right(width + 3.0).cut_right(width);
    let button = |text| Button::new(text).font(theme::small()).flat().lit(theme::OUTPUT);
    let view = &mut edits.view;

    let analyser =
        button("Analyser").tip("Set the display's scales and speed.").show(ui, slot(62.0));
    let popup = Popup::menu(&analyser).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    popup.show(|ui| analyser_menu(ui, &mut view.analyser, axes));
    let hold = button("Peak hold").on(view.analyser.peak_hold).tip("Keep the highest levels.");
    if hold.show(ui, slot(66.0)).clicked() {
        view.analyser.peak_hold ^= true;
        signal.forget_highest();
    }
    let pause = button("Pause").name("Pause the analyser").on(signal.is_paused);
    if pause.tip("Stop the picture. The sound goes on.").show(ui, slot(50.0)).clicked() {
        signal.is_paused ^= true;
        ui.request_repaint();
    }
    if view.span_hz != ViewState::WHOLE_SPAN_HZ && button("Zoom out").show(ui, slot(62.0)).clicked()
    {
        view.span_hz = ViewState::WHOLE_SPAN_HZ;
        ignore_second_click(ui);
    }
    // A match that is listening keeps its button on every page, so that it can be finished.
    if edits.page() == Page::EQ || signal.matcher.is_listening() {
        match_menu::show(ui, edits, slot(56.0), &mut signal.matcher);
    }
    // A solo silences most of the sound, so every solo gets a prominent button that ends it. That
    // includes a solo that the host has set through the `solo` parameter.
    let solo = selection.solo(edits.settings());
    if solo.is_some() || edits.is_on(params::SOLO) {
        let (text, width) = match solo {
            Some(Solo::Removed(_)) => ("Removed only  ·  click to end", 184.0),
            _ => ("Solo  ·  click to end", 130.0),
        };
        let end = Button::new(text).name("End the solo").font(theme::strong(11.5));
        if end.lit(theme::OUTPUT).on(true).show(ui, slot(width)).clicked() {
            selection.end_solo();
            edits.reset(params::SOLO);
            ignore_second_click(ui);
        }
    }
    bar.with_min_x(bar.left() + 32.0)
}

fn analyser_menu(ui: &mut Ui, analyser: &mut AnalyserView, axes: &Axes) {
    let mut menu = Menu::new(ui, 300.0);
    segmented(&mut menu, "Gain range, dB", &GAIN_RANGES, &mut analyser.gain_range);
    segmented(&mut menu, "Speed", &SPEEDS, &mut analyser.speed);
    if axes.has_true_levels {
        let (ui, rect) = menu.space(42.0);
        let note = "This page compares levels, so it shows them all, with no tilt.";
        prose(ui, rect.shrink(4.0), Align2::LEFT_CENTER, note, theme::label(), theme::ACCENT);
    } else {
        segmented(&mut menu, "Tilt, dB/oct", &TILTS, &mut analyser.tilt);
        segmented(&mut menu, "Range, dB", &RANGES, &mut analyser.range);
    }
}
