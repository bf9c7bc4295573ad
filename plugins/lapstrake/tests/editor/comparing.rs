//! Tests of the A/B comparison and of the blind listening test.

use egui::{Key, Modifiers};
use egui_kittest::kittest::{NodeT, Queryable};
use lapstrake::listening::{AbxResult, Phase, Side, Stimulus, binomial_p};
use lapstrake::settings::params::*;
use lapstrake_plugin::editor::Host;

use crate::Rig;

fn stored_mix(rig: &Rig, side: Side) -> f32 {
    rig.host().comparison.snapshot(side).settings.get(MIX)
}

fn begin_trials(rig: &mut Rig) {
    rig.click("Compare");
    rig.click("Blind test");
    assert!(rig.harness.get_by_label("Start the test").accesskit_node().is_disabled());
    rig.play_noise(4);
    rig.click("10 trials");
    rig.click("Start the test");
}

#[test]
fn each_side_keeps_its_settings_and_its_undo() {
    let mut rig = Rig::new("");
    rig.click("Compare");
    rig.enter(MIX, "30");
    rig.click("Copy A to B");
    rig.click("Listen to B");
    rig.enter(MIX, "80");
    assert_eq!([Side::A, Side::B].map(|side| stored_mix(&rig, side)), [30.0, 80.0]);

    rig.press(Modifiers::NONE, Key::A);
    assert_eq!((rig.get(MIX), rig.host().comparison.playing()), (30.0, Stimulus::A));
    rig.click("Undo");
    assert_eq!([Side::A, Side::B].map(|side| stored_mix(&rig, side)), [100.0, 80.0]);

    rig.click("Swap");
    assert_eq!([Side::A, Side::B].map(|side| stored_mix(&rig, side)), [80.0, 100.0]);
    assert_eq!(rig.get(MIX), 80.0);
    rig.click("Undo");
    rig.click("Undo");
    assert_eq!(rig.get(MIX), 100.0, "undo takes back the edit, then the copy");
}

#[test]
fn listening_to_a_dry_side_leaves_the_controls_alone() {
    let mut rig = Rig::new("mix=30");
    rig.click("Compare");
    rig.click("Listen to B");
    assert!(rig.has("You hear B, the dry signal"));
    rig.click("Compare");
    assert_eq!(rig.host().comparison.phase(), Phase::Off);
    assert_eq!(rig.take_calls(), []);
}

#[test]
fn the_loudness_match_is_shown() {
    let mut rig = Rig::new("output_gain=6");
    rig.click("Compare");
    rig.play_noise(4);
    assert!(rig.has("A trimmed \u{2212}6.0 dB"));
    rig.click("Match");
    assert!(rig.has("not matched"));
}

#[test]
fn a_whole_blind_test_is_exported_and_read_back() {
    let mut rig = Rig::new("bank=mdct codec.enabled=on");
    let settings = rig.host().settings();
    begin_trials(&mut rig);
    rig.take_calls();

    let answers = [Side::A, Side::B, Side::B, Side::A, Side::A].repeat(2);
    let mut screens = Vec::new();
    for (index, &answer) in answers.iter().enumerate() {
        let title = format!("Trial {} of 10", index + 1);
        for (key, stimulus) in [(Key::A, Stimulus::A), (Key::B, Stimulus::B), (Key::X, Stimulus::X)]
        {
            rig.press(Modifiers::NONE, key);
            assert_eq!(rig.host().comparison.playing(), stimulus);
        }
        assert!(rig.has(&title) && !rig.has("Spectrum") && !rig.has("Peak meters"));
        assert!(!rig.host().monitor.is_active());
        let texts = rig.harness.root().children_recursive().map(|node| {
            let node = node.accesskit_node();
            format!("{:?} {:?} {:?}", node.label(), node.value(), node.toggled())
                .replace(&title, "")
        });
        screens.push(texts.collect::<Vec<_>>());
        match (index % 2, answer) {
            (0, _) => rig.click(&format!("X is {answer}")),
            (_, Side::A) => rig.press(Modifiers::NONE, Key::Num1),
            (_, Side::B) => rig.press(Modifiers::NONE, Key::Num2),
        }
    }
    assert!(screens.iter().all(|screen| *screen == screens[0]), "only the number may change");
    assert_eq!(rig.take_calls(), [], "the host learns nothing of X");

    let result = rig.host().comparison.result().unwrap();
    assert!(rig.has(&result.explanation()));
    assert!(rig.has("A had Codec, Bank MDCT.") && rig.has("B was the dry signal."));
    rig.click("Export CSV and JSON");
    for ending in ["csv", "json"] {
        let path = rig.folder.path().join(format!("results/{}.{ending}", result.file_stem()));
        let read = AbxResult::load(path).unwrap();
        assert_eq!(read.trials().iter().map(|trial| trial.answer).collect::<Vec<_>>(), answers);
        let right = read.trials().iter().filter(|trial| trial.x == trial.answer).count();
        assert!(rig.has(&format!("{right} of 10 right")));
        assert_eq!(read.p_value(), binomial_p(right, 10));
        assert_eq!(read.snapshot(Side::A).settings, settings);
        assert!(read.snapshot(Side::B).dry);
    }

    rig.close_window();
    rig.wait(0.1);
    assert!(rig.has(&result.explanation()), "a result waits until it is dismissed");
    rig.click("Done");
    assert!(rig.has("Spectrum"));
}

