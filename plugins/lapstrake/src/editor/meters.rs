//! The input and output peak meters.

use egui::{Align2, Painter, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, remap_clamp, vec2};

use super::signal::{FLOOR_DB, Peaks, Signal};
use super::widgets::{Cut, focus_ring, id, line, vertical_gradient};
use super::{format, theme};

pub const WIDTH: f32 = 76.0;
/// The top of the meters' scale, in dBFS.
const HIGHEST_DB: f32 = 3.0;

pub fn show(ui: &Ui, rect: Rect, signal: &mut Signal) {
    let response = ui.interact(rect, id("meters"), Sense::click());
    if response.clicked() {
        signal.input_peaks.highest = FLOOR_DB;
        signal.output_peaks.highest = FLOOR_DB;
    }
    let [input, output] = [&signal.input_peaks, &signal.output_peaks];
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(format!("in {}, out {}", readout(input), readout(output))),
        ..WidgetInfo::labeled(Role::Button, true, "Peak meters")
    });
    let response = response.on_hover_text("Sample peaks in dBFS. Click to clear the highest.");

    let painter = ui.painter();
    painter.rect_filled(rect, 0.0, theme::BAR);
    painter.vline(rect.left() + 0.5, rect.y_range(), Stroke::new(1.0, theme::LINE));
    focus_ring(ui, &response);
    let mut inside = rect.shrink2(vec2(2.0, 6.0));
    let (mut figures, mut names) = (inside.cut_top(20.0), inside.cut_bottom(18.0));
    let scale = inside.shrink2(vec2(0.0, 4.0));
    for db in [0, -6, -12, -18, -24, -36, -48] {
        let at = pos2(scale.center().x, db_to_y(scale, db as f32));
        painter.text(at, Align2::CENTER_CENTER, -db, theme::small(), theme::FAINT);
    }
    let half = inside.width() / 2.0;
    for (peaks, name, colour, side) in
        [(input, "In", theme::FAINT, -1.0), (output, "Out", theme::OUTPUT, 1.0)]
    {
        let (figure, clipped) = (figures.cut_left(half), peaks.highest > 0.0);
        if clipped {
            painter.rect_filled(figure.shrink2(vec2(1.0, 2.0)), 3.0, theme::REDUCTION);
        }
        let ink = if clipped { theme::WELL } else { theme::MUTED };
        line(painter, figure, Align2::CENTER_CENTER, &readout(peaks), theme::small(), ink);
        line(
            painter,
            names.cut_left(half),
            Align2::CENTER_CENTER,
            name,
            theme::small(),
            theme::MUTED,
        );
        for channel in 0..2 {
            let left = scale.center().x + side * half / 2.0 - 7.0 + 7.0 * channel as f32;
            let track = Rect::from_x_y_ranges(left..=left + 6.0, scale.y_range());
            paint_bar(painter, track, peaks.levels[channel], peaks.held_levels[channel], colour);
        }
    }
}

fn paint_bar(painter: &Painter, track: Rect, db: f32, held_db: f32, colour: egui::Color32) {
    painter.rect_filled(track, 1.5, theme::WELL);
    vertical_gradient(
        painter,
        track.with_min_y(db_to_y(track, db)),
        colour,
        colour.gamma_multiply(0.35),
    );
    if held_db > Peaks::LOWEST_DB {
        let ink = if held_db > 0.0 { theme::REDUCTION } else { theme::TEXT };
        painter.hline(track.x_range(), db_to_y(track, held_db), Stroke::new(1.5, ink));
    }
}

fn db_to_y(track: Rect, db: f32) -> f32 {
    remap_clamp(db, Peaks::LOWEST_DB..=HIGHEST_DB, track.bottom()..=track.top())
}

/// Formats the highest peak in dBFS, without its unit. Silence reads as minus infinity.
fn readout(peaks: &Peaks) -> String {
    match peaks.highest {
        ..-99.9 => "\u{2212}\u{221e}".to_owned(),
        db => format::decibels(db).replace(" dB", ""),
    }
}
