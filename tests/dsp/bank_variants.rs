//! Tests the engine with each bank variant: biorthogonal ELT, nonuniform, wavelet and time warp.

use assert_no_alloc::assert_no_alloc;
use lapstrake::engine::{self, Engine};
use lapstrake::settings::{Param, params};

use crate::signals::*;
use crate::support::*;

const VARIANTS: &[&str] = &[
    "bank=elt elt_biorthogonal=on",
    "bank=mdct nonuniform=on",
    "bank=mclt nonuniform=on",
    "bank=mdct wavelet=on",
    "bank=mclt wavelet=on",
    "bank=mdct time_warp=on",
    "bank=mclt time_warp=on wavelet=on",
];
pub const RATES: [f32; 3] = [16_000.0, 44_100.0, 96_000.0];

/// Returns noise bursts over a note with vibrato, so that every bank variant has something to act on.
fn mixed(rate: f32, seconds: f32) -> Vec<f32> {
    let len = samples(seconds, rate);
    let hits =
        filtered(rate, &bursts(1, samples(0.21, rate), len), low_pass(0.3 * f64::from(rate)));
    sum(&scaled(&vibrato(rate, Vibrato { hz: 220.0, depth: 0.03 }, len), 0.2), &hits)
}

#[derive(Clone, Copy)]
pub struct Vibrato {
    /// The note's mean pitch, in hertz.
    pub hz: f64,
    /// How far the pitch swings each way, as a share of the mean pitch.
    pub depth: f64,
}

/// A note of twelve harmonics, whose pitch swings six times a second.
pub fn vibrato(rate: f32, note: Vibrato, len: usize) -> Vec<f32> {
    use std::f64::consts::TAU;
    let Vibrato { hz, depth } = note;
    let sample = |n: usize| {
        let t = n as f64 / f64::from(rate);
        let phase = TAU * hz * (t + depth / (TAU * 6.0) * (TAU * 6.0 * t).sin());
        let fade = (n.min(len - 1 - n) as f64 / f64::from(0.02 * rate)).min(1.0);
        fade * (1..=12).map(f64::from).map(|k| 0.2 / k * (k * phase).sin()).sum::<f64>()
    };
    (0..len).map(|n| sample(n) as f32).collect()
}

#[test]
fn the_input_comes_back_at_the_reported_latency() {
    for (variant, rate) in VARIANTS.iter().flat_map(|variant| RATES.map(|rate| (variant, rate))) {
        let input = mixed(rate, 1.0);
        for more in ["", "window=biorthogonal quality=high", "size=960 short_size=192 window=kbd"] {
            let ratio =
                snr(&input, &render_at(rate, &format!("path=bank {variant} {more}"), &input));
            assert!(
                ratio > if variant.contains("time_warp") { 80.0 } else { 120.0 },
                "{variant} {more} at {rate}: {ratio:.1} dB"
            );
        }
    }
}

#[test]
fn a_toggle_changes_the_sound_unless_it_is_shown_as_ignored() {
    let input = mixed(RATE, 0.5);
    let toggles = ["elt_biorthogonal", "nonuniform", "wavelet", "time_warp"];
    let bases = [
        "bank=elt",
        "bank=elt path=clean",
        "bank=mdct",
        "bank=mdst",
        "bank=mclt",
        "path=bank",
        "bank=mdct path=live",
        "bank=mdct switching=off",
        "bank=mdct size=8192",
        "bank=mdct size=128",
        "bank=mdct window=low-overlap",
        "bank=mdct window=sine-kbd",
        "bank=mdct window=sine-low",
        "bank=mdct nonuniform=on",
    ];
    for base in bases {
        let words = format!("{base} dynamics.enabled=true dynamics.threshold=-70");
        let sound = render(&words, &input);
        for toggle in toggles.into_iter().filter(|toggle| !base.contains(toggle)) {
            let changed = format!("{words} {toggle}=on");
            let reason = settings(&words).unused_because(Param::find(toggle).unwrap());
            assert_eq!(sound == render(&changed, &input), reason.is_some(), "{changed}");
        }
    }
}

