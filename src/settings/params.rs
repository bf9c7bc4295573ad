//! The parameter table.
//!
//! Hosts store automation as a fraction of the range, so ids, ranges and lists of choices never
//! change once released. A new need gets a new parameter.

use super::choices::*;
use super::row::{Param, Range, Range::*, Row, Unit};
use crate::bank::BankKind;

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
const THRESHOLD_SHAPES: &[&str] = Shape::IDS.split_at(3).0;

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
            pub const $constant: Param = Param(($start) as u16 + $position::$constant as u16);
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
    SWITCHING = "switching", "Switching", Choice(Switching::IDS), None, 1.0,
        "Use short blocks at attacks; split lets lows and highs decide apart.";
    SHORT_SIZE = "short_size", "Short Size", whole(16.0, 256.0), None, 128.0,
        "Bands per short block, rounded down to a multiple of 4 that divides the size.";
    SENSITIVITY = "sensitivity", "Sensitivity", PERCENT, Percent, 50.0,
        "How slight an attack gets short blocks.";
    WINDOW = "window", "Window", Choice(WindowChoice::IDS), None, 1.0,
        "The shape with which blocks overlap.";
    KBD_ALPHA = "kbd_alpha", "KBD Alpha", linear(1.0, 10.0), None, 4.0,
        "Higher rejects distant frequencies better, and near ones less.";
    QUALITY = "quality", "Quality", Choice(Quality::IDS), None, 0.0,
        "High doubles the MCLT's overlap: less aliasing for twice the work.";
    ELT_OVERLAP = "elt_overlap", "ELT Overlap", Choice(&["2", "4"]), None, 0.0,
        "The ELT's overlap factor: 4 separates bands better, at twice the latency.";
    QMF_PROTOTYPE = "qmf_prototype", "QMF Prototype", Choice(QmfPrototype::IDS), None, 0.0,
        "The QMF's filter: the deep stopband, or one of SBR's length.";
    INT_SHAPING = "int_shaping", "Rounding Shaping", Toggle, None, 0.0,
        "Move the integer MDCT's rounding error towards low frequencies.";
    STEREO = "stereo", "Stereo", Choice(Stereo::IDS), None, 0.0,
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
    DENOISE_MODE = "denoise.mode", "Denoise Mode", Choice(DenoiseMode::IDS), None, 0.0,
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
    DYNAMICS_MODE = "dynamics.mode", "Dynamics Mode", Choice(DynamicsMode::IDS), None, 0.0,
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

    CURVE_ENABLED = "curve.enabled", "EQ", Toggle, None, 0.0,
        "An equaliser of sixteen nodes.";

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
    CODEC_CONCEALMENT = "codec.concealment", "Codec Concealment", Choice(Concealment::IDS), None, 1.0,
        "What stands in for a lost packet.";
}

