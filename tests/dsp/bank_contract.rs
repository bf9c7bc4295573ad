//! Tests what every filter bank promises, at every size that the plugin offers: coefficients that
//! match the formula, reconstruction at the reported latency, and independence of the block size.

use assert_no_alloc::assert_no_alloc;
use fastrand::Rng;
use lapstrake::bank::{self, Analyser, Bank, BankConfig, BankKind, BankOption, Synthesiser};
use lapstrake::settings::params;
use lapstrake::transform::Sample;
use lapstrake::window::Window;

use crate::direct::{self, Block};
use crate::support::*;

/// Returns every kind of bank at every size, without variants. The `direct` module has their formulas.
fn plain_configs() -> Vec<BankConfig> {
    at_every_size(BankKind::all().iter().map(|&kind| BankConfig::new(kind)))
}

fn every_config() -> Vec<BankConfig> {
    let [mdct, mclt] = [BankKind::Mdct, BankKind::Mclt].map(BankConfig::new);
    let variants = [
        BankConfig::new(BankKind::Elt).with_biorthogonal(true),
        mdct.with_nonuniform(true),
        mclt.with_nonuniform(true),
        mdct.with_wavelet(true),
        mclt.with_wavelet(true),
        // The test signals here are never warped, so this variant tests only the time warp's lookahead.
        mdct.with_time_warp(true),
        mdct.with_nonuniform(true).with_window(Window::Biorthogonal { alpha: 0.85, beta: 0.0 }),
    ];
    [plain_configs(), at_every_size(variants)].concat()
}

fn at_every_size(banks: impl IntoIterator<Item = BankConfig>) -> Vec<BankConfig> {
    let mut configs = Vec::new();
    for bank in banks {
        let by_qmf_bands = bank.bands() < 256;
        for size in choices(if by_qmf_bands { params::QMF_BANDS } else { params::SIZE }) {
            for switching in [false, true] {
                let config = bank.with_bands(size.parse().unwrap()).with_switching(switching);
                if !configs.contains(&config) {
                    configs.push(config);
                }
            }
        }
    }
    configs
}

/// Returns noise bursts that last long enough, and lie far enough apart, for the bank to use every
/// kind of window.
fn signal(config: &BankConfig, seed: u64) -> Vec<f32> {
    let period = (5 * config.bands() + 7).max(3001);
    bursts(seed, period, 3 * period + config.latency())
}

fn round_trip(
    bank: &mut Bank,
    input: &[f32],
    mut block: impl FnMut() -> usize,
    tilts: bool,
) -> Vec<f32> {
    let mut output = input.to_vec();
    let mut rest = &mut output[..];
    while !rest.is_empty() {
        let (now, later) = rest.split_at_mut(block().min(rest.len()));
        let tilt =
            |bin: usize, _, power: f32| if tilts && bin.is_multiple_of(3) { power } else { 1.0 };
        assert_no_alloc(|| bank.process(&mut [now], |frame| frame.apply_gain(0, tilt))).unwrap();
        rest = later;
    }
    output
}

#[test]
fn the_banks_that_the_parameter_offers_come_first_and_in_its_order() {
    let ids: Vec<_> = BankKind::all().iter().map(|kind| kind.id()).collect();
    assert!(ids.starts_with(choices(params::BANK)));
}

