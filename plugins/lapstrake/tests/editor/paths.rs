//! Tests of choosing the signal path, and of the notes that the editor shows for each path.

use egui_kittest::kittest::{NodeT, Queryable};
use lapstrake::settings::params::*;
use lapstrake_plugin::editor::Host;

use crate::Rig;

#[test]
fn the_header_offers_each_path_with_its_latency() {
    let mut rig = Rig::new("");
    for (name, choice, latency, shown) in [
        ("Live", "live", "3.00 ms", "Live"),
        ("Codec sound", "bank", "55.3 ms", "Codec sound"),
        ("Clean", "clean", "55.3 ms", "Clean"),
        ("Automatic", "auto", "55.3 ms", "Clean"),
    ] {
        rig.click("Path");
        let label = format!("Path: {name}");
        let description = rig.harness.get_by_label(&label).accesskit_node().description().unwrap();
        assert!(description.contains(latency), "{description}");
        rig.click(&label);
        assert_eq!(rig.host().settings().choice(PATH), choice);
        assert_eq!(rig.harness.get_by_label("Path").value().unwrap(), shown);
    }
}

#[test]
fn the_effects_that_live_cannot_run_say_why() {
    for path in ["live", "clean"] {
        let mut rig = Rig::new(&format!("path={path} freeze.enabled=on"));
        for page in ["Freeze", "Shift", "Codec"] {
            rig.open(page);
            assert_eq!(rig.has("the live path cannot run them"), path == "live", "{page}");
        }
    }
}

#[test]
fn a_curve_that_the_bank_cannot_give_is_pointed_out() {
    let low_cut = "curve.enabled=on curve.1.shape=low-cut curve.1.freq=80";
    for (words, misses) in
        [("bank=cldfb", true), ("bank=cldfb path=live", false), ("path=bank size=8192", false)]
    {
        let mut rig = Rig::new(&format!("{low_cut} {words}"));
        rig.open("EQ");
        assert_eq!(rig.has("This bank misses the curve by 2"), misses, "{words}");
        assert_eq!(rig.has("This bank misses"), misses, "{words}");
    }
}

#[test]
fn the_bank_panel_gives_the_real_size_at_the_hosts_rate() {
    for (words, size) in [
        ("", "2048 bands of 23.4 Hz, every 21.3 ms"),
        ("size_follows_rate=off", "1024 bands of 46.9 Hz, every 10.7 ms"),
    ] {
        let mut rig = Rig::build(
            egui_kittest::Harness::builder()
                .with_size(lapstrake_plugin::editor::ViewState::SMALLEST),
            96_000.0,
            words,
        );
        rig.open("Bank");
        assert!(rig.has(size), "{words}");
    }
}

#[test]
fn the_side_of_a_mono_track_is_said_to_be_missing() {
    let note = "this track has no side";
    let mut rig = Rig::new("stereo=side");
    assert!(!rig.has(note));
    rig.host().is_mono.set(true);
    rig.harness.step();
    assert!(rig.has(note));
}
