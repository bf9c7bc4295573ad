//! The A/B comparison bar.
//!
//! The plugin's parameters always hold the settings of one side, called the edited side. The other
//! side's settings wait in the [`Comparison`] as a snapshot.

use egui::{Align2, Rect, Stroke, Ui, vec2};
use lapstrake::listening::{Comparison, ComparisonError, Side, Snapshot, Stimulus};
use lapstrake::settings::{Param, Settings};

use super::edits::{Edits, without_momentary};
use super::history::{Change, History, Step};
use super::widgets::{Button, Cut, announce, line};
use super::{format, theme};

pub const HEIGHT: f32 = 42.0;

/// The undo history and the preset name of the side that is not being edited. They trade places
/// with the editor's own when the user changes sides.
#[derive(Default)]
pub struct CompareBar {
    history: History,
    preset: String,
}

/// The contents of a [`Snapshot`], with the settings on the heap.
struct BoxedSnapshot {
    settings: Box<Settings>,
    dry: bool,
}

fn edited_side(edits: &Edits<'_>) -> Side {
    if edits.view.editing_b { Side::B } else { Side::A }
}

fn playing_side(edits: &Edits<'_>) -> Side {
    if edits.host.comparison().playing() == Stimulus::B { Side::B } else { Side::A }
}

/// Copies the current settings into the edited side's snapshot.
pub fn store(edits: &Edits<'_>) -> Result<(), ComparisonError> {
    let (comparison, side) = (edits.host.comparison(), edited_side(edits));
    let (settings, dry) = (without_momentary(edits.settings()), is_dry(comparison, side));
    set_snapshot(comparison, side, BoxedSnapshot { settings, dry })
}

// A `Snapshot` is over 20 KB and the host's thread may have a small stack, so only the three short
// functions below hold one by value.

fn is_dry(comparison: &Comparison, side: Side) -> bool {
    comparison.snapshot(side).dry
}

fn settings_of(comparison: &Comparison, side: Side) -> Box<Settings> {
    Box::new(comparison.snapshot(side).settings)
}

fn set_snapshot(
    comparison: &Comparison,
    side: Side,
    boxed: BoxedSnapshot,
) -> Result<(), ComparisonError> {
    let mut snapshot = Snapshot::new(*boxed.settings);
    snapshot.dry = boxed.dry;
    comparison.set_snapshot(side, snapshot)
}

/// Starts the comparison, or resumes it after a blind test. The edited side plays first, so that
/// the controls match the sound.
pub fn start(edits: &Edits<'_>) -> Result<(), ComparisonError> {
    store(edits)?;
    edits.host.comparison().play(edited_side(edits).into());
    edits.host.comparison().start()
}

/// Returns a warning while a dry side is playing, because the display and the controls then show
/// settings that are not being heard.
pub fn notice(edits: &Edits<'_>) -> Option<String> {
    let (heard, edited) = (playing_side(edits), edited_side(edits));
    let note = format!("You hear {heard}, the dry signal. The display and controls show {edited}.");
    is_dry(edits.host.comparison(), heard).then_some(note)
}

/// Describes the loudness match: each side's level in LUFS, and how far the louder side is turned
/// down.
pub fn match_text(edits: &Edits<'_>) -> String {
    let (comparison, loudness) = (edits.host.comparison(), edits.host.comparison().loudness());
    let (Some(a), Some(b)) = (loudness.lufs(Side::A), loudness.lufs(Side::B)) else {
        return "Play audio to measure loudness".to_owned();
    };
    let louder = if a > b { Side::A } else { Side::B };
    let verdict = match comparison.is_matching() || comparison.phase().is_blind() {
        true => format!("{louder} trimmed {}", format::decibels(loudness.gain_db(louder))),
        false => "not matched".to_owned(),
    };
    format::minus(&format!("A {a:.1}, B {b:.1} LUFS  ·  {verdict}"))
}

