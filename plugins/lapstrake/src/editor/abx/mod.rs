//! The blind ABX test. It fills the window, so that no display or meter can reveal whether X is A
//! or B.

mod result;

use std::path::Path;

use egui::{Align2, Event, Key, Rect, Ui, vec2};
use lapstrake::listening::{Comparison, ComparisonError, Phase, Side, Stimulus, correct_needed};
use lapstrake::settings::params;

use super::edits::Edits;
use super::widgets::{self, Button, Cut, prose};
use super::{compare, theme};

/// The numbers of trials that the user can choose between.
const TRIAL_COUNTS: [usize; 5] = [10, 12, 16, 20, 32];

pub struct Abx {
    trials: usize,
    /// The folder that results are exported to, as typed in its text field.
    folder: String,
    /// Feedback on a practice answer, or the outcome of an export.
    message: String,
    /// Whether the user has clicked "Abandon" and has yet to confirm it.
    is_confirming_abandon: bool,
    /// Whether the result page is open. It stays open until the user dismisses it, even if the
    /// window is closed in between.
    is_showing_result: bool,
}

impl Abx {
    pub fn new(folder: Option<&Path>) -> Self {
        let folder = folder.map(|folder| folder.display().to_string()).unwrap_or_default();
        Self {
            trials: 16,
            folder,
            message: String::new(),
            is_confirming_abandon: false,
            is_showing_result: false,
        }
    }

    pub fn is_open(&self, phase: Phase) -> bool {
        phase.is_blind() || phase == Phase::Finished || self.is_showing_result
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        edits: &mut Edits<'_>,
        rect: Rect,
    ) -> Result<(), ComparisonError> {
        widgets::vertical_gradient(ui.painter(), rect, theme::WELL_TOP, theme::WELL);
        let comparison = edits.host.comparison();
        let card = Rect::from_center_size(rect.center(), vec2(620.0, 490.0));
        let before = comparison.phase();
        let result = comparison.result().filter(|_| !before.is_blind());
        self.is_showing_result = result.is_some();
        let outcome = match result {
            Some(result) => self.show_result(ui, edits, card, &result),
            None => self.show_trial(ui, edits, card),
        };
        if comparison.phase() != before {
            self.message.clear();
            self.is_confirming_abandon = false;
            ui.request_repaint();
        }
        outcome
    }

    /// Shows the page on which the user listens and answers, in practice and in scored trials.
    fn show_trial(
        &mut self,
        ui: &Ui,
        edits: &mut Edits<'_>,
        mut card: Rect,
    ) -> Result<(), ComparisonError> {
        let comparison = edits.host.comparison();
        let (title, subtitle) = match comparison.phase() {
            Phase::Trial { number, of } => {
                paint_progress(ui, card.translate(vec2(0.0, 74.0)), number, of);
                (
                    format!("Trial {number} of {of}"),
                    "X is drawn afresh each time. The score comes at the end.",
                )
            }
            _ => (
                "Practice".to_owned(),
                "X is either A or B. Switch as often as you like; nothing counts yet.",
            ),
        };
        centred(ui, card.cut_top(36.0), &title, theme::strong(24.0), theme::TEXT);
        centred(ui, card.cut_top(28.0), subtitle, theme::body(), theme::MUTED);
        card.cut_top(32.0);

        let mut pads = card.cut_top(132.0).shrink2(vec2(70.0, 0.0));
        for (stimulus, key) in [(Stimulus::A, Key::A), (Stimulus::X, Key::X), (Stimulus::B, Key::B)]
        {
            let (text, name) = (stimulus.to_string(), format!("Play {stimulus}"));
            let button =
                Button::new(&text).name(&name).font(theme::strong(44.0)).lit(theme::OUTPUT);
            let pad = pads.cut_left(160.0).shrink2(vec2(8.0, 0.0));
            if button.on(comparison.playing() == stimulus).show(ui, pad).clicked()
                || is_newly_pressed(ui, key)
            {
                comparison.play(stimulus);
                ui.request_repaint();
            }
        }
        card.cut_top(16.0);
        let mut answers = card.cut_top(44.0).shrink2(vec2(70.0, 0.0));
        let mut outcome = Ok(());
        for (side, key) in [(Side::A, Key::Num1), (Side::B, Key::Num2)] {
            let (text, cell) =
                (format!("X is {side}"), answers.cut_left(240.0).shrink2(vec2(8.0, 0.0)));
            if Button::new(&text).font(theme::strong(15.0)).show(ui, cell).clicked()
                || is_newly_pressed(ui, key)
            {
                outcome = self.answer(comparison, side);
                ui.request_repaint();
            }
        }
        let keys = "Keys: A, X and B play; 1 answers A, 2 answers B.";
        centred(ui, card.cut_top(36.0), keys, theme::label(), theme::FAINT);
        let message = match [params::BYPASS, params::SOLO].map(|switch| edits.is_on(switch)) {
            [true, _] => "Bypass is on in the host, so A, B and X are all the dry signal.",
            [_, true] => "Solo is on in the host, so A, B and X all sound the same.",
            _ => &self.message,
        };
        centred(ui, card.cut_top(30.0), message, theme::strong(13.0), theme::ACCENT);

        let footer = card.cut_bottom(112.0);
        widgets::plate(ui.painter(), footer);
        outcome.and(self.show_footer(ui, edits, footer.shrink(14.0)))
    }

