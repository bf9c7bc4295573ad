//! Tests that do each job of the Start page from a new instance, in at most three gestures, and
//! then measure the output.

use egui::vec2;
use egui_kittest::kittest::Queryable;
use lapstrake::engine::latency;
use lapstrake::settings::Settings;
use lapstrake::settings::params::*;
use lapstrake_plugin::editor::Host;

use crate::sound::*;
use crate::{RATE, Rig};

const JOBS: [&str; 9] = [
    "Equalise",
    "Tame resonances",
    "De-ess",
    "Duck",
    "Denoise",
    "Shape hits",
    "Transpose",
    "Freeze",
    "Codec",
];

fn start(job: &str) -> Rig {
    let mut rig = Rig::new("");
    rig.click(&format!("Job: {job}"));
    rig
}

fn turn_up(rig: &mut Rig, knob: &str, points: f32) {
    rig.drag(rig.centre(knob), vec2(0.0, -points));
}

#[track_caller]
fn finish(rig: Rig) {
    assert!(rig.presses <= 3, "{} gestures", rig.presses);
    assert_eq!(latency(&rig.host().settings(), 48e3), latency(&Settings::default(), 48e3));
}

/// Plays noise, and returns the signal-to-error ratio in dB. The error is the output minus the
/// delayed input.
fn clarity(rig: &mut Rig) -> f32 {
    let input = noise(0.3, RATE);
    let delayed = &input[RATE / 2 - latency(&rig.host().settings(), 48e3)..];
    let error: Vec<_> = rig.hear(&input).iter().zip(delayed).map(|(a, b)| a - b).collect();
    level(&input) - level(&error)
}

#[test]
fn a_new_instance_passes_the_sound_and_offers_the_jobs() {
    let mut rig = Rig::new("");
    assert!(clarity(&mut rig) > 120.0);
    assert!(rig.has("Choose a job") && JOBS.iter().all(|job| rig.has(&format!("Job: {job}"))));
    rig.harness.check_accessibility();
}

#[test]
fn equalise() {
    let mut rig = start("Equalise");
    let (from, to) = (rig.at(1000.0, 0.0), rig.at(1000.0, 8.0));
    rig.drag(from, to - from);
    let output = rig.hear(&tones(&[(60.0, -20.0), (1000.0, -20.0)]));
    assert_near(level_at(&output, 1000.0), -12.0, 0.2);
    assert_near(level_at(&output, 60.0), -20.0, 0.2);
    finish(rig);
}

/// Plays noise with a resonance at 2.5 kHz. Returns the change of level, in dB, at the resonance
/// and at 6 kHz.
fn ring_and_rest(rig: &mut Rig) -> [f32; 2] {
    let (radius, turn) = (0.99, (std::f32::consts::TAU * 2500.0 / RATE as f32).cos());
    let mut past = [0.0; 2];
    let ring = |x: &f32| {
        past = [0.015 * x + 2.0 * radius * turn * past[0] - radius * radius * past[1], past[0]];
        x + past[0]
    };
    let input: Vec<f32> = noise(0.1, 4 * RATE).iter().map(ring).collect();
    let dry = &input[2 * RATE - latency(&rig.host().settings(), 48e3)..][..2 * RATE];
    let output = rig.hear(&input);
    let change = |hz| level_at(&output, hz) - level_at(dry, hz);
    [2500.0, 6000.0].map(|hz| (-2..=2).map(|n| change(hz + 10.0 * n as f32)).sum::<f32>() / 5.0)
}

#[test]
fn tame_resonances() {
    let mut rig = start("Tame resonances");
    let [at_first, _] = ring_and_rest(&mut rig);
    turn_up(&mut rig, "Resonance Depth", 55.0);
    assert_eq!(rig.harness.get_by_label("Resonance Depth").value().unwrap(), "150 %");
    let [ring, rest] = ring_and_rest(&mut rig);
    assert!(at_first < -3.0 && ring < at_first - 2.0 && rest > -0.5, "{at_first} {ring} {rest}");
    finish(rig);
}