#[test]
fn switching_one_on_allocates_nothing_at_any_size() {
    let effects = "path=bank dynamics.enabled=true dynamics.mode=sidechain gate.enabled=true \
        denoise.enabled=true codec.enabled=true codec.tns=on codec.prediction=on quality=high switching=split elt_overlap=4";
    for rate in [16_000.0, 48_000.0, 64_000.0, 192_000.0] {
        let mut engine = Engine::new(rate, 2, &settings("")).unwrap();
        let input = mixed(rate, 0.6);
        for (variant, (index, size)) in VARIANTS.iter().flat_map(|variant| {
            choices(params::SIZE).iter().enumerate().map(move |size| (variant, size))
        }) {
            let (short, spreads) = ([48, 16, 256, 100][index % 4], index % 3 != 0);
            let chosen = settings(&format!(
                "{effects} {variant} size={size} short_size={short} spread_load={spreads}"
            ));
            let len = input.len().min(engine::latency(&chosen, rate) + 2000);
            let [mut left, mut right] = [(); 2].map(|()| input[..len].to_vec());
            assert_no_alloc(|| {
                engine.set_settings(&chosen);
                engine.reset();
                engine.process(&mut [&mut left, &mut right], &[&input[..len]]);
            });
            assert!(peak(&left) < 4.0, "{variant} size={size} at {rate}");
        }
    }
}

#[test]
fn the_hosts_blocks_do_not_change_the_output() {
    let input = vec![mixed(RATE, 0.5), noise(3, 0.01, SECOND / 2)];
    for variant in VARIANTS {
        let chosen = settings(&format!("path=bank {variant} gate.enabled=true codec.enabled=true"));
        let [whole, cut] = [SECOND, 37].map(|block| {
            let (mut engine, mut audio) = (Engine::new(RATE, 2, &chosen).unwrap(), input.clone());
            stream(&mut engine, &mut audio, block, |_, _| ());
            audio
        });
        assert!(whole == cut, "{variant}");
    }
}

#[test]
fn spreading_the_load_only_delays_the_output() {
    let input = mixed(RATE, 0.5);
    for variant in VARIANTS {
        for effect in ["curve.enabled=true curve.1.freq=6000 curve.1.gain=9", "gate.enabled=true"] {
            let [direct, spread] = ["off", "on"].map(|on| {
                render(&format!("path=bank {variant} {effect} spread_load={on}"), &input)
            });
            assert!(direct == spread, "{variant} {effect}");
        }
    }
}

/// These frequencies lie below, within and above the nonuniform bank's change to wide bands.
const TONES: [f64; 5] = [300.0, 1100.0, 2050.0, 3400.0, 5900.0];

/// Returns the gain in dB that each of [`TONES`] gets, while clicks keep the bank switching blocks.
fn gains_db(rate: f32, words: &str, levels: [f64; 5]) -> [f64; 5] {
    let len = samples(1.0, rate);
    let mut input = vec![0.0; len];
    input.iter_mut().step_by(samples(0.11, rate)).for_each(|x| *x = 0.25 * rate / RATE);
    for (hz, level) in TONES.into_iter().zip(levels) {
        input = sum(&input, &tone_at(rate, hz, level, len));
    }
    let output = render_at(rate, &format!("path=bank {words}"), &input);
    TONES.map(|hz| {
        let [before, after] =
            [&input, &output].map(|all| tone_db_at(rate, &all[len / 4..len * 3 / 4], hz));
        after - before
    })
}

