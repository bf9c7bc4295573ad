//! The parameters as hosts see them, and the promise that they stay so.

use std::fmt::Write;
use std::path::Path;

use lapstrake::settings::{Param, Settings, params};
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
                // Both ends of the range first. Then numbers on the grid, not ones made from fractions.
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

/// A line for each parameter: its id, the number that hosts store, its default, and the values of
/// its steps or of five points on its range.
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
