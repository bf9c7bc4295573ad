//! Tests of the latency, bypass and tail that a host sees, with no editor open.

use lapstrake::settings::{Settings, params};
use lapstrake_host::{ClapHost, Host, Setup};

use crate::support::*;

/// Returns the level of the output's difference from the delayed input, once any crossfade is over.
/// On noise, one sample too many or too few gives about +3 dB.
fn null_db(host: &mut dyn Host, delay: usize) -> f64 {
    let length = delay + RATE;
    let input = noise(1, 2, length);
    let output = host.play(&input, &[], 512).unwrap();
    error_db(&cut(&output, length - 4096..length), &cut(&input, RATE - 4096..RATE))
}

#[test]
fn every_bank_reports_its_true_latency_on_activation() {
    for format in formats() {
        let mut host = format.open();
        for bank in params::banks() {
            host.type_in("Bank", bank.id()).unwrap();
            host.activate(Setup::STEREO).unwrap();
            let reported = host.latency();
            let null = null_db(&mut *host, reported);
            assert!(null < -40.0, "{}: {null:.1} dB at {reported} samples", bank.id());
        }
    }
}

#[test]
fn a_new_size_is_announced_and_plays_whether_or_not_the_host_reactivates() {
    let expected = latency(&settings("size=4096"));
    for format in formats_with_notices() {
        let mut host = format.start(&Settings::default(), Setup::STEREO);
        host.play(&noise(1, 2, 64), &[], 64).unwrap();
        host.take_notices();
        automate(&mut *host, &[change(10, params::SIZE, "4096")]);
        assert_eq!(host.take_notices().restarts, 1);
        wait_until("the new size plays", || null_db(&mut *host, expected) < -120.0);
        assert_eq!(host.take_notices().restarts, 0);
        if format == Format::Vst3 {
            assert_eq!(host.latency(), expected);
        }
        host.activate(Setup::STEREO).unwrap();
        assert_eq!(host.latency(), expected);
        assert!(null_db(&mut *host, expected) < -120.0);
        assert_eq!(host.take_notices().restarts, 0);
    }
}

#[test]
fn a_latency_floor_spares_the_host_a_restart() {
    for format in formats() {
        let mut host = format.start(&settings("latency_floor=8000"), OFFLINE);
        host.take_notices();
        automate(&mut *host, &[change(0, params::BANK, "mdct"), change(9, params::SIZE, "256")]);
        assert!(null_db(&mut *host, 8000) < -120.0);
        assert_eq!((host.latency(), host.take_notices().restarts), (8000, 0));
    }
}

#[test]
fn the_hosts_bypass_keeps_the_delay() {
    for format in formats() {
        let mut host = format.start(&settings("gate.enabled=on gate.threshold=0"), Setup::STEREO);
        let delay = host.latency();
        assert!(null_db(&mut *host, delay) > -1.0, "the gate should be shut");
        let flagged: Vec<_> =
            (0..host.params().len()).filter(|&n| host.params()[n].is_bypass).collect();
        assert_eq!(flagged, [params::BYPASS.index()]);
        host.set_value(flagged[0], 1.0);
        assert_eq!(null_db(&mut *host, delay), f64::NEG_INFINITY);
        assert_eq!(host.latency(), delay);
    }
}

#[test]
fn the_sound_has_fallen_by_60_db_after_the_reported_tail() {
    let cases = [
        "",
        "bank=qmf curve.enabled=on curve.1.gain=18 curve.1.q=20",
        "bank=elt size=2048 codec.enabled=on codec.bitrate=16 codec.loss=30",
        "freeze.enabled=on freeze.blur=300",
    ];
    for format in formats() {
        for case in cases {
            let mut host = format.start(&settings(case), Setup::STEREO);
            let tail = host.tail().unwrap();
            assert!(tail >= host.latency(), "{case}");
            let input = noise(2, 2, RATE / 2);
            host.play(&input, &[], 512).unwrap();
            let within = host.play(&silence(2, tail), &[], 512).unwrap();
            let after = host.play(&silence(2, RATE / 2), &[], 512).unwrap();
            let fall = energy_db(&input) - energy_db(&after);
            assert!(peak(&within) > 0.01 && fall > 60.0, "{case}: {fall:.1} dB");
        }
    }
}

#[test]
fn a_held_freeze_has_an_endless_tail() {
    for format in formats() {
        let mut host = format.start(&settings("freeze.enabled=on"), Setup::STEREO);
        host.play(&noise(3, 2, 8000), &[], 512).unwrap();
        assert!(host.tail().is_some());
        host.take_notices();
        automate(&mut *host, &[change(0, params::FREEZE_HOLD, "on")]);
        assert_eq!(host.tail(), None);
        assert_eq!(host.take_notices().tail_changes, usize::from(format == Format::Clap));
    }
}

#[test]
fn a_clap_host_may_stop_calling_after_the_tail_and_gets_the_same_samples() {
    let slow = settings("dynamics.enabled=on dynamics.threshold=-50 dynamics.release=3000");
    let (phrase, gap) = (drums(2, RATE / 2), 50_001);
    let phrase_after = |pass_the_gap: &dyn Fn(&mut ClapHost)| {
        let mut host = open_clap();
        type_in(&mut host, &slow);
        host.activate(Setup::STEREO).unwrap();
        host.play(&phrase, &[], 512).unwrap();
        assert!(!host.may_sleep());
        let tail = host.tail().unwrap();
        host.play(&silence(2, tail + 1024), &[], 512).unwrap();
        assert!(host.may_sleep());
        pass_the_gap(&mut host);
        host.play(&phrase, &[], 512).unwrap()
    };
    let awake = phrase_after(&|host| drop(host.play(&silence(2, gap), &[], 512).unwrap()));
    assert_same(&phrase_after(&|host| host.sleep(gap).unwrap()), &awake, "after a sleep");

    // A flush does not say how long the plugin has slept, but the block after the flush does.
    let edit = |host: &mut ClapHost| host.type_in(params::DYNAMICS_RATIO.name(), "8").unwrap();
    let awake = phrase_after(&|host| {
        host.play(&silence(2, gap), &[], 512).unwrap();
        edit(host);
    });
    let asleep = phrase_after(&|host| {
        host.sleep(gap).unwrap();
        edit(host);
    });
    assert_same(&asleep, &awake, "after an edit during a sleep");
}
