//! Tests what the `codec` effect gains and loses by temporal noise shaping and by stereo prediction.

use assert_no_alloc::assert_no_alloc;
use realfft::num_complex::Complex;

use super::*;
use crate::signals::*;

const BOTH: &str = "codec.enabled=true codec.tns=true codec.prediction=true";

type Stereo = [Vec<f32>; 2];

fn coded(rate: f32, words: &str, input: &Stereo) -> Vec<Vec<f32>> {
    engine::render(&settings(&format!("codec.enabled=true {words}")), rate, input, &[]).unwrap()
}

/// Returns the dB by which a coding tool raises the SNR, leaving out 0.1 s at each end of the signal.
fn gain_of(tool: &str, rate: f32, words: &str, input: &Stereo) -> f64 {
    let edge = samples(0.1, rate);
    let inner =
        |audio: &[Vec<f32>]| [0, 1].map(|c| &audio[c][edge..audio[c].len() - edge]).concat();
    let [off, on] = [false, true].map(|on| {
        snr(&inner(input), &inner(&coded(rate, &format!("{words} codec.{tool}={on}"), input)))
    });
    on - off
}

fn spoken(rate: f32) -> Vec<f32> {
    resampled(&speech()[..2 * SECOND], RATE, rate)
}

/// Returns a stereo pair in which the source reaches the right channel 0.2 ms late, as if the right
/// microphone were 7 cm further away.
fn late(rate: f32, source: Vec<f32>) -> Stereo {
    let delay = samples(0.0002, rate);
    let right = [&vec![0.0; delay], &source[..source.len() - delay]].concat();
    [source, right]
}

#[test]
fn noise_shaping_lessens_pre_echo_in_long_blocks() {
    let measure = |rate: f32, bank: &str, hits: &[Vec<f32>]| {
        [false, true].map(|on| {
            let words = "codec.enabled=true codec.bitrate=32 switching=off";
            pre_echo_db(rate, &format!("{words} bank={bank} codec.tns={on}"), hits)
        })
    };
    let hits = [real_hits(RATE), real_hits(RATE)].concat();
    for (bank, bound) in
        [("mclt", 10.8), ("ld-mdct", 11.7), ("ac3", 9.6), ("mdct", 8.3), ("elt", 5.8), ("mp3", 2.6)]
    {
        let [off, on] = measure(RATE, bank, &hits);
        assert_at_least(&format!("less pre-echo in {bank}"), &[off - on], &[bound]);
    }
    for rate in [16_000.0, 44_100.0, 96_000.0] {
        for bank in ["mclt", "mdct"] {
            let [off, on] = measure(rate, bank, &real_hits(rate));
            assert!(on < off - 6.0, "{bank} at {rate}: {on:.1} dB against {off:.1}");
        }
    }
}

#[test]
fn prediction_gains_on_a_source_that_reaches_one_channel_late() {
    let sources =
        [spoken(RATE), looped("guit_em9", RATE, 2.0), looped("loop_amen_full", RATE, 2.0)];
    let sources = sources.map(|source| late(RATE, source));
    for (words, bounds) in [
        ("bank=mclt", [5.15, 6.2, 3.55]),
        ("bank=mdct", [3.4, 3.45, 2.55]),
        ("bank=mclt codec.mid_side=true", [3.4, 4.5, 2.25]),
        ("bank=mdct codec.mid_side=true", [1.7, 1.3, 1.4]),
    ] {
        let words = format!("{words} codec.bitrate=64");
        let gains = sources.each_ref().map(|input| gain_of("prediction", RATE, &words, input));
        assert_at_least(&format!("prediction, {words}"), &gains, &bounds);
    }
    for rate in [16_000.0, 44_100.0, 96_000.0] {
        for bank in ["bank=mclt codec.bitrate=64", "bank=mdct codec.bitrate=64"] {
            let gain = gain_of("prediction", rate, bank, &late(rate, spoken(rate)));
            assert!(gain > 3.0, "{bank} at {rate}: {gain:.1} dB");
        }
    }
}

/// The right channel is the left channel shifted in phase by 90°, so the whole gain comes from
/// predicting with the MDST. Part of the MDST's power depends on the next frame, which the decoder
/// lacks: 0.25 with the sine window, and 0.16 with KBD. The gain in dB is halved, because the two
/// channels share the bits that are saved.
#[test]
fn prediction_gains_what_decoded_frames_allow_and_no_more() {
    let (size, left) = (1 << 16, filtered(RATE, &noise(1, 0.1, 1 << 16), low_pass(6000.0)));
    let turned = spectrum(&left, size).into_iter().map(|bin| bin * Complex::I);
    let input = [left, from_spectrum(turned, size, size)];
    for (bank, missing) in [
        ("mdct window=sine", 0.25),
        ("mdct window=kbd", 0.16),
        ("mdst window=sine", 0.25),
        ("mdct-even window=sine", 0.25),
        ("mdct window=sine codec.mid_side=true", 0.25),
    ] {
        let words = format!("bank={bank} codec.bitrate=80 codec.bandwidth=7500");
        let gain = gain_of("prediction", RATE, &words, &input);
        assert_near(gain, -db(missing) / 2.0, 0.5, bank);
    }
}

