//! The page that ends a blind test: the score, what was compared, and the export.

use std::path::{Path, PathBuf};

use egui::{Align2, OpenUrl, Rect, Ui, vec2};
use lapstrake::listening::{AbxResult, ComparisonError, Side, Snapshot};
use lapstrake::settings::{Param, Settings, params};

use super::{Abx, centred, return_to_comparison};
use crate::editor::edits::Edits;
use crate::editor::page::Page;
use crate::editor::widgets::{self, Button, Cut, prose, text_field};
use crate::editor::{format, theme};

impl Abx {
    pub(super) fn show_result(
        &mut self,
        ui: &mut Ui,
        edits: &mut Edits<'_>,
        mut card: Rect,
        result: &AbxResult,
    ) -> Result<(), ComparisonError> {
        let score = format!("{} of {} right", result.correct(), result.trials().len());
        centred(ui, card.cut_top(50.0), &score, theme::strong(34.0), theme::TEXT);
        card.cut_top(14.0);
        paint_trial_marks(ui, card.cut_top(26.0), result);
        card.cut_top(18.0);
        let font = egui::FontId::proportional(14.0);
        prose(
            ui,
            card.cut_top(104.0),
            Align2::CENTER_TOP,
            &result.explanation(),
            font,
            theme::TEXT,
        );

        for side in [Side::A, Side::B] {
            let text = describe(side, result.snapshot(side), result.snapshot(side.other()));
            prose(ui, card.cut_top(40.0), Align2::CENTER_TOP, &text, theme::body(), theme::OUTPUT);
        }
        card.cut_top(10.0);

        let panel = card.cut_top(128.0);
        widgets::plate(ui.painter(), panel);
        let mut panel = panel.shrink(14.0);
        let text = "Export every trial and both snapshots' settings to this folder:";
        prose(ui, panel.cut_top(24.0), Align2::LEFT_TOP, text, theme::label(), theme::MUTED);
        let mut row = panel.cut_top(30.0);
        let button = row.cut_right(160.0);
        row.cut_right(8.0);
        text_field(ui, row, "Export folder", &mut self.folder);
        if Button::new("Export CSV and JSON").primary().show(ui, button).clicked() {
            self.message = match export(self.folder.trim(), result) {
                Ok(()) => format!("Saved {}.csv and .json", result.file_stem()),
                Err(reason) => format!("Not saved: {reason}"),
            };
        }
        panel.cut_top(8.0);
        let show = panel.cut_right(160.0).shrink2(vec2(0.0, 5.0));
        let open =
            Button::new("Open folder").flat().enabled(Path::new(self.folder.trim()).is_dir());
        if open.show(ui, show).clicked() {
            ui.open_url(OpenUrl::new_tab(self.folder.trim()));
        }
        prose(ui, panel, Align2::LEFT_CENTER, &self.message, theme::label(), theme::ACCENT);

        card.cut_top(22.0);
        let mut row = card.cut_top(34.0).shrink2(vec2(170.0, 0.0));
        if Button::new("Test again").show(ui, row.cut_left(134.0)).clicked() {
            return edits.host.comparison().begin_practice();
        }
        if Button::new("Done").show(ui, row.cut_right(134.0)).clicked() {
            self.is_showing_result = false;
            ui.request_repaint();
            return return_to_comparison(edits);
        }
        Ok(())
    }
}

/// Describes one side of the test in a sentence: the effects that were on, and each setting that
/// differs from the other side. If the other side was dry, the defaults stand in for it.
fn describe(side: Side, own: &Snapshot, other: &Snapshot) -> String {
    if own.dry {
        return format!("{side} was the dry signal.");
    }
    let (settings, defaults) = (&own.settings, Settings::default());
    let baseline = if other.dry { &defaults } else { &other.settings };
    let effects = Page::all().filter(|page| page.switch().is_some() && page.is_on(settings));
    let effects = match effects.map(Page::name).collect::<Vec<_>>().join(" + ") {
        none if none.is_empty() => "no effect".to_owned(),
        names => names,
    };
    let is_worth_naming = |&param: &Param| {
        Page::of(param).is_none_or(|page| page.is_on(settings) && page.switch() != Some(param))
            && settings.get(param) != baseline.get(param)
    };
    let value = |param: Param| {
        let text = match param {
            params::BANK => settings.bank_config().kind().name().to_owned(),
            _ => format::value(param, settings.get(param)),
        };
        format!(", {} {text}", param.name())
    };
    let values: String = Param::all().filter(is_worth_naming).map(value).collect();
    format!("{side} had {effects}{values}.")
}

fn export(folder: &str, result: &AbxResult) -> Result<(), String> {
    let folder = PathBuf::from(folder);
    // A relative path would depend on the host's working directory, which the user cannot see.
    if !folder.is_absolute() {
        return Err("give the folder's full path.".to_owned());
    }
    std::fs::create_dir_all(&folder).map_err(|error| format!("{}: {error}", folder.display()))?;
    ["csv", "json"].into_iter().try_for_each(|ending| {
        let path = folder.join(format!("{}.{ending}", result.file_stem()));
        result.save(path).map_err(|error| error.to_string())
    })
}

/// Paints a row with a tick for each right answer and a cross for each wrong one.
fn paint_trial_marks(ui: &Ui, rect: Rect, result: &AbxResult) {
    let count = result.trials().len() as f32;
    let width = (rect.width() / count).min(28.0);
    let mut row = Rect::from_center_size(rect.center(), vec2(width * count, rect.height()));
    for trial in result.trials() {
        let cell = row.cut_left(width).shrink2(vec2(1.5, 0.0));
        let (text, fill, ink) = match trial.is_correct() {
            true => ("\u{2713}", theme::OUTPUT, theme::WELL),
            false => ("\u{d7}", theme::RAISED, theme::MUTED),
        };
        ui.painter().rect_filled(cell, 4.0, fill);
        ui.painter().text(cell.center(), Align2::CENTER_CENTER, text, theme::strong(13.0), ink);
    }
}
