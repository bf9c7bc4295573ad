//! What the engine promises for each toggle that makes another bank of the chosen one.

use assert_no_alloc::assert_no_alloc;
use lapstrake::engine::{self, Engine};
use lapstrake::settings::{Param, params};

use crate::signals::*;
use crate::support::*;

const VARIANTS: &[&str] = &["bank=elt elt_biorthogonal=on", "bank=mdct nonuniform=on", "bank=mclt nonuniform=on", "bank=mdct wavelet=on", "bank=mclt wavelet=on", "bank=mdct time_warp=on", "bank=mclt time_warp=on wavelet=on"];
const RATES: [f32; 3] = [16_000.0, 44_100.0, 96_000.0];

/// Hits over a note with vibrato, so that every variant has something to do.
fn mixed(rate: f32, seconds: f32) -> Vec<f32> {
    let len = samples(seconds, rate);
    let hits =
        filtered(rate, &bursts(1, samples(0.21, rate), len), low_pass(0.3 * f64::from(rate)));
    sum(&scaled(&vibrato(rate, 220.0, len), 0.2), &hits)
}

/// Twelve harmonics, whose pitch swings by half a semitone each way six times a second.
pub fn vibrato(rate: f32, hz: f64, len: usize) -> Vec<f32> {
    use std::f64::consts::TAU;
    let sample = |n: usize| {
        let t = n as f64 / f64::from(rate);
        let phase = TAU * hz * (t + 0.03 / (TAU * 6.0) * (TAU * 6.0 * t).sin());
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
            assert!(ratio > if variant.contains("time_warp") { 80.0 } else { 120.0 }, "{variant} {more} at {rate}: {ratio:.1} dB");
        }
    }
}

#[test]
fn a_toggle_changes_the_sound_unless_it_is_shown_as_ignored() {
    let input = mixed(RATE, 0.5);
    let toggles = ["elt_biorthogonal", "nonuniform", "wavelet", "time_warp"];
    let bases = ["bank=elt", "bank=elt path=clean", "bank=mdct", "bank=mdst", "bank=mclt", "path=bank", "bank=mdct path=live", "bank=mdct switching=off", "bank=mdct size=8192", "bank=mdct window=low-overlap", "bank=mdct window=sine-kbd", "bank=mdct window=sine-low", "bank=mdct nonuniform=on"];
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
        denoise.enabled=true codec.enabled=true quality=high switching=split elt_overlap=4";
    for rate in [16_000.0, 48_000.0, 64_000.0, 192_000.0] {
        let mut engine = Engine::new(rate, 2, &settings("")).unwrap();
        let input = mixed(rate, 0.6);
        for (variant, (index, size)) in VARIANTS.iter().flat_map(|variant| {
            choices(params::SIZE).iter().enumerate().map(move |size| (variant, size))
        }) {
            let short = [16, 256, 100, 48][index % 4];
            let chosen = settings(&format!("{effects} {variant} size={size} short_size={short}"));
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