#[test]
fn a_node_dragged_down_spares_its_range() {
    let mut rig = start("Tame resonances");
    let (from, to) = (rig.centre("Resonance node 3"), rig.at(2500.0, -24.0));
    // The foot of the gain axis, on the left, is level with −12 dB on this contour's own axis.
    rig.drag(from, to - from);
    assert_near(rig.centre("Resonance node 3").distance(to), 0.0, 1.0);
    assert_near(rig.get(resonance_nodes()[2].gain), -12.0, 0.1);
    assert_near(ring_and_rest(&mut rig)[0], 0.0, 0.5);
    finish(rig);
}

#[test]
fn de_ess() {
    let mut rig = start("De-ess");
    let vowel = [(220.0, -16.0), (660.0, -16.0), (1320.0, -22.0), (2640.0, -32.0)];
    let hiss: Vec<_> = (0..12).map(|n| (6000.0 + 233.0 * n as f32, -32.0)).collect();
    let cut = |rig: &mut Rig| {
        let output = rig.hear(&tones(&vowel));
        vowel.into_iter().for_each(|(hz, db)| assert_near(level_at(&output, hz), db, 0.1));
        level_at(&rig.hear(&tones(&hiss)), hiss[6].0) + 32.0
    };
    let at_first = cut(&mut rig);
    turn_up(&mut rig, "De-ess Amount", 66.0);
    let then = cut(&mut rig);
    assert!(at_first < -2.0 && then < at_first - 3.0, "{at_first} {then}");
    finish(rig);
}

#[test]
fn duck() {
    let (mut rig, input) = (start("Duck"), tones(&[(200.0, -20.0), (2000.0, -20.0)]));
    assert_near(level_at(&rig.hear(&input), 2000.0), -20.0, 0.1);
    assert!(rig.has("The sidechain is silent"));

    rig.sidechain = tones(&[(2000.0, -20.0)]);
    turn_up(&mut rig, "Dynamics Range", 11.0);
    let output = rig.hear(&input);
    assert_near(level_at(&output, 2000.0), -20.0 - 13.8, 0.3);
    assert_near(level_at(&output, 200.0), -20.0, 0.3);
    assert!(!rig.has("The sidechain is silent"));
    finish(rig);
}

#[test]
fn denoise() {
    let (mut rig, hiss) = (start("Denoise"), noise(0.01, 4 * RATE));
    turn_up(&mut rig, "Denoise Amount", 22.0);
    let cut = level(&rig.hear(&hiss)) - level(&hiss);
    assert!(cut < -12.0, "{cut}");
    let note = sum(&hiss, &tones(&[(1000.0, -20.0)])[..RATE / 3]);
    assert_near(level_at(&rig.hear(&note), 1000.0), -20.0, 0.5);
    finish(rig);
}

#[test]
fn freeze() {
    let mut rig = start("Freeze");
    let note = tones(&[(440.0, -20.0)]);
    rig.hear(&note);
    rig.click("Freeze Hold");
    rig.hear(&note[..RATE / 4]);
    assert_near(level(&rig.hear(&vec![0.0; 2 * RATE])), -20.0, 2.0);
    finish(rig);
}

#[test]
fn codec() {
    let mut rig = start("Codec");
    let at_first = clarity(&mut rig);
    turn_up(&mut rig, "Codec Bitrate", -70.0);
    let starved = clarity(&mut rig);
    assert!(at_first < 30.0 && starved < at_first - 1.0, "{at_first} {starved}");
    finish(rig);
}

#[test]
fn shape_hits() {
    let mut rig = start("Shape hits");
    turn_up(&mut rig, "Transient Attack", 22.0);
    let decay = |(n, x): (usize, f32)| x * (-((n % (RATE / 2)) as f32) / 300.0).exp();
    let hits: Vec<_> = noise(0.1, 2 * RATE).into_iter().enumerate().map(decay).collect();
    assert_near(level(&rig.hear(&hits)) - level(&hits), rig.get(TRANSIENT_ATTACK), 1.0);
    assert_near(rig.get(TRANSIENT_ATTACK), 7.8, 0.1);
    finish(rig);
}

