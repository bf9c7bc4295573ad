//! Tests analysis and synthesis as separate steps, and the frames and options that are refused.

use fastrand::Rng;
use lapstrake::Cause;
use lapstrake::bank::{
    self, Analyser, Bank, BankConfig, BankKind, BankOption, Coefficients, Kernel, Synthesiser,
};
use lapstrake::transform::Mdct;
use lapstrake::transform::integer::Rounding;
use lapstrake::window::{self, Prototype, Window};

use crate::support::*;

/// Returns one channel of noise bursts followed by a steady tone, so that both block sizes occur.
fn signal() -> [Vec<f32>; 1] {
    [[bursts(1, 5001, 12_000), tone(1000.0, -12.0, 12_000)].concat()]
}

fn analysed(config: BankConfig) -> Coefficients {
    bank::analyse(config.with_switching(true), RATE, &signal()).unwrap()
}

#[test]
fn a_frames_shape_is_enough_for_every_window_and_kernel() {
    let mdct = BankConfig::new(BankKind::Mdct);
    let alternates = [Window::Kbd { alpha: 4.0 }, Window::LowOverlap { overlap: 256 }];
    let windows =
        [Window::LowOverlap { overlap: 128 }, Window::Biorthogonal { alpha: 0.85, beta: 0.0 }];
    let configs = alternates.map(|window| mdct.with_alternate_window(window)).into_iter();
    for config in configs
        .chain(windows.map(|window| mdct.with_window(window)))
        .chain([BankConfig::new(BankKind::Eac3)])
    {
        let stored = analysed(config);
        let has = |what: fn(&bank::FrameShape) -> bool| {
            stored.frames.iter().any(|frame| what(&frame.shape))
        };
        assert_eq!(
            has(|shape| shape.alternate[0]),
            config.windows().is_some_and(|both| both.1.is_some())
        );
        assert_eq!(has(|shape| shape.kernel == Kernel::Merged), config.kind() == BankKind::Eac3);
        assert!(
            snr(&signal()[0], &bank::synthesise::<f32>(&stored).unwrap()[0]) > 140.0,
            "{config:?}"
        );
    }
}

#[test]
fn signals_of_any_length_come_back_at_that_length() {
    for (&kind, len) in
        BankKind::all().iter().flat_map(|kind| [0, 1, 255, 256, 1537].map(|len| (kind, len)))
    {
        let input = [bursts(1, 5001, len)];
        let stored =
            bank::analyse(BankConfig::new(kind).with_switching(true), RATE, &input).unwrap();
        let output = bank::synthesise::<f32>(&stored).unwrap().remove(0);
        assert!(
            output.len() == len && peak(&difference(&output, &input[0])) < 1e-4,
            "{kind:?}, {len}"
        );
    }
}

#[test]
fn a_plan_that_the_bank_cannot_run_is_refused_with_its_cause() {
    let stored = analysed(BankConfig::new(BankKind::Mdct));
    let short = stored.frames.iter().position(|frame| frame.shape.place == [1, 8]).unwrap();
    let cause = |damage: &dyn Fn(&mut Coefficients)| {
        let mut damaged = stored.clone();
        damage(&mut damaged);
        bank::synthesise::<f32>(&damaged).unwrap_err().cause()
    };
    assert_eq!(cause(&|it| it.frames[1].shape.length = 512), Cause::Bands);
    assert_eq!(cause(&|it| it.frames[1].shape.kernel = Kernel::Sine), Cause::Kernel);
    assert_eq!(cause(&|it| it.frames[short - 2].shape.overlaps[1] = 1024), Cause::Overlap);
    assert_eq!(cause(&|it| drop(it.frames.remove(short))), Cause::Place);
    assert_eq!(cause(&|it| it.samples += 5000), Cause::Place);
    assert_eq!(cause(&|it| it.frames[1].re[0].push(0.0)), Cause::SliceLength);
    assert_eq!(cause(&|it| it.config = BankConfig::new(BankKind::Mclt)), Cause::Kernel);
}

#[test]
fn no_change_to_a_plan_makes_a_synthesiser_panic() {
    let mut rng = Rng::with_seed(1);
    for &kind in BankKind::all() {
        let stored = analysed(BankConfig::new(kind));
        let (mut synthesiser, mut refused) =
            (Synthesiser::<f32>::new(stored.config, 1).unwrap(), 0);
        for _ in 0..20_000 {
            let mut shape = stored.frames[rng.usize(..stored.frames.len())].shape;
            let number = rng.choice([0, 1, 2, 6, 8, 128, 192, 256, 1024, usize::MAX]).unwrap();
            match rng.u8(..12) {
                0 => shape.length = number,
                1 => shape.overlaps[rng.usize(..2)] = number,
                2 => shape.place[rng.usize(..2)] = number,
                3 => shape.alternate[rng.usize(..2)] = true,
                4 => {
                    shape.kernel =
                        rng.choice([Kernel::Sine, Kernel::Complex, Kernel::Merged]).unwrap()
                }
                _ => {}
            }
            refused += usize::from(synthesiser.process(shape, |_, _, _| (), |_, _| ()).is_err());
        }
        assert!((1000..19_990).contains(&refused), "{kind:?}: {refused}");
    }
}

