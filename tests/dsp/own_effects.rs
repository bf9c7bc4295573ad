//! Tests effects that a user of the library writes and adds to the engine.

use assert_no_alloc::assert_no_alloc;
use lapstrake::bank::Frame;
use lapstrake::effect::{self, Context, Demands, Effect, EqBand, Role, Setup};
use lapstrake::engine::{self, Engine, EngineError};
use lapstrake::settings::choices::Shape;
use lapstrake::settings::{Settings, params};

use crate::signals::scaled;
use crate::support::*;

const PATHS: [&str; 3] = ["path=bank", "path=clean", "path=live"];

/// An effect that halves the amplitude while the sidechain carries sound.
struct Duck;

impl Effect for Duck {
    const ROLE: Role = Role::Gains;
    type State = ();

    fn setup(&self, _: &Settings) -> Setup {
        Setup::new(true, 0)
    }

    fn process(&mut self, (): &mut (), frame: &mut Frame<'_>, _: &mut Context<'_>) {
        let gain = if frame.sidechain_power(0).iter().sum::<f32>() > 1e-4 { 0.5 } else { 1.0 };
        (0..frame.channels()).for_each(|channel| frame.apply_gain(channel, |_, _, _| gain));
    }
}

/// An effect that swaps the two channels and shifts their phase by 90°.
struct Swap {
    on: bool,
}

impl Effect for Swap {
    const ROLE: Role = Role::Synthesis;
    type State = ();

    fn is_on(&self, _: &Settings) -> bool {
        self.on
    }

    fn demands(&self, (): &(), _: &Settings) -> Demands {
        Demands::PHASE
    }

    fn tail(&self, _: &Settings) -> Option<f32> {
        Some(2.0)
    }

    fn process(&mut self, (): &mut (), frame: &mut Frame<'_>, _: &mut Context<'_>) {
        frame.pair(0).into_iter().for_each(|(left, right)| left.swap_with_slice(right));
        for channel in 0..2 {
            let [re, im] = frame.parts(channel);
            re.iter_mut().zip(im).for_each(|(re, im)| (*re, *im) = (-*im, *re));
        }
    }
}

struct Bell(f32);

impl Effect for Bell {
    const ROLE: Role = Role::Equaliser;
    type State = ();

    fn bands(&self, _: &Settings, add: &mut dyn FnMut(EqBand)) {
        add(EqBand::new(Shape::Bell, 3000.0, self.0, 1.0));
    }
}

/// Returns the engine's output with the latency removed.
fn play(engine: &mut Engine, input: &[Vec<f32>; 2], key: &[f32]) -> [Vec<f32>; 2] {
    let mut audio =
        input.each_ref().map(|channel| [channel, &vec![0.0; engine.latency()][..]].concat());
    assert_no_alloc(|| {
        engine.process(&mut audio.each_mut().map(|channel| &mut channel[..]), &[key])
    });
    audio.map(|channel| channel[engine.latency()..].to_vec())
}

#[test]
fn gains_get_the_sidechain_and_the_mix_in_every_path_and_bank() {
    let (input, key) = ([1, 2].map(|seed| bursts(seed, 5001, SECOND)), noise(3, 0.3, SECOND / 2));
    let mut engine = Engine::builder(RATE, 2).effect(Duck).build(&Settings::default()).unwrap();
    for (bank, path) in bank_ids().flat_map(|bank| PATHS.map(|path| (bank, path))) {
        let words = format!("{path} bank={bank} mix=50");
        engine.set_settings(&settings(&words));
        engine.reset();
        let [_, right] = play(&mut engine, &input, &key);
        for (span, gain) in [(5000..19_000, 0.75), (35_000..45_000, 1.0)] {
            let ratio = snr(&scaled(&input[1][span.clone()], gain), &right[span]);
            assert!(ratio > 60.0, "{words}: {ratio:.0} dB");
        }
    }
}

#[test]
fn an_effect_that_needs_synthesis_gets_it_at_the_same_latency_or_is_skipped() {
    let input = [tone(1000.0, -12.0, SECOND), tone(3000.0, -12.0, SECOND)];
    for (path, bank) in PATHS.into_iter().flat_map(|path| [(path, "mclt"), (path, "mdct")]) {
        let now = settings(&format!("{path} bank={bank}"));
        let mut engine = Engine::builder(RATE, 2).effect(Swap { on: false }).build(&now).unwrap();
        let tail = engine.tail().unwrap();
        assert!(snr(&input[0], &play(&mut engine, &input, &[])[0]) > 120.0);
        assert_no_alloc(|| engine.edit_effect(|swap: &mut Swap| swap.on = true)).unwrap();
        let ([left, _], runs) = (play(&mut engine, &input, &[]), path != "path=live");
        // At 3 kHz, the effect's phase shift of 90° equals an advance of four samples.
        let wanted = if runs { &input[1][20_004..40_004] } else { &input[0][20_000..40_000] };
        assert!(snr(wanted, &left[20_000..40_000]) > 60.0, "{path} {bank}");
        assert_eq!(engine.tail().unwrap() >= tail + 2 * SECOND, runs);
        assert_eq!(engine.latency(), engine::latency(&now, RATE));
        assert!(engine.edit_effect(|_: &mut Duck| ()).is_none());
    }
}

#[test]
fn a_callers_bands_sound_as_the_same_node_of_curve_does() {
    let input = [1, 2].map(|seed| bursts(seed, 5001, 20_000));
    for path in PATHS {
        let mut engine =
            Engine::builder(RATE, 2).effect(Bell(-9.0)).build(&settings(path)).unwrap();
        let node = settings(&format!("{path} curve.enabled=true curve.6.gain=-9 curve.6.q=1"));
        assert!(
            engine::render(&node, RATE, &input, &[]).unwrap() == play(&mut engine, &input, &[]),
            "{path}"
        );
        for gain in [f32::NAN, f32::INFINITY] {
            engine.edit_effect(|bell: &mut Bell| bell.0 = gain);
            assert!(peak(&play(&mut engine, &input, &[]).concat()) < 100.0);
        }
    }
}

#[test]
fn too_many_effects_are_refused() {
    let builder =
        (0..40).fold(Engine::builder(RATE, 2).offline(), |builder, _| builder.effect(Duck));
    assert!(matches!(builder.build(&Settings::default()), Err(EngineError::Effects(41..))));
}

#[test]
fn the_list_has_each_effect_of_the_table_in_the_order_of_the_roles() {
    let list = effect::built_in();
    assert!(list.is_sorted_by_key(|effect| effect.role));
    assert_eq!(list.len(), params::EFFECTS.len());
    assert!(
        params::EFFECTS.iter().all(|&switch| list.iter().any(|effect| effect.switch == switch))
    );
}
