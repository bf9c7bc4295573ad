//! The host's window and the editor in it agree on their size.

use lapstrake_host::Quirk;
use serde_json::json;

use super::*;

#[cfg(target_os = "linux")]
#[test]
fn the_editor_opens_at_the_hosts_scale_factor() {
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
fn the_editor_opens_at_the_systems_scale_factor() {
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

/// Each time that a GTK socket grows, the socket sets its child back to the old size for a moment.
#[cfg(target_os = "linux")]
#[test]
fn a_size_that_the_host_imposes_is_not_requested_back() {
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
            shown.window.release_button();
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

#[test]
fn zooming_works_in_less_helpful_clap_hosts() {
    on_a_screen(|| {
        for quirk in [Quirk::IgnoresCallbackRequests, Quirk::OmitsSetSize] {
            let mut plugin = embedding::start_clap().with_quirk(quirk);
            let mut shown = Shown::plainly(&mut plugin);
            set_zoom(&mut shown, Format::Clap, 1.25);
            shown.wait_until_drawn(1.25);
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_window_fits_its_monitor_and_keeps_its_zoom_for_a_larger_one() {
    const FULL_HD: [u32; 2] = [0, 0];
    const LARGER: [u32; 2] = [1100, 1080];
    on_a_screen(|| {
        desktop::add_monitor("full HD", FULL_HD, [1920, 1080]);
        desktop::add_monitor("larger", LARGER, [2260, 1540]);
        for format in formats() {
            let mut plugin = embedding::start(format);
            let mut shown = Shown::plainly(&mut *plugin);
            set_zoom(&mut shown, format, 2.0);
            drop(shown);

            // The pointer tells which monitor a window will probably open on.
            desktop::move_pointer(FULL_HD);
            let mut shown = Shown::open(&mut *plugin, FULL_HD, None, Duration::ZERO);
            assert_eq!(shown.window.size(), [1792, 979], "before any request to resize");
            let compare = COMPARE.map(|length| length * 16 / 10 + 1);
            shown.wait_until("the zoom is 160%", |shown| shown.count(BUTTON, compare, [2, 2]) > 0);
            drop(shown);

            // Here the host puts the window on another monitor than the pointer's.
            Shown::open(&mut *plugin, LARGER, None, Duration::ZERO).wait_until_drawn(2.0);
        }
    });
}
