//! Tests that `deess` and `resonance` leave held notes steady, and add no pre-echo or clicks while
//! cutting.

use lapstrake::engine::Engine;
use lapstrake::settings::Param;

use super::*;

const BOTH: &str = "deess.enabled=on resonance.enabled=on";

#[test]
fn hats_do_not_change_what_both_effects_do_to_a_guitar_or_a_piano() {
    let effects = ["resonance.enabled=on deess.enabled=on"];
    let worst =
        worst_by_path(cases().map(|(path, rate)| held_notes::disturbance(rate, path, &effects)));
    println!("disturbance by hats, dB: {worst:.0?}");
    assert!(worst[0] < -55.0 && worst[1] < -50.0, "{worst:.0?}");
}

#[test]
fn both_effects_leave_no_pre_echo() {
    let figure = |path: &str, rate| {
        let rung: Vec<_> =
            real_hits(rate).iter().map(|hit| ringing(rate, hit, &[830.0, 3100.0])).collect();
        pre_echo_db(rate, &format!("{path} {BOTH}"), &rung)
    };
    let [clean, live] = worst_by_path(cases().map(|(path, rate)| figure(path, rate)));
    let bank = figure("path=bank", 44_100.0);
    println!("pre-echo, dB: {clean:.0}, {live:.0} and {bank:.0}");
    assert!(clean < -100.0 && live < -100.0 && bank < -77.0);
}

#[test]
fn no_jump_of_a_control_clicks() {
    // A resonance at 1.5 kHz keeps `resonance` cutting, and a loud tone at 5 kHz keeps `deess`
    // cutting. The input has nothing above 7 kHz, so any output above 12 kHz is a click.
    let lows =
        ringing(RATE, &filtered(RATE, &noise(1, 0.03, 2 * SECOND), low_pass(5500.0)), &[1500.0]);
    let fade = |n: usize| (n.min(2 * SECOND - n) as f32 / 4800.0).min(1.0).powi(3);
    let input = sum(&lows, &tone(5000.0, -20.0, lows.len()));
    let input: Vec<_> = input.iter().enumerate().map(|(n, x)| x * fade(n)).collect();
    let ids = "deess.enabled deess.amount deess.range deess.low_freq deess.high_freq resonance.enabled \
        resonance.depth resonance.detail resonance.speed resonance.range resonance.2.gain";
    let mut worst = f64::MIN;
    for path in ["path=clean", "path=live", "path=bank"] {
        for param in Param::all().filter(|param| ids.split(' ').any(|id| id == param.id())) {
            let (mut now, mut audio) = (settings(&format!("{path} {BOTH}")), [input.clone()]);
            stream(&mut Engine::offline(RATE, 1, &now).unwrap(), &mut audio, 100, |engine, at| {
                if at >= SECOND {
                    now.set_nearest(param, param.denormalise((at / 9700 % 2) as f32));
                    engine.set_settings(&now);
                }
            });
            let clicks = filtered(RATE, &audio[0], |hz| 1.0 - low_pass(12_000.0)(hz));
            let click_db =
                2.0 * db((peak(&clicks[SECOND..][..SECOND * 9 / 10]) / peak(&input)).into());
            assert!(click_db < -110.0, "{path}, {param:?}: {click_db:.0} dB");
            worst = worst.max(click_db);
        }
    }
    println!("loudest click: {worst:.0} dB");
}
