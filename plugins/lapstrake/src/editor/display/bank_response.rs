//! Draws the equaliser's measured frequency response. With `path=bank`, the gains are applied band
//! by band, so the real response can differ from the curve that the user drew.

use egui::{Stroke, Ui};
use lapstrake::engine::measure::{CurveResponse, curve_response};
use lapstrake::settings::Param;

use super::axes::Axes;
use super::legend::{Legend, Look};
use crate::editor::edits::Edits;
use crate::editor::widgets::announce;
use crate::editor::{format, theme};

/// Caches the measured response together with the values that it depends on, because a measurement
/// takes several milliseconds.
#[derive(Default)]
pub struct BankResponse(Option<(Vec<f32>, CurveResponse)>);

impl BankResponse {
    pub fn show(&mut self, ui: &Ui, axes: &Axes, edits: &Edits<'_>, legend: &mut Legend) {
        let (settings, rate) = (edits.settings(), edits.host.sample_rate());
        let counts = |param: &Param| param.id().starts_with("curve.") || !param.id().contains('.');
        let values = Param::all().filter(counts).map(|param| settings.get(param));
        let values: Vec<f32> = values.chain([rate]).collect();
        self.0.take_if(|(known, _)| *known != values);
        let (_, response) = self.0.get_or_insert_with(|| (values, curve_response(settings, rate)));

        let (painter, colour) = (ui.painter(), theme::TEXT.gamma_multiply(0.8));
        Look::DASHED.paint(painter, &axes.gains(&response.db), Stroke::new(1.3, colour));
        legend.add("What the bank gives", colour, Look::DASHED);

        if let Some((hz, miss)) = response.miss {
            let text = format!(
                "This bank misses the curve by {miss:.0} dB at {}. Clean and Live follow it.",
                format::hertz(hz)
            );
            let at = axes.rect.left_top() + egui::vec2(48.0, 52.0);
            let place =
                painter.text(at, egui::Align2::LEFT_CENTER, &text, theme::label(), theme::ACCENT);
            announce(ui, place, &text);
        }
    }
}
