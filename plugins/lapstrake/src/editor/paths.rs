//! The path chooser: how the effects' gains reach the sound, and the latency of each way.

use egui::{Align2, Popup, Rect, Ui, vec2};
use lapstrake::settings::choices::PathChoice;
use lapstrake::settings::params::PATH;
use lapstrake::settings::{Path, Settings};

use super::edits::Edits;
use super::widgets::{Cut, id, line, menu_button, row};
use super::{format, theme};

/// Each choice of the parameter, with its name and what it is for.
const CHOICES: [(PathChoice, &str, &str); 4] = [
    (PathChoice::Auto, "Automatic", "Clean with the MCLT, and codec sound with any other bank."),
    (PathChoice::Clean, "Clean", "For mixing and repair. Exact filters that look ahead for hits."),
    (PathChoice::Live, "Live", "For playing and tracking. No freeze, shift, codec or pitch."),
    (
        PathChoice::Bank,
        "Codec sound",
        "Gains go through the bank, with its aliasing and its blocks.",
    ),
];

fn name(path: Path) -> &'static str {
    let choice = match path {
        Path::Clean => PathChoice::Clean,
        Path::Live => PathChoice::Live,
        _ => PathChoice::Bank,
    };
    CHOICES.iter().find(|other| other.0 == choice).map_or(path.id(), |choice| choice.1)
}

fn latency(settings: &Settings, rate: f32) -> String {
    format::delay(lapstrake::engine::latency(settings, rate), rate)
}

pub fn show(ui: &Ui, edits: &mut Edits<'_>, rect: Rect) {
    let (settings, rate) = (edits.settings(), edits.host.sample_rate());
    let response = menu_button(ui, rect, PATH, name(settings.path()), &[latency(settings, rate)]);
    Popup::menu(&response).show(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for choice in CHOICES {
            let (_, cell) = ui.allocate_space(vec2(380.0, 44.0));
            entry(ui, edits, cell, choice);
        }
    });
    let samples = lapstrake::engine::latency(edits.settings(), rate);
    response.on_hover_text(format!(
        "Choose between clean, live and codec sound. The latency is {samples} samples."
    ));
}

fn entry(
    ui: &Ui,
    edits: &mut Edits<'_>,
    rect: Rect,
    (choice, name, purpose): (PathChoice, &str, &str),
) {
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