table! {
    LATER_SINGLES, LaterSingle,
        COUNT - ADDED.len() - RESONANCE_BYPASSES.len() - RESONANCE_NODES.len() - LATER_SINGLES.len();
    PATH = "path", "Path", Choice(PathChoice::IDS), None, 0.0,
        "How gains reach the sound: in the bank, as in a codec; by an exact filter; or by one with at most 3 ms of latency.";
    SIZE_FOLLOWS_RATE = "size_follows_rate", "Size Follows Rate", Toggle, None, 1.0,
        "Scale the sizes so that blocks last as long at any sample rate as they do at 48 kHz.";
    CODEC_SIDE_INFO = "codec.side_info", "Codec Side Info", Toggle, None, 1.0,
        "Count the bits that a stream spends on headers and step sizes.";
    CODEC_AUTO_BANDWIDTH = "codec.auto_bandwidth", "Codec Auto Bandwidth", Toggle, None, 1.0,
        "Code no higher than real encoders do at this bitrate.";
    AUTO_GAIN = "auto_gain", "Auto Gain", Toggle, None, 0.0,
        "Keep the output as loud as the input, before the output gain.";
    SOLO = "solo", "Solo", Toggle, None, 0.0,
        "Hear only one band of the output.";
    SOLO_FREQ = "solo_freq", "Solo Frequency", log(10.0, 24000.0), Hertz, 1000.0,
        "The centre of that band.";
    SOLO_Q = "solo_q", "Solo Q", log(0.1, 40.0), None, 2.0,
        "That band's centre over its width.";
    TIME_WARP = "time_warp", "Time Warp", Toggle, None, 0.0,
        "Stretch time within each block to follow the pitch, as USAC does.";
    NONUNIFORM = "nonuniform", "Nonuniform", Toggle, None, 0.0,
        "Keep fine bands in the bass, and merge the high ones into short, wide bands.";
    WAVELET = "wavelet", "Wavelet", Toggle, None, 0.0,
        "Meet attacks with a wavelet tree in place of short blocks, as EPAC does.";
    ELT_BIORTHOGONAL = "elt_biorthogonal", "ELT Biorthogonal", Toggle, None, 0.0,
        "Give the ELT different windows for analysis and synthesis.";
    CODEC_TNS = "codec.tns", "Codec Noise Shaping", Toggle, None, 0.0,
        "Shape the coding noise in time, so that it stays under an attack.";
    CODEC_PREDICTION = "codec.prediction", "Codec Stereo Prediction", Toggle, None, 0.0,
        "In stereo, predict one channel from the other, in level and phase, and code only the rest, as USAC does.";
    SPREAD_LOAD = "spread_load", "Spread Load", Toggle, None, 0.0,
        "Spread each block's work over half a block more of latency, against dropouts with short buffers.";

    TRANSIENT_ENABLED = "transient.enabled", "Transient", Toggle, None, 0.0,
        "Split hits from held sound, and set the level of each.";
    TRANSIENT_ATTACK = "transient.attack", "Transient Attack", linear(-60.0, 18.0), Decibels, 0.0,
        "The gain of the hits.";
    TRANSIENT_SUSTAIN = "transient.sustain", "Transient Sustain", linear(-60.0, 18.0), Decibels, 0.0,
        "The gain of all else: held notes, ringing and the room.";
    TRANSIENT_LENGTH = "transient.length", "Transient Length", log(5.0, 500.0), Milliseconds, 250.0,
        "For how long after its start a hit may count as attack.";
    TRANSIENT_LOW_FREQ = "transient.low_freq", "Transient Low Limit", log(10.0, 24000.0), Hertz, 10.0,
        "Sound below this is left as it is.";
    TRANSIENT_HIGH_FREQ = "transient.high_freq", "Transient High Limit", log(10.0, 24000.0), Hertz, 24000.0,
        "Sound above this is left as it is.";

    PITCH_ENABLED = "pitch.enabled", "Pitch", Toggle, None, 0.0,
        "Transpose the sound, chords included. This adds up to 80 ms of latency.";
    PITCH_SEMITONES = "pitch.semitones", "Pitch Semitones", linear(-24.0, 24.0), Semitones, 0.0,
        "The interval to transpose by, up or down.";
    PITCH_FORMANT = "pitch.formant", "Pitch Formant", linear(-24.0, 24.0), Semitones, 0.0,
        "Move the formants by this much more: lower sounds larger, and higher sounds smaller.";
    PITCH_KEEP_FORMANTS = "pitch.keep_formants", "Pitch Keep Formants", Toggle, None, 0.0,
        "Leave the formants where they were, so that a voice keeps its vowels and its size.";
}

// Add new parameters at the end of this table, which is the last part of `PARTS`. Some hosts store
// automation by a parameter's position, so existing rows must not move.
table! {
    ADDED, Added, COUNT - ADDED.len();
    DEESS_ENABLED = "deess.enabled", "De-ess", Toggle, None, 0.0,
        "Turn down sibilants that are harsh beside the voice around them.";
    DEESS_AMOUNT = "deess.amount", "De-ess Amount", linear(0.0, 200.0), Percent, 100.0,
        "More cuts deeper, and reaches softer sibilants.";
    DEESS_RANGE = "deess.range", "De-ess Range", linear(0.0, 36.0), Decibels, 12.0,
        "The deepest cut of a sibilant.";
    DEESS_LOW_FREQ = "deess.low_freq", "De-ess Low Frequency", log(1500.0, 12000.0), Hertz, 3500.0,
        "Nothing below this is touched.";
    DEESS_HIGH_FREQ = "deess.high_freq", "De-ess High Frequency", log(4000.0, 24000.0), Hertz, 18000.0,
        "Nothing above this is touched. It stays at least half an octave above the low frequency.";

    RESONANCE_ENABLED = "resonance.enabled", "Resonance", Toggle, None, 0.0,
        "Turn down ringing that stays at one frequency while the notes move.";
    RESONANCE_DEPTH = "resonance.depth", "Resonance Depth", linear(0.0, 200.0), Percent, 100.0,
        "More cuts deeper, and reaches slighter resonances.";
    RESONANCE_DETAIL = "resonance.detail", "Resonance Detail", PERCENT, Percent, 50.0,
        "More cuts only narrow peaks, and narrowly; less also takes in broad ones.";
    RESONANCE_SPEED = "resonance.speed", "Resonance Speed", PERCENT, Percent, 50.0,
        "More learns and forgets sooner; less is surer to spare the notes.";
    RESONANCE_RANGE = "resonance.range", "Resonance Range", linear(0.0, 36.0), Decibels, 12.0,
        "The deepest cut at any frequency.";
}