#[test]
fn transpose() {
    let mut rig = start("Transpose");
    turn_up(&mut rig, "Pitch Semitones", 55.0);
    let output = rig.hear(&tones(&[(500.0, -20.0)]));
    assert!(level_at(&output, 1000.0) > -23.0 && level_at(&output, 500.0) < -60.0);
    assert!(rig.presses <= 3, "{} gestures", rig.presses);
}

#[test]
fn a_whole_vocal_chain_takes_eight_gestures_at_most() {
    let mut rig = start("Denoise");
    rig.add("De-ess");
    turn_up(&mut rig, "De-ess Amount", 33.0);
    rig.add("Resonance");
    // A drag from the left end of the equaliser's line makes a low cut, on any page.
    let (from, to) = (rig.at(18.0, 0.0), rig.at(100.0, 0.0));
    rig.drag(from, to - from);
    assert!(rig.presses <= 8, "{} gestures", rig.presses);

    let hiss = noise(0.003, 4 * RATE);
    assert!(level(&rig.hear(&hiss)) - level(&hiss) < -12.0, "the hiss goes");
    let vowel = tones(&[(30.0, -30.0), (440.0, -16.0), (1320.0, -22.0)]);
    let output = rig.hear(&sum(&vowel, &hiss)[..RATE / 3]);
    assert!(level_at(&output, 30.0) < -50.0, "the rumble goes");
    assert_near(level_at(&output, 440.0), -16.0, 1.0);
    let sibilant: Vec<_> = (0..12).map(|n| (6000.0 + 233.0 * n as f32, -32.0)).collect();
    assert!(level_at(&rig.hear(&tones(&sibilant)[..RATE / 3]), sibilant[6].0) < -36.0);
    assert!(rig.get(RESONANCE_ENABLED) == 1.0 && rig.has("Shown: Cut by Resonance"));
}

#[test]
fn a_job_is_one_undo_step_and_a_double_click_does_no_more() {
    for job in JOBS {
        let (once, mut twice) = (start(job), Rig::new(""));
        twice.click_at(twice.centre(&format!("Job: {job}")), 2);
        assert_eq!(twice.take_calls(), once.take_calls(), "{job}");
        twice.click("Undo");
        assert_eq!(twice.host().settings(), Settings::default(), "{job}");
    }
}

#[test]
fn the_jobs_run_side_by_side_and_keep_what_the_user_has_set() {
    let mut rig = start("De-ess");
    rig.enter(DEESS_AMOUNT, "130");
    rig.open("Dynamics");
    rig.enter(DYNAMICS_THRESHOLD, "-31");
    rig.open("Start");
    rig.harness.hover_at(rig.centre("Job: Duck"));
    rig.wait(0.1);
    assert!(rig.has("This changes the mode of Dynamics"));
    for job in ["Tame resonances", "Denoise", "Duck", "De-ess"] {
        rig.open("Start");
        rig.click(&format!("Job: {job}"));
    }
    let switches = [DENOISE_ENABLED, DEESS_ENABLED, RESONANCE_ENABLED, DYNAMICS_ENABLED];
    assert_eq!(switches.map(|switch| rig.get(switch)), [1.0; 4]);
    assert_eq!([DEESS_AMOUNT, DYNAMICS_THRESHOLD].map(|param| rig.get(param)), [130.0, -31.0]);
    assert!(rig.has("Shown: Cut by De-ess") && rig.has("Shown: Cut by Denoise"));
}

#[test]
fn auto_gain_takes_a_boost_back() {
    let (mut rig, input) =
        (Rig::new("curve.enabled=on curve.1.freq=1k curve.1.gain=9"), tones(&[(1000.0, -20.0)]));
    assert_near(level(&rig.hear(&input)), -11.0, 0.1);
    rig.click("Auto Gain");
    assert_near(level(&rig.hear(&input)), -20.0, 0.1);
}
