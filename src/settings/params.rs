//! The parameter table.
//!
//! Hosts store automation as a fraction of the range, so ids, ranges and lists of choices never
//! change once released. A new need gets a new parameter.

use super::param::Row;
use super::{Param, Range, Range::*, Unit};

const BANKS: &[&str] = &[
    "mdct",
    "mdst",
    "mdct-even",
    "mclt",
    "elt",
    "ld-mdct",
    "ac3",
    "eac3",
    "int-mdct",
    "pqmf",
    "mp3",
    "qmf",
    "qmf-real",
    "cldfb",
    "cldfb-real",
    "aac-ssr",
    "atrac",
];
const SIZES: &[&str] = &[
    "32", "64", "120", "128", "240", "256", "320", "480", "512", "640", "960", "1024", "2048",
    "4096", "8192",
];
const WINDOWS: &[&str] =
    &["sine", "kbd", "vorbis", "low-overlap", "landau", "biorthogonal", "sine-kbd", "sine-low"];
const CURVE_SHAPES: &[&str] = &["bell", "low-shelf", "high-shelf", "low-cut", "high-cut", "tilt"];
const THRESHOLD_SHAPES: &[&str] = &["bell", "low-shelf", "high-shelf"];

const fn whole(min: f32, max: f32) -> Range {
    Integer { min, max }
}

const fn linear(min: f32, max: f32) -> Range {
    Linear { min, max }
}

const fn log(min: f32, max: f32) -> Range {
    Logarithmic { min, max }
}

const fn cubic(min: f32, max: f32) -> Range {
    Cubic { min, max }
}

const PERCENT: Range = linear(0.0, 100.0);

macro_rules! row {
    ($id:expr, $name:expr, $range:expr, $unit:ident, $default:expr, $help:expr) => {
        Row {
            id: $id,
            name: $name,
            range: $range,
            unit: Unit::$unit,
            default: $default,
            help: $help,
        }
    };
}

macro_rules! table {
    ($rows:ident, $position:ident, $start:expr;
     $($constant:ident = $id:literal, $name:literal, $range:expr, $unit:ident, $default:literal, $help:literal;)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum $position { $($constant),* }
        $(
            #[doc = concat!("`", $id, "`: ", $help)]
            pub const $constant: Param = Param($start as u16 + $position::$constant as u16);
        )*
        const $rows: &[Row] = &[$(row!($id, $name, $range, $unit, $default, $help)),*];
    };
}