/// The values that reproduce the sound of version 1 of the stored formats. Only parameters that
/// version 1 lacked, and whose default sounds different, are listed.
pub(super) const IN_VERSION_1: &[(Param, f32)] =
    &[(PATH, 1.0), (SIZE_FOLLOWS_RATE, 0.0), (CODEC_SIDE_INFO, 0.0), (CODEC_AUTO_BANDWIDTH, 0.0)];

/// The on/off toggle of each effect, in the order of the table.
/// [`built_in`](crate::effect::built_in) lists the effects in processing order.
pub const EFFECTS: &[Param] = {
    const FOUND: ([Param; COUNT], usize) = {
        let (mut found, mut index) = (([BANK; COUNT], 0), 0);
        while index < COUNT {
            if ends_with(ROWS[index].id, ".enabled") {
                found.0[found.1] = Param(index as u16);
                found.1 += 1;
            }
            index += 1;
        }
        found
    };
    FOUND.0.split_at(FOUND.1).0
};

/// The banks that `bank` offers, in the order of its values. The library may have more.
pub fn banks() -> &'static [BankKind] {
    &BankKind::all()[..BANKS.len()]
}

/// The parameters of one movable node of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// The node's filter shape.
    pub shape: Param,
    /// The node's centre or corner frequency.
    pub freq: Param,
    /// The node's gain.
    pub gain: Param,
    /// The node's Q.
    pub q: Param,
    /// The slope of a cut. Only the nodes of `curve` have this parameter.
    pub slope: Option<Param>,
    /// The toggle that leaves the node out of its curve.
    pub bypass: Param,
    /// Selects a notch or a band-pass in place of the shape. Only the nodes of `curve` have this
    /// parameter.
    pub band: Option<Param>,
    /// The part of a stereo pair that the node acts on. Only the nodes of `curve` have this
    /// parameter.
    pub channel: Option<Param>,
}

impl Node {
    /// All of the node's parameters.
    pub fn params(&self) -> impl Iterator<Item = Param> + use<> {
        let optional = [self.slope, self.band, self.channel].into_iter().flatten();
        [self.shape, self.freq, self.gain, self.q, self.bypass].into_iter().chain(optional)
    }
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
        &[$(row!(concat!("curve.", $n, ".slope"), concat!("EQ ", $n, " Slope"), log(6.0, 192.0), DecibelsPerOctave,
            24.0, "The steepness of a cut.")),*]
    };
}

macro_rules! bypass_rows {
    ($id:literal, $name:literal, [$($n:literal),*]) => {
        &[$(row!(concat!($id, ".", $n, ".bypass"), concat!($name, " ", $n, " Bypass"), Toggle, None, 0.0,
            "Leave the node out, and keep its settings.")),*]
    };
}

macro_rules! filter_rows {
    ($($n:literal),*) => {
        &[$(
            row!(concat!("curve.", $n, ".band"), concat!("EQ ", $n, " Band"), Choice(Band::IDS), None, 0.0,
                "A notch or a band-pass, in place of the node's shape."),
            row!(concat!("curve.", $n, ".channel"), concat!("EQ ", $n, " Channel"), Choice(Placement::IDS), None, 0.0,
                "The part of a stereo pair that the node acts on."),
        )*]
    };
}

