//! The menu of signal paths. A path decides how the effects' gains are applied to the sound, and
//! each entry shows the latency that it would give.

use egui::{Align2, Popup, Rect, Ui, vec2};
use lapstrake::settings::choices::PathChoice;
use lapstrake::settings::params::PATH;
use lapstrake::settings::{Path, Settings};

use super::edits::Edits;
use super::widgets::{Cut, id, line, menu_button, row};
use super::{format, theme};

struct MenuEntry {
    choice: PathChoice,
    name: &'static str,
    purpose: &'static str,
}

const ENTRIES: [MenuEntry; 4] = [
    MenuEntry {
        choice: PathChoice::Auto,
        name: "Automatic",
        purpose: "Clean with the MCLT, and codec sound with any other bank.",
    },
    MenuEntry {
        choice: PathChoice::Clean,
        name: "Clean",
        purpose: "For mixing and repair. Exact filters that look ahead for hits.",
    },
    MenuEntry {
        choice: PathChoice::Live,
        name: "Live",
        purpose: "For playing and tracking. No freeze, shift, codec or pitch.",
    },
    MenuEntry {
        choice: PathChoice::Bank,
        name: "Codec sound",
        purpose: "Gains go through the bank, with its aliasing and its blocks.",
    },
];

fn name(path: Path) -> &'static str {
    let choice = match path {
        Path::Clean => PathChoice::Clean,
        Path::Live => PathChoice::Live,
        _ => PathChoice::Bank,
    };
    ENTRIES.iter().find(|entry| entry.choice == choice).map_or(path.id(), |entry| entry.name)
}

fn latency(settings: &Settings, rate: f32) -> String {
    format::delay(lapstrake::engine::latency(settings, rate), rate)
}

pub fn show(ui: &Ui, edits: &mut Edits<'_>, rect: Rect) {
    let (settings, rate) = (edits.settings(), edits.host.sample_rate());
    let response = menu_button(ui, rect, PATH, name(settings.path()), &[latency(settings, rate)]);
    Popup::menu(&response).show(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for entry in ENTRIES {
            let (_, cell) = ui.allocate_space(vec2(380.0, 44.0));
            show_entry(ui, edits, cell, entry);
        }
    });
    let samples = lapstrake::engine::latency(edits.settings(), rate);
    response.on_hover_text(format!(
        "Choose between clean, live and codec sound. The latency is {samples} samples."
    ));
}

fn show_entry(ui: &Ui, edits: &mut Edits<'_>, rect: Rect, entry: MenuEntry) {
    let MenuEntry { choice, name, purpose } = entry;
    let mut settings = edits.settings().clone();
    settings.choose(PATH, choice);
    let latency = latency(&settings, edits.host.sample_rate());
    let response = row(
        ui,
        rect,
        id((PATH, choice)),
        &format!("Path: {name}"),
        edits.settings().is(PATH, choice),
    );
    ui.ctx().accesskit_node_builder(response.id, |node| {
        node.set_description(format!("{purpose} Latency: {latency}."));
    });
    let (painter, mut inside) = (ui.painter(), rect.shrink2(vec2(14.0, 4.0)));
    let title = inside.cut_top(19.0);
    line(painter, title, Align2::LEFT_CENTER, name, theme::strong(12.5), theme::TEXT);
    line(painter, title, Align2::RIGHT_CENTER, &latency, theme::label(), theme::TEXT);
    line(painter, inside, Align2::LEFT_CENTER, purpose, theme::label(), theme::MUTED);
    if response.clicked() {
        edits.choose(PATH, choice);
    }
}