table! {
    SINGLES, Single, 0;
    BANK = "bank", "Bank", Choice(BANKS), None, 3.0,
        "The filter bank that the effects run in.";
    SIZE = "size", "Size", Choice(SIZES), None, 11.0,
        "Bands per long block: more resolve pitch finer, and add latency.";
    QMF_BANDS = "qmf_bands", "QMF Bands", Choice(&["16", "24", "32", "64", "128"]), None, 3.0,
        "Bands of the QMF and CLDFB banks.";
    SWITCHING = "switching", "Switching", Choice(&["off", "on", "split"]), None, 1.0,
        "Use short blocks at attacks; split lets lows and highs decide apart.";
    SHORT_SIZE = "short_size", "Short Size", whole(16.0, 256.0), None, 128.0,
        "Bands per short block, rounded down to a multiple of 4 that divides the size.";
    SENSITIVITY = "sensitivity", "Sensitivity", PERCENT, Percent, 50.0,
        "How slight an attack gets short blocks.";
    WINDOW = "window", "Window", Choice(WINDOWS), None, 1.0,
        "The shape with which blocks overlap.";
    KBD_ALPHA = "kbd_alpha", "KBD Alpha", linear(1.0, 10.0), None, 4.0,
        "Higher rejects distant frequencies better, and near ones less.";
    QUALITY = "quality", "Quality", Choice(&["normal", "high"]), None, 0.0,
        "High doubles the MCLT's overlap: less aliasing for twice the work.";
    ELT_OVERLAP = "elt_overlap", "ELT Overlap", Choice(&["2", "4"]), None, 0.0,
        "The ELT's overlap factor: 4 separates bands better, at twice the latency.";
    QMF_PROTOTYPE = "qmf_prototype", "QMF Prototype", Choice(&["deep", "sbr", "sbr-steep"]), None, 0.0,
        "The QMF's filter: the deep stopband, or one of SBR's length.";
    INT_SHAPING = "int_shaping", "Rounding Shaping", Toggle, None, 0.0,
        "Move the integer MDCT's rounding error towards low frequencies.";
    STEREO = "stereo", "Stereo", Choice(&["left-right", "mid-side", "mid", "side"]), None, 0.0,
        "What the effects work on: left and right, mid and side, or one of those alone.";
    LATENCY_FLOOR = "latency_floor", "Latency Floor", whole(0.0, 65536.0), Samples, 0.0,
        "Pad the latency to at least this, so that it stays put when the bank changes.";
    SEED = "seed", "Seed", whole(0.0, 999.0), None, 0.0,
        "Picks the pattern of lost packets and of added noise.";
    MIX = "mix", "Mix", PERCENT, Percent, 100.0,
        "The share of processed signal in the output.";
    OUTPUT_GAIN = "output_gain", "Output Gain", linear(-36.0, 18.0), Decibels, 0.0,
        "Gain after the mix.";
    DELTA = "delta", "Delta", Toggle, None, 0.0,
        "Hear only what the effects remove or add.";
    BYPASS = "bypass", "Bypass", Toggle, None, 0.0,
        "Pass the input through, with the same latency.";

    DENOISE_ENABLED = "denoise.enabled", "Denoise", Toggle, None, 0.0,
        "Remove steady background noise.";
    DENOISE_MODE = "denoise.mode", "Denoise Mode", Choice(&["adaptive", "learned"]), None, 0.0,
        "Track the noise as it changes, or use the learned profile.";
    DENOISE_LEARN = "denoise.learn", "Denoise Learn", Toggle, None, 0.0,
        "While on, take the input as noise alone and learn its profile.";
    DENOISE_AMOUNT = "denoise.amount", "Denoise Amount", linear(0.0, 200.0), Percent, 100.0,
        "How much of the estimated noise to remove.";
    DENOISE_FLOOR = "denoise.floor", "Denoise Floor", linear(-60.0, 0.0), Decibels, -20.0,
        "The deepest cut in any band.";
    DENOISE_SMOOTHING = "denoise.smoothing", "Denoise Smoothing", PERCENT, Percent, 50.0,
        "More calms musical noise; less keeps quiet detail.";

    GATE_ENABLED = "gate.enabled", "Gate", Toggle, None, 0.0,
        "Turn down each band that is below the threshold.";
    GATE_THRESHOLD = "gate.threshold", "Gate Threshold", linear(-120.0, 0.0), DecibelsFullScale, -60.0,
        "The level at 1 kHz above which a band opens.";
    GATE_TILT = "gate.tilt", "Gate Tilt", linear(-12.0, 12.0), DecibelsPerOctave, 0.0,
        "The threshold's slope around 1 kHz.";
    GATE_RANGE = "gate.range", "Gate Range", linear(0.0, 120.0), Decibels, 60.0,
        "How far a closed band is turned down.";
    GATE_ATTACK = "gate.attack", "Gate Attack", log(0.1, 500.0), Milliseconds, 1.0,
        "How fast a band opens.";
    GATE_RELEASE = "gate.release", "Gate Release", log(1.0, 5000.0), Milliseconds, 80.0,
        "How fast a band closes.";
    GATE_LINK = "gate.link", "Gate Link", PERCENT, Percent, 100.0,
        "How far the channels follow the loudest among them.";

    DYNAMICS_ENABLED = "dynamics.enabled", "Dynamics", Toggle, None, 0.0,
        "Compress each band on its own.";
    DYNAMICS_MODE = "dynamics.mode", "Dynamics Mode", Choice(&["curve", "adaptive", "sidechain"]), None, 0.0,
        "Compare each band with the threshold curve or with its neighbours, or duck under the sidechain.";
    DYNAMICS_THRESHOLD = "dynamics.threshold", "Dynamics Threshold", linear(-120.0, 0.0), DecibelsFullScale, -36.0,
        "The level at 1 kHz above which a band is compressed.";
    DYNAMICS_MARGIN = "dynamics.margin", "Dynamics Margin", linear(-12.0, 24.0), Decibels, 4.0,
        "In adaptive mode, how far a band may stand above its neighbours.";
    DYNAMICS_TILT = "dynamics.tilt", "Dynamics Tilt", linear(-12.0, 12.0), DecibelsPerOctave, 0.0,
        "The threshold's slope around 1 kHz.";
    DYNAMICS_RATIO = "dynamics.ratio", "Dynamics Ratio", log(1.0, 100.0), Ratio, 3.0,
        "Downward compression above the threshold.";
    DYNAMICS_RANGE = "dynamics.range", "Dynamics Range", linear(0.0, 96.0), Decibels, 96.0,
        "The deepest cut in any band.";
    DYNAMICS_UPWARD_RATIO = "dynamics.upward_ratio", "Dynamics Upward Ratio", log(1.0, 10.0), Ratio, 1.0,
        "Upward compression below the threshold.";
    DYNAMICS_UPWARD_RANGE = "dynamics.upward_range", "Dynamics Upward Range", linear(0.0, 36.0), Decibels, 12.0,
        "The greatest lift in any band.";
    DYNAMICS_KNEE = "dynamics.knee", "Dynamics Knee", linear(0.0, 36.0), Decibels, 6.0,
        "The width over which compression sets in.";
    DYNAMICS_ATTACK = "dynamics.attack", "Dynamics Attack", log(0.1, 500.0), Milliseconds, 5.0,
        "How fast a band's gain falls.";
    DYNAMICS_RELEASE = "dynamics.release", "Dynamics Release", log(1.0, 5000.0), Milliseconds, 100.0,
        "How fast a band's gain recovers.";
    DYNAMICS_SMOOTHING = "dynamics.smoothing", "Dynamics Smoothing", linear(0.0, 3.0), Octaves, 0.0,
        "The bandwidth over which level is measured; wider acts more like a multiband compressor.";
    DYNAMICS_LINK = "dynamics.link", "Dynamics Link", PERCENT, Percent, 100.0,
        "How far the channels follow the loudest among them.";
    DYNAMICS_MAKEUP = "dynamics.makeup", "Dynamics Makeup", linear(-24.0, 24.0), Decibels, 0.0,
        "Gain after compression.";

    CURVE_ENABLED = "curve.enabled", "Curve", Toggle, None, 0.0,
        "An equaliser of eight nodes.";

    FREEZE_ENABLED = "freeze.enabled", "Freeze", Toggle, None, 0.0,
        "Hold or blur the spectrum.";
    FREEZE_HOLD = "freeze.hold", "Freeze Hold", Toggle, None, 0.0,
        "Sustain the present sound for as long as this is on.";
    FREEZE_BLUR = "freeze.blur", "Freeze Blur", cubic(0.0, 20000.0), Milliseconds, 0.0,
        "The time over which each band's level is smeared.";

    SHIFT_ENABLED = "shift.enabled", "Shift", Toggle, None, 0.0,
        "Move every frequency by the same number of hertz.";
    SHIFT_FREQ = "shift.freq", "Shift Frequency", cubic(-5000.0, 5000.0), Hertz, 0.0,
        "The distance to move, up or down.";

    CODEC_ENABLED = "codec.enabled", "Codec", Toggle, None, 0.0,
        "Quantise the spectrum as a perceptual codec does.";
    CODEC_BITRATE = "codec.bitrate", "Codec Bitrate", log(8.0, 256.0), KilobitsPerSecond, 48.0,
        "The estimated rate per channel.";
    CODEC_BANDWIDTH = "codec.bandwidth", "Codec Bandwidth", log(1000.0, 24000.0), Hertz, 24000.0,
        "Everything above this is dropped.";
    CODEC_NOISE_FILL = "codec.noise_fill", "Codec Noise Fill", PERCENT, Percent, 0.0,
        "How much of the energy that was rounded to zero comes back as noise.";
    CODEC_REPLICATION = "codec.replication", "Codec Replication", Toggle, None, 0.0,
        "Rebuild the highs from the coded lows, as SBR does.";
    CODEC_CROSSOVER = "codec.crossover", "Codec Crossover", log(1000.0, 16000.0), Hertz, 6000.0,
        "Where replication starts.";
    CODEC_MID_SIDE = "codec.mid_side", "Codec Mid/Side", Toggle, None, 0.0,
        "Code mid and side in place of left and right.";
    CODEC_LOSS = "codec.loss", "Codec Packet Loss", PERCENT, Percent, 0.0,
        "The share of 20 ms packets that are lost.";
    CODEC_CONCEALMENT = "codec.concealment", "Codec Concealment", Choice(&["mute", "repeat"]), None, 1.0,
        "What stands in for a lost packet.";
}

