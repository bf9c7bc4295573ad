//! Tests that no change of any parameter makes a click.
//!
//! A step in the output has energy at all frequencies, so the tests play a low tone and measure far
//! above the tone. A step of a tenth of the tone's amplitude reads −30 dB on this scale.

use lapstrake::engine::Engine;
use lapstrake::settings::{Param, Settings, params};

use crate::support::*;

const TONE_HZ: f64 = 330.0;
/// No change of a parameter may put a higher peak than this above 8 kHz. The manual gives this limit
/// and the two below.
const LIMIT_DB: f64 = -70.0;
/// The MDCT's aliasing adds to what a sweep of the compressor's make-up gain leaves.
const MDCT_LIMIT_DB: f64 = -69.0;
/// At its lowest, `kbd_alpha` gives a window with abrupt ends. The MDCT's aliasing then reaches this
/// level without any automation, and automation must add no more.
const LOWEST_KBD_ALPHA_DB: f64 = -48.0;

/// Returns the output's peak above 8 kHz, in dB relative to the peak of the test tone.
fn click_db(output: &[f32]) -> f64 {
    let highs = high_pass(&high_pass(output, 8000.0), 8000.0);
    2.0 * db((peak(&highs[SECOND / 4..]) / peak(output).max(0.1)).into())
}

fn play(base: &Settings, param: Param, len: usize, value_at: impl Fn(usize) -> f32) -> Vec<f32> {
    // The tone fades in, so that its own start is not measured as a click.
    let faded = |(n, x): (usize, f32)| x * (n as f32 / 2400.0).min(1.0).powi(3);
    let (mut settings, mut audio) = (
        base.clone(),
        [(); 2].map(|()| {
            tone(TONE_HZ, -20.0, len).into_iter().enumerate().map(faded).collect::<Vec<_>>()
        }),
    );
    audio[1].iter_mut().for_each(|x| *x *= 0.3);
    stream(&mut Engine::offline(RATE, 2, base).unwrap(), &mut audio, 100, |engine, at| {
        settings.set_nearest(param, value_at(at));
        engine.set_settings(&settings);
    });
    sum(&audio[0], &audio[1])
}

/// A node of an effect's curve. The ids of its parameters have the form `effect.number.control`.
struct Node {
    effect: &'static str,
    number: usize,
}

impl Node {
    fn of(param: Param) -> Option<Self> {
        let [effect, number, _] = param.id().split('.').collect::<Vec<_>>()[..] else {
            return None;
        };
        Some(Self { effect, number: number.parse().expect("a node has a number") })
    }
}

/// Every parameter, except those of the nodes between a curve's first node and its last. All nodes
/// of a curve run the same code.
fn tested_params() -> impl Iterator<Item = Param> {
    let is_inner = |node: Node| {
        let mut nodes = Param::all().filter_map(Node::of);
        node.number > 1
            && nodes.any(|other| other.effect == node.effect && other.number > node.number)
    };
    Param::all().filter(move |&param| !Node::of(param).is_some_and(is_inner))
}

/// Returns settings in which the effect that owns `param` is on and is changing the sound.
fn stage_for(bank: &str, param: Param) -> Settings {
    let busy = match param.id().split_once('.').map_or("curve", |(effect, _)| effect) {
        "curve" => "curve.enabled=true curve.2.gain=-9".to_owned(),
        "gate" => "gate.enabled=true gate.threshold=-22 gate.range=20".to_owned(),
        "dynamics" => "dynamics.enabled=true dynamics.upward_ratio=1.2".to_owned(),
        "shift" => "shift.enabled=true shift.freq=40".to_owned(),
        "transient" => "transient.enabled=true transient.attack=6 transient.sustain=-9".to_owned(),
        "pitch" => "pitch.enabled=true pitch.semitones=3".to_owned(),
        "codec" => "codec.enabled=true codec.bitrate=256".to_owned(),
        effect => format!("{effect}.enabled=true"),
    };
    let shape = if param.id().ends_with("slope") { "low-cut" } else { "bell" };
    let node = Node::of(param)
        .map(|Node { effect, number }| format!("{effect}.{number}"))
        .map(|node| format!("{node}.freq=400 {node}.gain=9 {node}.shape={shape}"))
        .unwrap_or_default();
    let output = match param {
        params::SOLO_FREQ | params::SOLO_Q => "solo=on solo_freq=400",
        _ => "",
    };
    settings(&format!("{bank} {busy} {node} {output}"))
}

