//! Times the whole engine against a plain STFT, and compares its time on silence with its time on
//! music.

use std::time::Instant;

use lapstrake::engine::Engine;
use lapstrake::settings::{Settings, params};

use crate::stft::{self, HOP, Stft};
use crate::timing::{print_header, verdict};

pub const RATE: f32 = 48_000.0;
pub const EVERY_EFFECT: &str = "denoise.enabled=true gate.enabled=true dynamics.enabled=true curve.enabled=true curve.3.gain=6 \
    freeze.enabled=true freeze.blur=20 shift.enabled=true shift.freq=30 codec.enabled=true deess.enabled=true \
    resonance.enabled=true transient.enabled=true transient.attack=6 pitch.enabled=true pitch.semitones=7";
pub const CURVE_AND_DYNAMICS: &str =
    "curve.enabled=true curve.3.gain=6 curve.6.gain=-4 dynamics.enabled=true";
pub const TRANSIENT: &str = "transient.enabled=true transient.attack=6 transient.sustain=-6";
pub const PITCH: &str = "pitch.enabled=true pitch.semitones=7 pitch.keep_formants=true";
const VOCAL_CHAIN: &str = "path=clean denoise.enabled=true deess.enabled=true resonance.enabled=true \
    curve.enabled=true curve.3.gain=6 curve.6.gain=-4";
const ROUNDS: usize = 15;
/// The number of samples that are timed together. A run is short, so that in at least one round the
/// scheduler does not interrupt it.
const RUN: usize = 24 * HOP;

pub type Stereo = [Vec<f32>; 2];
type Processor = Box<dyn FnMut([&mut [f32]; 2])>;

/// Parses settings from `id=value` pairs that are separated by spaces.
pub fn settings(words: &str) -> Settings {
    let mut settings = Settings::default();
    for (id, value) in words.split_whitespace().filter_map(|word| word.split_once('=')) {
        settings.set_text(id, value).unwrap();
    }
    settings
}

