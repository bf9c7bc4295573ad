//! Which controls each page has.

use egui::{Vec2, vec2};
use lapstrake::settings::choices::DynamicsMode;
use lapstrake::settings::params::*;
use lapstrake::settings::{Param, Range, Settings};

use crate::editor::page::Page;

pub type Labelled = (Param, &'static str);

/// The fields in a column.
pub const COLUMN: usize = 4;

/// A group of controls. Groups stand side by side, with a rule between them.
pub enum Group {
    Choices(Labelled),
    /// The knob that does the page's job.
    Main(Labelled),
    Knobs(Vec<Labelled>),
    /// In columns.
    Fields(Vec<Labelled>),
    /// A large switch, and a line under it.
    Switch(Labelled, &'static str),
    /// Which node of the equaliser the controls belong to.
    Nodes,
    /// That node's shape and channel.
    Placement,
}

impl Group {
    /// The least width, and the most.
    pub fn widths(&self) -> Vec2 {
        match self {
            Self::Choices((SWITCHING, _)) => vec2(68.0, 108.0),
            Self::Choices(_) => vec2(88.0, 108.0),
            Self::Main(_) => vec2(88.0, 108.0),
            Self::Knobs(knobs) => vec2(64.0, 84.0) * knobs.len() as f32,
            Self::Fields(fields) => {
                let least = fields.chunks(COLUMN).map(least_width).sum();
                vec2(least, 176.0 * fields.len().div_ceil(COLUMN) as f32)
            }
            Self::Switch(..) => vec2(150.0, 170.0),
            Self::Nodes | Self::Placement => vec2(224.0, 264.0),
        }
    }
}

/// What a column of fields needs for its labels and their longest values.
pub fn least_width(column: &[Labelled]) -> f32 {
    let width = |&(param, _): &Labelled| match param {
        WINDOW => 158.0,
        SEED => 106.0,
        _ if param.range() == Range::Toggle => 108.0,
        _ => 122.0,
    };
    column.iter().map(width).fold(0.0, f32::max)
}

/// `lead` is the node whose controls are wanted.
pub fn groups(settings: &Settings, page: Page, lead: usize) -> Vec<Group> {
    use Group::*;
    match page {
        Page::Bank => vec![
            Choices((SWITCHING, "Switching")),
            Knobs(vec![(SIZE, "Size"), (SHORT_SIZE, "Short size"), (SENSITIVITY, "Sensitivity")]),
            Fields(vec![
                (WINDOW, "Window"),
                (KBD_ALPHA, "KBD alpha"),
                (STEREO, "Stereo"),
                (LATENCY_FLOOR, "Latency floor"),
                (QUALITY, "Quality"),
                (ELT_OVERLAP, "ELT overlap"),
                (QMF_BANDS, "QMF bands"),
                (QMF_PROTOTYPE, "Filter"),
                (INT_SHAPING, "Int shaping"),
                (SEED, "Seed"),
                (SIZE_FOLLOWS_RATE, "Follow rate"),
                (SPREAD_LOAD, "Spread load"),
                (TIME_WARP, "Time warp"),
                (NONUNIFORM, "Nonuniform"),
                (WAVELET, "Wavelet"),
                (ELT_BIORTHOGONAL, "Biorthogonal"),
            ]),
        ],
        Page::DENOISE => vec![
            Choices((DENOISE_MODE, "Noise profile")),
            Main((DENOISE_AMOUNT, "Amount")),
            Knobs(vec![(DENOISE_FLOOR, "Floor"), (DENOISE_SMOOTHING, "Smoothing")]),
            Switch((DENOISE_LEARN, "Learn"), learning_note(settings)),
        ],
        Page::GATE => vec![
            Main((GATE_THRESHOLD, "Threshold")),
            Knobs(vec![(GATE_TILT, "Tilt"), (GATE_RANGE, "Range")]),
            Knobs(vec![(GATE_ATTACK, "Attack"), (GATE_RELEASE, "Release")]),
            Knobs(vec![(GATE_LINK, "Stereo link")]),
        ],
        Page::DEESS => vec![
            Main((DEESS_AMOUNT, "Amount")),
            Knobs(vec![(DEESS_RANGE, "Range")]),
            Knobs(vec![(DEESS_LOW_FREQ, "Low limit"), (DEESS_HIGH_FREQ, "High limit")]),
        ],
        Page::RESONANCE => vec![
            Main((RESONANCE_DEPTH, "Depth")),
            Knobs(vec![
                (RESONANCE_DETAIL, "Detail"),
                (RESONANCE_SPEED, "Speed"),
                (RESONANCE_RANGE, "Range"),
            ]),
        ],
        Page::DYNAMICS => {
            let (threshold, range) = ((DYNAMICS_THRESHOLD, "Threshold"), (DYNAMICS_RANGE, "Range"));
            let (main, second) = match settings.chosen(DYNAMICS_MODE) {
                DynamicsMode::Adaptive => ((DYNAMICS_MARGIN, "Margin"), range),
                DynamicsMode::Sidechain => (range, threshold),
                _ => (threshold, range),
            };
            vec![
                Choices((DYNAMICS_MODE, "Mode")),
                Main(main),
                Knobs(vec![
                    second,
                    (DYNAMICS_RATIO, "Ratio"),
                    (DYNAMICS_ATTACK, "Attack"),
                    (DYNAMICS_RELEASE, "Release"),
                ]),
                Fields(vec![
                    (DYNAMICS_SMOOTHING, "Smoothing"),
                    (DYNAMICS_TILT, "Tilt"),
                    (DYNAMICS_KNEE, "Knee"),
                    (DYNAMICS_MAKEUP, "Makeup"),
                    (DYNAMICS_LINK, "Stereo link"),
                    (DYNAMICS_UPWARD_RATIO, "Up ratio"),
                    (DYNAMICS_UPWARD_RANGE, "Up range"),
                ]),
            ]
        }
        Page::TRANSIENT => vec![
            Main((TRANSIENT_ATTACK, "Attack")),
            Knobs(vec![(TRANSIENT_SUSTAIN, "Sustain"), (TRANSIENT_LENGTH, "Length")]),
            Knobs(vec![(TRANSIENT_LOW_FREQ, "Low limit"), (TRANSIENT_HIGH_FREQ, "High limit")]),
        ],
        Page::PITCH => vec![
            Main((PITCH_SEMITONES, "Pitch")),
            Knobs(vec![(PITCH_FORMANT, "Formant")]),
            Switch((PITCH_KEEP_FORMANTS, "Keep formants"), "A voice keeps its vowels."),
        ],
        Page::EQ => {
            let node = page.nodes()[lead];
            let knobs = [(node.freq, "Frequency"), (node.gain, "Gain"), (node.q, "Q")];
            let slope = node.slope.map(|slope| (slope, "Slope"));
            vec![Nodes, Knobs(knobs.into_iter().chain(slope).collect()), Placement]
        }
        Page::FREEZE => vec![
            Switch((FREEZE_HOLD, "Hold"), "Sustains the present sound."),
            Knobs(vec![(FREEZE_BLUR, "Blur")]),
        ],
        Page::CODEC => vec![
            Main((CODEC_BITRATE, "Bitrate")),
            Knobs(vec![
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
                (CODEC_TNS, "Noise shaping"),
                (CODEC_PREDICTION, "Prediction"),
            ]),
        ],
        _ => generic(page),
    }
}

/// For an effect with no layout of its own: its first numbers as knobs, and the rest as fields.
fn generic(page: Page) -> Vec<Group> {
    let (mut knobs, mut fields) = (Vec::new(), Vec::new());
    let of_nodes: Vec<_> = page.nodes().iter().flat_map(Node::params).collect();
    for param in page.params().filter(|param| !of_nodes.contains(param)) {
        let is_number = !matches!(param.range(), Range::Toggle | Range::Choice(_));
        let list = if is_number && knobs.len() < 5 { &mut knobs } else { &mut fields };
        list.push((param, param.name().trim_start_matches(page.name()).trim_start()));
    }
    let groups = [Group::Knobs(knobs), Group::Fields(fields)];
    groups.into_iter().filter(|group| group.widths() != Vec2::ZERO).collect()
}

fn learning_note(settings: &Settings) -> &'static str {
    match (settings.is_on(DENOISE_LEARN), settings.noise_profile()) {
        (true, _) => "Play noise alone, then click again.",
        (false, Some(_)) => "A profile is stored with the project.",
        (false, None) => "No profile learned yet.",
    }
}