#[test]
fn the_tools_leave_steady_and_ordinary_sound_no_worse() {
    let mut worst = [f64::MAX; 2];
    for rate in [16_000.0, 44_100.0, 96_000.0] {
        let len = samples(1.0, rate);
        let stereo = |name| {
            let channels = recording(name);
            [0, 1].map(|c| resampled(&channels[c][..44_100], 44_100.0, rate))
        };
        let held = scaled(&harmonics(rate, 220.0, 20, len), 0.1);
        let under_drums = stereo("loop_amen_full").map(|drums| sum(&scaled(&drums, 0.3), &held));
        let material = [
            stereo("loop_amen_full"),
            stereo("guit_em9"),
            stereo("ambi_choir"),
            stereo("loop_tabla"),
            [spoken(rate)[..len].to_vec(), stereo("guit_em9")[0].clone()],
            under_drums,
            [held, scaled(&harmonics(rate, 277.0, 20, len), 0.1)],
            [noise(1, 0.1, len), noise(2, 0.1, len)],
        ];
        for words in ["bank=mclt", "bank=mdct", "bank=mdct codec.mid_side=true switching=off"] {
            for bitrate in [16, 64] {
                let words = format!("{words} codec.bitrate={bitrate}");
                for (worst, tool) in worst.iter_mut().zip(["tns", "prediction"]) {
                    let gains = material.each_ref().map(|input| gain_of(tool, rate, &words, input));
                    *worst = gains.into_iter().fold(*worst, f64::min);
                }
            }
        }
    }
    assert_at_least("the greatest loss of SNR, dB", &worst, &[-0.75, -0.5]);
}

/// Steady noise gets no noise-shaping filter, but each of 1500 frames a second spends one bit to
/// signal that, which costs 1.5 kbit/s.
#[test]
fn noise_shaping_pays_for_its_side_information() {
    let input = noise(1, 0.1, 2 * SECOND);
    let accuracy = |more: &str| {
        let words = "codec.enabled=true codec.auto_bandwidth=false codec.side_info=false";
        snr(&input, &render(&format!("bank=mdct size=32 switching=off {words} {more}"), &input))
    };
    let [shaped, less, plain] =
        ["codec.bitrate=128 codec.tns=true", "codec.bitrate=126.5", "codec.bitrate=128"]
            .map(accuracy);
    assert!((shaped - less).abs() < 0.3 * (plain - less), "{shaped}, {less}, {plain}");
}

#[test]
fn the_rate_is_met_with_the_tools_on() {
    let input = late(RATE, looped("loop_amen_full", RATE, 3.0));
    for bank in ["mclt", "mdct switching=off", "ac3", "qmf"] {
        for rate in [16.0, 96.0] {
            let settings = settings(&format!("{BOTH} bank={bank} codec.bitrate={rate}"));
            let spent: Vec<f32> =
                reports(&settings, &input).iter().filter_map(|report| report.bitrate).collect();
            let mean = middle(&spent).iter().sum::<f32>() / middle(&spent).len() as f32;
            assert_near((mean / rate).into(), 1.0, 0.02, bank);
        }
    }
}

#[test]
fn a_tool_changes_the_sound_unless_it_is_shown_as_ignored() {
    let input = late(RATE, bursts(1, 5001, 16_000));
    let banks = bank_ids().map(|bank| format!("bank={bank} switching=off"));
    for words in banks.chain(["stereo=mid", "stereo=side", "stereo=mid-side"].map(String::from)) {
        let plain = coded(RATE, &words, &input);
        for tool in [params::CODEC_TNS, params::CODEC_PREDICTION] {
            let same = plain == coded(RATE, &format!("{words} {}=true", tool.id()), &input);
            assert_eq!(same, settings(&words).unused_because(tool).is_some(), "{tool:?}, {words}");
        }
    }
}

#[test]
fn the_tools_never_allocate_blow_up_or_depend_on_the_block_size() {
    let mut source = [bursts(1, 5001, 9000), tone(50.0, 0.0, 6000), vec![0.0; 15_000]].concat();
    source[20_000] = 1.0;
    let input = late(RATE, source).to_vec();
    let mut engine = Engine::new(RATE, 2, &Settings::default()).unwrap();
    let extras = [
        "codec.bitrate=256 switching=off window=biorthogonal",
        "codec.bitrate=8 size=32 codec.mid_side=true codec.noise_fill=100 window=sine-low",
        "codec.loss=30 codec.replication=true switching=split quality=high window=sine-kbd",
    ];
    for words in bank_ids().flat_map(|bank| extras.map(|more| format!("{BOTH} bank={bank} {more}")))
    {
        let settings = settings(&words);
        let [whole, cut] = [30_000, 97].map(|block| {
            let mut audio = input.clone();
            let [left, right] = &mut audio[..] else { unreachable!() };
            assert_no_alloc(|| {
                engine.set_settings(&settings);
                engine.reset();
                for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
                    engine.process(&mut [left, right], &[]);
                }
            });
            audio.concat()
        });
        assert!(whole == cut && (0.5..4.0).contains(&peak(&whole)), "{words}: {}", peak(&whole));
    }
}