const RESONANCE_NODES: &[Row] = node_rows!("resonance", "Resonance", THRESHOLD_SHAPES, [1: 250.0, 2: 800.0, 3: 2500.0, 4: 8000.0]);
const RESONANCE_BYPASSES: &[Row] = bypass_rows!("resonance", "Resonance", [1, 2, 3, 4]);

/// The parts of the parameter table, in order.
const PARTS: &[&[Row]] = &[
    SINGLES,
    node_rows!("curve", "EQ", Shape::IDS,
        [1: 60.0, 2: 150.0, 3: 350.0, 4: 750.0, 5: 1500.0, 6: 3000.0, 7: 6000.0, 8: 12000.0]),
    slope_rows!(1, 2, 3, 4, 5, 6, 7, 8),
    node_rows!("gate", "Gate", THRESHOLD_SHAPES, [1: 100.0, 2: 500.0, 3: 2500.0, 4: 8000.0]),
    node_rows!("dynamics", "Dynamics", THRESHOLD_SHAPES, [1: 100.0, 2: 500.0, 3: 2500.0, 4: 8000.0]),
    node_rows!("curve", "EQ", Shape::IDS,
        [9: 35.0, 10: 95.0, 11: 230.0, 12: 510.0, 13: 1050.0, 14: 2100.0, 15: 4200.0, 16: 8500.0]),
    slope_rows!(9, 10, 11, 12, 13, 14, 15, 16),
    filter_rows!(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16),
    bypass_rows!("curve", "EQ", [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]),
    bypass_rows!("gate", "Gate", [1, 2, 3, 4]),
    bypass_rows!("dynamics", "Dynamics", [1, 2, 3, 4]),
    LATER_SINGLES,
    RESONANCE_NODES,
    RESONANCE_BYPASSES,
    ADDED,
];

pub(super) const COUNT: usize = {
    let (mut count, mut part) = (0, 0);
    while part < PARTS.len() {
        (count, part) = (count + PARTS[part].len(), part + 1);
    }
    count
};

const ROWS: &[&Row; COUNT] = &{
    let (mut rows, mut index, mut part, mut first) = ([&SINGLES[0]; COUNT], 0, 0, 0);
    while index < COUNT {
        if index - first == PARTS[part].len() {
            (part, first) = (part + 1, index);
        }
        rows[index] = &PARTS[part][index - first];
        index += 1;
    }
    rows
};

pub(super) fn row(param: Param) -> &'static Row {
    ROWS[usize::from(param.0)]
}

const fn ends_with(text: &str, end: &str) -> bool {
    text.len() >= end.len() && text.split_at(text.len() - end.len()).1.eq_ignore_ascii_case(end)
}

const fn find(id: &str) -> Option<Param> {
    let mut index = 0;
    while index < COUNT && !ROWS[index].id.eq_ignore_ascii_case(id) {
        index += 1;
    }
    if index < COUNT { Some(Param(index as u16)) } else { None }
}

macro_rules! nodes {
    ($id:literal, [$($n:literal),*]) => {
        &const { [$(const { Node {
            shape: find(concat!($id, ".", $n, ".shape")).unwrap(),
            freq: find(concat!($id, ".", $n, ".freq")).unwrap(),
            gain: find(concat!($id, ".", $n, ".gain")).unwrap(),
            q: find(concat!($id, ".", $n, ".q")).unwrap(),
            slope: find(concat!($id, ".", $n, ".slope")),
            bypass: find(concat!($id, ".", $n, ".bypass")).unwrap(),
            band: find(concat!($id, ".", $n, ".band")),
            channel: find(concat!($id, ".", $n, ".channel")),
        } }),*] }
    };
}

/// The sixteen nodes of `curve`.
pub const fn curve_nodes() -> &'static [Node] {
    nodes!("curve", [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16])
}

/// The four nodes of the gate's threshold.
pub const fn gate_nodes() -> &'static [Node] {
    nodes!("gate", [1, 2, 3, 4])
}

/// The four nodes of the threshold of `dynamics`.
pub const fn dynamics_nodes() -> &'static [Node] {
    nodes!("dynamics", [1, 2, 3, 4])
}

/// The four nodes that set how strongly `resonance` acts at each frequency.
pub const fn resonance_nodes() -> &'static [Node] {
    nodes!("resonance", [1, 2, 3, 4])
}