// New rows go at the end of this table, which follows the nodes: some hosts store automation by a
// parameter's position.
table! {
    ADDED, Added, ADDED_START;
    PATH = "path", "Path", Choice(&["auto", "bank", "clean", "live"]), None, 0.0,
        "How gains reach the sound: in the bank, as in a codec; by an exact filter; or by one with at most 3 ms of latency.";
    SIZE_FOLLOWS_RATE = "size_follows_rate", "Size Follows Rate", Toggle, None, 1.0,
        "Scale the sizes so that blocks last as long at any sample rate as they do at 48 kHz.";
    CODEC_SIDE_INFO = "codec.side_info", "Codec Side Info", Toggle, None, 1.0,
        "Count the bits that a stream spends on headers and step sizes.";
    CODEC_AUTO_BANDWIDTH = "codec.auto_bandwidth", "Codec Auto Bandwidth", Toggle, None, 1.0,
        "Code no higher than real encoders do at this bitrate.";
}

/// What version 1 of the stored formats means by the parameters that it did not have, where that is
/// not their default.
pub(super) const IN_VERSION_1: &[(Param, f32)] =
    &[(PATH, 1.0), (SIZE_FOLLOWS_RATE, 0.0), (CODEC_SIDE_INFO, 0.0), (CODEC_AUTO_BANDWIDTH, 0.0)];

