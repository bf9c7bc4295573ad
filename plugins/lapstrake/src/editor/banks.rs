//! The dialog for choosing a filter bank. It groups the banks by purpose, and shows the aliasing,
//! resolution and latency that each would have with the current settings.

use egui::{Align2, FocusDirection, Key, Painter, Rect, Stroke, Ui, vec2};
use lapstrake::bank::{BankKind, Purpose};
use lapstrake::settings::params;

use super::edits::Edits;
use super::widgets::{Cut, dialog, double_clicked, id, line, row};
use super::{format, theme};

const PURPOSES: [Purpose; 4] =
    [Purpose::Clean, Purpose::LowLatency, Purpose::CodecCharacter, Purpose::Lossless];
/// The heading of each column of figures, and its width in points.
const COLUMNS: [(&str, f32); 4] =
    [("Aliasing", 62.0), ("Resolution", 74.0), ("Latency", 66.0), ("Samples", 60.0)];

/// Shows the dialog, and returns whether it should close. A double click on a bank closes it. A
/// single click leaves it open, so that banks can be auditioned one after another.
pub fn show(ui: &Ui, edits: &mut Edits<'_>) -> bool {
    let room = ui.ctx().content_rect().size() - vec2(60.0, 60.0);
    let banks = params::banks().len() as f32;
    let headings_height = 26.0 + 26.0 * PURPOSES.len() as f32;
    let height = ((room.y - headings_height) / banks).floor().clamp(20.0, 26.0);
    let size = vec2(room.x.min(880.0), headings_height + height * banks);
    let mut chosen = false;
    let dismissed = dialog(ui, "Filter bank", size, |ui, mut rect| {
        for (index, purpose) in PURPOSES.into_iter().enumerate() {
            let mut heading = rect.cut_top(26.0).shrink2(vec2(12.0, 0.0));
            heading.cut_top(6.0);
            if index == 0 {
                paint_column_headings(ui.painter(), &mut heading);
            }
            paint_group_heading(ui.painter(), heading, purpose);
            let kinds = params::banks().iter().enumerate();
            for (choice, &kind) in kinds.filter(|(_, kind)| kind.purpose() == purpose) {
                chosen |= show_row(ui, edits, rect.cut_top(height), kind, choice as f32);
            }
        }
    });
    step_with_arrow_keys(ui, edits);
    chosen || dismissed
}

/// Lets the Up and Down keys select the bank in the row above or below the current bank.
fn step_with_arrow_keys(ui: &Ui, edits: &mut Edits<'_>) {
    let [up, down] = [Key::ArrowUp, Key::ArrowDown].map(|key| ui.input(|it| it.key_pressed(key)));
    if up == down {
        return;
    }
    ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
    let banks = params::banks();
    let mut rows: Vec<usize> = (0..banks.len()).collect();
    rows.sort_by_key(|&choice| PURPOSES.iter().position(|&it| it == banks[choice].purpose()));
    if up {
        rows.reverse();
    }
    let current = edits.get(params::BANK) as usize;
    if let Some(&next) = rows.iter().skip_while(|&&choice| choice != current).nth(1) {
        edits.set(params::BANK, next as f32);
    }
}

/// Paints the columns' headings at the right of `rect`, and cuts their space off it.
fn paint_column_headings(painter: &Painter, rect: &mut Rect) {
    for (name, width) in COLUMNS.into_iter().rev() {
        line(
            painter,
            rect.cut_right(width),
            Align2::RIGHT_CENTER,
            name,
            theme::small(),
            theme::MUTED,
        );
    }
}

fn paint_group_heading(painter: &Painter, rect: Rect, purpose: Purpose) {
    let name = purpose.name().to_uppercase();
    let text = line(painter, rect, Align2::LEFT_CENTER, &name, theme::strong(10.0), theme::OUTPUT);
    painter.hline(
        text.right() + 10.0..=rect.right(),
        rect.center().y,
        Stroke::new(1.0, theme::LINE),
    );
}

/// Shows one bank's row, and returns whether it was double-clicked. `choice` is the value of the
/// `bank` parameter that selects this bank.
fn show_row(ui: &Ui, edits: &mut Edits<'_>, rect: Rect, kind: BankKind, choice: f32) -> bool {
    let mut settings = edits.settings().clone();
    settings.set_nearest(params::BANK, choice);
    let rate = edits.host.sample_rate();
    let config = settings.bank_config_at(rate);
    let latency = lapstrake::engine::latency(&settings, rate);
    let figures = [
        if kind.is_oversampled() { "Low" } else { "High" }.to_owned(),
        format::hertz(config.resolution_hz(rate)),
        format::delay(latency, rate),
        latency.to_string(),
    ];

    let name = format!("Bank: {}", kind.name());
    let response = row(ui, rect, id(("bank", kind.id())), &name, edits.get(params::BANK) == choice);
    ui.ctx().accesskit_node_builder(response.id, |node| {
        let [_, resolution, delay, samples] = &figures;
        let summary = kind.summary();
        node.set_description(format!("{summary} {resolution} bands; {delay}, {samples} samples."));
    });
    let (painter, mut rect) = (ui.painter(), rect.shrink2(vec2(12.0, 0.0)));
    for (text, (_, width)) in figures.iter().zip(COLUMNS).rev() {
        line(
            painter,
            rect.cut_right(width),
            Align2::RIGHT_CENTER,
            text,
            theme::label(),
            theme::TEXT,
        );
    }
    line(
        painter,
        rect.cut_left(156.0),
        Align2::LEFT_CENTER,
        kind.name(),
        theme::strong(12.0),
        theme::TEXT,
    );
    line(painter, rect, Align2::LEFT_CENTER, kind.summary(), theme::label(), theme::MUTED);
    if response.clicked() {
        edits.set(params::BANK, choice);
    }
    double_clicked(&response.on_hover_text_at_pointer(kind.summary()))
}
