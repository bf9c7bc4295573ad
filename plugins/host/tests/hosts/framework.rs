//! Tests of the faults that `patches/` mends, as a host meets them. The window's faults are tested
//! in `editor`, and the faults of a host that sends no audio are tested in `idle`.

use std::sync::Arc;

use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui};
use lapstrake::settings::{Preset, Settings, params};
use lapstrake_host::{Host, Notices, Setup, Sidechain};
use vst3::Steinberg::Vst::{IEditControllerTrait, ViewType};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use crate::alone::alone;
use crate::support::*;
use crate::vst3_host::Vst3Host;
use crate::vst3_objects::{Call, RestartingHandler, pointer};

#[test]
fn an_inactive_or_omitted_sidechain_is_silence() {
    let (ducking, loud) = (settings(DUCKING), noise(1, 2, 8192));
    let loud = slices(&loud);
    for format in formats() {
        for channels in [1, 2] {
            let mut host = format.start(&ducking, Setup { channels, ..Setup::STEREO });
            let input = drums(channels, 8192);
            let expected = host.play(&input, &[], 8192).unwrap();
            for sidechain in [Sidechain::Inactive, Sidechain::Omitted(&loud)] {
                // A short block comes first, and its length must not limit the next block's sidechain.
                host.play(&cut(&input, 0..100), &noise(1, 2, 100), 100).unwrap();
                host.reset();
                let mut output = input.clone();
                host.process(&mut slices_mut(&mut output), sidechain, &[]).unwrap();
                assert_same(&output, &expected, "without a sidechain");
            }
        }
    }
}

#[test]
fn a_deactivated_vst3_sidechain_is_silence_whatever_its_buffers_hold() {
    let (ducking, input, key) = (settings(DUCKING), drums(2, 8192), noise(1, 2, 8192));
    let mut host = Vst3Host::open();
    type_in(&mut host, &ducking);
    for (is_active, heard) in [(false, &[][..]), (true, &key)] {
        host.set_sidechain_active(is_active);
        host.activate(Setup::STEREO).unwrap();
        let output = host.bounce(&input, &key, 512).unwrap();
        assert_same(&output, &render(&ducking, &input, heard), &format!("active: {is_active}"));
    }
}

#[test]
fn channels_beyond_the_agreed_layout_are_left_alone() {
    let input = drums(2, 8192);
    for format in formats() {
        let mono = Setup { channels: 1, sidechain: 1, ..Setup::STEREO };
        let mut host = format.start(&Settings::default(), mono);
        let output = host.play(&input, &noise(1, 2, 8192), 512).unwrap();
        assert!(output[0] != input[0] && output[1] == input[1]);
    }
}

#[test]
fn vst3_takes_the_layout_that_the_host_asks_for() {
    let mut host = Vst3Host::open();
    for channels in [1, 2, 6, 8] {
        for sidechain in [1, 2] {
            host.activate(Setup { channels, sidechain, ..Setup::STEREO }).unwrap();
            assert_eq!(host.input_channels(), [channels, sidechain]);
        }
        host.activate(Setup { channels, sidechain: 0, ..Setup::STEREO }).unwrap();
        assert_eq!(host.input_channels()[0], channels);
    }
    // A surround sidechain is refused, but the main bus is taken.
    for channels in [6, 8] {
        assert!(host.activate(Setup { channels, sidechain: channels, ..Setup::STEREO }).is_err());
        assert_eq!(host.input_channels(), [channels, 2]);
    }
    assert!(host.activate(Setup { channels: 3, ..Setup::STEREO }).is_err());
}

#[test]
fn clap_changes_its_latency_only_during_activation() {
    let mut host = Format::Clap.start(&Settings::default(), Setup::STEREO);
    let announced = Notices { latency_changes: 1, ..Notices::default() };
    assert_eq!(host.take_notices(), announced);
    for size in ["256", "8192"] {
        let before = host.latency();
        automate(&mut *host, &[change(5, params::SIZE, size)]);
        let notices = Notices { tail_changes: 0, ..host.take_notices() };
        assert_eq!(notices, Notices { restarts: 1, ..Notices::default() });
        assert_eq!(host.latency(), before);
        host.activate(Setup::STEREO).unwrap();
        assert_eq!(host.take_notices(), announced);
    }
}

