//! Tests the curve nodes' band types, channel choices and bypass switches, in all three paths.

use lapstrake::engine::{self, Engine, nodes_db};
use lapstrake::settings::params;

use super::*;

const ALL_PATHS: [&str; 3] = ["path=bank", "path=clean", "path=live"];

#[test]
fn a_notch_a_band_pass_and_the_last_node_give_their_curves() {
    for (words, checks) in [
        ("curve.9.band=notch curve.9.freq=2000 curve.9.q=1", [(1236.0, -3.0), (500.0, -0.3)]),
        ("curve.1.band=band-pass curve.1.freq=2000 curve.1.q=1", [(1236.0, -3.0), (2000.0, 0.0)]),
        ("curve.16.gain=9 curve.16.freq=2000 curve.16.q=4", [(2000.0, 9.0), (200.0, 0.0)]),
        (
            "curve.5.gain=9 curve.5.bypass=true curve.7.band=notch curve.7.bypass=true",
            [(1500.0, 0.0), (6000.0, 0.0)],
        ),
    ] {
        for (path, (hz, wanted)) in
            ALL_PATHS.into_iter().flat_map(|path| checks.map(|check| (path, check)))
        {
            let words = format!("{path} curve.enabled=true {words}");
            let got = tone_db(&render(&words, &tone(hz, -20.0, SECOND))[12_000..36_000], hz) + 20.0;
            let drawn = f64::from(nodes_db(&settings(&words), params::curve_nodes(), hz as f32));
            assert!(
                (got - wanted).abs() < 0.25 && (drawn - wanted).abs() < 0.05,
                "{words}: {got:.2}, {drawn:.2}"
            );
        }
    }
    for (path, rate) in cases() {
        let words = format!("{path} curve.enabled=true curve.1.band=notch curve.1.q=10");
        let output = render_at(rate, &words, &tone_at(rate, 60.0, 0.0, samples(2.0, rate)));
        let got = tone_db_at(rate, &output[samples(0.6, rate)..samples(1.6, rate)], 60.0);
        assert!(got < -40.0, "{words} at {rate}: {got:.0} dB");
    }
}

#[test]
fn a_bypassed_node_leaves_a_threshold_as_it_was() {
    let input = bursts(1, 5001, 20_000);
    for effect in ["gate", "dynamics"] {
        let with = |more: &str| render(&format!("{effect}.enabled=true {more}"), &input);
        let node = format!("{effect}.2.gain=-20");
        assert!(
            with(&node) != with("") && with(&format!("{node} {effect}.2.bypass=true")) == with("")
        );
    }
}

/// Returns the left and right amplitudes after `gains` are applied to left, right, mid and side in
/// turn.
fn matrix(channels: [f64; 2], gains: [f64; 4]) -> [f64; 2] {
    let (left, right) = (gains[0] * channels[0], gains[1] * channels[1]);
    let (mid, side) = (gains[2] * (left + right) / 2.0, gains[3] * (left - right) / 2.0);
    [mid + side, mid - side]
}

#[test]
fn a_node_acts_on_its_own_channel() {
    let (sizes, names) = ([0.2, -0.1], ["left", "right", "mid", "side"]);
    let input = sizes.map(|size| scaled(&tone(3000.0, 0.0, SECOND), size as f32));
    let alone = (0..4).map(|which| std::array::from_fn(|n| if n == which { -12.0 } else { 0.0 }));
    for decibels in alone.chain([[3.0, -6.0, 9.0, -12.0]]) {
        let node = |n: usize| {
            format!(
                "curve.{0}.freq=3000 curve.{0}.gain={1} curve.{0}.channel={2} ",
                n + 1,
                decibels[n],
                names[n]
            )
        };
        let wanted = matrix(sizes, decibels.map(|db: f64| 10f64.powf(db / 20.0)));
        // In mid-side mode, the engine applies mid and side nodes before left and right nodes. The
        // order matters when several nodes are active, so that case runs in left-right mode only.
        let modes: &[_] =
            if decibels.contains(&0.0) { &["left-right", "mid-side"] } else { &["left-right"] };
        for (path, mode) in
            ALL_PATHS.into_iter().flat_map(|path| modes.iter().map(move |mode| (path, mode)))
        {
            let words = format!(
                "{path} stereo={mode} curve.enabled=true {}",
                (0..4).map(node).collect::<String>()
            );
            let output = engine::render(&settings(&words), RATE, &input, &[]).unwrap();
            for (output, wanted) in output.iter().zip(wanted) {
                // A minimum-phase bell shifts the phase a little even at its centre, so the level
                // and the polarity are compared instead of the samples.
                let (along, output) = (&input[0][12_000..36_000], &output[12_000..36_000]);
                let sign =
                    along.iter().zip(output).map(|(a, b)| f64::from(a * b)).sum::<f64>().signum();
                let got = sign * 10f64.powf(level_db(output) / 20.0);
                assert!((got - wanted).abs() < 0.005, "{words}: {got:.3}, not {wanted:.3}");
            }
        }
    }
}

#[test]
fn without_a_pair_only_a_side_node_does_nothing() {
    let input = tone(3000.0, -12.0, SECOND / 2);
    for (path, (channel, wanted)) in ALL_PATHS.into_iter().flat_map(|path| {
        [("right", -24.0), ("mid", -24.0), ("side", -12.0)].map(|case| (path, case))
    }) {
        let output = render(
            &format!("{path} curve.enabled=true curve.6.gain=-12 curve.6.channel={channel}"),
            &input,
        );
        assert!((level_db(&output[6000..18_000]) - wanted).abs() < 0.2, "{path} {channel}");
    }
}

#[test]
fn a_node_that_is_moved_during_playback_ends_up_as_one_that_started_there() {
    let input = [1, 2].map(|seed| noise(seed, 0.1, 2 * SECOND));
    for path in ALL_PATHS {
        let on = |channel: &str| {
            settings(&format!(
                "{path} curve.enabled=true curve.2.gain=6 curve.2.channel=left curve.6.gain=-12 curve.6.channel={channel}"
            ))
        };
        let [moved, unmoved] = [["both", "right", "side"], ["side"; 3]].map(|channels| {
            let (mut engine, mut audio) =
                (Engine::new(RATE, 2, &on(channels[0])).unwrap(), input.clone());
            let steps = channels.map(on);
            stream(&mut engine, &mut audio, 100, |engine, at| {
                engine.set_settings(&steps[(at / 10_000).min(2)])
            });
            audio.map(|channel| channel[SECOND..].to_vec()).concat()
        });
        assert!(snr(&unmoved, &moved) > 100.0, "{path}");
    }
}