impl CompareBar {
    pub fn show(
        &mut self,
        ui: &Ui,
        edits: &mut Edits<'_>,
        rect: Rect,
    ) -> Result<(), ComparisonError> {
        let comparison = edits.host.comparison();
        let mut outcome = store(edits);
        ui.painter().rect_filled(rect, 0.0, theme::PANEL);
        ui.painter().hline(rect.x_range(), rect.bottom() - 0.5, Stroke::new(1.0, theme::LINE));
        let mut bar = rect.shrink2(vec2(14.0, 8.0));
        let mut slot = |width: f32, gap: f32| bar.cut_left(width + gap).cut_left(width);

        for side in [Side::A, Side::B] {
            let (text, name) = (side.to_string(), format!("Listen to {side}"));
            let button = Button::new(&text).name(&name).font(theme::strong(13.0));
            if button.on(playing_side(edits) == side).show(ui, slot(44.0, 2.0)).clicked() {
                self.select(edits, side);
            }
            let (was_dry, name) = (is_dry(comparison, side), format!("{side} is dry"));
            let button =
                Button::new("Dry").name(&name).font(theme::label()).lit(theme::MUTED).flat();
            let button =
                button.on(was_dry).tip("Use the unprocessed input. The settings are kept.");
            if button.show(ui, slot(36.0, 12.0)).clicked() {
                let settings = settings_of(comparison, side);
                outcome = set_snapshot(comparison, side, BoxedSnapshot { settings, dry: !was_dry });
                self.select(edits, playing_side(edits));
            }
        }
        let text = format!("Copy {} to {}", edited_side(edits), edited_side(edits).other());
        if Button::new(&text).show(ui, slot(92.0, 4.0)).clicked() {
            outcome = self.copy(edits);
        }
        if Button::new("Swap").show(ui, slot(54.0, 18.0)).clicked() {
            outcome = comparison.swap().map(|()| edits.view.editing_b ^= true);
            self.select(edits, playing_side(edits));
        }
        let tip = "Turn the louder side down to the other's loudness (BS.1770).";
        let button = Button::new("Match").on(comparison.is_matching()).lit(theme::OUTPUT).tip(tip);
        if button.show(ui, slot(58.0, 10.0)).clicked() {
            comparison.set_matching(!comparison.is_matching());
        }

        if Button::new("Blind test").primary().show(ui, bar.cut_right(86.0)).clicked() {
            edits.end_gestures();
            outcome = comparison.begin_practice();
        }
        bar.cut_right(6.0);
        let button = Button::new("Remeasure").font(theme::label()).flat();
        if button.tip("Forget the loudness so far.").show(ui, bar.cut_right(76.0)).clicked() {
            comparison.remeasure();
        }
        let delay = format::delay(comparison.latency(), edits.host.sample_rate());
        let text = format!("{}  ·  latency {delay}", match_text(edits));
        announce(
            ui,
            line(ui.painter(), bar, Align2::LEFT_CENTER, &text, theme::label(), theme::MUTED),
            &text,
        );
        outcome
    }

    /// Plays a side and loads its settings into the controls. A dry side uses no settings, so
    /// selecting it leaves the controls as they are.
    pub fn select(&mut self, edits: &mut Edits<'_>, side: Side) {
        let comparison = edits.host.comparison();
        comparison.play(side.into());
        if side != edited_side(edits) && !is_dry(comparison, side) {
            edits.switch_side(&settings_of(comparison, side), &mut self.history);
            std::mem::swap(&mut edits.view.preset, &mut self.preset);
            edits.view.editing_b = side == Side::B;
        }
    }

    /// Copies the edited side over the other side. The copy is a step in the other side's undo
    /// history, so its old settings can be brought back.
    fn copy(&mut self, edits: &mut Edits<'_>) -> Result<(), ComparisonError> {
        let (comparison, to) = (edits.host.comparison(), edited_side(edits).other());
        let (old, new) = (settings_of(comparison, to), without_momentary(edits.settings()));
        set_snapshot(comparison, to, BoxedSnapshot { settings: new.clone(), dry: false })?;
        let mut step = Step::default();
        for param in Param::all().filter(|&param| old.get(param) != new.get(param)) {
            step.record(param, old.get(param), new.get(param));
        }
        step.record_captures(old.captures(), new.captures());
        let old_name = std::mem::replace(&mut self.preset, edits.view.preset.clone());
        step.preset = Some(Change { before: old_name, after: self.preset.clone() });
        self.history.push(step);
        self.select(edits, playing_side(edits));
        Ok(())
    }
}