/// Mixes a drum break with a guitar. Both are CC0 recordings from Debian's sonic-pi-samples
/// package.
pub fn music() -> Stereo {
    let mut music = [vec![0.0; 24 * RUN], vec![0.0; 24 * RUN]];
    for name in ["loop_amen_full", "guit_em9"] {
        let path = format!("/usr/share/sonic-pi/samples/{name}.flac");
        let mut reader =
            claxon::FlacReader::open(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
        let (channels, scale) = (
            reader.streaminfo().channels as usize,
            (1 << reader.streaminfo().bits_per_sample) as f32,
        );
        let samples: Vec<f32> =
            reader.samples().map(|sample| sample.unwrap() as f32 / scale).collect();
        for (side, mix) in music.iter_mut().enumerate() {
            mix.iter_mut()
                .zip(samples.iter().skip(side % channels).step_by(channels))
                .for_each(|(mix, sample)| *mix += sample);
        }
    }
    music
}

fn engine(words: &str) -> Processor {
    let settings = settings(words);
    let mut engine = Engine::offline(RATE, 2, &settings).unwrap();
    Box::new(move |mut audio| {
        engine.set_settings(&settings);
        engine.process(&mut audio, &[]);
    })
}

fn baseline(music: &Stereo) -> Processor {
    let (mut check, mut output) = (Stft::new(), music[0].clone());
    output.chunks_mut(HOP).for_each(|hop| check.process(hop));
    assert!(
        output[stft::LATENCY..].iter().zip(&music[0]).all(|(y, x)| (y - x).abs() < 1e-5),
        "the baseline does not reconstruct"
    );
    let mut channels = [Stft::new(), Stft::new()];
    Box::new(move |audio| channels.iter_mut().zip(audio).for_each(|(stft, hop)| stft.process(hop)))
}

/// Returns the seconds that each processor takes for its audio, in blocks of 512 samples. Each run
/// of samples counts with its best time over all the rounds.
fn race(contenders: &mut [(Processor, &Stereo)]) -> Vec<f64> {
    let mut best = vec![vec![f64::MAX; contenders[0].1[0].len() / RUN]; contenders.len()];
    for _ in 0..ROUNDS {
        for ((processor, audio), best) in contenders.iter_mut().zip(&mut best) {
            for (run, best) in best.iter_mut().enumerate() {
                let [mut left, mut right] =
                    audio.each_ref().map(|channel| channel[run * RUN..][..RUN].to_vec());
                let start = Instant::now();
                left.chunks_mut(HOP)
                    .zip(right.chunks_mut(HOP))
                    .for_each(|(left, right)| processor([left, right]));
                *best = best.min(start.elapsed().as_secs_f64());
            }
        }
    }
    best.iter().map(|runs| runs.iter().sum()).collect()
}

/// Formats an upper limit and whether `ratio` meets it, or gives an empty cell if there is no
/// limit.
fn target_cell(ratio: f64, limit: Option<f64>) -> String {
    limit.map_or(String::new(), |limit| format!("{limit}: {}", verdict(ratio <= limit)))
}

pub fn report() {
    let music = music();
    let case = |name: &str, words: &str| (name.to_owned(), words.to_owned(), None);
    let target = |name: &str, words: &str, limit| (name.to_owned(), words.to_owned(), Some(limit));
    let mut cases = vec![
        case("`clean` with no effect", "path=clean"),
        target("`clean` with curve and dynamics", &format!("path=clean {CURVE_AND_DYNAMICS}"), 2.2),
        target("`live` with curve and dynamics", &format!("path=live {CURVE_AND_DYNAMICS}"), 3.0),
        target("`transient`", TRANSIENT, 4.0),
        target("`pitch`, with the formants kept", PITCH, 12.0),
        target("`clean` with denoise, deess, resonance and curve", VOCAL_CHAIN, 7.0),
        case("`clean` with every effect", &format!("path=clean {EVERY_EFFECT}")),
        case(
            "`bank` with curve, gate and dynamics",
            &format!("path=bank gate.enabled=true {CURVE_AND_DYNAMICS}"),
        ),
        case("`bank` with every effect", &format!("path=bank {EVERY_EFFECT}")),
    ];
    let alone = |id| case(&format!("`{id}`"), &format!("path=bank bank={id}"));
    cases.extend(params::banks().iter().map(|kind| alone(kind.id())));
    print_header(&["Settings", "Times real time", "Time over the STFT's", "At most"]);
    for (name, words, limit) in cases {
        let times = race(&mut [(engine(&words), &music), (baseline(&music), &music)]);
        let speed = music[0].len() as f64 / f64::from(RATE) / times[0];
        let ratio = times[0] / times[1];
        println!("| {name} | {speed:.0} | {ratio:.2} | {} |", target_cell(ratio, limit));
    }
}

pub fn report_silence() {
    let music = music();
    let scaled = |gain: &dyn Fn(f32) -> f32| {
        music.each_ref().map(|channel| {
            channel
                .iter()
                .enumerate()
                .map(|(n, x)| x * gain(n as f32 / channel.len() as f32))
                .collect()
        })
    };
    // Every round starts with sound, so the envelopes always have something to decay from.
    let silence: Stereo = scaled(&|share| f32::from(share < 0.02));
    let tail: Stereo = scaled(&|share| 10f32.powf(-45.0 * share));
    print_header(&[
        "Settings",
        "Silence over music",
        "At most",
        "A tail down to denormals over music",
    ]);
    for (name, words, limit) in [
        ("Curve and dynamics", CURVE_AND_DYNAMICS, Some(0.2)),
        ("The same, `live`", &format!("path=live {CURVE_AND_DYNAMICS}"), Some(0.2)),
        ("Every effect", EVERY_EFFECT, None),
        ("Every effect, `qmf`", &format!("bank=qmf {EVERY_EFFECT}"), None),
    ] {
        let times = race(&mut [&music, &silence, &tail].map(|audio| (engine(words), audio)));
        let [silence, tail] = [times[1], times[2]].map(|time| time / times[0]);
        println!("| {name} | {silence:.2} | {} | {tail:.2} |", target_cell(silence, limit));
    }
}