/// The switch of each effect, in the order that the signal meets them.
pub const EFFECTS: &[Param] = &[
    DENOISE_ENABLED,
    GATE_ENABLED,
    DYNAMICS_ENABLED,
    CURVE_ENABLED,
    FREEZE_ENABLED,
    SHIFT_ENABLED,
    CODEC_ENABLED,
];

/// The effects that move or replace coefficients, where the others only state gains.
pub(crate) const NEED_SYNTHESIS: &[Param] = &[FREEZE_ENABLED, SHIFT_ENABLED, CODEC_ENABLED];

/// The parameters of one movable node of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// Its shape.
    pub shape: Param,
    /// Its frequency.
    pub freq: Param,
    /// Its gain.
    pub gain: Param,
    /// Its Q.
    pub q: Param,
    /// The steepness of a cut, which only the nodes of `curve` have.
    pub slope: Option<Param>,
}

macro_rules! node_rows {
    ($id:literal, $name:literal, $shapes:expr, [$($n:literal: $hz:literal),*]) => {
        &[$(
            row!(concat!($id, ".", $n, ".shape"), concat!($name, " ", $n, " Shape"), Choice($shapes), None, 0.0,
                "The node's shape."),
            row!(concat!($id, ".", $n, ".freq"), concat!($name, " ", $n, " Frequency"), log(10.0, 24000.0), Hertz, $hz,
                "The node's centre or corner."),
            row!(concat!($id, ".", $n, ".gain"), concat!($name, " ", $n, " Gain"), linear(-60.0, 30.0), Decibels, 0.0,
                "How far the node raises or lowers the curve."),
            row!(concat!($id, ".", $n, ".q"), concat!($name, " ", $n, " Q"), log(0.1, 40.0), None, 0.707,
                "Higher is narrower, or more resonant."),
        )*]
    };
}