#[test]
fn the_measure_hears_a_small_step() {
    let stepped: Vec<f32> = tone(TONE_HZ, -20.0, SECOND)
        .iter()
        .enumerate()
        .map(|(n, x)| if n > 24_035 { 0.99 * x } else { *x })
        .collect();
    assert!(click_db(&stepped) > LIMIT_DB, "{:.1}", click_db(&stepped));
}

fn assert_no_parameter_clicks(bank: &str, limit_db: f64) {
    let (mut failures, mut worst) = (Vec::new(), f64::MIN);
    for param in tested_params() {
        let (base, (least, most)) = (stage_for(bank, param), param.bounds());
        // The frequency shift is limited, because a shift of 5 kHz would move the tone itself close
        // enough to 8 kHz to be measured as a click.
        let most = if param == params::SHIFT_FREQ { 500.0 } else { most };
        let least = if param == params::SHIFT_FREQ { -300.0 } else { least };
        let stay = if matches!(param, params::SIZE | params::LATENCY_FLOOR) {
            2 * SECOND
        } else {
            SECOND / 2
        };
        let jumps = |at: usize| [base.get(param), least, most, least][at / stay];
        let sweep = |at: usize| {
            param.denormalise(1.0 - (at as f32 / stay as f32 - 2.0).abs() / 1.5).clamp(least, most)
        };
        let has_aliasing = param == params::KBD_ALPHA && bank == "bank=mdct";
        let limit = if has_aliasing { LOWEST_KBD_ALPHA_DB } else { limit_db };
        for (name, click) in [
            ("jump", click_db(&play(&base, param, 4 * stay, jumps))),
            ("sweep", click_db(&play(&base, param, 4 * stay, sweep))),
        ] {
            if has_aliasing {
                println!("a {name} of {param:?} with {bank}: {click:.1} dB");
            } else {
                worst = worst.max(click);
            }
            if click > limit {
                failures.push(format!("{bank}: {name} of {param:?}: {click:.1} dB"));
            }
        }
    }
    println!("loudest click with {bank}: {worst:.1} dB");
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn jumping_or_sweeping_any_parameter_makes_no_click_in_the_bank() {
    assert_no_parameter_clicks("path=bank", LIMIT_DB);
    assert_no_parameter_clicks("bank=mdct", MDCT_LIMIT_DB);
    assert_no_parameter_clicks("bank=qmf", -82.0);
}

#[test]
fn jumping_or_sweeping_any_parameter_makes_no_click_in_the_clean_path() {
    assert_no_parameter_clicks("path=clean", -81.0);
}

#[test]
fn jumping_or_sweeping_any_parameter_makes_no_click_in_the_live_path() {
    assert_no_parameter_clicks("path=live", -108.0);
}

#[test]
fn jumping_at_random_every_few_milliseconds_makes_no_click() {
    let gains = [
        "denoise",
        "gate",
        "deess",
        "resonance",
        "dynamics",
        "curve",
        "mix",
        "output_gain",
        "delta",
        "bypass",
        "auto_gain",
        "solo",
        "solo_freq",
        "solo_q",
    ];
    let is_gain = |param: &Param| gains.contains(&param.id().split('.').next().unwrap());
    let mut failures = Vec::new();
    for (path, param) in tested_params()
        .filter(is_gain)
        .flat_map(|param| [("path=clean", param), ("path=live", param)])
    {
        let value_at =
            |at: usize| param.denormalise(fastrand::Rng::with_seed(at as u64 / 300).f32());
        let click = click_db(&play(&stage_for(path, param), param, SECOND, value_at));
        failures.extend((click > LIMIT_DB).then(|| format!("{path}: {param:?}: {click:.0} dB")));
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn changing_to_any_bank_makes_no_click_and_no_gap() {
    let output = play(&Settings::default(), params::BANK, 18 * SECOND / 2, |at| {
        (at / (SECOND / 2) % 17) as f32
    });
    assert!(click_db(&output) < LIMIT_DB, "{:.0} dB", click_db(&output));
    // Banks with different latencies can cancel the tone briefly in the middle of their crossfade,
    // so gaps are sought in stretches of 30 ms.
    assert!(output[SECOND / 4..].chunks_exact(1440).all(|part| peak(part) > 0.05));
}
