//! Tests of the parameters as hosts see them, and of the promise that released ones never change.

use std::fmt::Write;
use std::path::Path;

use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use lapstrake::settings::{Param, Range, Settings, params};
use lapstrake_host::Host;

use crate::support::*;
use crate::vst3_host::Vst3Host;

#[test]
fn a_typed_value_comes_back_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    for format in formats() {
        let mut host = format.open();
        assert_eq!(host.params().len(), Param::all().len());
        assert_eq!(shown(&mut *host), Settings::default());
        for round in 0..200 {
            let mut typed = Settings::default();
            for param in Param::all() {
                // The first two rounds take the ends of the range. Later rounds move each value a
                // little, so that the value is not one that a fraction gave.
                let near =
                    param.denormalise([0.0, 1.0].get(round).copied().unwrap_or(random.f32()));
                typed.set_nearest(
                    param,
                    near * if round < 2 { 1.0 } else { 1.0 + random.f32() / 99.0 },
                );
            }
            type_in(&mut *host, &typed);
            assert_eq!(shown(&mut *host), typed);
        }
    }
}

#[test]
fn text_is_in_the_users_terms() {
    let frequency = params::curve_nodes()[0].freq;
    for format in formats() {
        let mut host = format.open();
        for (param, typed, expected) in [
            (params::SIZE, "64", "64"),
            (params::BANK, "LD MDCT", "ld-mdct"),
            (params::GATE_ENABLED, "yes", "On"),
            (params::GATE_RELEASE, "1,5 s", "1500 ms"),
            (params::DYNAMICS_RATIO, "4:1", "4:1"),
            (frequency, "2k", "2000 Hz"),
        ] {
            let value = host.parse(param.index(), typed).unwrap();
            assert_eq!(host.text(param.index(), value), expected);
        }
        for (param, typed) in [(params::SIZE, "3"), (params::MIX, "101"), (frequency, "high")] {
            assert_eq!(host.parse(param.index(), typed), None);
        }
    }
}

#[test]
fn hosts_are_told_to_show_each_choice_as_a_list() {
    for format in formats() {
        let host = format.open();
        for (param, info) in Param::all().zip(host.params()) {
            assert_eq!(info.is_list, matches!(param.range(), Range::Choice(_)), "{}", param.id());
        }
    }
}

/// A page of a CLAP's remote controls, as a hardware controller gets it.
struct Page {
    name: String,
    controls: Vec<Param>,
}

fn remote_control_pages() -> Vec<Page> {
    let mut host = open_clap();
    let ids: Vec<_> = host.params().iter().map(|info| info.id).collect();
    let param_of = |id: u32| Param::all().find(|param| ids[param.index()] == id).unwrap();
    let plugin = host.main_thread_handle();
    let remote: PluginRemoteControls = plugin.get_extension().unwrap();
    let read_page = |index| {
        let mut buffer = RemoteControlsPageBuffer::new();
        let page = remote.get(&plugin, index, &mut buffer).unwrap();
        Page {
            name: String::from_utf8_lossy(page.page_name).into_owned(),
            controls: page.param_ids.iter().flatten().map(|id| param_of(id.get())).collect(),
        }
    };
    (0..remote.count(&plugin)).map(read_page).collect()
}

#[test]
fn a_controller_gets_a_page_for_each_effect_that_starts_with_the_effects_switch() {
    let pages = remote_control_pages();
    for switch in params::EFFECTS {
        let page = pages.iter().find(|page| page.name == switch.name());
        let controls = &page.unwrap_or_else(|| panic!("{} has no page", switch.name())).controls;
        assert!(controls.len() > 1 && controls[0] == *switch, "{controls:?}");
        let prefix = switch.id().trim_end_matches("enabled");
        assert!(controls.iter().all(|param| param.id().starts_with(prefix)), "{controls:?}");
    }
    assert_eq!(pages[0].name, "Main");
    assert!(pages[0].controls.contains(&params::MIX));
}

/// Lists each parameter on a line: its id, the number that hosts store, its default, and the values
/// of its steps or of five points on its range.
fn listing(host: &mut dyn Host) -> String {
    let mut listing = String::new();
    for param in Param::all() {
        let (index, info) = (param.index(), host.params()[param.index()].clone());
        let steps = if (1..=32).contains(&info.steps) { info.steps } else { 4 };
        let default = host.value(index);
        let default = host.text(index, default);
        let points = (0..=steps).map(|step| host.text(index, f64::from(step) / f64::from(steps)));
        let points = points.collect::<Vec<_>>().join(", ");
        writeln!(listing, "{}\t{}\t{default}\t{points}", param.id(), info.id).unwrap();
    }
    listing
}

#[test]
fn the_ids_and_ranges_of_version_1_stand() {
    assert_eq!(open_clap().plugin_id().unwrap(), "lapstrake.lapstrake");
    if !cfg!(windows) {
        assert_eq!(&Vst3Host::open().class_id, b"LapstrakeCodecFx");
    }
    for format in formats() {
        let now = listing(&mut *format.open());
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("parameters.tsv");
        std::fs::write(&path, &now).unwrap();
        let promised = include_str!("../fixtures/parameters-v1.tsv");
        assert!(promised.lines().count() > 100);
        for line in promised.lines() {
            let kept = now.lines().any(|present| present == line);
            assert!(kept, "saved automation relies on\n{line}\nbut see {}", path.display());
        }
    }
}
