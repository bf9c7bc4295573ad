//! The pages of eight controls that a CLAP host gives to a hardware controller.

use lapstrake::effect::built_in;
use lapstrake::settings::Param;
use lapstrake::settings::params::*;
use nice_plug::prelude::{RemoteControlsContext, RemoteControlsSection};

use crate::HostParams;

/// A controller opens on the first page, which has the main control of each everyday effect.
const MAIN: [Param; 8] = [
    DENOISE_AMOUNT,
    GATE_THRESHOLD,
    DEESS_AMOUNT,
    RESONANCE_DEPTH,
    DYNAMICS_THRESHOLD,
    TRANSIENT_ATTACK,
    MIX,
    OUTPUT_GAIN,
];

const BANK_AND_OUTPUT: [Param; 8] = [PATH, BANK, SIZE, AUTO_GAIN, DELTA, BYPASS, MIX, OUTPUT_GAIN];

/// Returns the controls that follow an effect's switch on its page, with the main control first.
/// A page has room for seven of them.
fn effect_controls(switch: Param) -> Vec<Param> {
    match switch {
        DENOISE_ENABLED => {
            vec![DENOISE_AMOUNT, DENOISE_FLOOR, DENOISE_SMOOTHING, DENOISE_MODE, DENOISE_LEARN]
        }
        GATE_ENABLED => {
            vec![GATE_THRESHOLD, GATE_RANGE, GATE_TILT, GATE_ATTACK, GATE_RELEASE, GATE_LINK]
        }
        DEESS_ENABLED => vec![DEESS_AMOUNT, DEESS_RANGE, DEESS_LOW_FREQ, DEESS_HIGH_FREQ],
        RESONANCE_ENABLED => {
            vec![RESONANCE_DEPTH, RESONANCE_DETAIL, RESONANCE_SPEED, RESONANCE_RANGE]
        }
        DYNAMICS_ENABLED => vec![
            DYNAMICS_THRESHOLD,
            DYNAMICS_RATIO,
            DYNAMICS_RANGE,
            DYNAMICS_ATTACK,
            DYNAMICS_RELEASE,
            DYNAMICS_MAKEUP,
            DYNAMICS_MODE,
        ],
        TRANSIENT_ENABLED => vec![
            TRANSIENT_ATTACK,
            TRANSIENT_SUSTAIN,
            TRANSIENT_LENGTH,
            TRANSIENT_LOW_FREQ,
            TRANSIENT_HIGH_FREQ,
        ],
        CURVE_ENABLED => {
            curve_nodes().iter().take(3).flat_map(|node| [node.gain, node.freq]).collect()
        }
        FREEZE_ENABLED => vec![FREEZE_HOLD, FREEZE_BLUR],
        PITCH_ENABLED => vec![PITCH_SEMITONES, PITCH_FORMANT, PITCH_KEEP_FORMANTS],
        SHIFT_ENABLED => vec![SHIFT_FREQ],
        CODEC_ENABLED => vec![
            CODEC_BITRATE,
            CODEC_BANDWIDTH,
            CODEC_NOISE_FILL,
            CODEC_REPLICATION,
            CODEC_CROSSOVER,
            CODEC_LOSS,
            CODEC_CONCEALMENT,
        ],
        _ => Vec::new(),
    }
}

/// Declares the main page, a page for each effect in signal order, and the page of the bank.
pub(crate) fn declare(host_params: &HostParams, context: &mut impl RemoteControlsContext) {
    let mut add_page = |name: &str, controls: &[Param]| {
        context.add_section(name, |section| {
            section.add_page(name, |page| {
                controls.iter().for_each(|&param| host_params.add_to_page(param, page));
            });
        });
    };
    add_page("Main", &MAIN);
    for effect in built_in() {
        let controls = [vec![effect.switch], effect_controls(effect.switch)].concat();
        add_page(effect.switch.name(), &controls);
    }
    add_page("Bank and output", &BANK_AND_OUTPUT);
}
