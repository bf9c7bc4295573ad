//! Some hosts close an editor by hiding their own window, and tell the plugin nothing.

use super::*;

#[test]
fn hiding_the_hosts_window_ends_a_comparison() {
    on_a_screen(|| {
        for format in formats() {
            let mut plugin = start_20_db_down(format);
            let mut shown = Shown::plainly(&mut *plugin);
            shown.compare_with_dry();
            shown.window.hide();
            shown.wait_until("the parameters are heard again", |shown| {
                (gain_db(shown.plugin.host()) + 20.0).abs() < 0.01
            });
            shown.window.show();
            shown.wait_until("the editor is live again", |shown| {
                shown.plugin.host().play(&noise(1, 2, 2048), &[], 512).unwrap();
                shown.shows_a_spectrum()
            });
        }
    });
}

#[test]
fn the_claps_timer_runs_only_while_its_editor_is_shown() {
    on_a_screen(|| {
        let mut plugin = embedding::start_clap();
        let window = Window::new([0, 0], USUAL_SIZE);
        let gui = embedding::gui(&mut plugin);
        plugin.create_editor();
        plugin.attach_editor(window.handle());
        assert!(plugin.has_timer());
        gui.hide(&plugin.main_thread_handle()).unwrap();
        assert!(!plugin.has_timer());
        gui.show(&plugin.main_thread_handle()).unwrap();
        assert!(plugin.has_timer());
        plugin.destroy_editor();
        assert!(!plugin.has_timer());
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_hidden_editors_threads_never_wake() {
    on_a_screen(|| {
        let mut plugin = embedding::start(Format::Vst3);
        let other_threads = desktop::wake_ups_by_thread();
        let editors_wake_ups = || -> u64 {
            let mut counts = desktop::wake_ups_by_thread();
            counts.retain(|thread, _| !other_threads.contains_key(thread));
            counts.values().sum()
        };
        // Sound and automation each make a shown editor draw.
        let wakes_during_playback = |shown: &mut Shown| {
            let before = editors_wake_ups();
            for step in 0..20 {
                shown.plugin.host().set_value(params::MIX.index(), f64::from(step) / 20.0);
                shown.plugin.host().play(&noise(1, 2, 512), &[], 512).unwrap();
                shown.idle();
                thread::sleep(Duration::from_millis(50));
            }
            editors_wake_ups() != before
        };
        let mut shown = Shown::plainly(&mut *plugin);
        assert!(wakes_during_playback(&mut shown));
        shown.window.hide();
        shown.wait_until("the editor sleeps", |shown| !wakes_during_playback(shown));
        assert!(!wakes_during_playback(&mut shown));
    });
}
