//! Tests the course and the scoring of an ABX test, and that nothing reveals which side X is.

use lapstrake::listening::{
    AbxResult, ComparisonError, Phase, Side, Stimulus, binomial_p, correct_needed,
};

use crate::rig::{RATE, Rig, noise, snapshot};

const BRIGHT: &str = "dry";
const DULL: &str = "bank=mdct size=128 curve.enabled=true curve.1.shape=high-cut curve.1.freq=2000";

/// Returns the side that is playing, when A is `BRIGHT` and B is `DULL`. Neighbouring samples of
/// noise differ far more on the bright side.
fn identify(rig: &mut Rig) -> Side {
    let output = &rig.run(&noise(3000, 8))[2000..];
    let steps: f32 = output.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    if steps > output.iter().map(|sample| sample * sample).sum() { Side::A } else { Side::B }
}

fn take_test(rig: &mut Rig, trials: usize, mistakes: usize) -> AbxResult {
    rig.comparison.begin_trials(trials).unwrap();
    for number in 1..=trials {
        assert_eq!(rig.comparison.phase(), Phase::Trial { number, of: trials });
        assert!(rig.comparison.result().is_none(), "no running score");
        let x = identify(rig);
        let answer = if number <= mistakes { x.other() } else { x };
        assert_eq!(rig.comparison.answer(answer).unwrap(), None);
    }
    assert_eq!(rig.comparison.phase(), Phase::Finished);
    rig.comparison.result().unwrap()
}

#[test]
fn p_is_the_exact_binomial_tail() {
    assert_eq!(format!("{:.4}", binomial_p(12, 16)), "0.0384");
    let mut pascal = vec![1u128];
    for trials in 1..=100 {
        pascal = (0..=trials)
            .map(|k| pascal.get(k).unwrap_or(&0) + if k > 0 { pascal[k - 1] } else { 0 })
            .collect();
        for correct in 0..=trials {
            let exact = pascal[correct..].iter().sum::<u128>() as f64 / 2f64.powi(trials as i32);
            let p = binomial_p(correct, trials);
            assert!((p / exact - 1.0).abs() < 1e-10, "{correct} of {trials}: {p}, not {exact}");
        }
    }
    assert_eq!((binomial_p(0, 0), binomial_p(17, 16)), (1.0, 0.0));
    assert_eq!(
        [4, 5, 10, 16, 20].map(correct_needed),
        [None, Some(5), Some(9), Some(12), Some(15)]
    );
}

#[test]
fn twelve_of_sixteen_is_scored_explained_and_exported() {
    let mut rig = Rig::new(BRIGHT, DULL);
    rig.comparison.begin_practice().unwrap();
    rig.run(&noise(3000, 8).repeat(64));
    for right in [true, false, true] {
        let x = identify(&mut rig);
        assert_eq!(rig.comparison.answer(if right { x } else { x.other() }).unwrap(), Some(right));
    }
    let result = take_test(&mut rig, 16, 4);
    assert_eq!((result.correct(), result.trials().len()), (12, 16));
    assert_eq!(
        result.explanation(),
        "12 of 16 right: guessing does as well or better in 3.84% of tests (p = 0.0384), so this \
         is evidence that A and B can be told apart."
    );
    assert_eq!(result.snapshot(Side::B), &snapshot(DULL));
    assert!(matches!(rig.comparison.answer(Side::A), Err(ComparisonError::NoTest)));

    let folder = tempfile::tempdir().unwrap();
    for (name, start) in [("test.csv", "abx_version,"), ("test.JSON", "{")] {
        let path = folder.path().join(name);
        result.save(&path).unwrap();
        assert!(std::fs::read_to_string(&path).unwrap().starts_with(start));
        assert_eq!(AbxResult::load(&path).unwrap(), result);
    }
}

#[test]
fn a_failed_test_claims_nothing_and_a_second_attempt_says_so() {
    let mut rig = Rig::matched(BRIGHT, DULL);
    rig.comparison.begin_trials(16).unwrap();
    rig.comparison.answer(Side::A).unwrap();
    rig.comparison.end_test();
    assert_eq!((rig.comparison.phase(), rig.comparison.result()), (Phase::Comparing, None));
    assert_eq!(rig.comparison.playing(), Stimulus::A);

    rig.run(&noise(4 * RATE, 1));
    let explanation = take_test(&mut rig, 16, 5).explanation();
    assert!(explanation.contains("p = 0.1051") && explanation.contains("does not prove"));
    assert!(explanation.contains("attempt 2"), "{explanation}");
}