#[test]
fn the_tail_is_known_before_the_first_block_and_after_a_reset() {
    for format in formats() {
        let mut host = format.start(&settings("freeze.enabled=on freeze.blur=1s"), Setup::STEREO);
        let tail = host.tail().unwrap();
        assert!(tail > RATE);
        host.reset();
        assert_eq!(host.tail(), Some(tail));
    }
}

#[test]
fn the_latency_of_a_loaded_state_is_announced_before_the_next_block() {
    // This latency depends on the sample rate.
    let project = settings("size=4096 switching=split");
    for format in formats_with_notices() {
        let state = format.start(&project, Setup::STEREO).save().unwrap();
        let mut host = format.start(&Settings::default(), Setup::STEREO);
        host.take_notices();
        host.load(&state).unwrap();
        assert_eq!(host.take_notices().restarts, 1);
        if format == Format::Clap {
            host.activate(Setup::STEREO).unwrap();
        }
        assert_eq!(host.latency(), latency(&project));
        host.load(&state).unwrap();
        automate(&mut *host, &[]);
        assert_eq!(host.take_notices().restarts, 0);
        assert!(host.save().unwrap() == state);
    }
}

#[test]
fn a_clap_host_without_window_support_is_refused_the_editor() {
    let mut host = open_clap();
    let plugin = host.main_thread_handle();
    let api_type = GuiApiType::default_for_current_platform().unwrap();
    let gui: PluginGui = plugin.get_extension().unwrap();
    assert!(gui.create(&plugin, GuiConfiguration { api_type, is_floating: false }).is_err());
}

/// Processes a block on a new thread, so that the plugin must pass its notices to the main thread.
#[cfg(target_os = "linux")]
fn automate_from_audio_thread(host: &Vst3Host, changes: &[lapstrake_host::Change]) {
    let (mut block, key) = (silence(1, 1024), silence(2, 1024));
    let (block, key) = (&mut slices_mut(&mut block), slices(&key));
    let work = || host.process_shared(block, Sidechain::Connected(&key), changes).unwrap();
    std::thread::scope(|scope| scope.spawn(work).join().unwrap());
}

/// On other systems, notices wait for the main thread's event loop, which tests do not run.
#[cfg(target_os = "linux")]
#[test]
fn vst3_announces_latency_after_other_instances_were_removed_in_mid_automation() {
    let start = || {
        let mut host = Vst3Host::open();
        // A bounce waits for the worker, so that each of the changes below is announced.
        host.activate(Setup { channels: 1, ..OFFLINE }).unwrap();
        host
    };
    let mut survivor = start();
    let floors: Vec<_> =
        (0..20).map(|at| change(at, params::LATENCY_FLOOR, &(9000 + at).to_string())).collect();
    for _ in 0..30 {
        automate_from_audio_thread(&start(), &floors);
    }
    survivor.take_notices();
    automate_from_audio_thread(&survivor, &[change(0, params::SIZE, "256")]);
    wait_until("the host is told", || {
        automate_from_audio_thread(&survivor, &[]);
        survivor.take_notices().restarts > 0
    });
}

#[cfg(target_os = "linux")]
#[test]
fn vst3_announces_latency_in_the_run_loop_of_its_context() {
    use crate::vst3_frame::Frame;

    let context = Frame::new();
    // SAFETY: the context outlives the instance.
    let mut host = unsafe { Vst3Host::open_in(pointer::<_, IPlugFrame>(&context).cast()) };
    host.activate(Setup { channels: 1, ..Setup::STEREO }).unwrap();
    host.take_notices();
    automate_from_audio_thread(&host, &[change(0, params::SIZE, "256")]);
    let calls = || host.handler.0.lock().unwrap().clone();
    wait_until("the host is told", || {
        automate_from_audio_thread(&host, &[]);
        context.run();
        !calls().is_empty()
    });
    assert_eq!(calls(), [(Call::NewLatency, std::thread::current().id())]);
    drop(host);
    assert_eq!(context.handlers(), 0);
}

#[test]
#[cfg_attr(target_os = "macos", ignore = "the notice needs the main thread's run loop")]
fn a_vst3_host_that_processes_on_its_main_thread_may_restart_the_plugin_at_once() {
    let mut host = Vst3Host::open();
    host.activate(OFFLINE).unwrap();
    let component = host.component.clone();
    let handler = ComWrapper::new(RestartingHandler { component, results: Default::default() });
    // SAFETY: the plugin takes its own reference to the handler.
    unsafe { host.controller.setComponentHandler(pointer(&handler)) };
    automate(&mut host, &[change(0, params::SIZE, "256")]);
    // SAFETY: the plugin takes its own reference to the handler.
    unsafe { host.controller.setComponentHandler(pointer(&host.handler)) };
    // A plugin that is still inside its block waits for itself, and then refuses the activation.
    assert_eq!(*handler.results.lock().unwrap(), [kResultOk]);
    assert_eq!(host.latency(), latency(&settings("size=256")));
}