#[test]
fn a_window_of_another_length_changes_the_latency_that_the_config_gives() {
    let (config, taps) =
        (BankConfig::new(BankKind::Elt).with_bands(64), window::elt(64, 4).unwrap());
    let bank = Bank::<f32>::with_window(config, RATE, 1, &taps).unwrap();
    assert_eq!([bank.latency(), bank.config().latency()], [511; 2]);
    assert_eq!(Bank::<f32>::new(bank.config(), RATE, 1).unwrap().config(), config);

    let stored = Analyser::with_window(config, RATE, 1, &taps).unwrap().analyse(&signal()).unwrap();
    let output = Synthesiser::with_window(config, 1, &taps).unwrap().synthesise::<f32>(&stored);
    assert!(snr(&signal()[0], &output.unwrap()[0]) > 120.0);
    assert_eq!(bank::synthesise::<f32>(&stored).unwrap_err().cause(), Cause::Overlap);
}

#[test]
fn a_kind_takes_the_options_that_change_its_config() {
    for &kind in BankKind::all() {
        let config = BankConfig::new(kind);
        for (option, changed) in [
            (BankOption::Bands, config.with_bands(40)),
            (BankOption::Switching, config.with_switching(true)),
            (BankOption::ShortBands, config.with_short_bands(8)),
            (BankOption::Window, config.with_window(Window::Kbd { alpha: 2.5 })),
            (BankOption::OverlapFactor, config.with_overlap_factor(4)),
            (BankOption::Prototype, config.with_prototype(Prototype::Sbr)),
            (BankOption::Rounding, config.with_rounding(Rounding::Shaped)),
        ] {
            assert_eq!(kind.takes(option), changed != config, "{kind:?}, {option:?}");
        }
    }
}

#[test]
fn errors_have_causes() {
    let cause = |config| Bank::<f32>::new(config, RATE, 1).unwrap_err().cause();
    let integer = BankConfig::new(BankKind::IntMdct);
    assert_eq!(cause(integer.with_bands(6)), Cause::Bands);
    assert_eq!(cause(integer.with_switching(true).with_short_bands(24)), Cause::ShortBands);
    assert_eq!(cause(integer.with_window(Window::Kbd { alpha: -1.0 })), Cause::WindowParameter);
    assert_eq!(
        cause(integer.with_window(Window::Biorthogonal { alpha: 1.0, beta: 0.0 })),
        Cause::IntegerWindow
    );
    assert_eq!(
        cause(BankConfig::new(BankKind::Qmf).with_prototype(Prototype::LowDelay)),
        Cause::Prototype
    );
    let halves = Mdct::<f32>::with_halves(&[1.0; 4], &[1.0; 4]);
    assert_eq!(halves.unwrap_err().cause(), Cause::Reconstruction);
}

#[test]
fn a_caller_can_make_start_and_stop_blocks_that_match_the_banks() {
    let config = BankConfig::new(BankKind::Mdct).with_window(Window::Vorbis).with_switching(true);
    let (stored, input) = (analysed(config), signal().concat());
    let window = |overlap| Window::LowOverlap { overlap }.analysis(1024).unwrap();
    let mut output = vec![0.0; input.len()];
    let inside = stored.frames.iter().filter(|frame| (1000..20_000).contains(&frame.start));
    for frame in inside.clone() {
        let (length, [left, right]) = (frame.shape.length, frame.shape.overlaps.map(window));
        let halves =
            [&left[512 - length / 2..], &right[1536 - length / 2..]].map(|half| &half[..length]);
        let mut mdct = Mdct::<f32>::with_halves(halves[0], halves[1]).unwrap();
        let (first, mut lines) = (frame.start as usize - length / 2, vec![0.0; length]);
        mdct.forward(&input[first..][..2 * length], &mut lines).unwrap();
        assert!(snr(&frame.re[0], &lines) > 120.0);
        mdct.inverse_add(&lines, &mut output[first..][..2 * length]).unwrap();
    }
    for overlaps in [[1024, 128], [128, 1024]] {
        assert!(inside.clone().any(|frame| frame.shape.overlaps == overlaps));
    }
    assert!(snr(&input[3000..19_000], &output[3000..19_000]) > 120.0);
}