#[test]
fn x_is_a_fair_coin_with_no_memory() {
    let rig = Rig::started("dry", "dry");
    rig.comparison.begin_practice().unwrap();
    let is_a: Vec<_> = (0..10_000).map(|_| rig.comparison.answer(Side::A).unwrap()).collect();
    let heads = is_a.iter().filter(|&&is_a| is_a == Some(true)).count();
    let repeats = is_a.windows(2).filter(|pair| pair[0] == pair[1]).count();
    // Both counts have a standard deviation of 50, so a fair coin all but never strays by 300.
    assert!(heads.abs_diff(5000) < 300 && repeats.abs_diff(5000) < 300, "{heads}, {repeats}");
}

#[test]
fn with_a_equal_to_b_the_output_is_the_same_whichever_x_is() {
    let run = || {
        // The two sides first run with different settings and gains, so that any leftover state
        // would reveal X.
        let stateful = "dynamics.enabled=true dynamics.release=5000 codec.enabled=true \
                        codec.noise_fill=100 codec.loss=10 denoise.enabled=true size=480";
        let mut rig = Rig::started(stateful, "bank=qmf output_gain=-9");
        rig.run(&noise(RATE + 77, 1));
        rig.comparison.copy(Side::A).unwrap();
        rig.run(&noise(4 * RATE, 2));
        rig.comparison.play(Stimulus::A);
        rig.comparison.begin_trials(40).unwrap();
        let mut output = Vec::new();
        for trial in 0..40 {
            for stimulus in [Stimulus::X, Stimulus::A, Stimulus::X, Stimulus::B] {
                rig.comparison.play(stimulus);
                output.extend(rig.run(&noise(150 + 20 * trial, trial as u64)));
            }
            rig.comparison.answer(Side::A).unwrap();
        }
        let result = rig.comparison.result().unwrap();
        (output, result.trials().iter().map(|trial| trial.x).collect::<Vec<_>>())
    };
    let (first, second) = (run(), run());
    assert_ne!(first.1, second.1);
    assert!(first.0.iter().any(|sample| sample.abs() > 0.001));
    assert!(first.0 == second.0);
}

#[test]
fn trials_lock_the_snapshots_and_hold_the_match() {
    let mut rig = Rig::matched(BRIGHT, DULL);
    rig.comparison.set_matching(false);
    assert_eq!(rig.comparison.loudness().gain_db(Side::A), 0.0);
    for trials in [0, 4, 101] {
        assert!(matches!(rig.comparison.begin_trials(trials), Err(ComparisonError::TrialCount(_))));
    }
    rig.comparison.begin_trials(5).unwrap();
    let held = rig.comparison.loudness();
    assert!(held.is_held() && held.gain_db(Side::A) < -6.0, "{held:?}");
    let refusals = [
        rig.comparison.swap(),
        rig.comparison.copy(Side::A),
        rig.comparison.begin_practice(),
        rig.comparison.begin_trials(9),
    ];
    assert!(refusals.iter().all(|refusal| matches!(refusal, Err(ComparisonError::InTest))));

    // A host restarts the plugin in mid-test, and plays a bass note that both sides pass alike.
    rig.comparison.answer(Side::A).unwrap();
    rig.comparison.play(Stimulus::A);
    rig.comparison.remeasure();
    rig.player = rig.comparison.player(RATE as f32, 1).unwrap();
    let bass: Vec<_> = (0..2 * RATE).map(|n| (0.02 * n as f32).sin()).collect();
    let peak = rig.run(&bass)[RATE..].iter().fold(0f32, |peak, &sample| peak.max(sample));
    assert!((20.0 * peak.log10() - held.gain_db(Side::A)).abs() < 0.001);
    assert_eq!(rig.comparison.loudness(), held);
    assert_eq!(rig.comparison.phase(), Phase::Trial { number: 2, of: 5 });

    (0..4).for_each(|_| assert_eq!(rig.comparison.answer(Side::B).unwrap(), None));
    let result = rig.comparison.result().unwrap();
    assert!((result.mismatch_lu().unwrap() - held.gain_db(Side::A)).abs() < 0.5);
    assert!(result.explanation().contains("LU in the trials"));
}
