//! Tests channel layouts: side processing without a stereo pair, mono sidechains, and the LFE channel.

use lapstrake::effect;
use lapstrake::engine::{self, Engine};

use crate::signals::scaled;
use crate::support::*;

const PATHS: [&str; 3] = ["path=bank", "path=clean", "path=live"];

#[test]
fn the_side_of_anything_but_a_pair_is_left_alone() {
    let switches = effect::built_in().iter().map(|effect| format!(" {}=on", effect.switch.id()));
    let busy = format!(
        "stereo=side curve.1.shape=low-cut curve.1.freq=5k shift.freq=99 pitch.semitones=5{}",
        String::from_iter(switches)
    );
    for (path, channels) in PATHS.into_iter().flat_map(|path| [(path, 1), (path, 6)]) {
        let input: Vec<_> = (0..channels).map(|seed| bursts(seed, 5001, 20_000)).collect();
        let now = settings(&format!("{path} {busy}"));
        assert!(now.selects_nothing_of(input.len()) && !now.selects_nothing_of(2));
        let output = engine::render(&now, RATE, &input, &[]).unwrap();
        assert!(snr(&input.concat(), &output.concat()) > 120.0, "{path}, {channels} channels");
    }
}

#[test]
fn any_key_ducks_the_side() {
    let (pad, key) = ([1, 2].map(|seed| noise(seed, 0.05, SECOND)), noise(3, 0.2, SECOND));
    let keys = [vec![key.clone()], vec![key.clone(), scaled(&key, -1.0)]];
    for (path, key) in PATHS.into_iter().flat_map(|path| keys.iter().map(move |key| (path, key))) {
        let [both, side] = ["left-right", "side"].map(|stereo| {
            let ducks = "dynamics.enabled=on dynamics.mode=sidechain dynamics.threshold=-50";
            let now = settings(&format!("{path} {ducks} stereo={stereo}"));
            let output = engine::render(&now, RATE, &pad, key).unwrap();
            level_db(&difference(&pad[0], &pad[1])) - level_db(&difference(&output[0], &output[1]))
        });
        assert!(both > 6.0 && (side - both).abs() < 0.1, "{path}: {side:.1} dB, not {both:.1}");
    }
}

/// Renders 5.1 audio without and then with booms in one channel, and returns the front left channel
/// of each. If `lfe` is given, it is passed to the builder to name the LFE channel.
fn fronts(words: &str, boom_channel: usize, lfe: Option<Option<usize>>) -> [Vec<f32>; 2] {
    let front = sum(&tone(80.0, -24.0, SECOND), &bursts(1, 9001, SECOND));
    let swell = |(n, x): (usize, f32)| x * (-((n % 11_000) as f32) / 3000.0).exp();
    [0.0, 1.0].map(|gain| {
        let mut audio = vec![front.clone(); 6];
        let boom: Vec<_> = tone(75.0, -3.0, SECOND).into_iter().enumerate().map(swell).collect();
        audio[boom_channel] = scaled(&boom, gain);
        let builder = lfe
            .into_iter()
            .fold(Engine::builder(RATE, 6).offline(), |builder, lfe| builder.lfe(lfe));
        stream(&mut builder.build(&settings(words)).unwrap(), &mut audio, 512, |_, _| ());
        audio.remove(0)
    })
}

#[test]
fn the_lfe_channel_steers_no_other() {
    let gains = effect::built_in().iter().filter(|it| it.role == effect::Role::Gains);
    let switches = gains
        .map(|effect| format!("{}=on gate.threshold=-20 transient.attack=9", effect.switch.id()));
    let auto_gain = "auto_gain=on curve.enabled=on curve.1.shape=low-cut curve.1.freq=300";
    for effect in switches.chain([auto_gain.to_owned()]) {
        // Block switching is off in the bank path, because a boom in the LFE channel would switch
        // the blocks of all channels.
        for path in ["path=bank switching=off", "path=clean", "path=live"] {
            let [alone, under] = fronts(&format!("{path} {effect}"), 3, None);
            let null = snr(&alone, &under);
            assert!(null > 50.0, "{path} {effect}: {null:.0} dB");
        }
    }
}

#[test]
fn a_caller_can_say_which_channel_that_is() {
    let null = |boom_channel, lfe| {
        let [alone, under] = fronts("dynamics.enabled=on", boom_channel, Some(lfe));
        snr(&alone, &under)
    };
    assert!(null(5, Some(5)) > 50.0 && null(3, Some(5)) < 20.0 && null(3, None) < 20.0);
}