fn worst_match_with_the_formula<T: Sample + From<f32>>(config: BankConfig) -> f64 {
    let input = signal(&config, 1);
    let mut frames = Vec::new();
    let mut bank = Bank::<T>::new(config, RATE, 1).unwrap();
    let mut audio: Vec<T> = input.iter().map(|&sample| sample.into()).collect();
    bank.process(&mut [&mut audio], |frame| {
        let (start, short, merged) = (frame.start(), frame.is_short(), frame.elapsed() == 0.0);
        let (re, im) = frame.coefficients(0);
        frames.push((start, short, merged, re.to_vec(), im.map(|im| im.to_vec())));
    })
    .unwrap();
    assert_eq!(frames.iter().any(|frame| frame.1), config.short_bands().is_some(), "{config:?}");

    let x = |n: i64| {
        usize::try_from(n).ok().and_then(|n| input.get(n)).map_or(0.0, |&sample| sample.into())
    };
    let (mut rng, mut seen, mut worst) = (Rng::with_seed(2), Vec::new(), f64::MAX);
    for (index, around) in frames.windows(3).enumerate().map(|(index, around)| (index + 1, around))
    {
        let (start, short, merged, re, im) = &around[1];
        let short_slopes = [around[0].1 || *short, *short || around[2].1];
        let kind = (*short, short_slopes, index % 2);
        // Frames at the start of the stream and kinds of frame already checked are skipped. So are
        // E-AC-3's merged frames, which are tested in `bank_options.rs`.
        if *start < config.latency() as i64 || *merged || around[2].2 || seen.contains(&kind) {
            continue;
        }
        seen.push(kind);
        let block = Block { start: *start, bands: re.len() / 2 * 2, short_slopes, index };
        let bins: Vec<usize> =
            [0, re.len() - 1].into_iter().chain((0..10).map(|_| rng.usize(..re.len()))).collect();
        let mut error = 0.0;
        for &k in &bins {
            let wanted = direct::coefficient(&config, &x, block, k);
            error += (wanted[0] - re[k].into()).powi(2)
                + im.as_ref().map_or(0.0, |im| (wanted[1] - im[k].into()).powi(2));
        }
        // The integer MDCT's rounding error does not scale with the signal, so that error is
        // measured against full scale.
        let signal =
            if config.kind() == BankKind::IntMdct { 1.0 } else { energy(re) / re.len() as f64 };
        worst = worst.min(db(signal) - db(error / bins.len() as f64));
    }
    assert!(
        seen.len() >= if config.short_bands().is_some() { 4 } else { 2 },
        "{config:?} gave only {seen:?}"
    );
    worst
}

#[test]
fn coefficients_match_the_direct_formula() {
    let mut least = f64::MAX;
    for config in plain_configs() {
        let (single, double) = (
            worst_match_with_the_formula::<f32>(config),
            worst_match_with_the_formula::<f64>(config),
        );
        let integer = config.kind() == BankKind::IntMdct;
        assert!(
            single >= 120.0 && double >= if integer { 135.0 } else { 200.0 },
            "{config:?}: {single:.1} and {double:.1} dB"
        );
        least = least.min(single);
    }
    assert_at_least("worst match with the direct formula in f32, dB", &[least], &[130.0]);
}

#[test]
fn the_input_comes_back_at_exactly_the_reported_latency() {
    for config in every_config() {
        let (input, mut bank) = (signal(&config, 3), Bank::<f32>::new(config, RATE, 1).unwrap());
        assert_eq!(bank.latency(), config.latency());
        let output = round_trip(&mut bank, &input, || usize::MAX, false);
        let ratio = snr(&input[..input.len() - bank.latency()], &output[bank.latency()..]);
        assert!(ratio >= null_target(config.kind()), "{config:?}: {ratio:.1} dB");

        bank.reset();
        let mut impulse = vec![0.0; 2 * bank.latency() + 100];
        impulse[37] = 1.0;
        let output = round_trip(&mut bank, &impulse, || 1, false);
        assert_eq!(
            output.iter().position(|&sample| sample > 0.5),
            Some(37 + bank.latency()),
            "{config:?}"
        );
    }
}