macro_rules! slope_rows {
    ($($n:literal),*) => {
        &[$(row!(concat!("curve.", $n, ".slope"), concat!("Curve ", $n, " Slope"), log(6.0, 192.0), DecibelsPerOctave,
            24.0, "The steepness of a cut.")),*]
    };
}

const CURVE_ROWS: &[Row] = node_rows!("curve", "Curve", CURVE_SHAPES,
    [1: 60.0, 2: 150.0, 3: 350.0, 4: 750.0, 5: 1500.0, 6: 3000.0, 7: 6000.0, 8: 12000.0]);
const SLOPE_ROWS: &[Row] = slope_rows!(1, 2, 3, 4, 5, 6, 7, 8);
const GATE_ROWS: &[Row] =
    node_rows!("gate", "Gate", THRESHOLD_SHAPES, [1: 100.0, 2: 500.0, 3: 2500.0, 4: 8000.0]);
const DYNAMICS_ROWS: &[Row] = node_rows!("dynamics", "Dynamics", THRESHOLD_SHAPES, [1: 100.0, 2: 500.0, 3: 2500.0, 4: 8000.0]);

const CURVE_START: usize = SINGLES.len();
const SLOPE_START: usize = CURVE_START + CURVE_ROWS.len();
const GATE_START: usize = SLOPE_START + SLOPE_ROWS.len();
const DYNAMICS_START: usize = GATE_START + GATE_ROWS.len();
const ADDED_START: usize = DYNAMICS_START + DYNAMICS_ROWS.len();
pub(super) const COUNT: usize = ADDED_START + ADDED.len();

pub(super) fn row(param: Param) -> &'static Row {
    match param.index() {
        index @ ..CURVE_START => &SINGLES[index],
        index @ CURVE_START..SLOPE_START => &CURVE_ROWS[index - CURVE_START],
        index @ SLOPE_START..GATE_START => &SLOPE_ROWS[index - SLOPE_START],
        index @ GATE_START..DYNAMICS_START => &GATE_ROWS[index - GATE_START],
        index @ DYNAMICS_START..ADDED_START => &DYNAMICS_ROWS[index - DYNAMICS_START],
        index => &ADDED[index - ADDED_START],
    }
}

const fn nodes<const N: usize>(start: usize, with_slopes: bool) -> [Node; N] {
    let mut nodes = [Node { shape: BANK, freq: BANK, gain: BANK, q: BANK, slope: None }; N];
    let mut n = 0;
    while n < N {
        let first = (start + 4 * n) as u16;
        nodes[n] = Node {
            shape: Param(first),
            freq: Param(first + 1),
            gain: Param(first + 2),
            q: Param(first + 3),
            slope: if with_slopes { Some(Param((SLOPE_START + n) as u16)) } else { None },
        };
        n += 1;
    }
    nodes
}

/// The eight nodes of `curve`.
pub fn curve_nodes() -> &'static [Node] {
    &const { nodes::<8>(CURVE_START, true) }
}

/// The four nodes of the gate's threshold.
pub fn gate_nodes() -> &'static [Node] {
    &const { nodes::<4>(GATE_START, false) }
}

/// The four nodes of the threshold of `dynamics`.
pub fn dynamics_nodes() -> &'static [Node] {
    &const { nodes::<4>(DYNAMICS_START, false) }
}
