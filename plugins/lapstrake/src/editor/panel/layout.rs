//! Lists the controls that each page shows.

use lapstrake::settings::choices::DynamicsMode;
use lapstrake::settings::params::*;
use lapstrake::settings::{Param, Range, Settings};

use crate::editor::page::Page;

/// A group of controls. A page's groups stand side by side, with a separator line between them.
pub enum Group {
    Choices(Param),
    /// The page's most important knob, which is drawn in a frame.
    Main(Param),
    Knobs(Vec<Param>),
    /// One-line controls that are stacked in columns, for the less used parameters.
    Fields(Vec<Param>),
    /// A large switch, with a sentence under it.
    Switch(Param, &'static str),
    /// The buttons that select a node of the equaliser.
    Nodes,
    /// The shape and the channel of the equaliser's selected node.
    Placement,
}

/// Returns a page's groups from left to right. `lead` is the node whose values the equaliser's page
/// shows.
pub fn groups(settings: &Settings, page: Page, lead: Node) -> Vec<Group> {
    use Group::*;
    match page {
        Page::Bank => vec![
            Choices(SWITCHING),
            Knobs(vec![SIZE, SHORT_SIZE, SENSITIVITY]),
            // The longest labels share a column, or the page would not fit the smallest window.
            Fields(
                [
                    [WINDOW, QMF_PROTOTYPE, INT_SHAPING, SIZE_FOLLOWS_RATE],
                    [STEREO, QUALITY, LATENCY_FLOOR, ELT_BIORTHOGONAL],
                    [KBD_ALPHA, QMF_BANDS, ELT_OVERLAP, SEED],
                    [TIME_WARP, NONUNIFORM, WAVELET, SPREAD_LOAD],
                ]
                .concat(),
            ),
        ],
        Page::DENOISE => vec![
            Choices(DENOISE_MODE),
            Main(DENOISE_AMOUNT),
            Knobs(vec![DENOISE_FLOOR, DENOISE_SMOOTHING]),
            Switch(DENOISE_LEARN, learning_note(settings)),
        ],
        Page::GATE => vec![
            Main(GATE_THRESHOLD),
            Knobs(vec![GATE_TILT, GATE_RANGE]),
            Knobs(vec![GATE_ATTACK, GATE_RELEASE]),
            Knobs(vec![GATE_LINK]),
        ],
        Page::DEESS => vec![
            Main(DEESS_AMOUNT),
            Knobs(vec![DEESS_RANGE]),
            Knobs(vec![DEESS_LOW_FREQ, DEESS_HIGH_FREQ]),
        ],
        Page::RESONANCE => vec![
            Main(RESONANCE_DEPTH),
            Knobs(vec![RESONANCE_DETAIL, RESONANCE_SPEED, RESONANCE_RANGE]),
        ],
        Page::DYNAMICS => {
            let (main, second) = match settings.chosen(DYNAMICS_MODE) {
                DynamicsMode::Adaptive => (DYNAMICS_MARGIN, DYNAMICS_RANGE),
                DynamicsMode::Sidechain => (DYNAMICS_RANGE, DYNAMICS_THRESHOLD),
                _ => (DYNAMICS_THRESHOLD, DYNAMICS_RANGE),
            };
            vec![
                Choices(DYNAMICS_MODE),
                Main(main),
                Knobs(vec![second, DYNAMICS_RATIO, DYNAMICS_ATTACK, DYNAMICS_RELEASE]),
                Fields(vec![
                    DYNAMICS_TILT,
                    DYNAMICS_KNEE,
                    DYNAMICS_MAKEUP,
                    DYNAMICS_LINK,
                    DYNAMICS_SMOOTHING,
                    DYNAMICS_UPWARD_RATIO,
                    DYNAMICS_UPWARD_RANGE,
                ]),
            ]
        }
        Page::TRANSIENT => vec![
            Main(TRANSIENT_ATTACK),
            Knobs(vec![TRANSIENT_SUSTAIN, TRANSIENT_LENGTH]),
            Knobs(vec![TRANSIENT_LOW_FREQ, TRANSIENT_HIGH_FREQ]),
        ],
        Page::PITCH => vec![
            Main(PITCH_SEMITONES),
            Knobs(vec![PITCH_FORMANT]),
            Switch(PITCH_KEEP_FORMANTS, "A voice keeps its vowels."),
        ],
        Page::EQ => {
            let knobs = [lead.freq, lead.gain, lead.q].into_iter().chain(lead.slope);
            vec![Nodes, Knobs(knobs.collect()), Placement]
        }
        Page::FREEZE => {
            vec![Switch(FREEZE_HOLD, "Sustains the present sound."), Knobs(vec![FREEZE_BLUR])]
        }
        Page::CODEC => vec![
            Main(CODEC_BITRATE),
            Knobs(vec![CODEC_BANDWIDTH, CODEC_NOISE_FILL, CODEC_LOSS]),
            Fields(vec![
                CODEC_REPLICATION,
                CODEC_CROSSOVER,
                CODEC_MID_SIDE,
                CODEC_CONCEALMENT,
                CODEC_AUTO_BANDWIDTH,
                CODEC_SIDE_INFO,
                CODEC_TNS,
                CODEC_PREDICTION,
            ]),
        ],
        _ => generic(page),
    }
}

/// Lays out an effect that has no layout of its own. The first five numeric parameters get knobs,
/// and the other parameters get fields.
fn generic(page: Page) -> Vec<Group> {
    let (mut knobs, mut fields) = (Vec::new(), Vec::new());
    let of_nodes: Vec<_> = page.nodes().iter().flat_map(Node::params).collect();
    for param in page.params().filter(|param| !of_nodes.contains(param)) {
        let is_number = !matches!(param.range(), Range::Toggle | Range::Choice(_));
        if is_number && knobs.len() < 5 { &mut knobs } else { &mut fields }.push(param);
    }
    let knobs = (!knobs.is_empty()).then_some(Group::Knobs(knobs));
    knobs.into_iter().chain((!fields.is_empty()).then_some(Group::Fields(fields))).collect()
}

fn learning_note(settings: &Settings) -> &'static str {
    match (settings.is_on(DENOISE_LEARN), settings.noise_profile()) {
        (true, _) => "Play noise alone, then click again.",
        (false, Some(_)) => "A profile is stored with the project.",
        (false, None) => "No profile learned yet.",
    }
}