    fn answer(&mut self, comparison: &Comparison, side: Side) -> Result<(), ComparisonError> {
        self.message = match comparison.answer(side)? {
            Some(true) => format!("Right: X was {side}. Here is a new X."),
            Some(false) => format!("Wrong: X was {}. Here is a new X.", side.other()),
            None => String::new(),
        };
        Ok(())
    }

    fn show_footer(
        &mut self,
        ui: &Ui,
        edits: &mut Edits<'_>,
        mut rect: Rect,
    ) -> Result<(), ComparisonError> {
        let comparison = edits.host.comparison();
        let (mut row, practising) = (rect.cut_bottom(30.0), comparison.phase() == Phase::Practice);
        let ready = comparison.loudness().is_ready();
        let loudness = match (practising, ready) {
            (true, false) => {
                "Play three seconds of audio, so that A and B can be matched in loudness."
                    .to_owned()
            }
            (true, true) => compare::match_text(edits),
            (false, _) => format!("{}  ·  held for the test", compare::match_text(edits)),
        };
        prose(ui, rect.cut_top(22.0), Align2::LEFT_CENTER, &loudness, theme::body(), theme::TEXT);
        let trials =
            if let Phase::Trial { of, .. } = comparison.phase() { of } else { self.trials };
        if let Some(needed) = correct_needed(trials) {
            let text =
                format!("{needed} or more right out of {trials} would be hard to get by guessing.");
            prose(ui, rect.cut_top(22.0), Align2::LEFT_CENTER, &text, theme::label(), theme::MUTED);
        }

        if practising {
            return self.show_practice_buttons(ui, edits, row);
        }
        // This button is far from where "Start the test" was, so that a double click there cannot
        // hit it. Discarding the answers takes a click on a second button.
        let text = if self.is_confirming_abandon { "Go on" } else { "Abandon" };
        if Button::new(text).show(ui, row.cut_left(90.0)).clicked() {
            self.is_confirming_abandon ^= true;
            widgets::ignore_second_click(ui);
            ui.request_repaint();
        }
        row.cut_left(8.0);
        if self.is_confirming_abandon
            && Button::new("Discard the answers").show(ui, row.cut_left(150.0)).clicked()
        {
            return return_to_comparison(edits);
        }
        Ok(())
    }

    fn show_practice_buttons(
        &mut self,
        ui: &Ui,
        edits: &Edits<'_>,
        mut row: Rect,
    ) -> Result<(), ComparisonError> {
        let (comparison, label) = (edits.host.comparison(), row.cut_left(44.0));
        widgets::line(
            ui.painter(),
            label,
            Align2::LEFT_CENTER,
            "Trials",
            theme::body(),
            theme::MUTED,
        );
        for count in TRIAL_COUNTS {
            let (text, name) = (count.to_string(), format!("{count} trials"));
            let button = Button::new(&text).name(&name).on(self.trials == count).lit(theme::MUTED);
            if button.show(ui, row.cut_left(42.0).cut_left(38.0)).clicked() {
                self.trials = count;
                ui.request_repaint();
            }
        }
        let start = Button::new("Start the test").primary();
        if start.enabled(comparison.loudness().is_ready()).show(ui, row.cut_right(130.0)).clicked()
        {
            return comparison.begin_trials(self.trials);
        }
        row.cut_right(8.0);
        if Button::new("Back").show(ui, row.cut_right(80.0)).clicked() {
            return return_to_comparison(edits);
        }
        Ok(())
    }
}

/// Ends the blind test and goes back to the sighted A/B comparison.
fn return_to_comparison(edits: &Edits<'_>) -> Result<(), ComparisonError> {
    edits.host.comparison().end_test();
    compare::start(edits)
}

/// Returns whether a key went down in this frame. Auto-repeat is ignored, so that a key that is
/// held down cannot answer several trials.
fn is_newly_pressed(ui: &Ui, wanted: Key) -> bool {
    let is_wanted = |event: &Event| match event {
        Event::Key { key, pressed, repeat, modifiers, .. } => {
            *key == wanted && *pressed && !repeat && !modifiers.command
        }
        _ => false,
    };
    ui.input(|input| input.events.iter().any(is_wanted))
}

fn centred(ui: &Ui, rect: Rect, text: &str, font: egui::FontId, colour: egui::Color32) {
    prose(ui, rect, Align2::CENTER_CENTER, text, font, colour);
}

fn paint_progress(ui: &Ui, mut rect: Rect, number: usize, of: usize) {
    let mut row = rect.cut_top(4.0).shrink2(vec2(77.0, 0.0));
    let width = row.width() / of as f32;
    for trial in 1..=of {
        let colour = if trial <= number { theme::MUTED } else { theme::RAISED };
        ui.painter().rect_filled(row.cut_left(width).shrink2(vec2(1.0, 0.0)), 2.0, colour);
    }
}