/// A frame whose token shows whether the frame still exists.
struct WatchedFrame {
    _token: Arc<()>,
}

impl Class for WatchedFrame {
    type Interfaces = (IPlugFrame,);
}

impl IPlugFrameTrait for WatchedFrame {
    unsafe fn resizeView(&self, _: *mut IPlugView, _: *mut ViewRect) -> tresult {
        kNotImplemented
    }
}

#[test]
fn a_released_vst3_view_lets_go_of_the_hosts_frame() {
    let (host, token) = (Vst3Host::open(), Arc::new(()));
    // SAFETY: the view comes with a reference for the caller.
    let view = unsafe { ComPtr::from_raw(host.controller.createView(ViewType::kEditor)) }.unwrap();
    let frame = ComWrapper::new(WatchedFrame { _token: token.clone() });
    // SAFETY: the view takes its own reference to the frame.
    assert_eq!(unsafe { view.setFrame(pointer(&frame)) }, kResultOk);
    drop(frame);
    assert_eq!(Arc::strong_count(&token), 2);
    drop(view);
    assert_eq!(Arc::strong_count(&token), 1);
}

/// Ardour takes each parameter's default for its value until the plugin says otherwise.
#[test]
#[cfg_attr(target_os = "macos", ignore = "the notice needs the main thread's run loop")]
fn a_vst3_that_starts_from_the_users_default_has_the_host_read_its_values_once() {
    let folder = tempfile::tempdir().unwrap();
    alone(&[("LAPSTRAKE_PRESETS", folder.path().to_str().unwrap())], || {
        let count_notices = |mut host: Vst3Host| {
            (0..2).for_each(|_| host.activate(Setup::STEREO).unwrap());
            host.handler.take_count(Call::NewValues)
        };
        let state = Vst3Host::open().save().unwrap();
        assert_eq!(count_notices(Vst3Host::open()), 0);

        let preset = Preset::new("My default", settings("gate.enabled=on size=256"));
        preset.save(built("LAPSTRAKE_PRESETS").join("my-default.toml")).unwrap();
        assert_eq!(shown(&mut Vst3Host::open()), preset.settings);
        assert_eq!(count_notices(Vst3Host::open()), 1);

        // A host reads the values by itself after it has loaded a state.
        let mut reopened = Vst3Host::open();
        reopened.load(&state).unwrap();
        assert_eq!(count_notices(reopened), 0);
    });
}

#[test]
fn learning_a_noise_profile_marks_the_project_as_changed() {
    for format in formats_with_notices() {
        let mut host = format.start(&settings(LEARNING), Setup::STEREO);
        assert_eq!(host.take_notices().dirty_marks, 0);
        host.play(&noise(1, 2, RATE), &[], 512).unwrap();
        // The notice must get through more automation than the queue of tasks holds.
        let mut changes: Vec<_> =
            (0..5000).map(|at| change(at, params::MIX, ["10", "90"][at % 2])).collect();
        changes.push(change(5000, params::DENOISE_LEARN, "off"));
        process(&mut *host, &mut noise(1, 2, 5001), &changes);
        assert_eq!(host.take_notices().dirty_marks, 1);

        let state = host.save().unwrap();
        host.load(&state).unwrap();
        host.play(&noise(2, 2, 4096), &[], 512).unwrap();
        assert_eq!(host.take_notices().dirty_marks, 0);
    }
}

#[test]
fn a_log_file_leaves_no_thread_behind_when_the_plugin_is_unloaded() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("plugin.log");
    alone(&[("NICE_LOG", log.to_str().unwrap())], || {
        // Windows has no such folder, but there a thread that is left behind crashes the process.
        let threads = || std::fs::read_dir("/proc/self/task").map_or(0, Iterator::count);
        let before = threads();
        for round in 1..=10 {
            open_clap().load(&Format::Clap.wrap(br#"{"params":{},"fields":{}}"#)).unwrap_err();
            let log = std::fs::read_to_string(built("NICE_LOG")).unwrap();
            assert_eq!(log.matches("it belongs to another plugin").count(), round);
        }
        wait_until("the plugin's threads have gone", || threads() == before);
    });
}
