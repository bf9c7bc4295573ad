//! Tests of changes that are made while the host sends no audio.

use lapstrake::settings::{Param, Settings, params};
use lapstrake_host::{Host, Setup};

use crate::support::*;
use crate::vst3_host::Vst3Host;

/// With short blocks, a VST3 finds out soon that its host has paused.
const SHORT_BLOCKS: Setup = Setup { max_block: 512, ..Setup::STEREO };

/// Plays noise while Learn is on, and forgets the notices so far.
fn learn(host: &mut dyn Host) {
    type_in(host, &settings(LEARNING));
    host.activate(SHORT_BLOCKS).unwrap();
    host.play(&noise(1, 2, RATE / 2), &[], 512).unwrap();
    host.take_notices();
}

fn saves_a_profile(format: Format, host: &mut dyn Host) -> bool {
    !field(&format.json(&host.save().unwrap()), "noise_profile").is_null()
}

/// Types a value into the host's own panel, and sends neither a block nor a flush.
fn edit_in_controller(host: &Vst3Host, param: Param, text: &str) {
    host.set_in_controller(param.index(), change(0, param, text).fraction);
}

#[test]
fn learn_switched_off_in_a_flush_gives_the_profile() {
    for format in formats_with_notices() {
        let mut host = format.open();
        learn(&mut *host);
        assert!(!saves_a_profile(format, &mut *host));
        host.type_in(params::DENOISE_LEARN.name(), "off").unwrap();
        assert_eq!(host.take_notices().dirty_marks, 1);
        assert!(saves_a_profile(format, &mut *host));
    }
}

#[test]
fn a_state_that_is_loaded_while_learn_is_on_keeps_its_own_profile() {
    for format in formats() {
        let mut host = format.open();
        let state_with_no_profile = host.save().unwrap();
        learn(&mut *host);
        host.load(&state_with_no_profile).unwrap();
        host.play(&noise(2, 2, 1024), &[], 512).unwrap();
        assert!(!saves_a_profile(format, &mut *host));
    }
}

#[test]
fn learn_switched_off_while_the_plugin_is_inactive_gives_the_profile() {
    for format in formats() {
        for next_setup in [None, Some(Setup { sample_rate: 48_000.0, ..SHORT_BLOCKS })] {
            let mut host = format.open();
            learn(&mut *host);
            host.deactivate();
            host.type_in(params::DENOISE_LEARN.name(), "off").unwrap();
            // An activation at another rate replaces the engine that has heard the noise.
            next_setup.into_iter().for_each(|setup| host.activate(setup).unwrap());
            assert!(saves_a_profile(format, &mut *host), "{next_setup:?}");
        }
    }
}

#[test]
fn learn_switched_off_while_the_clap_sleeps_gives_the_profile() {
    let mut host = open_clap();
    learn(&mut host);
    wait_until("the plugin sleeps", || {
        host.play(&silence(2, RATE), &[], 512).unwrap();
        host.may_sleep()
    });
    host.type_in(params::DENOISE_LEARN.name(), "off").unwrap();
    assert!(saves_a_profile(Format::Clap, &mut host));
}

#[test]
fn a_size_that_is_set_in_a_flush_announces_its_latency_once() {
    for format in formats_with_notices() {
        let mut host = format.start(&Settings::default(), SHORT_BLOCKS);
        // The engine is awake for the first size, and asleep for the second.
        for (size, input) in [("4096", noise(1, 2, 512)), ("256", silence(2, 2 * RATE))] {
            host.play(&input, &[], 512).unwrap();
            host.take_notices();
            host.type_in(params::SIZE.name(), size).unwrap();
            assert_eq!(host.take_notices().restarts, 1, "{size}");
            host.play(&noise(2, 2, 4096), &[], 512).unwrap();
            host.activate(SHORT_BLOCKS).unwrap();
            assert_eq!(host.latency(), latency(&settings(&format!("size={size}"))));
            assert_eq!(host.take_notices().restarts, 0, "{size}");
        }
    }
}

#[test]
fn an_inactive_plugin_asks_for_no_restart() {
    for format in formats() {
        let mut host = format.start(&Settings::default(), SHORT_BLOCKS);
        host.deactivate();
        host.take_notices();
        host.type_in(params::SIZE.name(), "4096").unwrap();
        // Saving waits until the plugin has seen the change.
        host.save().unwrap();
        assert_eq!(host.take_notices(), Default::default());
    }
}

#[test]
fn a_hold_that_is_set_in_a_flush_makes_the_tail_endless() {
    for format in formats() {
        let mut host = format.start(&settings("freeze.enabled=on"), SHORT_BLOCKS);
        host.play(&noise(1, 2, 512), &[], 512).unwrap();
        host.type_in(params::FREEZE_HOLD.name(), "on").unwrap();
        assert_eq!(host.tail(), None);
    }
}

#[test]
fn a_vst3_host_that_has_paused_or_stopped_can_still_edit_and_save() {
    let pause: fn(&Vst3Host) = |_| ();
    for stop_sending_blocks in [pause, Vst3Host::stop_processing] {
        let mut host = Vst3Host::open();
        learn(&mut host);
        stop_sending_blocks(&host);
        edit_in_controller(&host, params::DENOISE_LEARN, "off");
        assert_eq!(host.value(params::DENOISE_LEARN.index()), 0.0);
        let state = Format::Vst3.json(&host.save().unwrap());
        assert_eq!(state["params"][params::DENOISE_LEARN.id()]["bool"], false);
        assert!(!field(&state, "noise_profile").is_null());
    }
}

#[test]
fn a_vst3_host_that_has_paused_or_stopped_hears_of_a_new_latency() {
    let pause: fn(&Vst3Host) = |_| ();
    for stop_sending_blocks in [pause, Vst3Host::stop_processing] {
        let mut host = Vst3Host::open();
        host.activate(SHORT_BLOCKS).unwrap();
        automate(&mut host, &[]);
        host.take_notices();
        stop_sending_blocks(&host);
        edit_in_controller(&host, params::SIZE, "4096");
        assert_eq!(shown(&mut host), settings("size=4096"));
        wait_until("the latency is new", || host.latency() == latency(&settings("size=4096")));
        // On other systems the notice waits for the main thread's event loop, which tests do not run.
        if cfg!(target_os = "linux") {
            wait_until("the host is told", || host.take_notices().restarts == 1);
        }
    }
}

/// Each edit starts a flush on the background thread, so some of the blocks meet such a flush.
#[test]
fn a_vst3_block_that_meets_a_flush_keeps_its_changes() {
    let mut host = Vst3Host::open();
    host.activate(SHORT_BLOCKS).unwrap();
    host.stop_processing();
    for round in 0..2000 {
        let percent = (round % 100).to_string();
        edit_in_controller(&host, params::GATE_LINK, &percent);
        host.type_in(params::MIX.name(), &percent).unwrap();
        assert_eq!(host.value(params::MIX.index()), change(0, params::MIX, &percent).fraction);
    }
}

/// Hosts pass automation to the edit controller some time after the processor has had it.
#[test]
fn a_late_echo_of_automation_does_not_reach_the_sound_of_a_running_vst3() {
    let mut host = Vst3Host::open();
    host.activate(Setup { max_block: RATE, ..Setup::STEREO }).unwrap();
    automate(&mut host, &[change(0, params::MIX, "10"), change(1, params::MIX, "90")]);
    edit_in_controller(&host, params::MIX, "10");
    automate(&mut host, &[]);
    assert_eq!(shown(&mut host), settings("mix=90"));
}