#[test]
fn effects_act_at_the_right_frequency_and_level() {
    for (variant, rate) in VARIANTS.iter().flat_map(|variant| RATES.map(|rate| (variant, rate))) {
        let plain = variant.split(' ').next().unwrap();
        for effect in [
            "curve.enabled=true curve.1.freq=3400 curve.1.gain=-12 curve.1.q=1",
            "dynamics.enabled=true dynamics.threshold=-46 dynamics.ratio=4",
            "gate.enabled=true gate.threshold=-36 gate.range=12",
        ] {
            let [wanted, got] = [plain, variant].map(|bank| {
                gains_db(rate, &format!("{bank} {effect}"), [-30.0, -42.0, -30.0, -42.0, -30.0])
            });
            let miss = wanted.iter().zip(got).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            let cuts = got.iter().any(|&gain| gain < -11.0) && got.iter().any(|&gain| gain > -4.0);
            assert!(miss < 0.7 && cuts, "{variant} {effect} at {rate}: {got:.1?} for {wanted:.1?}");
        }
    }
}

/// Returns six figures in dB: the SNR of denoised speech, the levels of two tones after `shift`,
/// the level of a frozen chord and of its highs, and the level of a drum loop with lost packets.
fn other_effects(bank: &str) -> [f64; 6] {
    let words = |effect: &str| format!("path=bank {bank} {effect}");
    let speech = &speech()[..2 * SECOND];
    let cleaned = render(&words("denoise.enabled=true"), &sum(speech, &noise(1, 0.01, 2 * SECOND)));
    let chord = sum(&tone(500.0, -20.0, SECOND), &tone(5000.0, -20.0, SECOND));
    let shifted = render(&words("shift.enabled=true shift.freq=300"), &chord);
    let mut engine = Engine::new(RATE, 1, &settings(&words("freeze.enabled=true"))).unwrap();
    let mut held = [[&chord[..], &[0.0; SECOND]].concat()];
    stream(&mut engine, &mut held, SECOND / 2, |engine, at| {
        if at == SECOND / 2 {
            engine.set_settings(&settings(&words("freeze.enabled=true freeze.hold=true")));
        }
    });
    let lossy = render(&words("codec.enabled=true codec.loss=30"), &looped("loop_amen", RATE, 1.5));
    [
        snr(&speech[SECOND..], &cleaned[SECOND..]),
        tone_db(&shifted, 800.0),
        tone_db(&shifted, 5300.0),
        level_db(&held[0][3 * SECOND / 2..]),
        level_db(&high_pass(&held[0][3 * SECOND / 2..], 3000.0)),
        level_db(&lossy),
    ]
}

#[test]
fn the_other_effects_do_as_in_the_plain_bank() {
    for variant in VARIANTS {
        let [wanted, got] = [variant.split(' ').next().unwrap(), variant].map(other_effects);
        let holds = wanted.iter().zip(got).all(|(a, b)| (a - b).abs() < 1.0);
        assert!(holds, "{variant}: {got:.1?} for {wanted:.1?}");
    }
}

#[test]
fn what_each_costs_in_aliasing_and_coding() {
    let drums = looped("loop_amen", RATE, 1.5);
    for (toggle, most_aliasing, least_snr) in [
        ("nonuniform=off", [-28.5, -56.0], 12.3),
        ("nonuniform=on", [-22.0, -44.0], 9.7),
        ("wavelet=on", [-28.5, -56.0], 12.3),
        ("time_warp=on", [-28.5, -56.0], 12.3),
    ] {
        let [mdct, mclt] = ["mdct", "mclt"].map(|bank| {
            f64::from(engine::measure::aliasing_db(&settings(&format!("bank={bank} {toggle}"))))
        });
        let coded =
            render(&format!("bank=mdct {toggle} codec.enabled=true codec.bitrate=48"), &drums);
        assert_at_most(&format!("aliasing with {toggle}, dB"), &[mdct, mclt], &most_aliasing);
        assert_at_least(&format!("SNR with {toggle}, dB"), &[snr(&drums, &coded)], &[least_snr]);
    }
}
