//! Tests block switching: any sequence of blocks reconstructs, and the detector finds the attacks.

use lapstrake::bank::{Bank, BankConfig, BankKind};
use lapstrake::engine;
use lapstrake::settings::params;
use lapstrake::window::Window;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::support::*;

fn any_switched_config() -> impl Strategy<Value = BankConfig> {
    let kinds = select(
        BankKind::all().iter().copied().filter(|kind| kind.can_switch()).collect::<Vec<_>>(),
    );
    (kinds, 1..=12usize, 2..=9usize, 0..7usize, 0.0..10.0f64).prop_map(
        |(kind, quads, count, shape, alpha)| {
            let (short, long) = (4 * quads, 4 * quads * count);
            let config =
                BankConfig::new(kind).with_bands(long).with_short_bands(short).with_switching(true);
            match shape {
                0 => config.with_window(Window::Kbd { alpha }),
                1 => config.with_window(Window::Landau { beta: alpha }),
                2 => config.with_window(Window::LowOverlap { overlap: short }),
                3 => config.with_window(Window::LowOverlap { overlap: short + 2 }),
                4 => config.with_alternate_window(Window::LowOverlap { overlap: short }),
                5 if kind != BankKind::IntMdct => {
                    config.with_window(Window::Biorthogonal { alpha: 0.85, beta: alpha / 10.0 })
                }
                _ => config.with_window(Window::Vorbis),
            }
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_sequence_of_blocks_reconstructs(config in any_switched_config(), attacks in prop::collection::vec(prop::bool::weighted(0.2), 40)) {
        let mut bank = Bank::<f32>::new(config, RATE, 1).unwrap();
        bank.set_sensitivity(None);
        let step = 2 * config.bands() / 3;
        let input = bursts(1, 50, 40 * step + 2 * bank.latency());
        let (mut output, mut shorts) = (input.clone(), 0);
        for (index, block) in output.chunks_mut(step).enumerate() {
            if attacks.get(index) == Some(&true) {
                bank.mark_attack();
            }
            bank.process(&mut [block], |frame| shorts += usize::from(frame.is_short())).unwrap();
        }
        prop_assert_eq!(shorts > 0, attacks.contains(&true) && config.short_bands().is_some());
        prop_assert!(snr(&input[..input.len() - bank.latency()], &output[bank.latency()..]) >= null_target(config.kind()));
    }
}

#[test]
fn switching_costs_at_most_half_a_long_block_and_a_short_one() {
    for size in choices(params::SIZE) {
        for (short, window) in
            (16..=256).flat_map(|short| ["kbd", "low-overlap"].map(|window| (short, window)))
        {
            let latency = |mode| {
                engine::latency(
                    &settings(&format!(
                        "size={size} short_size={short} window={window} switching={mode}"
                    )),
                    RATE,
                )
            };
            assert!(latency("on") - latency("off") <= size.parse::<usize>().unwrap() / 2 + short);
        }
    }
}

/// Returns the spans of the input, in samples, for which the bank chose short blocks.
fn short_spans(
    config: BankConfig,
    rate: f32,
    sensitivity: f32,
    channels: &[Vec<f32>],
) -> Vec<std::ops::Range<i64>> {
    let mut bank = Bank::<f32>::new(config.with_switching(true), rate, channels.len()).unwrap();
    bank.set_sensitivity(Some(sensitivity));
    let (mut audio, mut spans) = (channels.to_vec(), Vec::new());
    let mut slices: Vec<_> = audio.iter_mut().map(Vec::as_mut_slice).collect();
    bank.process(&mut slices, |frame| {
        spans.extend(frame.is_short().then(|| frame.start()..frame.start() + frame.bins() as i64))
    })
    .unwrap();
    spans
}

/// Returns the share of a signal that gets short blocks, not counting those in the first 0.25 s.
fn short_share(sensitivity: f32, rate: f32, signal: &[f32]) -> f64 {
    let spans = short_spans(BankConfig::new(BankKind::Mdct), rate, sensitivity, &[signal.to_vec()]);
    spans
        .iter()
        .filter(|span| span.start > rate as i64 / 4)
        .map(|span| span.end - span.start)
        .sum::<i64>() as f64
        / signal.len() as f64
}

fn sawtooth(hz: f32, rate: f32, len: usize) -> Vec<f32> {
    (0..len).map(|n| (f64::from(hz / rate) * n as f64).fract() as f32 - 0.5).collect()
}

#[test]
fn the_block_that_holds_an_attack_is_the_short_one() {
    for &kind in BankKind::all().iter().filter(|kind| kind.can_switch()) {
        for at in (6000..7100).step_by(37) {
            // The hits are in the second channel only, because both channels must switch together.
            let mut channels = [noise(1, 1e-3, 14_000), noise(2, 1e-3, 14_000)];
            channels[1][at] = 0.5;
            let config = BankConfig::new(kind);
            let spans: Vec<_> = short_spans(config, RATE, 0.5, &channels)
                .into_iter()
                .filter(|span| span.start > 3000)
                .collect();
            // AC-3 halves the block whose window ends with the attack, and that window reaches 128
            // samples past the end of the block.
            let slack = if matches!(kind, BankKind::Ac3 | BankKind::Eac3) { 128 } else { 0 };
            // Near the end of an AC-3 window, the attack is attenuated too much to be worth halving
            // the block.
            let is_faint = slack > 0 && at % 256 > 160;
            assert!(
                is_faint
                    || spans
                        .iter()
                        .any(|span| (span.start..span.end + slack).contains(&(at as i64))),
                "{kind:?} at {at}: {spans:?}"
            );
            assert!(
                spans.iter().all(|span| span.start.abs_diff(at as i64) < 2 * config.bands() as u64),
                "{kind:?} at {at}"
            );
        }
    }
}

#[test]
fn steady_tones_low_notes_and_noise_keep_long_blocks() {
    for rate in [8_000.0, 48_000.0, 192_000.0] {
        let len = 10 * rate as usize;
        let pink = noise(2, 0.05, len).into_iter().scan([0.0; 3], |poles, x| {
            *poles = [
                0.99765 * poles[0] + 0.099 * x,
                0.963 * poles[1] + 0.2965 * x,
                0.57 * poles[2] + 1.0527 * x,
            ];
            Some(poles.iter().sum::<f32>() + 0.1848 * x)
        });
        let sine = |hz: f32| tone((hz * RATE / rate).into(), -6.0, len);
        for (name, signal) in [
            ("1 kHz", sine(1000.0)),
            ("30 Hz", sine(30.0)),
            ("beating tones", sum(&sine(440.0), &sine(443.0))),
            ("sawtooth at 33 Hz", sawtooth(32.7, rate, len)),
            ("sawtooth at 110 Hz", sawtooth(110.0, rate, len)),
            ("white noise", noise(1, 0.1, len)),
            ("pink noise", pink.collect()),
        ] {
            let share = short_share(0.5, rate, &signal);
            assert!(share < 0.002, "{name} at {rate} Hz: {:.1}% short", 100.0 * share);
        }
    }
}

#[test]
fn drums_and_plucks_are_caught_over_a_loud_pad() {
    let choir = mono("ambi_choir");
    let saws = [110.0, 164.8, 220.5, 277.2]
        .map(|hz| sawtooth(hz, RATE, SECOND))
        .into_iter()
        .reduce(|a, b| sum(&a, &b))
        .unwrap();
    let warm = saws
        .iter()
        .scan([0.0f32; 2], |poles, x| {
            *poles = [poles[0] + 0.15 * (x - poles[0]), poles[1] + 0.15 * (poles[0] - poles[1])];
            Some(poles[1])
        })
        .collect::<Vec<_>>();
    for (pad_name, pad) in [("choir", &choir[..SECOND]), ("synthesiser", &warm)] {
        for name in [
            "drum_snare_hard",
            "drum_cymbal_closed",
            "drum_heavy_kick",
            "perc_snap",
            "tabla_na",
            "guit_e_fifths",
            "elec_pop",
        ] {
            let (hit, at) = (mono(name), 24_000);
            // The pad is scaled to the same peak level as the hit.
            let (top, pad_top) = (peak(&hit), peak(pad));
            let mut mix: Vec<f32> = pad.iter().map(|x| x * top / pad_top).collect();
            mix[at..].iter_mut().zip(&hit).for_each(|(x, hit)| *x += hit);
            let onset = (at + hit.iter().position(|x| x.abs() > 0.25 * top).unwrap()) as i64;
            // A strum builds up string by string, so its short blocks may start up to 10 ms after
            // its onset.
            let slack = if name.starts_with("guit") { 480 } else { 0 };
            let spans = short_spans(BankConfig::new(BankKind::Mdct), RATE, 0.5, &[mix]);
            assert!(
                spans.iter().any(|span| (span.start - slack..span.end).contains(&onset)),
                "{name} over the {pad_name} at {onset}: {spans:?}"
            );
            assert!(
                !spans.iter().any(|span| (8000..21_000).contains(&span.start)),
                "the {pad_name} alone"
            );
        }
    }
}

#[test]
fn more_sensitivity_gives_more_short_blocks() {
    let drums = mono("loop_amen_full");
    let shares =
        [0.0, 0.25, 0.5, 0.75, 1.0].map(|sensitivity| short_share(sensitivity, 44_100.0, &drums));
    println!("share of short blocks in a drum break: {shares:.2?}");
    assert!(shares.is_sorted_by(|a, b| a < b), "{shares:?}");
}

#[test]
fn the_adaptive_windows_change_with_the_signal() {
    let lines = |config: BankConfig, input: &[f32]| {
        let (mut frames, mut audio) = (Vec::new(), input.to_vec());
        Bank::new(config, RATE, 1)
            .unwrap()
            .process(&mut [&mut audio], |frame| frames.push(frame.coefficients(0).0.to_vec()))
            .unwrap();
        frames.split_off(6)
    };
    let (sine, kbd) = (BankConfig::new(BankKind::Mdct), Window::Kbd { alpha: 4.0 });
    let (sparse, dense, hits) =
        (tone(1000.0, -6.0, 20_000), noise(1, 0.1, 20_000), bursts(1, 10_000, 20_000));
    assert_eq!(
        lines(sine.with_alternate_window(kbd), &sparse),
        lines(sine.with_window(kbd), &sparse)
    );
    assert_eq!(lines(sine.with_alternate_window(kbd), &dense), lines(sine, &dense));

    let low = sine.with_alternate_window(Window::LowOverlap { overlap: 256 });
    assert_eq!(lines(low, &dense), lines(sine, &dense));
    assert_eq!(
        lines(low, &hits).iter().zip(lines(sine, &hits)).filter(|(a, b)| *a != b).count(),
        2
    );
}
