//! The controls of the selected page, and those of the output.

use egui::{Align2, Rect, Stroke, Ui, Vec2, vec2};
use lapstrake::settings::params::*;
use lapstrake::settings::{Param, Range};

use super::display::reset_node;
use super::edits::Edits;
use super::page::{Page, Selection, is_in_use};
use super::widgets::{
    Button, Cut, announce, choice_field, choice_list, field, id, knob, line, prose, shape_picker,
    toggle_button, unused_note,
};
use super::{format, theme};

pub const HEIGHT: f32 = 142.0;
pub const OUTPUT_WIDTH: f32 = 164.0;

type Labelled = (Param, &'static str);

/// A group of controls. Groups stand side by side, with a rule between them.
enum Group {
    Choices(Labelled),
    Knobs(Vec<Labelled>),
    /// Columns of four.
    Fields(Vec<Labelled>),
    /// A large switch, and a line under it.
    Switch(Labelled, &'static str),
    /// Which node of `curve` the knobs belong to, and its shape.
    Nodes,
}

impl Group {
    /// The least width, and the most.
    fn widths(&self) -> Vec2 {
        match self {
            Self::Choices(_) => vec2(88.0, 108.0),
            Self::Knobs(knobs) => vec2(64.0, 88.0) * knobs.len() as f32,
            Self::Fields(fields) => vec2(140.0, 176.0) * fields.len().div_ceil(4) as f32,
            Self::Switch(..) => vec2(150.0, 170.0),
            Self::Nodes => vec2(264.0, 288.0),
        }
    }
}

fn groups(edits: &Edits<'_>, page: Page, node: &Node) -> Vec<Group> {
    use Group::*;
    match page {
        Page::Bank => vec![
            Choices((SWITCHING, "Switching")),
            Knobs(vec![(SIZE, "Size"), (SHORT_SIZE, "Short size"), (SENSITIVITY, "Sensitivity")]),
            Fields(vec![
                (WINDOW, "Window"),
                (KBD_ALPHA, "KBD alpha"),
                (QUALITY, "Quality"),
                (ELT_OVERLAP, "ELT overlap"),
                (QMF_BANDS, "QMF bands"),
                (QMF_PROTOTYPE, "Filter"),
                (INT_SHAPING, "Shape rounding"),
                (SEED, "Seed"),
                (STEREO, "Stereo"),
                (LATENCY_FLOOR, "Latency floor"),
                (SIZE_FOLLOWS_RATE, "Follow rate"),
            ]),
        ],
        Page::Denoise => vec![
            Choices((DENOISE_MODE, "Noise profile")),
            Knobs(vec![
                (DENOISE_AMOUNT, "Amount"),
                (DENOISE_FLOOR, "Floor"),
                (DENOISE_SMOOTHING, "Smoothing"),
            ]),
            Switch((DENOISE_LEARN, "Learn"), learning_note(edits)),
        ],
        Page::Gate => vec![
            Knobs(vec![(GATE_THRESHOLD, "Threshold"), (GATE_TILT, "Tilt"), (GATE_RANGE, "Range")]),
            Knobs(vec![(GATE_ATTACK, "Attack"), (GATE_RELEASE, "Release")]),
            Knobs(vec![(GATE_LINK, "Stereo link")]),
        ],
        Page::Dynamics => {
            let mut levels = [(DYNAMICS_THRESHOLD, "Threshold"), (DYNAMICS_MARGIN, "Margin")];
            if edits.settings().choice(DYNAMICS_MODE) == "adaptive" {
                levels.reverse();
            }
            vec![
                Choices((DYNAMICS_MODE, "Mode")),
                Knobs(vec![
                    levels[0],
                    (DYNAMICS_RATIO, "Ratio"),
                    (DYNAMICS_ATTACK, "Attack"),
                    (DYNAMICS_RELEASE, "Release"),
                    (DYNAMICS_MAKEUP, "Makeup"),
                ]),
                Fields(vec![
                    (DYNAMICS_TILT, "Tilt"),
                    (DYNAMICS_KNEE, "Knee"),
                    (DYNAMICS_RANGE, "Range"),
                    levels[1],
                    (DYNAMICS_SMOOTHING, "Smoothing"),
                    (DYNAMICS_LINK, "Stereo link"),
                    (DYNAMICS_UPWARD_RATIO, "Up ratio"),
                    (DYNAMICS_UPWARD_RANGE, "Up range"),
                ]),
            ]
        }
        Page::Curve => {
            let knobs = [(node.freq, "Frequency"), (node.gain, "Gain"), (node.q, "Q")];
            let slope = node.slope.map(|slope| (slope, "Slope"));
            vec![Nodes, Knobs(knobs.into_iter().chain(slope).collect())]
        }
        Page::Freeze => vec![
            Switch((FREEZE_HOLD, "Hold"), "Sustains the present sound."),
            Knobs(vec![(FREEZE_BLUR, "Blur")]),
        ],
        Page::Shift => vec![Knobs(vec![(SHIFT_FREQ, "Shift")])],
        Page::Codec => vec![
            Knobs(vec![
                (CODEC_BITRATE, "Bitrate"),
                (CODEC_BANDWIDTH, "Bandwidth"),
                (CODEC_NOISE_FILL, "Noise fill"),
                (CODEC_LOSS, "Packet loss"),
            ]),
            Fields(vec![
                (CODEC_REPLICATION, "Replication"),
                (CODEC_CROSSOVER, "Crossover"),
                (CODEC_MID_SIDE, "Mid/side"),
                (CODEC_CONCEALMENT, "Conceal"),
                (CODEC_AUTO_BANDWIDTH, "Auto bandwidth"),
                (CODEC_SIDE_INFO, "Side info"),
            ]),
        ],
    }
}

fn learning_note(edits: &Edits<'_>) -> &'static str {
    match (edits.is_on(DENOISE_LEARN), edits.settings().noise_profile()) {
        (true, _) => "Play noise alone, then click again.",
        (false, Some(_)) => "A profile is stored with the project.",
        (false, None) => "No profile learned yet.",
    }
}

pub fn show(ui: &mut Ui, edits: &mut Edits<'_>, rect: Rect, selection: &mut Selection) {
    ui.painter().rect_filled(rect, 0.0, theme::PANEL);
    let page = Page::from_id(&edits.view.page);
    let mut inside = rect.shrink2(vec2(12.0, 0.0));
    let footer = inside.cut_bottom(28.0);
    inside.cut_top(12.0);

    let node = selection.get(Page::Curve).unwrap_or(0);
    let groups = groups(edits, page, &curve_nodes()[node]);
    let gap = 21.0;
    let room = inside.width() - gap * (groups.len() - 1) as f32;
    let total = groups.iter().fold(Vec2::ZERO, |total, group| total + group.widths());
    let ease = ((room - total.x) / (total.y - total.x)).min(1.0);
    let width = |widths: Vec2| egui::lerp(widths.x..=widths.y, ease).floor();
    inside.cut_left(((room - width(total)) / 2.0).floor());
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            let rule = inside.cut_left(gap).shrink2(vec2(0.0, 4.0));
            ui.painter().vline(rule.center().x, rule.y_range(), Stroke::new(1.0, theme::RAISED));
        }
        show_group(ui, edits, inside.cut_left(width(group.widths())), group, selection);
    }

    let (text, ink) = hint(ui, edits, page);
    let place = line(ui.painter(), footer, Align2::CENTER_CENTER, &text, theme::label(), ink);
    // A control's own hint is its description already.
    if pointed(ui).is_none() {
        announce(ui, place, &text);
    }
}

fn pointed(ui: &Ui) -> Option<Param> {
    let hovered = ui.ctx().interaction_snapshot(|snapshot| snapshot.hovered.clone());
    Param::all().find(|&param| hovered.contains(&id(param)))
}

/// What the control under the pointer does or why it is dimmed; otherwise, what the page does.
fn hint(ui: &Ui, edits: &Edits<'_>, page: Page) -> (String, egui::Color32) {
    let barred = page.switch().filter(|&switch| edits.settings().unused_because(switch).is_some());
    match pointed(ui).or(barred).map(|param| (param, edits.settings().unused_because(param))) {
        Some((_, Some(reason))) => (unused_note(reason), theme::ACCENT),
        Some((param, None)) => (param.help().to_owned(), theme::MUTED),
        None if !page.is_on(edits.settings()) => {
            (format!("{} is off. {}", page.name(), page.help()), theme::FAINT)
        }
        None if page == Page::Bank => {
            let rate = edits.host.sample_rate();
            let config = edits.settings().bank_config_at(rate);
            let (bands, width) = (config.bands(), format::hertz(config.resolution_hz(rate)));
            let (hop, summary) = (format::delay(bands, rate), config.kind().summary());
            (format!("{bands} bands of {width}, every {hop}. {summary}"), theme::FAINT)
        }
        None if page.nodes().is_empty() => (page.help().to_owned(), theme::FAINT),
        None => {
            let gestures =
                "Drag a node, or double-click the display to place one; the wheel sets Q.";
            (format!("{} {gestures}", page.help()), theme::FAINT)
        }
    }
}

fn show_group(
    ui: &mut Ui,
    edits: &mut Edits<'_>,
    mut rect: Rect,
    group: &Group,
    selection: &mut Selection,
) {
    match group {
        &Group::Choices((param, label)) => {
            let title = rect.cut_top(20.0);
            line(ui.painter(), title, Align2::CENTER_CENTER, label, theme::label(), theme::MUTED);
            rect.cut_top(3.0);
            choice_list(ui, edits, rect, param);
        }
        Group::Knobs(knobs) => {
            let width = rect.width() / knobs.len() as f32;
            for &(param, label) in knobs {
                knob(ui, edits, rect.cut_left(width), param, label);
            }
        }
        Group::Fields(fields) => {
            let width = (rect.width() / fields.len().div_ceil(4) as f32).floor();
            for fields in fields.chunks(4) {
                let mut column = rect.cut_left(width);
                for &(param, label) in fields {
                    let cell = column.cut_top(25.0);
                    match param.range() {
                        Range::Toggle | Range::Choice(_) => {
                            choice_field(ui, edits, cell, param, label)
                        }
                        _ => field(ui, edits, cell, param, label),
                    }
                }
            }
        }
        &Group::Switch((param, label), note) => {
            rect.cut_top(18.0);
            let (button, was_on) =
                (rect.cut_top(38.0).shrink2(vec2(16.0, 0.0)), edits.is_on(param));
            toggle_button(ui, edits, button, param, Button::new(label).font(theme::strong(13.0)));
            if edits.is_on(param) && !was_on {
                let effect = if param == DENOISE_LEARN { DENOISE_ENABLED } else { FREEZE_ENABLED };
                edits.set(effect, 1.0);
            } else if param == DENOISE_LEARN && was_on && !edits.is_on(param) {
                let learned = DENOISE_MODE.parse("learned").expect("a choice of the table");
                edits.set(DENOISE_MODE, learned);
            }
            rect.cut_top(8.0);
            prose(ui, rect, Align2::CENTER_TOP, note, theme::label(), theme::MUTED);
        }
        Group::Nodes => node_picker(ui, edits, rect, selection),
    }
}

fn node_picker(ui: &Ui, edits: &mut Edits<'_>, mut rect: Rect, selection: &mut Selection) {
    let mut title = rect.cut_top(20.0);
    let reset = title.cut_right(48.0);
    line(ui.painter(), title, Align2::LEFT_CENTER, "Node", theme::label(), theme::MUTED);
    rect.cut_top(3.0);
    let mut numbers = rect.cut_top(30.0).expand2(vec2(2.0, 0.0));
    let width = numbers.width() / curve_nodes().len() as f32;
    let chosen = selection.get(Page::Curve).unwrap_or(0);
    for (index, node) in curve_nodes().iter().enumerate() {
        let (text, name) = ((index + 1).to_string(), format!("Select node {}", index + 1));
        let button = Button::new(&text).name(&name).font(theme::strong(12.5)).on(index == chosen);
        let button = if is_in_use(edits.settings(), node) { button } else { button.flat() };
        if button.show(ui, numbers.cut_left(width).shrink2(vec2(2.0, 0.0))).clicked() {
            selection.set(Page::Curve, Some(index));
            ui.request_repaint();
        }
    }
    rect.cut_top(10.0);
    shape_picker(ui, edits, rect.cut_top(34.0), curve_nodes()[chosen].shape);
    if Button::new("Reset").name("Reset node").font(theme::label()).flat().show(ui, reset).clicked()
    {
        reset_node(edits, &curve_nodes()[chosen]);
    }
}

pub fn show_output(ui: &mut Ui, edits: &mut Edits<'_>, rect: Rect) {
    let stroke = Stroke::new(1.0, theme::LINE);
    ui.painter().rect_filled(rect, 0.0, theme::BAR);
    ui.painter().hline(rect.x_range(), rect.top() + 0.5, stroke);
    ui.painter().vline(rect.left() + 0.5, rect.y_range(), stroke);
    let mut inside = rect.shrink2(vec2(10.0, 0.0));
    inside.cut_top(12.0);
    let mut switches = inside.cut_top(26.0);
    let half = inside.width() / 2.0;
    let mut switch = || switches.cut_left(half).shrink2(vec2(3.0, 0.0));
    toggle_button(ui, edits, switch(), DELTA, Button::new("Delta"));
    toggle_button(ui, edits, switch(), BYPASS, Button::new("Bypass").lit(theme::REDUCTION));
    inside.cut_top(12.0);
    let mut knobs = inside.cut_top(102.0);
    knob(ui, edits, knobs.cut_left(half), MIX, "Mix");
    knob(ui, edits, knobs, OUTPUT_GAIN, "Output");
}
