//! The editor opens and closes, however the host goes about it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lapstrake_host::Sidechain;

use super::desktop::handles;
use super::*;

/// Returns the corner at which the editor with this index overlaps no other editor.
fn place(index: usize) -> [u32; 2] {
    [index as u32 % 3 * USUAL_SIZE[0], index as u32 / 3 * USUAL_SIZE[1]]
}

#[test]
fn the_editor_is_drawn_however_long_the_host_takes_to_show_it() {
    on_a_screen(|| {
        for format in formats() {
            for pause in [0, 30, 100, 1000].map(Duration::from_millis) {
                println!("{pause:?}");
                // Only a new instance asks for its first frame before its window is shown.
                let mut plugin = embedding::start(format);
                Shown::open(&mut *plugin, [0, 0], None, pause).wait_until_drawn(1.0);
            }
        }
    });
}

#[test]
fn five_instances_are_live_at_once() {
    on_a_screen(|| {
        for format in formats() {
            let mut plugins = [(); 5].map(|()| embedding::start(format));
            let mut editors = Vec::new();
            for (plugin, pause) in plugins.iter_mut().zip([0, 30, 0, 1000, 100]) {
                let pause = Duration::from_millis(pause);
                editors.push(Shown::open(&mut **plugin, place(editors.len()), None, pause));
            }
            for editor in &mut editors {
                editor.wait_until_drawn(1.0);
                assert!(!editor.shows_a_spectrum());
                editor.wait_until("it shows the sound", |editor| {
                    editor.plugin.host().play(&noise(1, 2, 2048), &[], 512).unwrap();
                    editor.shows_a_spectrum()
                });
            }
        }
    });
}

fn survives_200_editors_destroyed_at_once(format: Format) {
    on_a_screen(|| {
        let mut plugin = embedding::start(format);
        drop(Shown::plainly(&mut *plugin));
        let (window, before) = (Window::new([0, 0], USUAL_SIZE), handles());
        for _ in 0..200 {
            plugin.create_editor();
            // Only a CLAP on X11 has a window before it has a parent.
            if format == Format::Vst3 || cfg!(windows) {
                plugin.attach_editor(window.handle());
            }
            plugin.destroy_editor();
        }
        assert!(handles() < before + 10, "{before} handles became {}", handles());
        Shown::plainly(&mut *plugin);
    });
}

#[test]
fn the_clap_survives_200_editors_destroyed_at_once() {
    survives_200_editors_destroyed_at_once(Format::Clap);
}

#[test]
fn the_vst3_survives_200_editors_destroyed_at_once() {
    survives_200_editors_destroyed_at_once(Format::Vst3);
}

#[cfg(target_os = "linux")]
#[test]
fn a_closed_vst3_editor_leaves_nothing_in_the_run_loop() {
    on_a_screen(|| {
        let mut plugin = embedding::Vst3::start();
        let frame = plugin.frame.clone();
        let shown = Shown::plainly(&mut plugin);
        assert_eq!(frame.handlers(), 1);
        drop(shown);
        assert_eq!(frame.handlers(), 0);
    });
}

/// Stops the audio threads even when an assertion fails.
struct Stopper<'a>(&'a AtomicBool);

impl Drop for Stopper<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

#[test]
fn two_instances_survive_fifty_reopenings_while_audio_runs() {
    on_a_screen(|| {
        let mut plugins = [(); 2].map(|()| embedding::start_clap());
        let mut audio = plugins.each_mut().map(|plugin| plugin.split_audio().unwrap());
        let stop = &AtomicBool::new(false);
        thread::scope(|scope| {
            let _stopper = Stopper(stop);
            for audio in &mut audio {
                scope.spawn(move || {
                    for seed in (0..).take_while(|_| !stop.load(Relaxed)) {
                        let mut block = noise(seed, 2, 512);
                        audio.process(&mut slices_mut(&mut block), Sidechain::Inactive).unwrap();
                        thread::sleep(Duration::from_millis(10));
                    }
                });
            }
            let mut counts = Vec::new();
            for _ in 0..=50 {
                let open =
                    |(index, plugin)| Shown::open(plugin, place(index), None, Duration::ZERO);
                let plugins = plugins.iter_mut().map(|plugin| plugin as &mut dyn Embedding);
                let mut editors: Vec<_> = plugins.enumerate().map(open).collect();
                for editor in &mut editors {
                    editor.wait_until("it shows the sound", |editor| editor.shows_a_spectrum());
                    assert_eq!(editor.window.size(), USUAL_SIZE);
                }
                drop(editors);
                counts.push(handles());
            }
            assert!(counts[50] < counts[0] + 10, "handles after each round: {counts:?}");
        });
        plugins.iter_mut().zip(audio).for_each(|(plugin, audio)| plugin.join_audio(audio));
    });
}

#[cfg(target_os = "linux")]
#[test]
fn without_opengl_the_window_says_why_and_the_sound_goes_on() {
    desktop::on_a_screen_without_opengl(|| {
        let input = drums(2, 8192);
        for format in formats() {
            let mut plugin = embedding::start(format);
            let mut shown = Shown::open(&mut *plugin, [0, 0], None, Duration::ZERO);
            shown.wait_until("there is text", |shown| {
                (1000..20_000).contains(&shown.count([255; 3], [0, 0], [800, 200]))
            });
            let output = shown.plugin.host().bounce(&input, &[], 512).unwrap();
            assert_same(&output, &render(&Default::default(), &input, &[]), "beside the notice");
        }
        let log = std::fs::read_to_string(built("NICE_LOG")).unwrap();
        assert!(log.contains("needs a graphics driver with OpenGL"));
    });
}