#[test]
fn practice_gives_feedback_and_abandoning_asks_first() {
    let mut rig = Rig::new("");
    begin_trials(&mut rig);
    rig.click("Abandon");
    assert!(rig.host().comparison.phase().is_blind());
    rig.click("Discard the answers");
    assert_eq!(rig.host().comparison.result(), None);

    rig.click("Blind test");
    rig.click("X is A");
    assert!(rig.has("Right: X was A") != rig.has("Wrong: X was B"));
}

#[test]
fn a_double_click_neither_abandons_a_test_nor_answers_twice() {
    let mut rig = Rig::new("");
    rig.click("Compare");
    rig.click("Blind test");
    rig.play_noise(4);
    let start = rig.rect("Start the test");
    rig.click_at(start.center(), 2);
    assert!(!rig.rect("Abandon").expand(100.0).intersects(start));
    assert!(!rig.has("Discard the answers"));

    rig.click_at(rig.centre("Abandon"), 2);
    assert!(rig.has("Discard the answers"));
    rig.click_at(rig.centre("X is A"), 2);
    assert_eq!(rig.host().comparison.phase(), Phase::Trial { number: 2, of: 16 });
}

#[test]
fn a_result_says_how_two_wet_sides_differed() {
    let mut rig = Rig::new("codec.enabled=on codec.bitrate=32 gate.range=10 mix=90");
    rig.click("Compare");
    rig.click("Copy A to B");
    rig.open("Codec");
    rig.enter(CODEC_BITRATE, "96");
    rig.click("Compare");
    begin_trials(&mut rig);
    assert!(!rig.has("kbit/s"));
    (0..10).for_each(|_| rig.press(Modifiers::NONE, Key::Num1));
    assert!(rig.has("A had Codec, Codec Bitrate 96 kbit/s."));
    assert!(rig.has("B had Codec, Codec Bitrate 32 kbit/s."));
}

#[test]
fn closing_the_window_ends_a_comparison_but_not_trials() {
    let mut rig = Rig::new("");
    rig.click("Compare");
    rig.close_window();
    assert_eq!(rig.host().comparison.phase(), Phase::Off);

    rig.wait(0.1);
    begin_trials(&mut rig);
    rig.close_window();
    assert_eq!(rig.host().comparison.phase(), Phase::Trial { number: 1, of: 10 });
}

/// 512 KB is half of a Windows host's default stack, and is what macOS gives to every thread but
/// the main thread.
#[test]
fn the_editor_and_a_comparison_run_on_a_stack_of_512_kb() {
    let work = || {
        let mut rig = Box::new(Rig::new("denoise.enabled=on freeze.enabled=on freeze.hold=on"));
        rig.play_noise(1);
        rig.click("Presets");
        rig.click("Save as default");
        rig.press(Modifiers::NONE, Key::Escape);
        for label in ["Compare", "Copy A to B", "Listen to B", "Compare"] {
            rig.click(label);
        }
        begin_trials(&mut rig);
        for _ in 0..10 {
            rig.click("X is A");
            rig.wait(0.5);
        }
        assert_eq!(rig.host().comparison.phase(), Phase::Finished);
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}
