//! Tests that `gate` and `dynamics` follow their thresholds, ratios and times in every bank.

use super::*;

#[test]
fn a_gate_s_threshold_means_the_same_in_every_bank_and_size() {
    let sizes = choices(params::SIZE).iter().map(|size| format!("size={size}"));
    for bank in bank_ids().map(|bank| format!("bank={bank}")).chain(sizes) {
        for hz in [3000.0, 5123.0] {
            let words = format!("{bank} gate.enabled=true gate.threshold=-40 gate.range=30");
            assert_near(gain_db(&words, hz, -37.0), 0.0, 1.5, &words);
            assert_near(gain_db(&words, hz, -45.0), -30.0, 0.5, &words);
        }
    }
}

#[test]
fn tilt_and_nodes_shape_both_thresholds() {
    for (effect, words) in
        [("gate", "gate.range=40"), ("dynamics", "dynamics.ratio=100 dynamics.knee=0")]
    {
        for shape in
            [format!("{effect}.tilt=6"), format!("{effect}.4.freq=4000 {effect}.4.gain=12")]
        {
            // The tilt and the node each raise the threshold at 4 kHz by 12 dB, to −28 dBFS.
            let words = format!("{effect}.enabled=true {effect}.threshold=-40 {words} {shape}");
            let wanted = if effect == "gate" { [0.0, -40.0] } else { [-4.0, 0.0] };
            assert_near(gain_db(&words, 4000.0, -24.0), wanted[0], 0.5, &words);
            assert_near(gain_db(&words, 4000.0, -32.0), wanted[1], 0.5, &words);
        }
    }
}

#[test]
fn attack_and_release_take_their_time_in_any_bank() {
    let steps: Vec<f32> = tone(3100.0, 0.0, 3 * SECOND)
        .iter()
        .enumerate()
        .map(|(n, x)| x * if n / SECOND == 1 { 0.1 } else { 0.001 })
        .collect();
    for bank in ["bank=mclt", "bank=mclt size=256 switching=off", "bank=qmf", "bank=mp3"] {
        let gain_at = |words: &str, seconds: f64| {
            let span = (seconds * f64::from(RATE)) as usize - 480
                ..(seconds * f64::from(RATE)) as usize + 480;
            tone_db(&render(&format!("{bank} {words}"), &steps)[span.clone()], 3100.0)
                - tone_db(&steps[span], 3100.0)
        };
        let gate = "gate.enabled=true gate.threshold=-50 gate.attack=200 gate.release=400";
        assert_near(gain_at(gate, 1.2), -4.0, 1.0, bank);
        assert_near(gain_at(gate, 2.4), -8.7, 1.0, bank);
        let dynamics = "dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio=2 dynamics.attack=200 dynamics.release=400";
        assert_near(gain_at(dynamics, 1.2), -6.3, 1.0, bank);
        assert_near(gain_at(dynamics, 2.4), -3.7, 1.0, bank);
    }
}

#[test]
fn an_envelope_survives_short_blocks() {
    let clicks: Vec<f32> = (0..3 * SECOND).map(|n| if n % 9001 == 0 { 0.5 } else { 0.0 }).collect();
    let input = sum(&clicks, &tone(3100.0, -20.0, clicks.len()));
    let output = render(
        "dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio=2 dynamics.attack=300 dynamics.release=300",
        &input,
    );
    for at in (2 * SECOND..input.len() - 4000).step_by(256) {
        assert_near(tone_db(&output[at..at + 1024], 3100.0), -30.0, 1.5, "the tone");
    }
}

#[test]
fn noise_before_a_hit_is_treated_as_it_is_in_long_blocks() {
    let bed = noise(1, 1e-3, 12 * SECOND);
    let onsets: Vec<usize> = (SECOND..bed.len() - SECOND).step_by(24_007).collect();
    let mut input = bed.clone();
    onsets.iter().for_each(|&at| input[at] = 0.05);
    // The background noise reads −80 dBFS per band in long blocks. Without a correction for the
    // block size, it would read −68 dBFS in short blocks of 64 bands.
    for effect in [
        "gate.enabled=true gate.threshold=-68 gate.range=20",
        "dynamics.enabled=true dynamics.threshold=-100 dynamics.attack=1 dynamics.release=1",
        "dynamics.enabled=true dynamics.threshold=-100 dynamics.attack=1 dynamics.release=1 dynamics.smoothing=0.3",
    ] {
        for bank in ["mclt", "mdct-even", "mp3"] {
            let before_hits = |signal: &[f32]| {
                let output = render(&format!("bank={bank} short_size=64 {effect}"), signal);
                db(onsets.iter().map(|&at| energy(&output[at - 700..at - 450])).sum())
            };
            assert_near(before_hits(&input), before_hits(&bed), 0.7, &format!("{bank}, {effect}"));
        }
    }
}