#[test]
fn stored_coefficients_give_the_signal_back() {
    for config in every_config() {
        let input = [6, 7, 8].map(|seed| signal(&config, seed));
        let stored = bank::analyse(config, RATE, &input).unwrap();
        let has_short = stored.frames.iter().any(|frame| frame.shape.length < config.bands());
        assert_eq!(
            has_short,
            config.short_bands().or(config.merged_bands()).is_some(),
            "{config:?}"
        );
        let output = bank::synthesise::<f32>(&stored).unwrap();
        let ratio = snr(&input.concat(), &output.concat());
        assert!(ratio >= null_target(config.kind()), "{config:?}: {ratio:.1} dB");
        if config.kind().takes(BankOption::Rounding) {
            let mut values = stored.frames.iter().flat_map(|frame| frame.re.iter().flatten());
            assert!(values.all(|value| value.fract() == 0.0) && output == input, "{config:?}");
        }
    }
}

#[test]
fn an_analyser_and_a_synthesiser_are_the_banks_two_halves() {
    for config in every_config() {
        let input = signal(&config, 9);
        let joined = round_trip(&mut Bank::new(config, RATE, 1).unwrap(), &input, || 999, true);
        let mut analyser = Analyser::<f32>::new(config, RATE, 1).unwrap();
        let mut synthesiser = Synthesiser::<f32>::new(config, 1).unwrap();
        let mut output = Vec::with_capacity(input.len());
        let take = |frame: &mut bank::Frame<'_>| {
            frame.apply_gain(0, |bin, _, power| if bin.is_multiple_of(3) { power } else { 1.0 });
            let (shape, (re, im)) = (frame.shape(), frame.coefficients(0));
            let fill = |_, to_re: &mut [f32], to_im: Option<&mut [f32]>| {
                to_re.copy_from_slice(re);
                to_im.into_iter().zip(im.as_deref()).for_each(|(to, im)| to.copy_from_slice(im));
            };
            synthesiser
                .process(shape, fill, |_, samples| output.extend_from_slice(samples))
                .unwrap();
        };
        assert_no_alloc(|| analyser.process(&[&input], take)).unwrap();
        let joined = &joined[config.latency()..];
        let ratio = snr(joined, &output[synthesiser.delay()..][..joined.len()]);
        // The integer MDCT's largest coefficients lose their last bits when they are passed as `f32`.
        let least = if config.kind().takes(BankOption::Rounding) { 100.0 } else { 400.0 };
        assert!(ratio > least, "{config:?}: {ratio:.0} dB");
    }
}

#[test]
fn neither_the_blocks_nor_a_past_before_a_reset_change_the_output() {
    for config in every_config() {
        let (input, mut bank) = (signal(&config, 4), Bank::<f32>::new(config, RATE, 1).unwrap());
        let whole = round_trip(&mut bank, &input, || usize::MAX, true);
        assert!(snr(&input[..input.len() - bank.latency()], &whole[bank.latency()..]) < 20.0);
        assert_no_alloc(|| bank.reset());
        let mut rng = Rng::with_seed(5);
        let cut =
            round_trip(&mut bank, &input, || rng.usize(..3 * config.bands()) >> rng.u32(..8), true);
        assert!(whole == cut, "{config:?}");
    }
}

#[test]
fn a_tone_has_the_same_steady_power_at_its_own_frequency() {
    for config in every_config().into_iter().filter(|config| config.short_bands().is_none()) {
        let mut audio = tone(5123.0, -6.0, 3 * config.latency() + 24 * config.bands());
        let mut readings = Vec::new();
        Bank::<f32>::new(config, RATE, 1)
            .unwrap()
            .process(&mut [&mut audio], |frame| {
                let power = frame.power(0);
                let loudest =
                    (0..frame.bins()).max_by(|&a, &b| power[a].total_cmp(&power[b])).unwrap();
                readings.push((
                    frame.start(),
                    db(power.iter().sum::<f32>().into()),
                    (frame.frequency(loudest) - 5123.0) / frame.grid().spacing(),
                ));
            })
            .unwrap();
        for (_, level, bins_off) in
            readings.into_iter().filter(|reading| reading.0 > 10 * config.bands() as i64)
        {
            assert!((level + 6.0).abs() < 1.0, "{config:?}: {level:.2} dB");
            assert!(bins_off.abs() <= 0.6, "{config:?}: {bins_off} bins off");
        }
    }
}
