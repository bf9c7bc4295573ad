//! The host's window and the editor in it agree on their size.

use serde_json::json;

use super::*;

#[cfg(target_os = "linux")]
#[test]
fn it_opens_at_the_hosts_scale_factor() {
    on_a_screen(|| {
        for format in formats() {
            let mut plugin = embedding::start(format);
            let mut shown = Shown::open(&mut *plugin, [0, 0], Some(2.0), Duration::from_millis(30));
            assert_eq!(shown.window.size(), [2240, 1440], "before any request to resize");
            shown.wait_until_drawn(2.0);
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
fn it_opens_at_the_systems_scale_factor() {
    on_a_screen(|| {
        desktop::set_system_scale(2);
        for format in formats() {
            let mut plugin = embedding::start(format);
            Shown::open(&mut *plugin, [0, 0], None, Duration::ZERO).wait_until_drawn(2.0);
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
fn the_vst3_follows_a_new_scale_factor() {
    on_a_screen(|| {
        let mut plugin = embedding::start(Format::Vst3);
        let mut shown = Shown::plainly(&mut *plugin);
        shown.plugin.set_scale(1.5);
        shown.wait_until_drawn(1.5);
        set_zoom(&mut shown, Format::Vst3, 1.25);
        shown.wait_until_drawn(1.5 * 1.25);
    });
}

/// A GTK socket sets its child back to the old size for a moment, each time that it grows.
#[cfg(target_os = "linux")]
#[test]
fn a_size_that_the_host_imposes_is_not_asked_of_it_in_return() {
    on_a_screen(|| {
        for format in formats() {
            let mut plugin = embedding::start(format);
            let mut shown = Shown::plainly(&mut *plugin);
            shown.window.resize_child([1000, 620]);
            shown.wait_until("the editor has shrunk", |shown| {
                shown.count(BUTTON, [COMPARE[0] - 120, COMPARE[1]], [2, 2]) > 0
            });
            shown.idle();
            shown.idle();
            assert_eq!(shown.window.size(), USUAL_SIZE);
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
fn the_corner_stays_under_the_pointer() {
    on_a_screen(|| {
        for format in formats() {
            let mut plugin = embedding::start(format);
            let mut shown = Shown::plainly(&mut *plugin);
            // The first step stays on the corner, since a frame may see it along with the press.
            for size in [USUAL_SIZE, [1118, 718], [1200, 760], [1500, 900], [1000, 640]] {
                shown.window.drag_to(size.map(|length| length - 6));
                shown.wait_until(&format!("it is {size:?}"), |shown| shown.window.size() == size);
            }
            shown.window.let_go();
        }
    });
}

fn set_zoom(shown: &mut Shown, format: Format, zoom: f64) {
    let mut state = format.json(&shown.plugin.host().save().unwrap());
    state["fields"]["view"] = json!({ "zoom": zoom }).to_string().into();
    shown.plugin.host().load(&format.wrap(state.to_string().as_bytes())).unwrap();
}

#[test]
fn zooming_enlarges_the_window() {
    on_a_screen(|| {
        for format in formats() {
            let mut plugin = embedding::start(format);
            let mut shown = Shown::plainly(&mut *plugin);
            for zoom in [1.25, 2.0, 1.0, 1.75] {
                set_zoom(&mut shown, format, zoom);
                shown.wait_until_drawn(zoom);
            }
            drop(shown);
            Shown::open(&mut *plugin, [0, 0], None, Duration::ZERO).wait_until_drawn(1.75);
        }
    });
}