#[test]
fn dynamics_follows_its_ratio_on_steady_tones() {
    let mut figures = [0.0f64; 4];
    for (worst, bank) in
        figures.iter_mut().zip(["mclt path=clean", "mclt path=live", "mclt path=bank", "mdct"])
    {
        for (ratio, level, hz) in [2.0, 4.0, 20.0].into_iter().flat_map(|r| {
            [-30.0, -10.0]
                .into_iter()
                .flat_map(move |l| [110.0, 1000.0, 1007.8, 5123.0].map(|f| (r, l, f)))
        }) {
            let words = format!(
                "bank={bank} short_size=64 dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio={ratio}"
            );
            let (got, wanted) = (
                level_db(middle(&render(&words, &tone(hz, level, SECOND)))),
                -40.0 + (level + 40.0) / ratio,
            );
            assert_near(got, wanted, 1.0, &format!("{words}, {hz} Hz at {level} dBFS"));
            *worst = worst.max((got - wanted).abs());
        }
    }
    assert_at_most("furthest from the ratio, dB", &figures, &[0.8, 0.12, 0.14, 0.17]);
    for bank in bank_ids() {
        let words =
            format!("bank={bank} dynamics.enabled=true dynamics.threshold=-30 dynamics.ratio=4");
        assert_near(gain_db(&words, 5123.0, -14.0), -12.0, 1.5, bank);
    }
}

#[test]
fn the_other_controls_of_dynamics_do_what_they_say() {
    for (words, level, wanted) in [
        ("dynamics.upward_ratio=2", -56.0, 8.0),
        ("dynamics.upward_ratio=2 dynamics.upward_range=5", -56.0, 5.0),
        ("dynamics.range=6", -10.0, -6.0),
        ("dynamics.makeup=7", -60.0, 7.0),
        ("dynamics.knee=16", -40.0, -1.5),
        ("dynamics.smoothing=1", -20.0, -15.0),
    ] {
        let words =
            format!("dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio=4 {words}");
        assert_near(gain_db(&words, 1000.0, level), wanted, 0.5, &words);
    }
    let pair = sum(&tone(1000.0, -20.0, SECOND), &tone(1250.0, -60.0, SECOND));
    for (octaves, wanted) in [(0, -60.0), (1, -75.0)] {
        let output = render(
            &format!(
                "dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio=4 dynamics.smoothing={octaves}"
            ),
            &pair,
        );
        assert_near(tone_db(middle(&output), 1250.0), wanted, 0.5, "a quiet neighbour");
    }
}

#[test]
fn link_and_stereo_mode_decide_which_channel_is_touched() {
    let levels = |words: &str, left: f64, right: f64| {
        let words =
            format!("dynamics.enabled=true dynamics.threshold=-40 dynamics.ratio=2 {words}");
        let output = engine::render(
            &settings(&words),
            RATE,
            &[tone(1000.0, left, SECOND), tone(1000.0, right, SECOND)],
            &[],
        )
        .unwrap();
        [0, 1].map(|channel| tone_db(middle(&output[channel]), 1000.0))
    };
    for (words, input, wanted) in [
        ("dynamics.link=100", [-20.0, -60.0], [-30.0, -70.0]),
        ("dynamics.link=75", [-20.0, -60.0], [-30.0, -65.0]),
        ("dynamics.link=0", [-20.0, -60.0], [-30.0, -60.0]),
        ("stereo=mid", [-20.0, -20.0], [-30.0, -30.0]),
        ("stereo=side", [-20.0, -20.0], [-20.0, -20.0]),
        // With the left channel alone, mid and side are each at −26 dBFS, and each loses 7 dB if it
        // is compressed. NaN stands for a silent channel.
        ("stereo=mid-side dynamics.link=0", [-20.0, -200.0], [-27.0, f64::NAN]),
        ("stereo=side", [-20.0, -200.0], [-22.8, -31.2]),
    ] {
        for (got, wanted) in levels(words, input[0], input[1]).into_iter().zip(wanted) {
            assert!(
                if wanted.is_nan() { got < -100.0 } else { (got - wanted).abs() < 0.3 },
                "{words}: {got:.1}"
            );
        }
    }
}

#[test]
fn adaptive_dynamics_cuts_a_resonance_at_any_level_and_spares_the_rest() {
    for gain in [0.0, -30.0] {
        let bed = noise(1, 0.03 * 10f32.powf(gain as f32 / 20.0), 2 * SECOND);
        let words = "dynamics.enabled=true dynamics.mode=adaptive dynamics.ratio=8";
        let output = render(words, &sum(&bed, &tone(3000.0, gain - 25.0, bed.len())));
        assert!(tone_db(middle(&output), 3000.0) < gain - 25.0 - 8.0);
        assert_near(
            level_db(&high_pass(middle(&output), 10_000.0)),
            level_db(&high_pass(middle(&bed), 10_000.0)),
            1.0,
            "the bed",
        );
    }
}

#[test]
fn a_sidechain_ducks_only_its_own_frequencies_in_every_bank() {
    let music = sum(&tone(2100.0, -20.0, SECOND), &tone(12_100.0, -20.0, SECOND));
    for bank in bank_ids() {
        let ducking = settings(&format!(
            "bank={bank} dynamics.enabled=true dynamics.mode=sidechain dynamics.threshold=-30 dynamics.ratio=2"
        ));
        for (channels, keys, wanted) in [(1, 2, -30.0), (2, 1, -30.0), (2, 0, -20.0)] {
            let output = engine::render(
                &ducking,
                RATE,
                &vec![music.clone(); channels],
                &vec![tone(2100.0, -10.0, SECOND); keys],
            )
            .unwrap();
            assert_near(tone_db(middle(&output[channels - 1]), 2100.0), wanted, 1.0, bank);
            assert_near(tone_db(middle(&output[channels - 1]), 12_100.0), -20.0, 0.5, bank);
        }
    }
}
